-- QML as mappings see it. A term is a value or a member with its text at the left margin, so that
-- it can be written again at any depth.
local core = require("qmldiff.core")

local terms = {}

---@class Term
---@field text string
---@field node? CoreNode
---@field above? string the comment lines before it
---@field beside? string the comment after it
---@field order? number see shapes.order

---@param node CoreNode
---@param text string
---@param order? number
---@return Term
local function term_of(node, text, order)
  local lead, trail = node:lead(), node:trail()
  local above = core.reindent(lead, "")
  return {
    node = node,
    text = core.reindent("\n" .. node:indentation() .. text, ""),
    above = above ~= "" and above .. "\n" or nil,
    beside = trail:find("%S") and " " .. core.reindent(trail, "") or nil,
    order = order,
  }
end

---@param node CoreNode
---@param order? number
---@return Term
function terms.value(node, order)
  return term_of(node, node:value() or "", order)
end

---@param node CoreNode
---@param order? number
---@return Term
function terms.member(node, order)
  return term_of(node, node:text(), order)
end

---The items of a list of objects, or of a JavaScript array.
---@param term Term
---@return Term[]?
function terms.items(term)
  local items = {}
  if term.node and term.node:holds() == "elements" then
    for index, element in ipairs(term.node:members()) do
      items[index] = terms.member(element, index)
    end
    return items
  end
  local extents = term.text:find("^%[") and core.extents(term.text) or {}
  local is_array, next_stop = false, #term.text
  -- An item comes after those inside it, so the array's own are met first from the end.
  for index = #extents, 1, -1 do
    local extent = extents[index]
    is_array = is_array or extent.kind == "group" and extent.at == 1 and extent.stop > #term.text
    if extent.kind == "item" and extent.stop <= next_stop then
      if core.compact(term.text:sub(extent.stop, next_stop - 1)):find(",,") then
        return nil
      end
      table.insert(items, 1, { text = term.text:sub(extent.at, extent.stop - 1) })
      next_stop = extent.at
    end
  end
  for index, item in ipairs(items) do
    item.order = index
  end
  -- No term can stand for a hole, as in `[, a]`.
  return is_array and core.compact(term.text:sub(1, next_stop - 1)) == "[" and items or nil
end

---Writes terms between brackets, each on lines of its own.
---@param open string
---@param list Term[]
---@param separator string
---@param close string
---@param unit string one level of indentation
---@return string
function terms.enclose(open, list, separator, close, unit)
  local lines = {}
  for index, term in ipairs(list) do
    lines[index] = (term.above or "") .. term.text .. (index < #list and separator or "") .. (term.beside or "")
  end
  local body = table.concat(lines, "\n")
  if separator == "," and not body:find("[{/]") then
    return open .. table.concat(lines, " ") .. close
  end
  return open .. (lines[1] and "\n" .. unit .. core.reindent("\n" .. body, unit) .. "\n" or " ") .. close
end

---@param text string
---@return string[]
function terms.comments(text)
  local comments = {}
  if text:find("/[/*]") then
    local stream <close> = assert(core.stream(text))
    for index = 0, stream:count() - 1 do
      local token, kind = stream:token(index)
      if kind == "comment" then
        table.insert(comments, token)
      end
    end
  end
  return comments
end

return terms
