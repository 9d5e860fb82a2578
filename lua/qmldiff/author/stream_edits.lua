-- Writes the stream statements that turn one piece of code into another. The caller tries them,
-- since the engine's hidden tokens can make a search end elsewhere than it seems to here.
local core = require("qmldiff.core")
local lcs = require("qmldiff.author.lcs")
local notation = require("qmldiff.author.notation")

local stream_edits = {}

local LONGEST_CONTEXT = 60
local LONGEST_QUOTED_REMOVAL = 14

-- Two changes this close are cheaper to write as one.
local JOINING_GAP = 4

---A list of JavaScript's tokens, each as the flat tokens that it is made of.
---@class Units
---@field text string
---@field from integer[]
---@field to integer[]
---@field keys string[] the same, marked where a line break before one changes the meaning
---@field [integer] string

---@param text string
---@return Units
local function read_units(text)
  local stream <close> = assert(core.stream(text))
  local units, at = { text = text, from = {}, to = {}, keys = {} }, 1
  for index = 0, stream:count() - 1 do
    local token, kind = stream:token(index)
    if kind ~= "space" and kind ~= "newline" and kind ~= "comment" then
      local unit = stream:is_joined(index) and #units > 0 and #units or #units + 1
      units[unit], units.from[unit], units.to[unit] =
        (units[unit] or "") .. token .. "\0", units.from[unit] or at, at + #token - 1
    end
    at = at + #token
  end
  for index, unit in ipairs(units) do
    local restricted = index > 1
      and core.ends_in_restricted_word(units[index - 1]:sub(1, -2))
      and text:sub(units.to[index - 1], units.from[index]):find("[\r\n]")
    units.keys[index] = restricted and "\n" .. unit or unit
  end
  return units
end

---@param units Units
---@param from integer
---@param to integer
---@return string
local function flat(units, from, to)
  return "\0" .. table.concat(units, "", from, to)
end

---@param units Units
---@param from integer
---@param to integer
---@return string? block
local function pattern(units, from, to)
  local parts = {}
  for index = from, to do
    local spaced = index > from and units.from[index] > units.to[index - 1] + 1
    parts[#parts + 1] = (spaced and " " or "") .. units.text:sub(units.from[index], units.to[index])
  end
  return notation.block(table.concat(parts))
end

---The new code of a hunk, with the line breaks at its ends that the old code lacks.
---@param old Units
---@param new Units
---@param hunk Hunk
---@return string? block
local function new_code(old, new, hunk)
  local function gap(units, index)
    return units.text:sub((units.to[index] or 0) + 1, (units.from[index + 1] or #units.text + 1) - 1)
  end
  local from, before, after = new.from[hunk.new_from], gap(new, hunk.new_from - 1), gap(new, hunk.new_to)
  local indentation = new.text:sub(math.max(from - 500, 1), from):match("^.*[\r\n]([ \t]*)") or ""
  local comments = not old.text:find(before, 1, true) and before:match("[\r\n][ \t]*(/.*)") or ""
  local code = core.reindent("\n" .. indentation .. comments .. new.text:sub(from, new.to[hunk.new_to]), "")
  local opens, closes = before:find("[\r\n]"), after:find("[\r\n]")
  if not (opens and closes and (code:find("\n") or hunk.old_to < hunk.old_from)) then
    opens = opens and not (hunk.old_to >= hunk.old_from and gap(old, hunk.old_from - 1):find("[\r\n]"))
    closes = closes and not (hunk.old_to >= hunk.old_from and gap(old, hunk.old_to):find("[\r\n]"))
  end
  return notation.block((opens and "\n" or "") .. code .. (closes and "\n" or ""))
end

---What the stream holds from the cursor on: `passed` is new text, up to where `rest` is still old.
---@class Ahead
---@field passed string
---@field rest string

---@param ahead Ahead
---@param needle string
---@param offset integer where it should be found, relative to the start of `rest`
---@return boolean first
---@return boolean only
local function occurs(ahead, needle, offset)
  local text = ahead.passed .. ahead.rest:sub(2)
  local at = text:find(needle, 1, true)
  local first = at == #ahead.passed + offset
  return first, first and not text:find(needle, at + 1, true)
end

---The fewest units that name a place: best if they occur once and hold a word, else if they occur first.
---@param most integer
---@param test fun(count: integer): boolean, boolean, string
---@return integer? count
---@return boolean? only
local function shortest(most, test)
  local fallback
  for count = 1, math.min(most, LONGEST_CONTEXT) do
    local first, only, needle = test(count)
    if only and (needle:find("%z[%a_\"']") or count >= 3 or count == most) then
      return count, true
    end
    fallback = fallback or first and count or nil
  end
  return fallback, false
end

---@class Writing
---@field old Units
---@field new Units
---@field cursor? integer how many of the new units lie before it
---@field [integer] string|false false for what cannot be written

---@param self Writing
---@param format string
---@param block? string
---@param other? string|false
local function add(self, format, block, other)
  self[#self + 1] = block ~= nil and other ~= false and format:format(block, other)
end

---Puts the cursor at the hunk. Returns whether LOCATED is then exactly what the hunk removes.
---@param self Writing
---@param hunk Hunk
---@param ahead Ahead
---@return boolean?
local function locate(self, hunk, ahead)
  local old, new, removed = self.old, self.new, hunk.old_to - hunk.old_from + 1
  if hunk.new_from == 1 or hunk.old_from > #old then
    return add(self, "LOCATE %s ALL", hunk.new_from == 1 and "BEFORE" or "AFTER")
  end
  local after, after_only = shortest(#old - hunk.old_from + 1, function(count)
    local needle = flat(old, hunk.old_from, hunk.old_from + count - 1)
    local first, only = occurs(ahead, needle, 0)
    return first, only, needle
  end)
  local before, before_only = shortest(hunk.new_from - 1 - (self.cursor or 0), function(count)
    local needle = flat(new, hunk.new_from - count, hunk.new_from - 1)
    local first, only = occurs(ahead, needle, 1 - #needle)
    return first, only, needle
  end)
  if after and after <= removed and removed <= LONGEST_QUOTED_REMOVAL then
    add(self, "LOCATE BEFORE %s", pattern(old, hunk.old_from, hunk.old_to))
    return true
  elseif before and (not after or before_only and not after_only or before_only == after_only and before <= after) then
    return add(self, "LOCATE AFTER %s", pattern(new, hunk.new_from - before, hunk.new_from - 1))
  end
  add(self, "LOCATE BEFORE %s", after and pattern(old, hunk.old_from, hunk.old_from + after - 1))
end

---@param self Writing
---@param hunk Hunk
---@param ahead Ahead
local function remove(self, hunk, ahead)
  local old, long = self.old, hunk.old_to - hunk.old_from >= LONGEST_QUOTED_REMOVAL
  if long and hunk.old_to == #old then
    return add(self, "REMOVE UNTIL %s", "END")
  end
  local offset = #flat(old, hunk.old_from, hunk.old_to) - 1
  local count = long
    and shortest(#old - hunk.old_to, function(count)
      local needle = flat(old, hunk.old_to + 1, hunk.old_to + count)
      local first = occurs({ passed = "\0", rest = ahead.rest }, needle, offset)
      return first, first, needle
    end)
  if count then
    return add(self, "REMOVE UNTIL %s", pattern(old, hunk.old_to + 1, hunk.old_to + count))
  end
  add(self, "REMOVE %s", pattern(old, hunk.old_from, hunk.old_to))
end

---@param self Writing
---@param hunk Hunk
local function write_hunk(self, hunk)
  local old, new = self.old, self.new
  local removes, inserts = hunk.old_to >= hunk.old_from, hunk.new_to >= hunk.new_from
  local ahead = { passed = flat(new, (self.cursor or 0) + 1, hunk.new_from - 1), rest = flat(old, hunk.old_from, #old) }
  local short = removes and hunk.old_to - hunk.old_from < LONGEST_QUOTED_REMOVAL
  if short and inserts and select(2, occurs(ahead, flat(old, hunk.old_from, hunk.old_to), 0)) then
    if not self.cursor then
      add(self, "LOCATE %s ALL", "BEFORE")
      self.cursor = 0
    end
    return add(self, "REPLACE %s WITH %s", pattern(old, hunk.old_from, hunk.old_to), new_code(old, new, hunk) or false)
  end
  if locate(self, hunk, ahead) then
    add(self, "REMOVE %s", "LOCATED")
  elseif removes then
    remove(self, hunk, ahead)
  end
  if inserts then
    add(self, "INSERT %s", new_code(old, new, hunk))
  end
  self.cursor = hunk.new_to
end

---Slides an insertion or a removal among equal tokens until it starts a line, if it can.
---@param hunk Hunk
---@param units Units the side that has its tokens
---@param side "old"|"new"
---@param room integer how far back it may go
local function slide_to_line_start(hunk, units, side, room)
  local from, to = hunk[side .. "_from"], hunk[side .. "_to"]
  for back = 0, room do
    if from - back == 1 or units.text:sub(units.to[from - back - 1], units.from[from - back]):find("[\r\n]") then
      for key, value in pairs(hunk) do
        hunk[key] = type(key) == "string" and value - back or value
      end
      return
    elseif units.keys[from - back - 1] ~= units.keys[to - back] then
      return
    end
  end
end

---@param before string
---@param after string
---@param at_once? boolean replace everything from the first change to the last
---@return string[]? statements
function stream_edits.write(before, after, at_once)
  local self = { old = read_units(before), new = read_units(after) }
  local passed = 0
  for _, hunk in ipairs(lcs.grouped(lcs.hunks(self.old.keys, self.new.keys), at_once and math.huge or JOINING_GAP)) do
    local side = hunk.old_to < hunk.old_from and "new" or hunk.new_to < hunk.new_from and "old"
    if side and hunk.old_from <= #self.old then
      slide_to_line_start(hunk, self[side], side, hunk.old_from - passed - 2)
    end
    write_hunk(self, hunk)
    passed = hunk.old_to
  end
  for _, statement in ipairs(self) do
    if not statement then
      return nil
    end
  end
  return table.move(self, 1, #self, 1, {})
end

return stream_edits
