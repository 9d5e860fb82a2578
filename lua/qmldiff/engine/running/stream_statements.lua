-- What each stream statement does.
local FORM_OF = require("qmldiff.syntax.statements").FORM_OF
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local limits = require("qmldiff.base.limits")
local searching = require("qmldiff.engine.selecting.stream_search")

local arguments = lazy("qmldiff.engine.running.arguments") ---@module "qmldiff.engine.running.arguments"
local authorship = lazy("qmldiff.engine.explaining.authorship") ---@module "qmldiff.engine.explaining.authorship"
local choices = lazy("qmldiff.engine.running.choices") ---@module "qmldiff.engine.running.choices"
---@module "qmldiff.engine.explaining.missing_pattern"
local missing_pattern = lazy("qmldiff.engine.explaining.missing_pattern")

local stream = {}

---@class StreamStatement
---@field run fun(state: StreamState, statement: Statement): StreamState? a branch gives it back, if it is taken

---@type table<string, StreamStatement>
local STATEMENTS = {}

local edited = diagnostic.raise_unless

---Comes before each edit that takes tokens away.
---@param state StreamState
---@param from integer
---@param to integer
local function before_removal(state, from, to)
  if state.target.is_shared then
    authorship.before_removal(state.target, state.tokens:origins(from, to))
  end
end

---Comes before each edit that puts this code in.
---@param state StreamState
---@param made Code
---@return string text
local function as_new_code(state, made)
  state.tokens:set_origin(state.target:new_origin(made))
  return made.text
end

---@param state StreamState
---@param statement Statement
---@param finder Finder
---@param scope Scope
---@return Matches found at least one
local function find(state, statement, finder, scope)
  local found = searching.search(state, statement, finder, scope)
  if not found[1] then
    missing_pattern.refuse(state, statement, finder, scope)
  end
  return found
end

---Finds the statement's pattern, which becomes LOCATED.
---@param state StreamState
---@param statement Statement
---@return integer from
---@return integer to
local function locate(state, statement)
  local finder = searching.prepare(state, statement, statement.pattern)
  local found = find(state, statement, finder, searching.ahead(state))
  state.located, state.captures = finder, nil
  if finder.query then
    state.captures = finder.query:captures(state.tokens, found, 1)
  end
  return found[1], found[2]
end

STATEMENTS.locate_all = {
  run = function(state, statement)
    state.cursor = statement.before and 0 or state.tokens:count()
    state.located, state.captures = nil, nil
  end,
}

STATEMENTS.locate_code = {
  run = function(state, statement)
    local from, to = locate(state, statement)
    state.cursor = statement.before and from or to
  end,
}

STATEMENTS.insert = {
  run = function(state, statement)
    local made = state.target.expansion:content(statement, state.captures)
    state.cursor = edited(statement, state.tokens:insert(state.cursor, as_new_code(state, made)))
  end,
}

STATEMENTS.remove_code = {
  run = function(state, statement)
    local scope = searching.ahead(state)
    scope.anchored = true
    local found = find(state, statement, searching.prepare(state, statement, statement.pattern), scope)
    before_removal(state, found[1], found[2])
    state.cursor = edited(statement, state.tokens:replace(found[1], found[2]))
  end,
}

STATEMENTS.remove_until = {
  run = function(state, statement)
    local to = locate(state, statement)
    before_removal(state, state.cursor, to)
    state.cursor = edited(statement, state.tokens:remove_until(state.cursor, to))
  end,
}

STATEMENTS.remove_rest = {
  run = function(state, statement)
    before_removal(state, state.cursor, state.tokens:count())
    state.cursor = edited(statement, state.tokens:remove_until(state.cursor, state.tokens:count()))
  end,
}

---From the cursor to the statement's UNTIL, if it has one.
---@param state StreamState
---@param statement Statement
---@return Scope
local function replace_scope(state, statement)
  local scope = searching.ahead(state)
  scope.all = true
  if statement.limit then
    local finder = searching.prepare(state, statement, statement.limit)
    local found = searching.search(state, statement, finder, searching.ahead(state))
    if found[1] then
      scope.to = found[1]
    else
      state.target:warn(statement, diagnostic.code(finder.text) .. " is not found, so REPLACE runs to the end")
    end
  end
  return scope
end

---The new code for each of a query's matches, by the match's index in `found`. All captures are read
---before the first change, since they may reach outside their match.
---@param state StreamState
---@param statement Statement
---@param query Query
---@param found Matches
---@return table<integer, Code>
local function code_for_each(state, statement, query, found)
  local codes, size = {}, 0
  for index = 1, #found, query.slot_count do
    codes[index] = state.target.expansion:content(statement, query:captures(state.tokens, found, index))
    size = size + #codes[index].text
    if size > limits.file_size then
      diagnostic.raise(statement, "the new code is over the file size limit of 64 MiB")
    end
  end
  return codes
end

STATEMENTS.replace_code = {
  run = function(state, statement)
    local tokens, finder = state.tokens, searching.prepare(state, statement, statement.pattern)
    local found = find(state, statement, finder, replace_scope(state, statement))
    local codes, stride
    if finder.query then
      codes, stride = code_for_each(state, statement, finder.query, found), finder.query.slot_count
    else
      codes, stride = { state.target.expansion:content(statement, state.captures) }, 2
    end
    local count_before, text = tokens:count(), ""
    for index = 1, #found, stride do
      local shift = tokens:count() - count_before
      local from, to = found[index] + shift, found[index + 1] + shift
      before_removal(state, from, to)
      if codes[index] then
        text = as_new_code(state, codes[index])
      end
      edited(statement, tokens:replace(from, to, text))
    end
  end,
}

-- HAS looks where LOCATE would: from the cursor on.
STATEMENTS["if"] = {
  run = function(state, statement)
    local is_taken = choices.is_taken(state, statement --[[@as Branch]], function(test)
      local finder = searching.prepare(state, statement, test.pattern)
      return searching.search(state, statement, finder, searching.ahead(state))[1] ~= nil
    end)
    return is_taken and state or nil
  end,
}
STATEMENTS.elif = STATEMENTS["if"]
STATEMENTS["else"] = STATEMENTS["if"]

STATEMENTS.info = {
  run = function(state, statement)
    choices.inform(state, statement)
  end,
}

STATEMENTS.error = {
  run = function(state, statement)
    choices.refuse(state, statement)
  end,
}

STATEMENTS.insert_argument = {
  run = function(state, statement)
    arguments.run(state, statement)
  end,
}

STATEMENTS.remove_argument = STATEMENTS.insert_argument
STATEMENTS.rename_argument = STATEMENTS.insert_argument

---@param state StreamState
---@param statement Statement
---@return StreamState? inner where the body is to run
function stream.run(state, statement)
  if FORM_OF[statement.op].cursor == "needs" and not state.cursor then
    diagnostic.raise(statement, "there is no cursor: use LOCATE first, as in LOCATE BEFORE ALL")
  end
  local inner = STATEMENTS[statement.op].run(state, statement)
  local doubt, may_empty_body = state.tokens:take_doubt()
  if doubt then
    state.target:warn(statement, doubt)
  elseif may_empty_body then
    state.body_remover = statement
  end
  return inner
end

---@param state StreamState
---@param opener Statement
---@return string text the stream with what stands around it
function stream.finish(state, opener)
  state.target.statement = opener
  local text, emptied_body = state.tokens:finish()
  if emptied_body then
    local message = "this removes the whole body of an `if` or a loop, which now has an empty `;`; remove its head too"
    state.target:warn(state.body_remover or opener, message)
  end
  return state.prefix .. text .. state.suffix
end

return stream
