-- A stream's significant tokens as a list, and the patterns that name a place among them.
local core = require("qmldiff.core")
local notation = require("qmldiff.syntax.printer")

---@class TokenList
---@field text string
---@field from integer[] the position of each in the text
---@field places integer[] the stream's index before each
---@field joined table<integer, boolean> it and the one before are one token of JavaScript, or one hidden name
---@field hidden table<integer, boolean>
---@field after_comment table<integer, boolean>
---@field margin? string the indentation of the first line
---@field package positions? table<string, integer[]>
---@field [integer] string
local TokenList = {}
TokenList.__index = TokenList

local LONGEST_CONTEXT = 24
local ENOUGH_TO_ANCHOR = 3

---@param stream CoreStream
---@return TokenList
function TokenList.of(stream)
  local self = setmetatable(stream:significant(), TokenList)
  self.text = stream:text(0, stream:count())
  return self
end

---@param text string
---@return TokenList
function TokenList.of_text(text)
  local stream <close> = assert(core.stream(text))
  return TokenList.of(stream)
end

---The position just past a unit, or 1 for unit 0.
---@param index integer
---@return integer
function TokenList:stop(index)
  return self[index] and self.from[index] + #self[index] or 1
end

---The layout and comments before a unit, or after the last.
---@param index integer
---@return string
function TokenList:gap(index)
  return self.text:sub(self:stop(index - 1), (self.from[index] or 0) - 1)
end

---@param index integer
---@return string
function TokenList:indentation(index)
  local at = self.from[index] or #self.text
  return self.text:sub(math.max(at - 500, 1), at):match("^.*[\r\n]([ \t]*)") or self.margin or ""
end

---Whether the original can match these units: none is hidden, and no comment lies among them.
---@param from integer
---@param to integer
---@return boolean
function TokenList:are_plain(from, to)
  for index = from, to do
    if not self[index] or self.hidden[index] or index > from and self.after_comment[index] then
      return false
    end
  end
  return true
end

---When a partial match fails, the original goes on after the token that failed. So it misses a match
---that starts inside one, or at that token.
---@param from integer
---@param to integer
---@return boolean
function TokenList:follow_partial_match(from, to)
  for length = 1, math.min(to - from, from - 1) do
    local same = 0
    while same < length and self[from - length + same] == self[from + same] do
      same = same + 1
    end
    if same == length then
      return true
    end
  end
  return false
end

---@param word string
---@return integer[]
function TokenList:positions_of(word)
  if not self.positions then
    local positions = {}
    for index, each in ipairs(self) do
      positions[each] = positions[each] or {}
      table.insert(positions[each], index)
    end
    self.positions = positions
  end
  return self.positions[word] or {}
end

---Where the units `from` to `to` of `other` occur here, hidden or not.
---@param other TokenList
---@param from integer
---@param to integer
---@param most number
---@return integer[] starts
function TokenList:occurrences(other, from, to, most)
  local rarest = from
  for index = from + 1, to do
    if #self:positions_of(other[index]) < #self:positions_of(other[rarest]) then
      rarest = index
    end
  end
  local starts = {}
  for _, position in ipairs(self:positions_of(other[rarest])) do
    local start, same = position - (rarest - from), 0
    while from + same <= to and self[start + same] == other[from + same] do
      same = same + 1
    end
    if from + same > to then
      table.insert(starts, start)
      if #starts >= most then
        break
      end
    end
  end
  return starts
end

---Whether the units say enough to be unlikely in code that an update brings.
---@param from integer
---@param to integer
---@return boolean
function TokenList:are_anchored(from, to)
  if from == 1 and to == #self then
    return true
  end
  for index = from, to do
    if self[index]:find("^[%a_\"'`\128-\255]") then
      return to - from + 1 >= ENOUGH_TO_ANCHOR
    end
  end
  return false
end

---Widens a range by whole tokens until it is a pattern that occurs once, and that the original finds.
---@param from integer
---@param to integer one less for an empty range
---@param bounds { from: integer, to: integer, elsewhere: (fun(from: integer, to: integer): boolean)? }
---@return integer? from nil if there is none
---@return integer to
function TokenList:context(from, to, bounds)
  local fallback_from, fallback_to
  local function widened(first, last, leftwards)
    repeat
      first, last = leftwards and first - 1 or first, leftwards and last or last + 1
    until not self.joined[leftwards and first or last + 1]
    local joins_plainly = leftwards and self:are_plain(first, math.min(from, to))
      or not leftwards and self:are_plain(math.max(to, from), last)
    if first >= bounds.from and last <= bounds.to and joins_plainly then
      return first, last
    end
  end
  for step = 0, LONGEST_CONTEXT do
    local is_unique = from <= to
      and not self:occurrences(self, from, to, 2)[2]
      and not self:follow_partial_match(from, to)
    if is_unique and not (bounds.elsewhere and bounds.elsewhere(from, to)) then
      if self:are_anchored(from, to) then
        return from, to
      end
      fallback_from, fallback_to = from, to
    end
    -- What stands before a change says more about it, and its own line is less likely to change.
    local left_is_near, right_is_near = not self:gap(from):find("\n"), not self:gap(to + 1):find("\n")
    local leftwards = left_is_near and (step % 3 ~= 2 or not right_is_near) or not right_is_near and not left_is_near
    local first, last = widened(from, to, leftwards)
    if not first then
      first, last = widened(from, to, not leftwards)
    end
    if not first then
      break
    end
    from, to = first, last
  end
  return fallback_from, fallback_to
end

---@param from integer
---@param to integer
---@return string code on one line, without comments
function TokenList:spelled(from, to)
  local parts = {}
  for index = from, to do
    local spaced = index > from and self.from[index] > self:stop(index - 1)
    table.insert(parts, (spaced and " " or "") .. self[index])
  end
  return table.concat(parts)
end

---@param from integer
---@param to integer
---@return string? block
function TokenList:pattern(from, to)
  return notation.block(self:spelled(from, to))
end

---The units as keys for comparing: a line break that ends a `return` is a part of the next.
---@return string[]
function TokenList:keys()
  local keys = table.move(self, 1, #self, 1, {})
  for index = 2, #self do
    local word = self[index - 1]
    if word:find("^[rtbcy]%l%l%l%l+$") and core.ends_in_restricted_word(word) and self:gap(index):find("[\r\n]") then
      keys[index] = "\n" .. self[index]
    end
  end
  return keys
end

---@param place integer an index of the stream
---@return integer index of the first unit after it
function TokenList:index_at(place)
  local low, high = 1, #self + 1
  while low < high do
    local middle = (low + high) // 2
    if self.places[middle] < place then
      low = middle + 1
    else
      high = middle
    end
  end
  return low
end

return TokenList
