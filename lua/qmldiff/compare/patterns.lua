-- Grows the patterns that lead a stream's cursor to a place, in a way that the original follows too.
local code_parts = require("qmldiff.compare.code_parts")
local lists = require("qmldiff.base.lists")

local patterns = {}

local LONGEST_ANCHOR, FARTHEST_LANDMARK, MOST_REPEATS = 30, 60, 20
-- A pattern is telling if it has so many tokens, or so many letters in one token or in several.
local TELLING = { tokens = 5, letters_of_one = 6, letters_of_several = 3 }
-- What counts against an anchor, besides its rank among those on its side.
local COSTS = { landmark = 10, not_telling = 20, occurs_twice = 5 }

---A stream whose cursor stands before a token.
---@class Searching
---@field list TokenList
---@field cursor integer
---@field is_misleading? fun(from: integer, to: integer): boolean the pattern may match behind the cursor

---@param list TokenList
---@param from integer
---@param to integer
---@return string code without comments, or any `;` that is hidden
function patterns.text(list, from, to)
  local parts = { list[from] }
  for index = from + 1, to do
    local gap = list:gap(index)
    if gap ~= "" then
      table.insert(parts, gap:match("\n[ \t]*$") or " ")
    end
    table.insert(parts, list[index])
  end
  local code = list:unindented(from, table.concat(parts))
  return code:find("\n") and "\n" .. code .. "\n" or code
end

---The matches before these tokens that a search for them would stop at.
---@param self Searching
---@param from integer
---@param to integer
---@return integer[] starts
local function matches_before(self, from, to)
  return lists.filter(self.list:occurrences(self.list, from, to), function(start)
    return self.cursor <= start and start < from
  end)
end

---@param self Searching
---@param from integer
---@param to integer
---@return boolean
local function is_usable(self, from, to)
  local is_misleading = self.is_misleading and self.is_misleading(from, to)
  return from >= self.cursor
    and self.list:are_plain(from, to)
    and not self.list:follow_partial_match(from, to)
    and not is_misleading
end

---Whether the tokens say enough to be unlikely in code that an update brings.
---@param list TokenList
---@param from integer
---@param to integer
---@return boolean
local function are_telling(list, from, to)
  local letters = 0
  for index = from, to do
    letters = letters + #list[index]:gsub("%p", "")
  end
  local enough = from == to and TELLING.letters_of_one or TELLING.letters_of_several
  return letters >= enough and list[from] ~= "else" or to - from + 1 >= TELLING.tokens
end

---The stretches that start or end at a place, in whole phrases with whole brackets. They grow from
---the shortest to the whole item, which comes first if it has one line.
---@param list TokenList
---@param place integer the token after it
---@param is_after boolean they end there
---@return Stretch[]
local function stretches_beside(list, place, is_after)
  local found, step = {}, is_after and -1 or 1
  local index = is_after and place - 1 or place
  while list[index] and math.abs(index - place) <= LONGEST_ANCHOR do
    local partner = list.partner[index] or index
    if (partner - index) * step < 0 then
      break
    end
    local stretch = is_after and { from = partner, to = place - 1 } or { from = place, to = partner }
    local edge = is_after and partner or partner + 1
    if not list:are_on_one_line(stretch.from, stretch.to) then
      break
    end
    local is_block_end = not is_after and (list[edge] == "}" or not list[edge])
    if is_block_end or code_parts.starts_item(list, edge) then
      table.insert(found, 1, stretch)
      break
    elseif code_parts.starts_phrase(list, edge) then
      table.insert(found, stretch)
    end
    index = partner + step
  end
  return found
end

---Something that a search finds first, and that lies between a match to be passed and the place.
---@param self Searching
---@param passed integer where that match starts
---@param place integer
---@return Stretch?
local function landmark(self, passed, place)
  for stop = place, math.max(passed + 1, place - FARTHEST_LANDMARK), -1 do
    if code_parts.starts_phrase(self.list, stop) then
      for _, stretch in ipairs(stretches_beside(self.list, stop, true)) do
        local from, to = stretch.from, stretch.to
        if are_telling(self.list, from, to) and is_usable(self, from, to) and not matches_before(self, from, to)[1] then
          return stretch
        end
      end
    end
  end
  return nil
end

---The same tokens, once for each match that a search must pass before it finds these.
---@param self Searching
---@param from integer
---@param to integer
---@return Stretch[]? repeats nil if there is no way
function patterns.repeats_before(self, from, to)
  local way, cursor = {}, self.cursor
  for _, start in ipairs(matches_before(self, from, to)) do
    local stop = start + to - from
    if start < cursor or stop >= from or not is_usable(self, start, stop) or way[MOST_REPEATS] then
      return nil
    end
    table.insert(way, { from = from, to = to })
    cursor = stop + 1
  end
  return is_usable(self, from, to) and way or nil
end

---What to LOCATE AFTER, in turn, so that the next search for these tokens finds them.
---@param self Searching
---@param from integer
---@param to integer
---@return Stretch[]? landmarks nil if there is no way
function patterns.way_to(self, from, to)
  if not is_usable(self, from, to) then
    return nil
  end
  local earlier = matches_before(self, from, to)
  if not earlier[1] and (are_telling(self.list, from, to) or from == self.cursor) then
    return {}
  end
  local found = landmark(self, earlier[#earlier] or self.cursor, from)
  return found and { found } or patterns.repeats_before(self, from, to)
end

---@class Anchor: Stretch
---@field is_after boolean the place is after it
---@field way Stretch[]

---The best pattern beside a place.
---@param self Searching
---@param place integer the token after it
---@return Anchor?
function patterns.anchor(self, place)
  local best, best_cost = nil, math.huge
  for _, is_after in ipairs({ true, false }) do
    for rank, stretch in ipairs(stretches_beside(self.list, place, is_after)) do
      local from, to = stretch.from, stretch.to
      local way = patterns.way_to(self, from, to)
      local cost = way and rank + COSTS.landmark * #way or math.huge
      if not are_telling(self.list, from, to) then
        cost = cost + COSTS.not_telling
      end
      if self.list:occurrences(self.list, from, to)[2] then
        cost = cost + COSTS.occurs_twice
      end
      if cost < best_cost then
        best, best_cost = { from = from, to = to, is_after = is_after, way = way }, cost
      end
    end
  end
  return best
end

return patterns
