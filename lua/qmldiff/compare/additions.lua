-- Reads a change as insertions alone, if it takes no token away. Such a change can stand beside other mods' changes.
local code_hunks = require("qmldiff.compare.code_hunks")

local additions = {}

-- In tokens. The search for brackets round some old code takes time that grows with the square of this.
local LONGEST_ENCLOSED = 200

---@param list TokenList
---@param from integer
---@param to integer
---@return boolean is_whole it cuts no bracket from its partner, and no token of JavaScript in two
local function is_whole(list, from, to)
  for index = from, to do
    local partner = list.partner[index] or index
    if partner < from or partner > to then
      return false
    end
  end
  return from > to or not (list.joined[from] or list.joined[to + 1])
end

---Where all of the old tokens stand in a row among the new. A whole operand is preferred.
---@param old TokenList
---@param new TokenList
---@param hunk Hunk
---@return integer? start
local function place_in(old, new, hunk)
  local size, found = hunk.old_to - hunk.old_from + 1, nil
  for start = hunk.new_from, hunk.new_to - size + 1 do
    local stop = start + size - 1
    if new:has_at(start, old, hunk.old_from, hunk.old_to) and is_whole(new, start, stop) then
      if new:is_operand(start, stop) then
        return start
      end
      found = found or start
    end
  end
  return found
end

---Where the whole old code stands in the new, if that only has something at its ends.
---@param old TokenList
---@param new TokenList
---@return Stretch?
function additions.round(old, new)
  local start = old[1]
    and #new > #old
    and place_in(old, new, { old_from = 1, old_to = #old, new_from = 1, new_to = #new })
  return start and { from = start, to = start + #old - 1 } or nil
end

---@param list TokenList
---@param index integer
---@return integer last the end of the token or the bracket that starts there
local function unit_end(list, index)
  local last = math.max(list.partner[index] or index, index)
  while list.joined[last + 1] and last < #list do
    last = last + 1
  end
  return last
end

---@param hunks Hunk[]
---@param place integer the old token after it
---@param from integer
---@param to integer
local function add(hunks, place, from, to)
  if from <= to then
    table.insert(hunks, { old_from = place, old_to = place - 1, new_from = from, new_to = to })
  end
end

---@param old TokenList
---@param new TokenList
---@param hunk Hunk
---@param may_enclose? boolean one insertion may open a bracket that the next closes
---@return Hunk[]?
local function as_insertions(old, new, hunk, may_enclose)
  local hunks, start = {}, hunk.new_from ---@type Hunk[], integer?
  if hunk.old_from <= hunk.old_to then
    start = place_in(old, new, hunk)
  end
  if start and (may_enclose or is_whole(new, hunk.new_from, start - 1)) then
    add(hunks, hunk.old_from, hunk.new_from, start - 1)
    add(hunks, hunk.old_to + 1, start + hunk.old_to - hunk.old_from + 1, hunk.new_to)
    return hunks
  end
  local x, y, unmatched = hunk.old_from, hunk.new_from, hunk.new_from
  while x <= hunk.old_to and y <= hunk.new_to do
    local old_last, new_last, inner = unit_end(old, x), unit_end(new, y), nil
    if old_last - x == new_last - y and new:has_at(y, old, x, old_last) then
      inner = {}
    elseif old[x] == new[y] and old.partner[x] == old_last and old_last - x < new_last - y then
      inner = as_insertions(
        old,
        new,
        { old_from = x + 1, old_to = old_last - 1, new_from = y + 1, new_to = new_last - 1 },
        may_enclose
      )
    end
    if inner then
      add(hunks, x, unmatched, y - 1)
      table.move(inner, 1, #inner, #hunks + 1, hunks)
      x, unmatched = old_last + 1, new_last + 1
    end
    y = new_last + 1
  end
  add(hunks, x, unmatched, hunk.new_to)
  if x > hunk.old_to then
    return hunks
  elseif may_enclose and old[hunk.old_from] == new[hunk.new_from] and not old.partner[hunk.old_from] then
    -- The brackets may start after some tokens that both share, as in `text: (a) + b`.
    local rest =
      { old_from = hunk.old_from + 1, old_to = hunk.old_to, new_from = hunk.new_from + 1, new_to = hunk.new_to }
    return rest.old_to - rest.old_from < LONGEST_ENCLOSED and as_insertions(old, new, rest, true) or nil
  end
  return nil
end

---@param old TokenList
---@param new TokenList
---@param may_enclose? boolean new brackets may go round a part of the old code, and not only round all of it
---@return Hunk[]? insertions nil if something is taken away
function additions.between(old, new, may_enclose)
  local all, round = {}, additions.round(old, new)
  if round then
    add(all, 1, 1, round.from - 1)
    add(all, #old + 1, round.to + 1, #new)
    return all
  elseif #new < #old then
    return nil
  end
  for _, hunk in ipairs(code_hunks.between(old, new)) do
    local insertions = as_insertions(old, new, hunk, may_enclose)
    if not insertions then
      return nil
    end
    table.move(insertions, 1, #insertions, #all + 1, all)
  end
  return all
end

---@param list TokenList
---@param hunk Hunk
---@return boolean
function additions.is_balanced(list, hunk)
  return is_whole(list, hunk.new_from, hunk.new_to)
end

return additions
