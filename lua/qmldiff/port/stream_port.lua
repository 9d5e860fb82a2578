-- Runs stream statements on the old and the new code side by side, and repairs their patterns.
local TokenList = require("qmldiff.compare.token_list")
local diagnostic = require("qmldiff.base.diagnostic")
local lcs = require("qmldiff.compare.lcs")
local renaming = require("qmldiff.port.renaming")
local replacements = require("qmldiff.port.replacements")
local searching = require("qmldiff.engine.selecting.stream_search")
local stream = require("qmldiff.engine.running.stream_statements")

local stream_port = {}

---The two streams as they are before a statement.
---@class Streams
---@field file FilePort
---@field old_state StreamState
---@field new_state StreamState
---@field old TokenList
---@field new TokenList
---@field map table<integer, integer> for each old unit that is still there, its new index

local LONGEST_LOCATOR = 24

---@param file FilePort
---@param old_state StreamState
---@param new_state StreamState
---@return Streams
local function compare(file, old_state, new_state)
  local old, new = TokenList.of(old_state.tokens), TokenList.of(new_state.tokens)
  local keys = old:keys()
  for index, key in ipairs(keys) do
    keys[index] = old[index - 1] ~= "." and file.ids[key] or key
  end
  local map = lcs.pairs(keys, new:keys())
  map[0], map[#old + 1] = 0, #new + 1
  return { file = file, old_state = old_state, new_state = new_state, old = old, new = new, map = map }
end

---The units that a statement's pattern finds.
---@param state StreamState
---@param units TokenList
---@param statement Statement
---@return { from: integer, to: integer }[]
local function matches(state, units, statement)
  local scope, finder = searching.ahead(state), searching.prepare(state, statement, statement.pattern)
  scope.anchored, scope.all = statement.op == "remove", statement.op == "replace"
  if statement.limit then
    local limit = searching.prepare(state, statement, statement.limit)
    scope.to = searching.search(state, statement, limit, searching.ahead(state))[1] or scope.to
  end
  local found, ranges = searching.search(state, statement, finder, scope), {}
  for index = 1, #found, finder.query and finder.query.slot_count or 2 do
    table.insert(ranges, { from = units:index_at(found[index]), to = units:index_at(found[index + 1]) - 1 })
  end
  return ranges
end

---Whether the new units are the old ones, no more and no fewer.
---@param streams Streams
---@param old { from: integer, to: integer }
---@param new? { from: integer, to: integer }
---@return boolean
local function is_counterpart(streams, old, new)
  if not new or old.to - old.from ~= new.to - new.from then
    return false
  end
  for offset = 0, old.to - old.from do
    if streams.map[old.from + offset] ~= new.from + offset then
      return false
    end
  end
  return true
end

---Makes the pattern of a LOCATE or a REMOVE UNTIL find the same place.
---@param streams Streams
---@param statement Statement
---@param ported Statement
---@return boolean
local function aim_cursor(streams, statement, ported)
  local old, new, map = matches(streams.old_state, streams.old, statement)[1], streams.new, streams.map
  local is_before = statement.before or statement.op == "remove_until"
  local place = is_before and old.from or old.to + 1
  local by_left, by_right = map[place - 1] and map[place - 1] + 1, map[place]
  local wanted = is_before and by_right or by_left or by_right
  local function is_right()
    local found = matches(streams.new_state, new, ported)[1]
    return found ~= nil and (is_before and found.from or found.to + 1) == wanted
  end
  if not wanted or is_right() then
    return wanted ~= nil
  elseif statement.pattern == "located" or statement.pattern.quote or statement.pattern.file then
    return false
  end
  local own_size = old.to - old.from + 1
  for attempt = 0, LONGEST_LOCATOR + own_size - 1 do
    local size = attempt <= LONGEST_LOCATOR and own_size + attempt or own_size + LONGEST_LOCATOR - attempt
    local from = is_before and wanted or wanted - size
    local text = new:are_plain(from, from + size - 1) and new:pattern(from, from + size - 1)
    if
      text and not (new.joined[from] or new.joined[from + size] or new:follow_partial_match(from, from + size - 1))
    then
      ported.pattern = renaming.block_of(text, statement)
      if is_right() then
        streams.file.port.splices:replace_block(statement.pattern, text)
        return true
      end
    end
  end
  return false
end

---The units that a REMOVE of any kind takes.
---@param state StreamState
---@param units TokenList
---@param statement Statement
---@return { from: integer, to: integer }?
local function removed(state, units, statement)
  local cursor = units:index_at(state.cursor)
  if statement.op == "remove_rest" then
    return { from = cursor, to = #units }
  end
  local found = matches(state, units, statement)[1]
  if found and statement.op == "remove_until" then
    return { from = cursor, to = found.from - 1 }
  end
  return found
end

---@param streams Streams
---@param statement Statement
---@param ported Statement
---@return boolean
local function aim_replace(streams, statement, ported)
  local old = matches(streams.old_state, streams.old, statement)
  local new = matches(streams.new_state, streams.new, ported)
  local is_right = #old == #new
  for index, range in ipairs(old) do
    is_right = is_right and is_counterpart(streams, range, new[index])
  end
  -- An author who replaces every use of something means the update's uses too.
  if is_right or old[2] and new[1] then
    return true
  end
  return not old[2] and replacements.rewrite(streams, statement, ported, old[1])
end

---@param streams Streams
---@param statement Statement
---@param ported Statement
---@return boolean
local function aim(streams, statement, ported)
  local op = statement.op
  if op == "replace" then
    return aim_replace(streams, statement, ported)
  elseif op ~= "remove" and op ~= "remove_rest" and not aim_cursor(streams, statement, ported) then
    return false
  end
  return op == "locate"
    or is_counterpart(
      streams,
      assert(removed(streams.old_state, streams.old, statement)),
      removed(streams.new_state, streams.new, ported)
    )
end

---@param streams Streams
---@param statement Statement
local function conflict(streams, statement)
  local old, map = streams.old, streams.map
  local found = statement.pattern and matches(streams.old_state, old, statement)[1]
  local cursor = old:index_at(streams.old_state.cursor or 0)
  local from, to = cursor - 1, found and found.to + 1 or #old + 1
  if found and statement.op ~= "remove_until" then
    from = found.from - 1
  end
  while not map[from] do
    from = from - 1
  end
  while not map[to] do
    to = to + 1
  end
  local function side(name, state, units, first, last)
    local code = units:spelled(math.max(first, 1), math.min(last, #units))
    return streams.file:side(name, state.node, code)
  end
  diagnostic.raise(statement, "the update has changed the code that this changes", {
    side("old", streams.old_state, old, from, to),
    side("new", streams.new_state, streams.new, map[from], map[to]),
  })
end

---@param file FilePort
---@param old StreamState
---@param new StreamState
---@param statement Statement
---@return Statement
local function prepare(file, old, new, statement)
  local ported = renaming.statement(file, statement)
  for _, field in ipairs({ "pattern", "limit" }) do
    if type(statement[field]) == "table" and not statement[field].quote then
      ported[field] = renaming.block(file, statement[field])
    end
  end
  local is_unchanged = old.original == new.original and not next(file.ids)
  if not is_unchanged and not statement.chain and (statement.pattern or statement.op == "remove_rest") then
    local streams = compare(file, old, new)
    if not aim(streams, statement, ported) then
      conflict(streams, statement)
    end
  end
  return ported
end

---@param file FilePort
---@param old StreamState
---@param new StreamState
---@param statements Statement[]
---@param body Statement[] receives what has run on the new stream
local function run_both(file, old, new, statements, body)
  for _, statement in ipairs(statements) do
    local ported = prepare(file, old, new, statement)
    if statement.chain then
      local in_old, in_new = stream.takes_branch(old, statement), stream.takes_branch(new, ported)
      if in_old and in_new then
        run_both(file, old, new, statement.body, body)
      elseif in_old then
        stream.run(old, statement.body)
      elseif in_new then
        stream.run(new, statement.body)
        table.move(statement.body, 1, #statement.body, #body + 1, body)
      end
      file:check_chain(old, new, statement, statements)
    else
      stream.step(old, statement)
      stream.step(new, ported)
      table.insert(body, ported)
    end
  end
end

---Both streams are only tried out: neither goes back into its file.
---@param file FilePort
---@param old StreamState
---@param new StreamState
---@param statements Statement[]
---@return Statement[] ported
function stream_port.run(file, old, new, statements)
  local _ <close> = old.tokens
  local _ <close> = new.tokens
  local body = {}
  run_both(file, old, new, statements, body)
  return body
end

return stream_port
