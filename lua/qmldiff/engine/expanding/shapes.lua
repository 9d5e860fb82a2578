-- The shapes that the code of a member can have, as far as HOOK and WRAP must tell them apart.
local core = require("qmldiff.core")

local shapes = {}

---| "expression" a value
---| "statements" a value that is a block or a statement
---| "handler" an expression, a statement or a block that handles a signal
---| "callable" a `function` or an arrow that is a member's value
---| "body" what stands between the braces of a function
---| "arrow_body" the expression that an arrow returns
---@alias ShapeKind "expression"|"statements"|"handler"|"callable"|"body"|"arrow_body"

---@class MemberShape
---@field kind ShapeKind
---@field text string of the whole member
---@field from integer the offsets of the old code in that
---@field to integer
---@field extents CodeExtent[]
---@field names ScriptName[]
---@field parameters string[] the names that its parameters declare
---@field signature string its parameters as they are written
---@field is_generator? boolean

---@param name string
---@return boolean
function shapes.names_handler(name)
  return ("." .. name):find("%.on_*%u[^.]*$") ~= nil
end

---@param node CoreNode
---@return boolean
function shapes.is_handler(node)
  return node:kind() == "binding" and not node:holds() and shapes.names_handler(assert(node:name()))
end

---@param extents CodeExtent[]
---@param at integer
---@param stop integer
---@return CodeExtent?
function shapes.operand(extents, at, stop)
  for _, extent in ipairs(extents) do
    if extent.kind == "operand" and extent.at == at and extent.stop == stop then
      return extent
    end
  end
  return nil
end

---Qt also takes a function in brackets for the handler itself.
---@param shape MemberShape
---@return Callable? callable if the whole value is one
---@return integer offset of the text that its offsets count from
local function callable_value(shape)
  local from, to = shape.from, shape.to
  while true do
    local value = shape.text:sub(from + 1, to)
    local callable = core.callable(value)
    if callable then
      return (not callable.braced or callable.body_to + 1 == #value) and callable or nil, from
    end
    local start, stop = value:match("^%(%s*().*%S()%s*%)$")
    if not (start and shapes.operand(shape.extents, from + start, from + stop)) then
      return nil, from
    end
    from, to = from + start - 1, from + stop - 1
  end
end

---@param shape MemberShape
---@param callable Callable
---@param offset integer
local function add_parameters(shape, callable, offset)
  local from, to = offset + callable.from, offset + callable.to
  shape.signature = shape.text:sub(from + 1, to)
  shape.is_generator = core.compact(shape.text:sub(offset + 1, from)):find("function%*") ~= nil
  for _, name in ipairs(shape.names) do
    -- A default may hold a function, whose parameters end with it.
    if name.role == "parameter" and from < name.at and name.at <= to and name.scope_stop > to + 1 then
      table.insert(shape.parameters, name.word)
    end
  end
end

---@param node CoreNode a function, or a member whose value is code
---@param as_function boolean a value that is a function counts as that function, and not as a value
---@return MemberShape? shape nil if the code is not well-formed
function shapes.of(node, as_function)
  local text, script = node:text(), node:script()
  if not script then
    return nil
  end
  local shape = { text = text, from = node:value_offset(), to = #text, parameters = {}, signature = "" }
  shape.extents, shape.names = assert(node:extents()), script.names
  if node:kind() == "function" then
    shape.kind, shape.from, shape.to = "body", shape.from + 1, #text - 1
    add_parameters(shape, assert(core.member_callable(text)), 0)
    return shape
  end
  local is_handler, callable, offset = shapes.is_handler(node), callable_value(shape)
  if callable and (is_handler or as_function) then
    shape.kind = "callable"
    add_parameters(shape, callable, offset)
    -- The `this` of an arrow comes from around it, so no `function` may go round one that is a value.
    if callable.arrow and not is_handler then
      shape.kind = callable.braced and "body" or "arrow_body"
      shape.from, shape.to = offset + callable.body_from, offset + callable.body_to
    end
  elseif is_handler then
    shape.kind = "handler"
  else
    shape.kind = shapes.operand(shape.extents, shape.from + 1, #text + 1) and "expression" or "statements"
  end
  return shape
end

return shapes
