-- INSERT ARGUMENT, REMOVE ARGUMENT and RENAME ARGUMENT.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

local arguments = {}

---Offsets in a text, with an item for each parameter.
---@class Callable
---@field from integer inside the parentheses
---@field to integer
---@field body_from integer
---@field body_to integer
---@field arrow boolean
---@field parenthesised boolean
---@field braced boolean
---@field [integer] { from: integer, to: integer, name_from: integer, name_to: integer }

---@param statement Statement
---@param callable Callable
---@param text string
---@return integer index from 1
local function checked_index(statement, callable, text)
  local index = statement.index:find("^%d%d?%d?%d?%d?%d?$") and tonumber(statement.index) + 1
  local inserting = statement.op == "insert_argument"
  local listed = ("the arguments are (%s)"):format(diagnostic.code(text:sub(callable.from + 1, callable.to)):sub(2, -2))
  local new_name = inserting and statement.name or statement.new_name
  if not index then
    diagnostic.raise(statement, ("expected a position counted from 0, found `%s`"):format(statement.index))
  elseif index > #callable + (inserting and 1 or 0) then
    diagnostic.raise(statement, ("there is no position %d for `%s`: %s"):format(index - 1, statement.name, listed))
  elseif not inserting and text:sub(callable[index].name_from + 1, callable[index].name_to) ~= statement.name then
    diagnostic.raise(statement, ("argument %d is not `%s`: %s"):format(index - 1, statement.name, listed))
  elseif new_name and not new_name:find("^[%a_$\128-\255][%w_$\128-\255]*$") then
    diagnostic.raise(statement, diagnostic.code(new_name) .. " is not a name in JavaScript")
  end
  return index
end

---@param statement Statement
---@param callable Callable
---@param text string
---@return integer from
---@return integer to
---@return string replacement
local function edit(statement, callable, text)
  local index = checked_index(statement, callable, text)
  local previous, this, following = callable[index - 1], callable[index], callable[index + 1]
  if statement.op == "rename_argument" then
    return this.name_from, this.name_to, statement.new_name
  elseif statement.op == "remove_argument" then
    if following then
      return this.from, following.from, ""
    end
    return previous and previous.to or callable.from, previous and this.to or callable.to, ""
  elseif this then
    return this.from, this.from, statement.name .. ", "
  elseif previous then
    return previous.to, previous.to, ", " .. statement.name
  end
  return callable.from, callable.from, statement.name
end

---@param state StreamState
---@param statement Statement
function arguments.run(state, statement)
  local tokens = state.tokens
  local text = state.parameters_outside and state.prefix or tokens:text(0, tokens:count())
  local callable = state.node and core.callable(text, state.parameters_outside or state.whole_member)
  if not callable then
    diagnostic.raise(
      statement,
      "ARGUMENT works on a function, or on a value that is an arrow or a `function` expression"
    )
  end
  local from, to, replacement = edit(statement, callable, text)
  if not callable.parenthesised and statement.op ~= "rename_argument" then
    replacement = "(" .. text:sub(callable.from + 1, from) .. replacement .. text:sub(to + 1, callable.to) .. ")"
    from, to = callable.from, callable.to
  end
  if state.parameters_outside then
    state.prefix = text:sub(1, from) .. replacement .. text:sub(to + 1)
    return
  end
  local first, last = tokens:index_at(from), tokens:index_at(to)
  local stop, problem = tokens:put(first, last, replacement)
  if not stop then
    diagnostic.raise(statement, problem)
  elseif state.cursor and state.cursor > first then
    state.cursor = math.max(state.cursor - last, 0) + stop
  end
end

return arguments
