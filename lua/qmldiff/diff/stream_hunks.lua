-- The differences between two streams, cut as an author would cut them.
local lcs = require("qmldiff.compare.lcs")

local stream_hunks = {}

-- Two changes this close are clearer as one.
local JOINING_GAP = 3

---@param hunk Hunk
---@param left integer
---@param right integer
local function widen(hunk, left, right)
  hunk.old_from, hunk.new_from = hunk.old_from - left, hunk.new_from - left
  hunk.old_to, hunk.new_to = hunk.old_to + right, hunk.new_to + right
end

---Slides an insertion or a removal among equal tokens until it starts a line, if it can.
---@param hunk Hunk
---@param units TokenList the side that has its tokens
---@param from integer
---@param to integer
---@param room integer how far back it may go
local function slide_to_line_start(hunk, units, from, to, room)
  for back = 0, room do
    if from - back == 1 or units:gap(from - back):find("[\r\n]") then
      return widen(hunk, back, -back)
    elseif units[from - back - 1] ~= units[to - back] then
      return
    end
  end
end

---@param old_gap string
---@param new_gap string
---@return boolean
local function differs_in_layout(old_gap, new_gap)
  local only_loses_comment = old_gap:find("/") and not new_gap:find("/")
  return not only_loses_comment and old_gap:gsub("\n[ \t]+", "\n") ~= new_gap:gsub("\n[ \t]+", "\n")
end

---Adds an empty hunk wherever only a gap differs.
---@param old TokenList
---@param new TokenList
---@param hunks Hunk[]
---@return Hunk[]
local function with_gaps(old, new, hunks)
  local all, x, y = {}, 1, 1
  local function compare_until(stop)
    for offset = 1, stop - x - 1 do
      local before, after = old:gap(x + offset), new:gap(y + offset)
      if before ~= after and differs_in_layout(before, after) then
        table.insert(
          all,
          { old_from = x + offset, old_to = x + offset - 1, new_from = y + offset, new_to = y + offset - 1 }
        )
      end
    end
  end
  for _, hunk in ipairs(hunks) do
    compare_until(hunk.old_from)
    table.insert(all, hunk)
    x, y = hunk.old_to + 1, hunk.new_to + 1
  end
  compare_until(#old + 1)
  return all
end

---@param old TokenList
---@param new TokenList
---@return Hunk[]
function stream_hunks.between(old, new)
  local hunks, passed = lcs.grouped(lcs.hunks(old:keys(), new:keys()), JOINING_GAP), 0
  for _, hunk in ipairs(hunks) do
    local room = hunk.old_from - passed - 2
    if hunk.old_to < hunk.old_from then
      slide_to_line_start(hunk, new, hunk.new_from, hunk.new_to, room)
    elseif hunk.new_to < hunk.new_from then
      slide_to_line_start(hunk, old, hunk.old_from, hunk.old_to, room)
    end
    while hunk.old_from > passed + 1 and (old.joined[hunk.old_from] or new.joined[hunk.new_from]) do
      widen(hunk, 1, 0)
    end
    passed = hunk.old_to
  end
  for index, hunk in ipairs(hunks) do
    local limit = hunks[index + 1] and hunks[index + 1].old_from - 1 or #old
    while hunk.old_to < limit and (old.joined[hunk.old_to + 1] or new.joined[hunk.new_to + 1]) do
      widen(hunk, 0, 1)
    end
  end
  return lcs.grouped(with_gaps(old, new, hunks), 1)
end

return stream_hunks
