-- The token streams that scripts see: a text that queries can search. They never change.
local Query = require("qmldiff.engine.selecting.query")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local steps = require("qmldiff.api.steps")
local expect = require("qmldiff.api.expect")

local tokens = {}

---Also a list of its significant tokens.
---@class Tokens
---@field [integer] { text: string, kind: string, line: integer, column: integer }
local methods = {}

---Its captures are fields too, and hide these where they share a name.
---@class Match
---@field text string
---@field from integer byte positions, as string.find gives them
---@field to integer
---@field line integer
---@field column integer

---@class TokensState
---@field source Source
---@field stream CoreStream
---@field engine Engine
---@field owner? Mod|Engine
---@field line integer of the text's start
---@field column integer
---@field list? table[]

local Tokens = { __metatable = false, __name = "qmldiff.tokens" }
local states = setmetatable({}, { __mode = "k" })

local LAYOUT = { space = true, newline = true, comment = true }

---@param text string
---@param engine Engine
---@param owner? Mod|Engine
---@param line? integer
---@param column? integer
---@return Tokens
function tokens.new(text, engine, owner, line, column)
  local self = setmetatable({}, Tokens)
  local stream = assert(core.stream(text))
  -- The stream's memory is the core's, which neither the collector nor a script's budget sees.
  core.spend(stream:count() * 10)
  if collectgarbage("isrunning") then
    collectgarbage("step", 8 + stream:count() // 64)
  end
  states[self] = {
    source = Source.new("(text)", text),
    stream = stream,
    engine = engine,
    owner = owner,
    line = line or 1,
    column = column or 1,
  }
  return self
end

---@param self Tokens
---@return TokensState
local function state_of(self)
  if not states[self] then
    error("expected a token stream; call its methods with `:`", 3)
  end
  return states[self]
end

---A table with these fields, which works out its line and column only when asked.
---@param state TokensState
---@param own table what it holds itself
---@param defaults { text: string, from: integer }
---@return table
local function positioned(state, own, defaults)
  return setmetatable(own, {
    __metatable = false,
    __tostring = function()
      return defaults.text
    end,
    __index = function(_, key)
      if key == "line" or key == "column" then
        local line, column = state.source:position(defaults.from)
        if line == 1 then
          column = column + state.column - 1
        end
        return key == "line" and line + state.line - 1 or column
      end
      return defaults[key]
    end,
  })
end

---@param state TokensState
---@param text string
---@param wanted { all: boolean?, start: integer? }
---@return fun(): Match?, integer?, integer?
local function matches(state, text, wanted)
  local stream, size = state.stream, #state.source.text
  local query = steps.for_script(Query.compile, text, state.engine, state.owner)
  local first = stream:index_at(math.max(math.min((wanted.start or 1) - 1, size), 0))
  local found = steps.for_script(query.run, query, stream, { from = first, to = stream:count(), all = wanted.all })
  local index, passed, offset = 1, 0, 0
  return function()
    local from, to = found[index], found[index + 1]
    if not from then
      return nil
    end
    local matched = stream:text(from, to)
    offset, passed = offset + #stream:text(passed, from), from
    local captures = query:captures(stream, found, index)
    index = index + query.slot_count
    return positioned(state, captures, { text = matched, from = offset + 1, to = offset + #matched }),
      offset + 1,
      offset + #matched
  end
end

---@param query string
---@param start? integer a byte position
---@return Match?
function methods:find(query, start)
  expect(start or 1, "number", "the start")
  return (matches(state_of(self), expect(query, "string", "the query"), { start = start })())
end

---@param query string
---@return fun(): Match?
function methods:gmatch(query)
  local next_match = matches(state_of(self), expect(query, "string", "the query"), { all = true })
  return function()
    return (next_match())
  end
end

---@param value any
---@return boolean is_token it is a match, a token or a stream, and so has a text
local function is_token(value)
  return type(value) == "table" and getmetatable(value) == false and not tostring(value):find("^[%w.]+: 0x")
end

---@param query string
---@param replacement string|fun(match: Match): string? nil or false keeps the match
---@return string text
---@return integer count of the matches
function methods:gsub(query, replacement)
  local state = state_of(self)
  local text, parts, copied, count = state.source.text, {}, 1, 0
  if type(replacement) ~= "string" then
    expect(replacement, "function", "the replacement")
  end
  for match, from, to in matches(state, expect(query, "string", "the query"), { all = true }) do
    local new
    if type(replacement) == "function" then
      new = replacement(match)
    else
      new = replacement:gsub("~{([%w_]+)}~", function(name)
        if not rawget(match, name) then
          error(("the query has no capture `%s`"):format(name), 4)
        end
        return match[name]
      end)
    end
    if new and type(new) ~= "string" and type(new) ~= "number" and not is_token(new) then
      error(("the replacement function must return a string, not a %s"):format(type(new)), 2)
    elseif new then
      parts[#parts + 1], parts[#parts + 2], copied = text:sub(copied, from - 1), tostring(new), to + 1
    end
    count = count + 1
  end
  return table.concat(parts) .. text:sub(copied), count
end

---@return string
function methods:text()
  return state_of(self).source.text
end

---@param state TokensState
---@return table[]
local function significant(state)
  if not state.list then
    local list, at, index = {}, 1, 0
    while index < state.stream:count() do
      local text, kind
      text, kind, index = state.stream:whole_token(index)
      if not LAYOUT[kind] then
        table.insert(list, { text = text, kind = kind, from = at, to = at + #text - 1 })
      end
      at = at + #text
    end
    state.list = list
  end
  return state.list
end

function Tokens:__index(key)
  if math.type(key) ~= "integer" then
    return methods[key]
  end
  local token = significant(states[self])[key]
  return token and positioned(states[self], { text = token.text, kind = token.kind }, token)
end

function Tokens:__len()
  return #significant(states[self])
end

function Tokens.__newindex()
  error("a token stream is read-only", 2)
end

Tokens.__tostring = methods.text

return tokens
