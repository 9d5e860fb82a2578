-- Reads and sets an object's values by name, however the QML has written them.
local code = require("qmldiff.engine.expanding.code")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

local bindings = {}

-- Of two members with one name, the one that ranks higher has the value. So a binding wins over an alias.
local RANKS = { property = 1, value = 1, binding = 3 }

---@param node CoreNode
---@param name string
---@return CoreNode?
local function find_at_or_below(node, name)
  local found, best = nil, 0
  for _, member in ipairs(node:members_named(name)) do
    local rank = RANKS[member:kind()] or 0
    if rank > 0 and member:has_value() then
      rank = rank + 1
    end
    if rank > best then
      found, best = member, rank
    end
  end
  for dot in name:gmatch("()%.") do
    for _, group in ipairs(node:all_matches({ word = name:sub(1, dot - 1) })) do
      if not found and group:is_group() then
        found = find_at_or_below(group, name:sub(dot + 1))
      end
    end
  end
  return found
end

---The binding or property of that name. `anchors.margins` is also `margins` in `anchors { }`.
---@param node CoreNode
---@param name string
---@return CoreNode?
function bindings.find(node, name)
  local found = find_at_or_below(node, name)
  if not found and node:is_group() then
    return bindings.find(assert(node:parent()), node:type() .. "." .. name)
  end
  return found
end

---A value's later lines stay as much deeper than its first as they were written. But if the least indented of them
---closes a bracket, that one shows where the value's own margin is.
---@param value Code
---@param margin string of the line on which the value is taken to start, if no diff holds it
---@return string text with a line break before it
local function at_left_margin(value, margin)
  local flat = core.reindent(value.text, "")
  local block = value.parts and value.parts[1] and value.parts[1].block or value --[[@as Block]]
  if not flat:find("[\r\n]") or value.text:find("^%s*[\r\n]") or flat:find("[\r\n][]})]") then
    return "\n" .. flat
  elseif block.source then
    margin = ("\n" .. block.source.text:sub(math.max(block.at - 500, 1), block.at)):match("^.*[\r\n]([ \t]*)")
  end
  return "\n" .. core.reindent("\n" .. margin .. value.text:match("^%s*(.*)"), "")
end

---Gives a member a value, adding a binding if there is no such member.
---@param target Target
---@param node CoreNode
---@param name string
---@param value Code
---@param chosen? CoreNode which member, if there may be several of that name
---@return CoreNode member
function bindings.set(target, node, name, value, chosen)
  local member, sign = chosen or bindings.find(node, name), node:kind() == "enum" and " = " or ": "
  local range
  if member then
    local head = member:has_value() and "" or sign
    local text = head .. value.text
    if value.text ~= member:value() then
      local margin = member:indentation()
      text = head .. core.reindent(at_left_margin(value, margin), margin, target:line_ending())
    end
    range = target:overwrite(member, member:value_offset(), text, code.after(head, value, target.statement))
  else
    local made = code.after(name .. sign, value, target.statement)
    made.text = name .. sign .. at_left_margin(value, ""):sub(2)
    -- Without a line break before it, the insertion would take the later lines' indentation for the margin.
    if made.text:find("[\r\n]") then
      made.text = "\n" .. made.text
    end
    range = target:insert({ parent = node, before = true }, made)
  end
  if assert(range.first):next() ~= assert(range.last):next() then
    diagnostic.raise(target.statement, "the code is more than one value")
  end
  return range.first
end

---Runs an edit that puts objects into a member. To the parser, an empty list is JavaScript and has no
---members, so it gets a stand-in meanwhile.
---@generic T
---@param target Target
---@param node CoreNode
---@param edit fun(): T
---@return T
function bindings.with_list_open(target, node, edit)
  if node:holds() or node:compact_value() ~= "[]" then
    return edit()
  end
  local closer = #node:text() - 1
  target:splice(node, closer, closer, "StandIn {}")
  local stand_in, result = assert(node:first()), edit()
  target:remove(stand_in)
  return result
end

return bindings
