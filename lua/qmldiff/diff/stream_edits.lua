-- Writes the stream statements that turn one piece of code into another. They quote whatever they
-- remove, and keep to what the original can match. The caller tries them.
local core = require("qmldiff.core")
local notation = require("qmldiff.syntax.printer")
local stream_hunks = require("qmldiff.diff.stream_hunks")

local stream_edits = {}

local MOST_REPEATS = 20
local LONGEST_LOCATOR = 12

---@class Writing
---@field old TokenList
---@field new TokenList
---@field exact? boolean quote both neighbours of a change, which gives the new layout exactly
---@field at_start? boolean the cursor is at the stream's start
---@field unseen string[] the hidden names that are removed without being quoted
---@field failed? boolean
---@field [integer] string

---@param self Writing
---@param format string
local function add(self, format, ...)
  for index = 1, select("#", ...) do
    if not select(index, ...) then
      self.failed = true
      return
    end
  end
  table.insert(self, format:format(...))
  self.at_start = format == "LOCATE BEFORE ALL" or self.at_start and format:find("^REPLACE") ~= nil
end

---@param self Writing
local function go_to_start(self)
  if not self.at_start then
    add(self, "LOCATE BEFORE ALL")
  end
end

---The comments of a new gap that the old code lacks there, with the layout that they need.
---@param gap string
---@param old_gaps string
---@return string
local function new_comments(gap, old_gaps)
  local kept = gap:gsub("[^\r\n]*\r?\n?", function(line)
    local comment = line:match("^[%s;]*(.-)%s*$")
    if comment ~= "" and old_gaps:find(comment, 1, true) then
      return line:sub(1, 1) ~= "\n" and gap:sub(1, #line) == line and line:match("\r?\n$") or ""
    end
  end)
  return kept:find("/") and kept or ""
end

---The new text of some units as a block's contents, with what the old gaps at its edges lack.
---@param self Writing
---@param range Hunk
---@return string
local function new_code(self, range)
  local old, new = self.old, self.new
  local old_before, old_after = old:gap(range.old_from), old:gap(range.old_to + 1)
  local before, after = new:gap(range.new_from), new:gap(range.new_to + 1)
  local old_gaps = old.text:sub(old:stop(range.old_from - 1), (old.from[range.old_to + 1] or 0) - 1)
  if range.new_to < range.new_from then
    local comments = new_comments(before, old_gaps)
    return (comments:find("^%s*\n") and "\n" or "")
      .. core.reindent(comments, "")
      .. (comments:find("\n%s*$") and "\n" or "")
  end
  local lead, trail = new_comments(before, old_gaps), new_comments(after, old_gaps)
  local text = new.text:sub(new.from[range.new_from], new:stop(range.new_to) - 1)
  if after:find("^%s*;") and (range.old_to < range.old_from or not old_after:find("^%s*;")) and trail == "" then
    text = text .. ";"
  end
  local code = core.reindent((lead == "" and "\n" .. new:indentation(range.new_from) or lead) .. text .. trail, "")
  local is_insertion = range.old_to < range.old_from
  local opens = before:find("^[%s;]*\n") and (is_insertion or not old_before:find("\n"))
  -- Only a block that starts on a line of its own can say how far its later lines are indented.
  opens = opens or self.exact and code:find("\n") and (range.new_from == 1 or before:find("^[%s;]*\n"))
  local closes = after:find("\n") and (is_insertion or old.hidden[range.old_to] or not old_after:find("\n"))
  return (opens and "\n" or "") .. code .. (closes and "\n" or "")
end

---Which neighbours of a hunk are to be quoted, so that the gaps between come out as the new ones.
---@param self Writing
---@param hunk Hunk
---@return boolean left
---@return boolean right
local function wanted_neighbours(self, hunk)
  local before, after = self.old:gap(hunk.old_from), self.old:gap(hunk.old_to + 1)
  local left, right = before ~= self.new:gap(hunk.new_from), after ~= self.new:gap(hunk.new_to + 1)
  local is_insertion, is_removal = hunk.old_to < hunk.old_from, hunk.new_to < hunk.new_from
  if is_removal and not is_insertion and not self.exact and before:find("\n") and after:find("\n") then
    return false, false
  elseif (is_insertion or is_removal) and not (left or right) then
    return hunk.old_from > 1, hunk.old_from == 1
  end
  return left, right
end

---Widens a pattern to the start of its line, if it can.
---@param units TokenList
---@param from integer
---@param to integer
---@param lowest integer
---@return integer from
local function line_start(units, from, to, lowest)
  local first = from
  while first > 1 and not units:gap(first):find("\n") do
    first = first - 1
  end
  local is_usable = first >= lowest and units:are_plain(first, to) and not units:follow_partial_match(first, to)
  return is_usable and first or from
end

---One REPLACE, whose pattern has the change and enough around it.
---@param self Writing
---@param hunk Hunk
---@param bounds { from: integer, to: integer }
---@return boolean done
local function replace_in_context(self, hunk, bounds)
  local old, new, from, to = self.old, self.new, hunk.old_from, hunk.old_to
  local wants_left, wants_right = wanted_neighbours(self, hunk)
  if wants_left and from > bounds.from and old:are_plain(from - 1, math.max(to, from - 1)) then
    repeat
      from = from - 1
    until not old.joined[from]
  end
  if wants_right and to < bounds.to and old:are_plain(math.min(from, to + 1), to + 1) then
    repeat
      to = to + 1
    until not old.joined[to + 1]
  end
  if not old:are_plain(from, to) then
    return false
  end
  -- The hunks are written from the last to the first, so the pattern must not be in the new code after it.
  function bounds.elsewhere(first, last)
    local starts = new:occurrences(old, first, last, math.huge)
    return (starts[#starts] or 0) > hunk.new_to
  end
  from, to = old:context(from, to, bounds)
  if not from then
    return false
  end
  if self.exact and new.text:sub(new:stop(hunk.new_from - 1), new:stop(hunk.new_to + to - hunk.old_to)):find("\n") then
    from = line_start(old, from, to, bounds.from)
  end
  local range = {
    old_from = from,
    old_to = to,
    new_from = hunk.new_from - (hunk.old_from - from),
    new_to = hunk.new_to + to - hunk.old_to,
  }
  go_to_start(self)
  add(self, "REPLACE %s WITH %s", old:pattern(from, to), notation.block(new_code(self, range)))
  return true
end

---The shortest plain pattern that ends just before a place, or starts at it, and how often it is met
---on the way there.
---@param units TokenList
---@param place integer the unit after it
---@param side "BEFORE"|"AFTER"
---@param limit integer the last unit that is still as it was
---@return { from: integer, to: integer, side: string, repeats: integer, cost: number }?
local function locator(units, place, side, limit)
  local best
  for size = 1, LONGEST_LOCATOR do
    local from = side == "AFTER" and place - size or place
    local to = from + size - 1
    if to > limit or not units:are_plain(from, to) then
      break
    elseif not (units.joined[from] or units.joined[to + 1] or units:follow_partial_match(from, to)) then
      local starts, repeats, passed = units:occurrences(units, from, to, MOST_REPEATS), 0, 0
      for _, start in ipairs(starts) do
        if start < from and start > passed and units:are_plain(start, start + size - 1) then
          repeats, passed = repeats + 1, start + size - 1
        end
      end
      local cost = size + repeats * 100 + (starts[2] and 20 or 0) + (units:are_anchored(from, to) and 0 or 10)
      if passed < from and (starts[#starts] >= from) and not (best and best.cost <= cost) then
        best = { from = from, to = to, side = side, repeats = repeats, cost = cost }
      end
    end
  end
  return best
end

---Puts the cursor before a unit. It prefers the side on which the gap is as it should stay.
---@param self Writing
---@param hunk Hunk
---@param limit integer
---@return boolean done
local function locate(self, hunk, limit)
  local old, new, place = self.old, self.new, hunk.old_from
  if place == 1 and not old.after_comment[1] then
    go_to_start(self)
    return true
  elseif place > #old then
    add(self, "LOCATE AFTER ALL")
    return true
  end
  local after, before = locator(old, place, "AFTER", limit), locator(old, place, "BEFORE", limit)
  local chosen = after or before
  if after and before then
    local gap = old:gap(place)
    local gap_stays_left, gap_stays_right = gap == new:gap(hunk.new_from), gap == new:gap(hunk.new_to + 1)
    if hunk.old_to >= place or gap_stays_left and not gap_stays_right then
      after.cost = after.cost + 15
    elseif gap_stays_right and not gap_stays_left then
      before.cost = before.cost + 15
    end
    chosen = after.cost <= before.cost and after or before
  end
  if not chosen then
    if place == 1 then
      go_to_start(self)
    end
    return place == 1
  end
  if self[1] then
    go_to_start(self)
  end
  for _ = 1, chosen.repeats do
    add(self, "LOCATE AFTER %s", old:pattern(chosen.from, chosen.to))
  end
  add(self, "LOCATE " .. chosen.side .. " %s", old:pattern(chosen.from, chosen.to))
  return true
end

---The last unit of the run of plain units that starts at `from`.
---@param units TokenList
---@param from integer
---@param limit integer
---@return integer
local function run_end(units, from, limit)
  local to = from
  while to < limit and units:are_plain(to, to + 1) do
    to = to + 1
  end
  return to
end

---Removes the hunk's units from the cursor on. Hidden ones cannot be quoted, so they go with UNTIL.
---@param self Writing
---@param hunk Hunk
---@param limit integer
local function remove(self, hunk, limit)
  local old, from = self.old, hunk.old_from
  while from <= hunk.old_to do
    local to = from
    if old.hidden[from] then
      while old.hidden[to + 1] do
        to = to + 1
      end
      table.insert(self.unseen, old:spelled(from, to))
      local stop = math.min(run_end(old, to + 1, math.max(limit, to + 1)), to + 3)
      add(self, "REMOVE UNTIL %s", to == #old and "END" or old:pattern(to + 1, stop))
    else
      to = run_end(old, from, hunk.old_to)
      if old.after_comment[from] and not old.hidden[from - 1] then
        add(self, "LOCATE BEFORE %s", old:pattern(from, to))
        add(self, "REMOVE LOCATED")
      else
        add(self, "REMOVE %s", old:pattern(from, to))
      end
    end
    from = to + 1
  end
end

---Whether an INSERT would put a space before this unit, where the new code has none.
---@param units TokenList
---@param index integer
---@return boolean
local function gains_space(units, index)
  return units[index] ~= nil
    and units[index - 1] ~= nil
    and units:gap(index) == ""
    and not units[index]:find("^[.,;)%]]$")
    and not units[index - 1]:find("^[.([]$")
end

---@param self Writing
---@param hunk Hunk
---@param bounds { from: integer, to: integer }
local function widen_to_spaces(self, hunk, bounds)
  local old, new = self.old, self.new
  local function may_take(index)
    return hunk.new_from <= hunk.new_to and index >= bounds.from and index <= bounds.to and not old.hidden[index]
  end
  while may_take(hunk.old_to + 1) and (gains_space(new, hunk.new_to + 1) or old.joined[hunk.old_to + 1]) do
    hunk.old_to, hunk.new_to = hunk.old_to + 1, hunk.new_to + 1
  end
  while may_take(hunk.old_from - 1) and (gains_space(new, hunk.new_from) or old.joined[hunk.old_from]) do
    hunk.old_from, hunk.new_from = hunk.old_from - 1, hunk.new_from - 1
  end
end

---@param self Writing
---@param hunk Hunk
---@param bounds { from: integer, to: integer }
local function edit_at_cursor(self, hunk, bounds)
  local old = self.old
  -- A cursor cannot stand between two hidden tokens, and UNTIL needs a plain one to stop at.
  while old.hidden[hunk.old_to + 1] and old.hidden[hunk.old_to] and hunk.old_to < bounds.to do
    hunk.old_to, hunk.new_to = hunk.old_to + 1, hunk.new_to + 1
  end
  widen_to_spaces(self, hunk, bounds)
  while not locate(self, hunk, bounds.to) do
    if hunk.old_from <= bounds.from then
      self.failed = true
      return
    end
    hunk.old_from, hunk.new_from = hunk.old_from - 1, hunk.new_from - 1
  end
  remove(self, hunk, bounds.to)
  local code = new_code(self, hunk)
  if code:find("%S") then
    add(self, "INSERT %s", notation.block(code))
  end
end

---@param self Writing
---@param hunk Hunk
---@param bounds { from: integer, to: integer }
local function write_hunk(self, hunk, bounds)
  local old, new = self.old, self.new
  local is_insertion, is_removal = hunk.old_to < hunk.old_from, hunk.new_to < hunk.new_from
  if is_insertion and is_removal then
    -- Layout alone is changed only where that can be done with one pattern, or to bring a comment.
    local spans_gap = old:are_plain(hunk.old_from - 1, hunk.old_from)
    if not (spans_gap and replace_in_context(self, hunk, bounds)) and new_code(self, hunk):find("%S") then
      edit_at_cursor(self, hunk, bounds)
    end
    return
  end
  local is_whole_lines = new:gap(hunk.new_from):find("\n") and new:gap(hunk.new_to + 1):find("\n")
  local is_at_edge = hunk.old_from == 1 or hunk.old_from > #old
  local prefers_cursor = is_insertion
    and not self.exact
    and (is_whole_lines or is_at_edge and not old:are_plain(1, #old))
  if prefers_cursor or not replace_in_context(self, hunk, bounds) then
    edit_at_cursor(self, hunk, bounds)
  end
end

---@param old TokenList
---@param new TokenList
---@param exact? boolean see Writing
---@return Writing? statements
function stream_edits.write(old, new, exact)
  local self, hunks = { old = old, new = new, exact = exact, unseen = {} }, stream_hunks.between(old, new)
  -- From the last to the first, so that all that lies before a hunk is still as it was.
  local limit = #old
  for index = #hunks, 1, -1 do
    local hunk = hunks[index]
    write_hunk(self, hunk, { from = hunks[index - 1] and hunks[index - 1].old_to + 1 or 1, to = limit })
    limit = hunk.old_from - 1
  end
  return not self.failed and self or nil
end

return stream_edits
