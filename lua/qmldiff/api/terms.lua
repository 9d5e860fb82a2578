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
  -- An array's items are parted as an arrow's parameters are.
  local inside = term.text:match("^%[(.*)%]$")
  local text = inside and "(" .. inside .. ") => 0"
  local callable = text and core.callable(text)
  if
    not callable
    or callable.to ~= #inside + 1
    or core.compact(inside):find("^,")
    or core.compact(inside):find(",,")
  then
    return nil
  end
  for index, item in ipairs(callable) do
    items[index] = { text = text:sub(item.from + 1, item.to), order = index }
  end
  return items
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
