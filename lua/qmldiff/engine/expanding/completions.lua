-- A binding's block needs no `return`: its value is that of the last expression that it runs. A function has no
-- such value, so a block that moves into one needs those expressions marked. This module finds them, as Qt does.
local core = require("qmldiff.core")
local set_of = require("qmldiff.base.sets").of_words

local completions = {}

local HAS_NO_VALUE = set_of("var let const function class ;")
local JUMPS = set_of("break continue")
local MAY_GO_ON = set_of("for while do switch")

---@class NestedStatement: CodeExtent
---@field [integer] NestedStatement those directly inside it

---@param extents CodeExtent[]
---@return NestedStatement top holds the statements that are outside all functions
local function nested(extents)
  local sorted = {}
  for _, extent in ipairs(extents) do
    if extent.kind ~= "operand" and extent.kind ~= "item" and extent.kind ~= "group" then
      table.insert(sorted, { kind = extent.kind, at = extent.at, stop = extent.stop })
    end
  end
  table.sort(sorted, function(a, b)
    return a.at < b.at or a.at == b.at and a.stop > b.stop
  end)
  local open = { { at = 1, stop = math.maxinteger } }
  for _, extent in ipairs(sorted) do
    while extent.at >= open[#open].stop do
      table.remove(open)
    end
    if extent.kind ~= "function_body" then
      table.insert(open[#open], extent)
    end
    table.insert(open, extent)
  end
  return open[1]
end

---@param text string
---@param statement NestedStatement
---@return string
local function first_word(text, statement)
  return text:match("^[%w_$\128-\255]+", statement.at) or text:sub(statement.at, statement.at)
end

---The statements inside another form several lists if `else`, `case` or `catch` stands between them.
---@param text string
---@param outer NestedStatement
---@return NestedStatement[][]
local function lists_in(text, outer)
  local lists = {}
  for index, inner in ipairs(outer) do
    local gap = core.compact(text:sub(index > 1 and outer[index - 1].stop or outer.at, inner.at - 1))
    if gap:find("finally{?$") then
      break
    elseif index == 1 or gap:find("[^;{}]") then
      table.insert(lists, {})
    end
    table.insert(lists[#lists], inner)
  end
  return lists
end

---@class Completions
---@field are_last boolean nothing runs after any of them, so each can be returned at once
---@field [integer] CodeExtent expressions, in the order of the text

---@param text string
---@param extents CodeExtent[] of a value in that text
---@return Completions
function completions.of(text, extents)
  local found, expression_at = { are_last = true }, {}
  for _, extent in ipairs(extents) do
    if extent.kind == "operand" then
      expression_at[extent.at] = extent
    end
  end
  local function visit(outer)
    for _, list in ipairs(lists_in(text, outer)) do
      local last
      for _, statement in ipairs(list) do
        if JUMPS[first_word(text, statement)] then
          break
        elseif not HAS_NO_VALUE[first_word(text, statement)] then
          last = statement
        end
      end
      local count = #found
      if last and last[1] then
        visit(last)
      elseif last then
        table.insert(found, expression_at[last.at])
      end
      if #found > count and (last ~= list[#list] or MAY_GO_ON[first_word(text, last)]) then
        found.are_last = false
      end
    end
  end
  visit(nested(extents))
  return found
end

return completions
