-- A mod moves a member by removing it and inserting a copy. This carries the update's changes into that copy.
local Target = require("qmldiff.engine.running.target")
local core = require("qmldiff.core")
local interpreter = require("qmldiff.engine.running.interpreter")
local likeness = require("qmldiff.compare.likeness")
local lists = require("qmldiff.base.lists")
local members = require("qmldiff.port.members")
local merge = require("qmldiff.port.merge")
local naming = require("qmldiff.compare.naming")
local pins = require("qmldiff.engine.running.pins")
local renaming = require("qmldiff.port.renaming")
local walk = require("qmldiff.syntax.walk")

local moves = {}

-- A copy without an id must have kept more than this share of its words.
local ALIKE = 0.45

---A member that the mod removes, or one inside such a member.
---@class Removed
---@field old CoreNode
---@field old_text string with the update's names
---@field new_text string
---@field id? string
---@field holds? string
---@field words Words

---@param file FilePort
---@param blocks Statement[] of the old version
---@return table<integer, boolean> positions of the members that their REMOVEs take from the old file
local function removed_positions(file, blocks)
  local scratch <close> = Target.open(file.old.engine, file.old.source)
  local positions = {}
  local function start(site, statement)
    if statement.op == "remove" then
      for _, node in ipairs(pins.destroyed(site, statement) or {}) do
        for _, each in ipairs(lists.append({ node }, node:descendants())) do
          positions[each:origin() == 0 and each:source_position()] = true
        end
      end
    end
    return interpreter.start(site, statement)
  end
  scratch.path = file.old.path
  interpreter.run({ target = scratch }, blocks, { start = start, finish = interpreter.finish })
  return positions
end

---@param file FilePort
---@param member CoreNode in a block
---@return Removed? removed the one that it is a copy of
local function original_of(file, member)
  local id, words, best, best_share = naming.id_of(member), likeness.words(member:tokens()), nil, ALIKE
  for _, removed in ipairs(file.removed) do
    if id and removed.id == id then
      return removed
    elseif not (id and removed.id) and removed.holds == member:holds() then
      local share = likeness.of(words, removed.words)
      if share >= best_share then
        best, best_share = share > best_share and removed or nil, share
      end
    end
  end
  return best
end

---@param member CoreNode
---@param removed Removed
---@return Merged?
local function merge_into(member, removed)
  local function at_its_depth(text)
    return members.list_of((core.reindent(text, member:indentation()):gsub("^%s+", "")))
  end
  local sides = { base = at_its_depth(removed.old_text), update = at_its_depth(removed.new_text) }
  sides.mod = members.list_of(member:text())
  return sides.base and sides.mod and sides.update and merge.all(sides --[[@as Sides]], members.list_of)[1]
end

---@param file FilePort
---@param code string members that the mod adds
---@return string code with the update's changes
---@return { removed: Removed, merged: Merged? }[] copies those that it has
function moves.carry(file, code)
  local edits, copies = {}, {}
  local function visit(holder)
    for _, member in ipairs(holder:members()) do
      local removed = original_of(file, member)
      local merged = removed and removed.old_text ~= removed.new_text and merge_into(member, removed)
      if merged then
        local at = member:source_position() - #members.OPENING
        table.insert(edits, { at = at, old = member:text(), new = merged.text:match("^%s*(.*%S)") })
        table.insert(copies, { removed = removed, merged = merged })
      else
        visit(member)
      end
    end
  end
  local holder = file.removed[1] and members.holder_of(code)
  if holder then
    visit(holder)
  end
  return renaming.edited(code, edits), copies
end

---Finds the moves before any statement is ported, since a REMOVE may come before its INSERT or after it.
---@param file FilePort
---@param old_blocks Statement[]
---@param new_blocks Statement[]
function moves.find(file, old_blocks, new_blocks)
  local positions = file.old.document and removed_positions(file, old_blocks) or {}
  if not next(positions) then
    return
  end
  for _, old in ipairs(file.old:root():descendants()) do
    local new = positions[old:source_position()] and file.counterparts:of(old)
    if new then
      local id, text = naming.id_of(old), renaming.firmware_code(members.unindented(old), file.renames)
      local removed = { old = old, holds = old:holds(), old_text = text, new_text = members.unindented(new) }
      removed.id, removed.words = file.renames.free[id] or id, likeness.words(core.canonical(text))
      table.insert(file.removed, removed)
    end
  end
  walk.statements(new_blocks, function(statement)
    local code = statement.op == "insert" and members.own_code(statement, statement.block)
    local _, copies = moves.carry(file, code and renaming.edited(code, (renaming.edits(code, file.renames))) or "")
    for _, copy in ipairs(copies) do
      file.copied[copy.removed.old] = true
    end
  end)
end

---@param self Porting an INSERT
function moves.follow(self)
  local code, copies = moves.carry(self.file, members.own_code(self.statement, self.ported.block) or "")
  for _, copy in ipairs(copies) do
    if copy.merged.placed[1] then
      self.file:note_merge(self.statement, copy.merged)
    end
  end
  if copies[1] then
    members.set_code(self, core.reindent(code, ""), code)
  end
end

return moves
