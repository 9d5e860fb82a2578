-- Writes the tree statements that turn an object's members into those of another. Whatever cannot be
-- said at one level is given up to the level above, which says it with a stream.
local Draft = require("qmldiff.diff.draft")
local Naming = require("qmldiff.compare.naming")
local likeness = require("qmldiff.compare.likeness")
local member_edits = require("qmldiff.diff.member_edits")
local notation = require("qmldiff.syntax.printer")
local placing = require("qmldiff.diff.placing")

local tree_edits = {}

---@class Session
---@field target Target the old file, as the statements so far leave it
---@field top CoreNode what the paths start from
---@field sections string[]

---Runs `write` inside a TRAVERSE of the node, and keeps what it writes as a section.
---@param session Session
---@param node CoreNode
---@param write fun(draft: Draft): boolean
---@return boolean
local function within(session, node, write)
  local draft = Draft.new(session.target, node)
  local path = node ~= session.top and Naming.portable_in(session.target):path(node, session.top)
  if node ~= session.top and not path or not write(draft) then
    return false
  elseif path and draft[1] then
    table.insert(session.sections, notation.section("TRAVERSE " .. draft:guarded(path), draft, "END TRAVERSE"))
  else
    table.move(draft, 1, #draft, #session.sections + 1, session.sections)
  end
  return true
end

---Pairs the members that have only changed their place, and perhaps a little besides.
---@param old Summary[]
---@param new Summary[]
---@param partners table<integer, integer>
---@return table<integer, integer> moves for each such new member, its old index
local function find_moves(old, new, partners)
  local moves, taken, by_key = {}, {}, {}
  local function keys_of(member)
    local id = member.node:type() and Naming.id_of(member.node)
    return { member.whole, id and "#" .. id or member.node:kind() ~= "on" and member.node:name() or nil }
  end
  for index, member in ipairs(old) do
    if partners[index] then
      taken[partners[index]] = true
    else
      for _, key in ipairs(keys_of(member)) do
        by_key[key] = by_key[key] or index
      end
    end
  end
  local used = {}
  for index, member in ipairs(new) do
    for _, key in ipairs(taken[index] and {} or keys_of(member)) do
      if by_key[key] and not (used[by_key[key]] or moves[index]) then
        moves[index], used[by_key[key]] = by_key[key], true
      end
    end
  end
  return moves
end

---@param old Summary
---@param new Summary
---@return boolean
local function is_unchanged(old, new)
  return old.whole == new.whole and member_edits.text_of(old.node) == member_edits.text_of(new.node)
end

---@param session Session
---@param old_object Summary
---@param new_object Summary
---@return boolean
local function change_members(session, old_object, new_object)
  local old, new = likeness.members(old_object), likeness.members(new_object)
  local partners = likeness.align(old, new)
  local moves, origins, unfinished = find_moves(old, new, partners), {}, {}
  for index, partner in pairs(partners) do
    origins[partner] = index
  end
  local stays = {}
  for index, member in ipairs(new) do
    local source = old[origins[index] or moves[index]]
    if source then
      stays[source] = true
      if not (is_unchanged(source, member) or tree_edits.object(session, source, member)) then
        table.insert(unfinished, index)
      end
    end
  end
  local plan = { old = old, new = new, origins = origins, moves = moves, stays = stays }
  if not unfinished[1] and not placing.is_needed(session.target, plan) then
    return true
  end
  return within(session, old_object.node, function(draft)
    if not placing.run(draft, plan) then
      return false
    end
    local members = old_object.node:members()
    for _, index in ipairs(unfinished) do
      local node = members[index]
      if not (node and (member_edits.change(draft, node, new[index]) or node:tokens() == new[index].whole)) then
        return false
      end
    end
    return true
  end)
end

---A node's text with its comments and blank lines. No other layout is worth a statement of its own.
---@param node CoreNode
---@return string
local function paragraphs(node)
  return (node:text():gsub("[ \t\r;]", ""):gsub("([^\n])\n", "%1"))
end

---Changes an object or an enum from within. If it cannot, nothing has been written or changed.
---@param session Session
---@param old Summary
---@param new Summary
---@return boolean
function tree_edits.object(session, old, new)
  local holds = old.node:holds()
  if holds ~= "members" and holds ~= "values" or holds ~= new.node:holds() or likeness.is_wrapping(old, new) then
    return false
  end
  -- The original puts new enum values at the end, so any other change is left to a stream.
  if holds == "values" and new.whole:sub(1, #old.whole - 3) ~= old.whole:sub(1, -4) then
    return false
  end
  local mark, count = session.target.document:mark(), #session.sections
  local done = change_members(session, old, new)
  if done and old.head ~= new.head then
    done = within(session, assert(old.node:owner()), function(draft)
      return member_edits.change_head(draft, old.node, new)
    end)
  end
  if done and old.node:tokens() == new.whole then
    if paragraphs(old.node) ~= paragraphs(new.node) then
      within(session, assert(old.node:owner()), function(draft)
        return member_edits.mend_layout(draft, old.node, new.node)
      end)
    end
    return true
  end
  session.target.document:seek(mark)
  for index = #session.sections, count + 1, -1 do
    session.sections[index] = nil
  end
  return false
end

---Changes the file's root object.
---@param session Session
---@param old Summary
---@param new Summary
---@return boolean
function tree_edits.root(session, old, new)
  if is_unchanged(old, new) or tree_edits.object(session, old, new) then
    return true
  end
  return within(session, session.top, function(draft)
    return member_edits.change(draft, old.node, new)
  end)
end

return tree_edits
