-- Runs stream statements. The core matches and splices tokens; the order of passes is decided here.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local limits = require("qmldiff.base.limits")

local stream = {}

---@class StreamState
---@field target Target
---@field tokens CoreStream
---@field node? CoreNode nil for a whole file
---@field prefix string the text before the stream
---@field parameters_outside? boolean a function's parameters are in the prefix
---@field whole_member? boolean
---@field cursor? integer
---@field located? Finder
---@field captures? table<string, string> of the query that was located last

---A pattern that is ready for searching.
---@class Finder
---@field text string
---@field query? Query

---@param state StreamState
---@param statement Statement
---@param pattern StreamPattern
---@return Finder
local function prepare(state, statement, pattern)
  if pattern == "located" then
    return state.located or diagnostic.raise(statement, "nothing is LOCATED: use LOCATE with a pattern first")
  elseif pattern.quote then
    return { text = pattern.text, query = require("qmldiff.script.calls").query(state.target.engine, pattern) }
  end
  local finder = { text = state.target.expansion:block(pattern, state.captures).text }
  if pattern.hashtab and not pattern.markers then
    finder.dotted_hashes = core.block_dotted_hashes(pattern.source.text, pattern.at, pattern.is_stream, pattern.hashtab)
  end
  return finder
end

---@param state StreamState
---@return Note
local function stream_note(state)
  local target = state.target
  return diagnostic.note(
    state.node and target:place(state.node) or { source = target.source, at = 1 },
    "the stream is here"
  )
end

---@param state StreamState
---@param statement Statement
---@param finder Finder
---@param from integer
---@param to integer
---@param how ""|"^"|"*" the first match, one at `from`, or all
---@return integer[] found for each match its two ends, and then those of its captures
local function search(state, statement, finder, from, to, how)
  if finder.query then
    return finder.query:run(state.tokens, from, to, how, statement)
  end
  local found, detail = state.tokens:match(finder.text, from, to, how, finder.dotted_hashes)
  if found and not found[1] then
    found, detail = state.tokens:match(finder.text, from, to, how .. "l")
  elseif found and detail then
    local message = "%s passes over a dotted name that starts a member or a value, and takes a later match"
    state.target:warn(statement, message:format(diagnostic.code(finder.text)), { stream_note(state) })
  end
  return found or diagnostic.raise(statement, detail)
end

---@param state StreamState
---@param statement Statement
---@param finder Finder
---@param how ""|"^"|"*"
---@param to? integer
---@return integer[] found at least one match
local function find(state, statement, finder, how, to)
  local tokens, from = state.tokens, state.cursor or 0
  local found = search(state, statement, finder, from, to or tokens:count(), how)
  if found[1] then
    return found
  end
  local message = diagnostic.code(finder.text) .. (how == "^" and " does not stand at the cursor" or " is not found")
  local notes = { stream_note(state) }
  if state.cursor and (from > 0 or how == "^") then
    local ahead = tokens:text(from, math.min(from + 40, tokens:count()))
    notes[2] = diagnostic.note(
      nil,
      ahead:find("%S") and "the cursor is before " .. diagnostic.code(ahead) or "the cursor is at the end"
    )
    if how ~= "^" and search(state, statement, finder, 0, from, "")[1] then
      message = message .. " after the cursor, though it is before it: LOCATE BEFORE ALL goes back"
    end
  end
  diagnostic.raise(statement, message, notes)
end

---@param state StreamState
---@param statement Statement
---@return integer
local function cursor_of(state, statement)
  return state.cursor or diagnostic.raise(statement, "there is no cursor: use LOCATE first, as in LOCATE BEFORE ALL")
end

---@param statement Statement
---@param cursor? integer
---@param problem? string
---@return integer
local function edited(statement, cursor, problem)
  return cursor or diagnostic.raise(statement, problem)
end

---@param state StreamState
---@param statement Statement
---@return integer[] match
local function locate(state, statement)
  local finder = prepare(state, statement, statement.pattern)
  local found = find(state, statement, finder, "")
  state.located, state.captures = finder, finder.query and finder.query:captures(state.tokens, found, 1)
  return found
end

---@type table<string, fun(state: StreamState, statement: Statement)>
local STATEMENTS = {}

function STATEMENTS.locate_all(state, statement)
  state.cursor, state.located, state.captures = statement.before and 0 or state.tokens:count(), nil, nil
end

function STATEMENTS.locate(state, statement)
  state.cursor = locate(state, statement)[statement.before and 1 or 2]
end

function STATEMENTS.insert(state, statement)
  local cursor, made = cursor_of(state, statement), state.target.expansion:content(statement, state.captures)
  state.cursor = edited(statement, state.tokens:insert(cursor, made.text))
end

function STATEMENTS.remove(state, statement)
  cursor_of(state, statement)
  local found = find(state, statement, prepare(state, statement, statement.pattern), "^")
  state.cursor = edited(statement, state.tokens:replace(found[1], found[2]))
end

function STATEMENTS.remove_until(state, statement)
  local cursor = cursor_of(state, statement)
  state.cursor = edited(statement, state.tokens:remove_until(cursor, locate(state, statement)[1]))
end

function STATEMENTS.remove_rest(state, statement)
  state.cursor = edited(statement, state.tokens:remove_until(cursor_of(state, statement), state.tokens:count()))
end

---@param state StreamState
---@param statement Statement
---@return integer?
local function replace_limit(state, statement)
  local finder = prepare(state, statement, statement.limit)
  local to = search(state, statement, finder, state.cursor, state.tokens:count(), "")[1]
  if not to then
    state.target:warn(statement, diagnostic.code(finder.text) .. " is not found, so REPLACE runs to the end")
  end
  return to
end

function STATEMENTS.replace(state, statement)
  cursor_of(state, statement)
  local tokens, expansion = state.tokens, state.target.expansion
  local finder = prepare(state, statement, statement.pattern)
  local found = find(state, statement, finder, "*", statement.limit and replace_limit(state, statement))
  local query, texts, size = finder.query, {}, 0
  local stride = query and query.slot_count or 2
  -- Captures are read before the first change, since they may reach outside their match.
  for index = 1, query and #found or 1, stride do
    texts[index] = expansion:content(statement, query and query:captures(tokens, found, index) or state.captures).text
    size = size + #texts[index]
    if size > limits.file_size then
      diagnostic.raise(statement, "the new code is over the file size limit of 64 MiB")
    end
  end
  local count = tokens:count()
  for index = 1, #found, stride do
    local shift = tokens:count() - count
    edited(statement, tokens:replace(found[index] + shift, found[index + 1] + shift, texts[index] or texts[1]))
  end
end

function STATEMENTS.insert_argument(state, statement)
  require("qmldiff.engine.arguments").run(state, statement)
end

STATEMENTS.remove_argument = STATEMENTS.insert_argument
STATEMENTS.rename_argument = STATEMENTS.insert_argument

---@param state StreamState
---@param opener Statement
---@return string text the prefix and the stream, as they are at the end
function stream.run(state, opener)
  for _, statement in ipairs(opener.body) do
    state.target.statement = statement
    STATEMENTS[statement.op](state, statement)
  end
  state.target.statement = opener
  return state.prefix .. state.tokens:text()
end

return stream
