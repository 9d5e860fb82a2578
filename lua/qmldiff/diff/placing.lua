-- Writes the statements that give an object the right members in the right order: it inserts the new
-- ones, moves those that have moved, and removes the rest.
local Draft = require("qmldiff.diff.draft")
local core = require("qmldiff.core")
local member_edits = require("qmldiff.diff.member_edits")
local notation = require("qmldiff.syntax.printer")

local written = Draft.written

local placing = {}

---@class Plan
---@field old Summary[]
---@field new Summary[]
---@field origins table<integer, integer> for each new member that stays in its order, its old index
---@field moves table<integer, integer> the same for those that move
---@field stays table<Summary, boolean> the old members that are among either

-- What a member is called, or holds, while its copy is made.
local MARK = "qmldiffMoved"

---@param target Target
---@param plan Plan
---@return boolean
function placing.is_needed(target, plan)
  for index, member in ipairs(plan.new) do
    local above, beside = member_edits.new_comments(target, member.node)
    if not plan.origins[index] or above ~= "" or beside ~= "" then
      return true
    end
  end
  return #plan.old ~= #plan.new
end

---@param node? CoreNode
---@return boolean
local function has_blank_above(node)
  return node ~= nil and node:lead():find("^[ \t]*\r?\n[ \t]*\r?\n") ~= nil
end

---@param target Target
---@param members Summary[]
---@return string
local function code_of(target, members)
  local lines = {}
  for index, member in ipairs(members) do
    local node = member.node
    local above = core.reindent(node:lead(), "")
    -- A comment above the first that the file has already stays where it is.
    if index == 1 then
      above = member_edits.new_comments(target, node)
    elseif above ~= "" then
      above = above .. (node:lead():find("\n\r?\n[ \t]*$") and "\n\n" or "\n")
    end
    local comma = node:kind() == "value" and index < #members and "," or ""
    local blank = index > 1 and has_blank_above(node) and "\n" or ""
    lines[index] = blank
      .. above
      .. member_edits.text_of(node)
      .. node:separator():gsub(",", "")
      .. comma
      .. node:trail():gsub("%s+$", "")
  end
  return table.concat(lines, "\n")
end

---A place among the members, as it is to be once all is done.
---@class Spot
---@field previous? CoreNode
---@field blank_before boolean wanted above the new code
---@field blank_after boolean

---@param draft Draft
---@param previous? CoreNode
---@return CoreNode?
local function member_after(draft, previous)
  if previous then
    return previous:next()
  end
  return draft.frame.roots[1]:first()
end

---Puts the cursor at a spot. A name or an id makes a sturdier anchor than a type.
---@param draft Draft
---@param spot Spot
---@return "AFTER"|"BEFORE"|nil side nil if it cannot
local function locate(draft, spot)
  local cursor, previous = draft.frame.cursor, spot.previous
  local next_node = member_after(draft, previous)
  if previous and cursor and cursor.anchor == previous and not (cursor.before or draft.cursor_is_stale) then
    return "AFTER"
  end
  -- The blank line that is there stays on the far side of the new code.
  local has_blank = has_blank_above(next_node)
  local must_be_before = has_blank and spot.blank_before and not spot.blank_after
  local after, before = "LOCATE BEFORE ALL", "LOCATE AFTER ALL"
  if previous then
    after = written("LOCATE AFTER %s", draft.naming:step(previous, "member"))
  end
  if next_node then
    before = written("LOCATE BEFORE %s", draft.naming:step(next_node, "member"))
  end
  local function cost(text, node)
    if not text then
      return math.huge
    elseif not node then
      return 0
    end
    return (node:name() == "id" and 1 or (node:name() or text:find("#")) and 2 or 3) + #text / 1000
  end
  if
    before
    and (
      must_be_before or cost(before, next_node) < cost(after, previous) and not (has_blank and not spot.blank_before)
    )
  then
    return draft:try(before) and "BEFORE" or nil
  elseif not after and before then
    return draft:try(before) and "BEFORE" or nil
  end
  return draft:try(after) and "AFTER" or nil
end

---@param draft Draft
---@param spot Spot
---@param code string
---@return boolean
local function insert(draft, spot, code)
  local has_blank, side = has_blank_above(member_after(draft, spot.previous)), locate(draft, spot)
  local blank_before = spot.blank_before and not (has_blank and side == "BEFORE")
  local blank_after = spot.blank_after and not (has_blank and side == "AFTER")
  local block = member_edits.block_of((blank_before and "\n" or "") .. code .. (blank_after and "\n" or ""))
  return side ~= nil and draft:try(written("INSERT %s", block))
end

---A copy takes the member's contents as the firmware has them. The original is marked, so that it alone
---can then be removed.
---@param draft Draft
---@param spot Spot
---@param node CoreNode
---@return boolean
local function move(draft, spot, node)
  local step, marked, unmark = draft.naming:step(node, node:type() and "enter" or "member"), MARK, nil
  local mark_it
  if step and node:type() then
    mark_it = ("TRAVERSE %s LOCATE BEFORE ALL INSERT { %s: true } END TRAVERSE"):format(step, MARK)
    marked = ("%s[!%s]"):format(node:type(), MARK)
    unmark = ("TRAVERSE %s REMOVE %s END TRAVERSE"):format(marked, MARK)
  elseif step then
    mark_it, unmark = ("RENAME %s TO %s"):format(step, MARK), ("RENAME %s TO %s"):format(MARK, node:name())
  end
  return draft:try(mark_it)
    and locate(draft, spot) ~= nil
    and draft:try(notation.section("REPLICATE " .. marked, { unmark }, "END REPLICATE"))
    and draft:try("REMOVE " .. marked)
end

---New code that takes the place of old members goes in while they are there, between their blank lines.
---@param draft Draft
---@param spot Spot
---@param code string
---@param displaced CoreNode[]
---@return boolean
local function displace(draft, spot, code, displaced)
  local last = displaced[#displaced]
  local before = spot.blank_before and not has_blank_above(displaced[1]) and "\n" or ""
  local after = spot.blank_after and not has_blank_above(last:next()) and "\n" or ""
  local is_inserted = draft:try(written("LOCATE AFTER %s", draft.naming:step(last, "member", true)))
    and draft:try(written("INSERT %s", member_edits.block_of(before .. code .. after)))
  for _, node in ipairs(displaced) do
    if not member_edits.remove(draft, node) then
      return false
    end
  end
  return is_inserted or insert(draft, spot, code)
end

---Gives a member that stays the new comments above it and beside it.
---@param draft Draft
---@param node CoreNode
---@param new CoreNode
local function add_comments(draft, node, new)
  local above, beside = member_edits.new_comments(draft.target, new)
  local step = (above ~= "" or beside ~= "") and draft.naming:step(node, "member")
  if step and above ~= "" and draft:try("LOCATE BEFORE " .. step) then
    draft:try(written("INSERT %s", member_edits.block_of((above:gsub("\n$", "")))))
  end
  if step and beside ~= "" then
    draft:try(written("REDEFINE %s LOCATE AFTER ALL INSERT %s END REDEFINE", step, notation.block(beside)))
  end
end

---@param plan Plan
---@return table<integer, CoreNode[]> displaced for a new member, the old ones that stand in its place
---@return CoreNode[] others the rest of those that go
local function members_to_remove(plan)
  local displaced, others, is_displaced = {}, {}, {}
  for index in ipairs(plan.new) do
    local position = index == 1 and 0 or plan.origins[index - 1]
    local is_new = not (plan.origins[index] or plan.moves[index])
    while is_new and position and plan.old[position + 1] and not plan.stays[plan.old[position + 1]] do
      position = position + 1
      displaced[index], is_displaced[position] = displaced[index] or {}, true
      table.insert(displaced[index], plan.old[position].node)
    end
  end
  for position, member in ipairs(plan.old) do
    if not plan.stays[member] and not is_displaced[position] then
      table.insert(others, member.node)
    end
  end
  return displaced, others
end

---@param draft Draft
---@param plan Plan
---@return boolean
function placing.run(draft, plan)
  local displaced, others = members_to_remove(plan)
  for _, node in ipairs(others) do
    if not member_edits.remove(draft, node) then
      return false
    end
  end
  local previous, index = nil, 1
  while plan.new[index] do
    local member, last = plan.new[index], index
    while
      not (plan.origins[last] or plan.moves[last])
      and plan.new[last + 1]
      and not (plan.origins[last + 1] or plan.moves[last + 1])
    do
      last = last + 1
    end
    local spot = {
      previous = previous,
      blank_before = has_blank_above(member.node),
      blank_after = has_blank_above(plan.new[last].node:next()),
    }
    if plan.origins[index] then
      previous = plan.old[plan.origins[index]].node
      add_comments(draft, previous, member.node)
    elseif plan.moves[index] then
      if not move(draft, spot, plan.old[plan.moves[index]].node) then
        return false
      end
      previous = member_after(draft, previous)
    else
      local write = displaced[index] and displace or insert
      if not write(draft, spot, code_of(draft.target, table.move(plan.new, index, last, 1, {})), displaced[index]) then
        return false
      end
      for _ = index, last do
        previous = member_after(draft, previous)
      end
    end
    index = last + 1
  end
  return true
end

return placing
