-- INSERT ARGUMENT, REMOVE ARGUMENT and RENAME ARGUMENT.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

local arguments = {}

---@param statement Statement
---@param callable Callable
---@param text string
---@return integer index from 1
local function checked_index(statement, callable, text)
  if not statement.index:find("^%d%d?%d?%d?%d?%d?$") then
    diagnostic.raise(statement, ("expected a position counted from 0, found `%s`"):format(statement.index))
  end
  local index = math.tointeger(statement.index) + 1
  local inserting = statement.op == "insert_argument"
  local listed = ("the arguments are (%s)"):format(diagnostic.code(text:sub(callable.from + 1, callable.to)):sub(2, -2))
  local new_name = inserting and statement.name or statement.new_name
  if index > #callable + (inserting and 1 or 0) then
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
    elseif previous then
      return previous.to, this.to, ""
    end
    return callable.from, callable.to, ""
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
  local callable
  if state.parameters_outside or state.whole_member then
    callable = core.member_callable(text)
  elseif state.node then
    callable = core.callable(text)
  end
  callable = diagnostic.raise_unless(
    statement,
    callable,
    "ARGUMENT works on a function, or on a value that is an arrow or a `function` expression"
  )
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
  tokens:set_origin(state.target:new_origin())
  local stop = diagnostic.raise_unless(statement, tokens:put(first, last, replacement))
  if state.cursor and state.cursor > first then
    state.cursor = math.max(state.cursor - last, 0) + stop
  end
end

return arguments
