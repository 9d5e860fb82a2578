-- Merges two changes of one piece of code, by tokens: the mod's, and the update's.
local brackets = require("qmldiff.engine.expanding.brackets")
local code_hunks = require("qmldiff.compare.code_hunks")
local lcs = require("qmldiff.compare.lcs")
local meaning = require("qmldiff.port.meaning")

local merge = {}

---@class Sides
---@field base TokenList
---@field mod TokenList the base with the mod's change
---@field update TokenList

---One of the mod's hunks, from the update's tokens to the mod's.
---@class Placed: Hunk
---@field in_base Hunk
---@field is_bracketed? boolean it needs brackets in its new place
---@field tie? Hunk the update's insertion at the same place

---@class Merged
---@field text string
---@field list TokenList its tokens
---@field placed Placed[]
---@field has_tie? boolean both have inserted at one place, so the order is a choice
---@field is_loose? boolean the two changes touch, so only the author can tell whether they fit together
---@field is_partly_there? boolean the update has some of the mod's change already

-- A shorter piece of new code may be in the update by chance.
local FEWEST_TELLING_TOKENS = 4
local FIRM_SIDE = 2

---@param hunk Hunk
---@return boolean
local function is_insertion(hunk)
  return hunk.old_to < hunk.old_from
end

---@param sides Sides
---@param ours Hunk
---@param theirs Hunk[]
---@return boolean
local function is_there_already(sides, ours, theirs)
  local size = ours.new_to - ours.new_from + 1
  for _, other in ipairs(theirs) do
    local is_same_place = other.old_from == ours.old_from and other.old_to == ours.old_to
    local is_same_code = other.new_to - other.new_from + 1 == size
      and sides.update:has_at(other.new_from, sides.mod, ours.new_from, ours.new_to)
    if is_same_place and is_same_code then
      return true
    end
  end
  if not is_insertion(ours) or size < FEWEST_TELLING_TOKENS then
    return false
  end
  local function count(list)
    return #list:occurrences(sides.mod, ours.new_from, ours.new_to)
  end
  return count(sides.update) > count(sides.base)
end

---Single tokens often match by chance. So an insertion among them needs both its neighbours as they were, and any
---other change some more of them on one side.
---@param ours Hunk
---@param theirs Hunk[]
---@return boolean
local function has_firm_place(ours, theirs)
  local function are_unchanged(from, to)
    for _, other in ipairs(theirs) do
      if other.old_to >= from and other.old_from <= to then
        return false
      end
    end
    return true
  end
  local from, to = ours.old_from, ours.old_to
  if are_unchanged(from - 1, to + 1) then
    return true
  end
  return not is_insertion(ours) and (are_unchanged(from - FIRM_SIDE, to) or are_unchanged(from, to + FIRM_SIDE))
end

---@param ours Hunk
---@param theirs Hunk[]
---@return Placed? placed nil if the update has changed the same tokens
local function place(ours, theirs)
  local placed, shift = { in_base = ours, new_from = ours.new_from, new_to = ours.new_to }, 0
  for _, other in ipairs(theirs) do
    if is_insertion(ours) and is_insertion(other) and other.old_from == ours.old_from then
      placed.tie = other
    elseif other.old_to < ours.old_from then
      shift = other.new_to - other.old_to
    elseif other.old_from <= ours.old_to then
      return nil
    end
  end
  placed.old_from, placed.old_to = ours.old_from + shift, ours.old_to + shift
  return placed
end

---@param own string the layout on one side of the mod's code
---@param other string what the update has there
---@return string
local function parting(own, other)
  local line_break = other:match("\r?\n[ \t]*$")
  if not line_break or own:find("\n") then
    return own
  end
  local without_spaces = own:match("^.*[^ \t]") or ""
  return without_spaces .. line_break
end

---@param sides Sides
---@param placed Placed[]
---@param read fun(text: string): TokenList?
---@return string
local function text_of(sides, placed, read)
  local mod, update, parts, copied, operands = sides.mod, sides.update, {}, 1, {}
  for _, hunk in ipairs(placed) do
    table.insert(parts, update.text:sub(copied, update:stop(hunk.old_from - 1) - 1))
    table.insert(parts, parting(mod:gap(hunk.new_from), update:gap(hunk.old_from)))
    if hunk.new_from <= hunk.new_to then
      local code = mod:text_of(hunk.new_from, hunk.new_to)
      if mod:is_operand(hunk.new_from, hunk.new_to) and update:is_operand(hunk.old_from, hunk.old_to) then
        local at = #table.concat(parts) + 1
        table.insert(operands, { at = at, stop = at + #code, code = code, hunk = hunk })
      end
      table.insert(parts, code .. parting(mod:gap(hunk.new_to + 1), update:gap(hunk.old_to + 1)))
    end
    copied = update.from[hunk.old_to + 1] or #update.text + 1
  end
  local text = table.concat(parts) .. update.text:sub(copied)
  if not operands[1] then
    return text
  end
  text = brackets.fit(text, operands, function(candidate)
    local list = read(candidate)
    return list and list:operand_extents()
  end)
  for _, operand in ipairs(operands) do
    operand.hunk.is_bracketed = operand.is_bracketed
  end
  return text
end

---@param sides Sides
---@param ours Hunk[]
---@param theirs Hunk[]
---@param is_by_tokens boolean
---@param is_mod_first boolean where both insert at one place
---@return Merged?
local function combine(sides, ours, theirs, is_by_tokens, is_mod_first)
  local merged = { placed = {} }
  for _, hunk in ipairs(ours) do
    local placed = place(hunk, theirs)
    if is_there_already(sides, hunk, theirs) then
      merged.is_partly_there = true
    elseif not placed then
      return nil
    else
      if placed.tie and not is_mod_first then
        placed.old_from, placed.old_to = placed.tie.new_to + 1, placed.tie.new_to
      end
      local is_at_an_end = is_insertion(hunk) and (hunk.old_from == 1 or hunk.old_to == #sides.base)
      merged.is_loose = merged.is_loose or is_by_tokens and not (is_at_an_end or has_firm_place(hunk, theirs))
      merged.has_tie = merged.has_tie or placed.tie ~= nil
      table.insert(merged.placed, placed)
    end
  end
  return merged
end

---@param old TokenList
---@param new TokenList
---@return Hunk[]
local function token_hunks(old, new)
  return lcs.hunks(old:keys(), new:keys())
end

local WAYS = { code_hunks.between, token_hunks }

---Each way of merging under which the mod's code keeps its meaning, the likeliest first.
---@param sides Sides
---@param read fun(text: string): TokenList? gives nil for code that is not well-formed
---@return Merged[]
function merge.all(sides, read)
  local found, is_listed = {}, {}
  for _, hunks_of in ipairs(WAYS) do
    local ours, theirs = hunks_of(sides.base, sides.mod), hunks_of(sides.base, sides.update)
    for _, is_mod_first in ipairs({ true, false }) do
      local merged = combine(sides, ours, theirs, hunks_of == token_hunks, is_mod_first)
      if merged then
        merged.text = text_of(sides, merged.placed, read)
      end
      local list = merged and not is_listed[merged.text] and read(merged.text)
      if merged and list and meaning.is_kept(sides, merged.placed, list) then
        is_listed[merged.text], merged.list = true, list
        table.insert(found, merged)
      end
    end
  end
  return found
end

return merge
