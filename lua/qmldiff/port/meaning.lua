-- Whether a mod's code means in a merge what it meant before: it has not become the body of an `if`, or the
-- operand of another operator.
local meaning = {}

-- For these, it makes no difference which of two in a row is worked out first.
local IS_ASSOCIATIVE = { ["&&"] = true, ["||"] = true, ["??"] = true }

---An operator such as `===` is several tokens.
---@param list TokenList
---@param operator integer its first
---@return integer last
local function end_of_operator(list, operator)
  while list.joined[operator + 1] do
    operator = operator + 1
  end
  return operator
end

---@param list TokenList
---@param operand Operand
---@return string
local function operator_of(list, operand)
  local index = assert(operand.operator)
  return table.concat(list, "", index, end_of_operator(list, index))
end

---Where an end of an operand lies, seen from some tokens: an offset into them, or to which side of them.
---@param index integer
---@param stretch Stretch
---@return integer|string
local function seen_from(index, stretch)
  if index < stretch.from then
    return "before"
  end
  return index > stretch.to and "after" or index - stretch.from
end

---Describes how the operators among some tokens group, with each other and with what lies beside them.
---@param list TokenList
---@param stretch Stretch
---@return table<integer, { from: any, to: any, operator: string }> groups by the offset of the operator
---@return table<integer, integer> looser for each precedence, the operators outside that hold one that reaches out
local function grouping(list, stretch)
  local groups, looser, reaching = {}, {}, nil
  for _, operand in ipairs(list.operands) do
    local operator = operand.operator
    if operator and stretch.from <= operator and operator <= stretch.to then
      local from, to = seen_from(operand.from, stretch), seen_from(operand.to, stretch)
      groups[operator - stretch.from] = { from = from, to = to, operator = operator_of(list, operand) }
      reaching = (from == "before" or to == "after") and operand or reaching
    elseif reaching and operand.from <= reaching.from and reaching.to <= operand.to then
      local is_next_outside = operator
        and (end_of_operator(list, operator) == reaching.from - 1 or operator == reaching.to + 1)
      if not is_next_outside or list.partner[operator] then
        reaching = nil
      elseif operand.precedence < reaching.precedence then
        looser[operand.precedence] = (looser[operand.precedence] or 0) + 1
        reaching = { from = operand.from, to = operand.to, precedence = reaching.precedence }
      end
    end
  end
  return groups, looser
end

---@param list TokenList
---@param stretch Stretch
---@return boolean is_whole no operator outside its brackets takes it, other than an assignment or a comma
local function is_whole_expression(list, stretch)
  for _, operand in ipairs(list.operands) do
    local operator = operand.operator
    local is_beside = operator and (operator == stretch.to + 1 or operator < stretch.from and operand.to == stretch.to)
    if
      is_beside
      and operand.from <= stretch.from
      and not (list[operator] == "," or list[operator] == "=" and not list.joined[operator + 1])
    then
      return false
    end
  end
  return list:is_operand(stretch.from, stretch.to)
end

---@param sides Sides
---@param hunk Placed
---@param result TokenList
---@param stretch Stretch where the hunk is in the result
---@return boolean
local function binds_alike(sides, hunk, result, stretch)
  local own = { from = hunk.new_from, to = hunk.new_to }
  local replaces_all = hunk.old_from <= hunk.old_to and is_whole_expression(sides.mod, own)
  if replaces_all and (hunk.is_bracketed or not is_whole_expression(result, stretch)) then
    return false
  end
  local groups, looser = grouping(sides.mod, own)
  local new_groups, new_looser = grouping(result, stretch)
  for offset, group in pairs(groups) do
    local now = new_groups[offset]
    local joins_its_like = now
      and IS_ASSOCIATIVE[group.operator]
      and result[stretch.from - 1] == group.operator:sub(1, 1)
    if not now or now.to ~= group.to or now.from ~= group.from and not joins_its_like then
      return false
    end
  end
  for precedence, count in pairs(new_looser) do
    if count > (looser[precedence] or 0) then
      return false
    end
  end
  return true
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
  local were_statements = mod.starts[hunk.new_from] and mod.ends[hunk.new_to]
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
    local margin = hunk.is_bracketed and 1 or 0
    local start, size = hunk.old_from + shift, hunk.new_to - hunk.new_from + 1
    local stretch = { from = start + margin, to = start + margin + size - 1 }
    shift = shift + size + 2 * margin - (hunk.old_to - hunk.old_from + 1)
    -- What follows may lose its role as a body only where the mod took it from the old code too.
    local follower_changes = is_body(result, stretch.to + margin + 1) ~= is_body(sides.update, hunk.old_to + 1)
    local follower_changed = is_body(mod, hunk.new_to + 1) ~= is_body(sides.base, hunk.in_base.old_to + 1)
    if not result:has_at(stretch.from, mod, hunk.new_from, hunk.new_to) or follower_changes ~= follower_changed then
      return false
    elseif size > 0 and not (keeps_role(mod, hunk, result, start) and binds_alike(sides, hunk, result, stretch)) then
      return false
    end
  end
  return true
end

return meaning
