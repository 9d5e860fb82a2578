-- The differences between two lists, by Myers' algorithm.
local lcs = {}

---Items `old_from` to `old_to` became `new_from` to `new_to`. An empty range has to = from - 1.
---@class Hunk
---@field old_from integer
---@field old_to integer
---@field new_from integer
---@field new_to integer

-- The search takes the square of this. Past it, the lists are split at an item that each has once.
local MOST_EDITS = 1000

---Adds a hunk, or joins it to the last one if they touch.
---@param hunks Hunk[]
---@param hunk Hunk
function lcs.add(hunks, hunk)
  local last = hunks[#hunks]
  if last and last.old_to + 1 == hunk.old_from and last.new_to + 1 == hunk.new_from then
    last.old_to, last.new_to = hunk.old_to, hunk.new_to
  else
    hunks[#hunks + 1] = hunk
  end
end

---@param old any[]
---@param new any[]
---@param range Hunk
---@return table<integer, integer>[]? fronts for each count of edits, how far each diagonal reaches
local function search(old, new, range)
  local old_base, new_base = range.old_from - 1, range.new_from - 1
  local width, height, fronts = range.old_to - old_base, range.new_to - new_base, { [-1] = { [1] = 0 } }
  for edits = 0, MOST_EDITS do
    local previous, front = fronts[edits - 1], {}
    fronts[edits] = front
    for diagonal = -edits, edits, 2 do
      local x = math.max(previous[diagonal + 1] or -1, (previous[diagonal - 1] or -2) + 1)
      while x < width and x - diagonal < height and old[old_base + x + 1] == new[new_base + x - diagonal + 1] do
        x = x + 1
      end
      front[diagonal] = x
      if x == width and x - diagonal == height then
        return fronts
      end
    end
  end
end

---@param fronts table<integer, integer>[]
---@param range Hunk
---@param hunks Hunk[]
local function trace(fronts, range, hunks)
  local steps, diagonal = {}, (range.old_to - range.old_from) - (range.new_to - range.new_from)
  for edits = #fronts, 1, -1 do
    local previous = fronts[edits - 1]
    local inserted = (previous[diagonal + 1] or -1) > (previous[diagonal - 1] or -2)
    diagonal = diagonal + (inserted and 1 or -1)
    local x, y = range.old_from + previous[diagonal], range.new_from + previous[diagonal] - diagonal
    if inserted then
      steps[edits] = { old_from = x, old_to = x - 1, new_from = y, new_to = y }
    else
      steps[edits] = { old_from = x, old_to = x, new_from = y, new_to = y - 1 }
    end
  end
  for index = 1, #fronts do
    lcs.add(hunks, steps[index])
  end
end

---@param old any[]
---@param new any[]
---@param range Hunk
---@return integer? old_index of an item near the middle that each side has exactly once
---@return integer? new_index
local function landmark(old, new, range)
  local old_count, new_count, new_position, found = {}, {}, {}, {}
  for index = range.old_from, range.old_to do
    old_count[old[index]] = (old_count[old[index]] or 0) + 1
  end
  for index = range.new_from, range.new_to do
    new_count[new[index]] = (new_count[new[index]] or 0) + 1
    new_position[new[index]] = index
  end
  for index = range.old_from, range.old_to do
    if old_count[old[index]] == 1 and new_count[old[index]] == 1 then
      table.insert(found, index)
    end
  end
  local middle = found[(#found + 1) // 2]
  return middle, middle and new_position[old[middle]]
end

---@param old any[]
---@param new any[]
---@param range Hunk
---@param hunks Hunk[]
local function compare(old, new, range, hunks)
  local function both_remain()
    return range.old_from <= range.old_to and range.new_from <= range.new_to
  end
  while both_remain() and old[range.old_from] == new[range.new_from] do
    range.old_from, range.new_from = range.old_from + 1, range.new_from + 1
  end
  while both_remain() and old[range.old_to] == new[range.new_to] do
    range.old_to, range.new_to = range.old_to - 1, range.new_to - 1
  end
  local fronts = both_remain() and search(old, new, range)
  if fronts then
    return trace(fronts, range, hunks)
  end
  local x, y = landmark(old, new, range)
  if x then
    compare(old, new, { old_from = range.old_from, old_to = x - 1, new_from = range.new_from, new_to = y - 1 }, hunks)
    compare(old, new, { old_from = x + 1, old_to = range.old_to, new_from = y + 1, new_to = range.new_to }, hunks)
  elseif range.old_from <= range.old_to or range.new_from <= range.new_to then
    lcs.add(hunks, range)
  end
end

---@param old any[]
---@param new any[]
---@return Hunk[]
function lcs.hunks(old, new)
  local hunks = {}
  compare(old, new, { old_from = 1, old_to = #old, new_from = 1, new_to = #new }, hunks)
  return hunks
end

---Gathers the hunks that have at most `gap` unchanged items between them.
---@param hunks Hunk[]
---@param gap integer
---@return (Hunk|Hunk[])[] groups each the range of its hunks, and a list of them
function lcs.grouped(hunks, gap)
  local groups = {}
  for _, hunk in ipairs(hunks) do
    local group = groups[#groups]
    if not group or hunk.old_from - group.old_to - 1 > gap then
      group = { old_from = hunk.old_from, new_from = hunk.new_from }
      groups[#groups + 1] = group
    end
    group[#group + 1], group.old_to, group.new_to = hunk, hunk.old_to, hunk.new_to
  end
  return groups
end

---For each old item that lies in no hunk, its index among the new.
---@param hunks Hunk[]
---@param old_count integer
---@return table<integer, integer>
function lcs.unchanged(hunks, old_count)
  local map, x, y = {}, 1, 1
  local function pair_until(stop)
    while x < stop do
      map[x], x, y = y, x + 1, y + 1
    end
  end
  for _, hunk in ipairs(hunks) do
    pair_until(hunk.old_from)
    x, y = hunk.old_to + 1, hunk.new_to + 1
  end
  pair_until(old_count + 1)
  return map
end

---For each of the old items that is still among the new, its index there.
---@param old any[]
---@param new any[]
---@return table<integer, integer>
function lcs.pairs(old, new)
  return lcs.unchanged(lcs.hunks(old, new), #old)
end

return lcs
