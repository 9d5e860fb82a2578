-- Whether a mod's code means in a merge what it meant before: it has not become the body of an `if`, or the
-- operand of another operator.
local meaning = {}

local PRECEDENCE = {}
for level, operators in ipairs({
  "? :",
  "?? ||",
  "&&",
  "|",
  "^",
  "&",
  "== != === !==",
  "< > <= >=",
  "<< >> >>>",
  "+ -",
  "* / %",
  "**",
}) do
  for operator in operators:gmatch("%S+") do
    PRECEDENCE[operator] = level
  end
end

local ENDS_EXPRESSION = { [";"] = true, [","] = true, ["return"] = true, ["="] = true }

---@param list TokenList
---@param index integer
---@return string operator the whole of the one that the token is a part of
local function operator_at(list, index)
  local from, to = index, index
  while list.joined[from] do
    from = from - 1
  end
  while list.joined[to + 1] do
    to = to + 1
  end
  return table.concat(list, "", from, to)
end

---@param list TokenList
---@param index integer
---@return integer? level if it is a binary operator
local function level_at(list, index)
  if not list[index] or list.starts[index] then
    return nil
  end
  return PRECEDENCE[operator_at(list, index)]
end

---Counts the operators on one side of some tokens, as far as their expression goes, but not inside brackets.
---@param list TokenList
---@param index integer the token beside them
---@param step -1|1
---@param counts table<integer, integer> by level
---@return boolean goes_on the expression has more on that side
local function count_operators(list, index, step, counts)
  local goes_on, is_backwards = false, step < 0
  while list[index] and not ENDS_EXPRESSION[operator_at(list, index)] do
    local partner = list.partner[index] or index
    local leaves_statement = list.starts[is_backwards and index + 1 or index]
    local leaves_brackets = (partner - index) * step < 0
    local is_members_colon = list[index] == ":" and not counts[PRECEDENCE["?"]] and list.starts[index - 1]
    if leaves_statement or leaves_brackets or is_backwards and is_members_colon then
      break
    end
    local level = level_at(list, index)
    if level then
      counts[level] = (counts[level] or 0) + 1
    end
    index, goes_on = partner + step, true
  end
  return goes_on
end

---@param list TokenList
---@param from integer
---@param to integer
---@return table<integer, integer> counts of the operators in the expression around the tokens, by level
---@return boolean is_all the tokens are all of it
local function operators_around(list, from, to)
  local counts = {}
  local starts_earlier = count_operators(list, from - 1, -1, counts)
  local ends_later = count_operators(list, to + 1, 1, counts)
  return counts, not (starts_earlier or ends_later)
end

---@param list TokenList
---@param from integer
---@param to integer
---@return integer? level of the weakest operator among the tokens, outside brackets
local function weakest_in(list, from, to)
  local weakest, index = nil, from
  while index <= to do
    local level = level_at(list, index)
    if level and not (weakest and weakest < level) then
      weakest = level
    end
    index = math.max(list.partner[index] or index, index) + 1
  end
  return weakest
end

---@param sides Sides
---@param hunk Placed
---@param result TokenList
---@param from integer where the hunk is in the result
---@return boolean
local function binds_alike(sides, hunk, result, from)
  local mod, to = sides.mod, from + hunk.new_to - hunk.new_from
  local before, was_all = operators_around(mod, hunk.new_from, hunk.new_to)
  local after, is_all = operators_around(result, from, to)
  if was_all and not is_all and hunk.old_from <= hunk.old_to then
    return false
  end
  local weakest = weakest_in(mod, hunk.new_from, hunk.new_to)
  if not weakest or mod.starts[hunk.new_from] and mod.starts[hunk.new_to + 1] then
    return true
  end
  local takes_an_operand = level_at(mod, hunk.new_from) or level_at(mod, hunk.new_to)
  for level, count in pairs(after) do
    if takes_an_operand and level < weakest and count > (before[level] or 0) then
      return false
    end
  end
  local function is_drawn_away(index, index_in_mod)
    local level = level_at(result, index)
    return level and level > weakest and level ~= level_at(mod, index_in_mod)
  end
  return not is_drawn_away(from - 1, hunk.new_from - 1) and not is_drawn_away(to + 1, hunk.new_to + 1)
end

---@param list TokenList
---@param index integer
---@return boolean
local function is_body(list, index)
  return list.starts[index] == "body"
end

---Whether statements are still statements, and a body is still a body.
---@param mod TokenList
---@param hunk Placed
---@param result TokenList
---@param from integer where the hunk is in the result
---@return boolean
local function keeps_role(mod, hunk, result, from)
  local were_statements = mod.starts[hunk.new_from] and mod.starts[hunk.new_to + 1]
  if were_statements and not result.starts[from] then
    return false
  end
  return is_body(result, from) == is_body(mod, hunk.new_from)
end

---@param sides Sides
---@param placed Placed[]
---@param result TokenList the merge
---@return boolean
function meaning.is_kept(sides, placed, result)
  local mod, shift = sides.mod, 0
  for _, hunk in ipairs(placed) do
    local from, size = hunk.old_from + shift, hunk.new_to - hunk.new_from + 1
    shift = shift + size - (hunk.old_to - hunk.old_from + 1)
    -- What follows may lose its role as a body only where the mod took it from the old code too.
    local follower_changes = is_body(result, from + size) ~= is_body(sides.update, hunk.old_to + 1)
    local follower_changed = is_body(mod, hunk.new_to + 1) ~= is_body(sides.base, hunk.in_base.old_to + 1)
    if not result:has_at(from, mod, hunk.new_from, hunk.new_to) or follower_changes ~= follower_changed then
      return false
    elseif size > 0 and not (keeps_role(mod, hunk, result, from) and binds_alike(sides, hunk, result, from)) then
      return false
    end
  end
  return true
end

return meaning
