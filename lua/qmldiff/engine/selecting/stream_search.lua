-- Finds the patterns of stream statements. The core matches tokens; the order of passes is decided here.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")

local Query = lazy("qmldiff.engine.selecting.query") ---@module "qmldiff.engine.selecting.query"

local stream_search = {}

---What stream statements work on.
---@class StreamState
---@field target Target
---@field tokens CoreStream
---@field node? CoreNode nil for a whole file
---@field prefix string the text before the stream
---@field suffix string and that after it
---@field original string
---@field runs Runs of that all of the text, as it was
---@field first_origin? integer of the code that its statements put into a member
---@field root? CoreNode for a whole file that has a tree
---@field body_remover? Statement the latest that may have emptied an `if` or a loop
---@field parameters_outside? boolean a function's parameters are in the prefix
---@field whole_member? boolean
---@field outer? Frame in which the REBUILD stands
---@field holds_cursor? boolean that frame's cursor rests on the member
---@field cursor? integer
---@field taken? table<Branch[], boolean> the chains of which a branch has run
---@field located? Finder
---@field captures? table<string, string> of the query that was located last

---A pattern that is ready for searching.
---@class Finder
---@field text string
---@field query? Query
---@field dotted_hashes? integer[]

---@param engine Engine
---@param pattern QueryText
---@return Query
function stream_search.compile(engine, pattern)
  return Query.compile(pattern.text, engine, pattern.source.mod, pattern)
end

---@param state StreamState
---@param statement Statement
---@param pattern? StreamPattern
---@return Finder
function stream_search.prepare(state, statement, pattern)
  if type(pattern) ~= "table" then
    return diagnostic.raise_unless(statement, state.located, "nothing is LOCATED: use LOCATE with a pattern first")
  elseif pattern.quote then
    return {
      text = pattern.text,
      query = stream_search.compile(state.target.engine, pattern --[[@as QueryText]]),
    }
  end
  ---@cast pattern Block
  local finder = { text = state.target.expansion:block(pattern, state.captures).text }
  if pattern.hashtab and not pattern.markers then
    finder.dotted_hashes = core.block_dotted_hashes(pattern)
  end
  return finder
end

---@param state StreamState
---@return Note
function stream_search.note(state)
  local target = state.target
  local place = state.node and target:place(state.node) or { source = target.source, at = 1 }
  return diagnostic.note(place, "the stream is here")
end

---From the cursor to the end.
---@param state StreamState
---@return Scope
function stream_search.ahead(state)
  return { from = state.cursor or 0, to = state.tokens:count() }
end

---Strictly first and, only if that finds nothing, leniently. The scope says afterwards which it was.
---@param state StreamState
---@param statement Statement
---@param finder Finder
---@param scope Scope
---@return Matches
function stream_search.search(state, statement, finder, scope)
  if finder.query then
    return finder.query:run(state.tokens, scope, statement)
  end
  local found = diagnostic.raise_unless(statement, state.tokens:match(finder.text, scope, finder.dotted_hashes))
  if not found[1] then
    scope.lenient = true
    return diagnostic.raise_unless(statement, state.tokens:match(finder.text, scope))
  elseif found.passed_over then
    local message = "%s passes over a dotted name that starts a member or a value, and takes a later match"
    state.target:warn(statement, message:format(diagnostic.code(finder.text)), { stream_search.note(state) })
  end
  return found
end

return stream_search
