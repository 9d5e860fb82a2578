-- Runs tree statements. The state is a stack of frames, each a set of roots and perhaps a cursor.
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.target")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local imports = require("qmldiff.engine.imports")
local rebuild = require("qmldiff.engine.rebuild")
local selection = require("qmldiff.engine.selection")
local structure = require("qmldiff.engine.structure")

local tree = {}

---@class Frame
---@field target Target
---@field roots CoreNode[]
---@field cursor? Cursor
---@field opener? Statement what chose the roots
---@field outer? Frame

---Loaded only when something has gone wrong.
---@return table
local function explain()
  return require("qmldiff.engine.explain")
end

---@param frame Frame
---@param statement Statement
---@return CoreNode[]
local function live_roots(frame, statement)
  for _, root in ipairs(frame.roots) do
    if not root:attached() then
      diagnostic.raise(statement, "the current root has been removed")
    end
  end
  return frame.roots
end

---@param frame Frame
---@param statement Statement
---@return CoreNode
local function only_root(frame, statement)
  local roots = frame.roots
  if roots[2] or not roots[1]:attached() then
    local notes = explain().candidates(frame.target, live_roots(frame, statement))
    table.insert(notes, 1, diagnostic.note(frame.opener, "narrow this selector, or add an ASSERT"))
    diagnostic.raise(
      statement,
      ("this needs exactly one root, but the selector is ambiguous: it has %d matches"):format(#roots),
      notes
    )
  end
  return roots[1]
end

---@param frame Frame
---@param statement Statement
---@param purpose Purpose
---@param most? integer
---@return CoreNode[] matches at least one
local function matches(frame, statement, purpose, most)
  local found = selection.select(frame.target, frame.roots, statement.tree, purpose, most)
  if not found[1] then
    diagnostic.raise(explain().no_match(frame.target, frame.roots, statement.tree, purpose))
  end
  return found
end

---@param frame Frame
---@param statement Statement
---@return CoreNode member the first through which the selector matches
---@return CoreNode match
local function located(frame, statement)
  local root = only_root(frame, statement)
  local match = matches(frame, statement, "member", 1)[1]
  return selection.direct_member(root, match), match
end

---@param frame Frame
---@param statement Statement
---@return Cursor
local function cursor_of(frame, statement)
  local cursor = frame.cursor
  only_root(frame, statement)
  if not cursor then
    diagnostic.raise(statement, "there is no cursor to insert at: use LOCATE first, as in LOCATE AFTER ALL")
  elseif
    not cursor.parent:attached()
    or cursor.anchor and not (cursor.anchor:attached() and cursor.anchor:parent() == cursor.parent)
  then
    diagnostic.raise(statement, "the member at the cursor is gone: use LOCATE again")
  end
  return cursor
end

---Whether the cursor would be lost with this member.
---@param cursor? Cursor
---@param node CoreNode
---@return boolean?
local function rests_on(cursor, node)
  return cursor and cursor.anchor and cursor.anchor:attached() and node:contains(cursor.anchor)
end

---Objects go into the list that the cursor is in, and anything else goes beside that list.
---@param frame Frame
---@param cursor Cursor
---@param made Code
---@return Cursor cursor where they went
---@return CoreNode? first
---@return CoreNode? last
local function insert_at(frame, cursor, made)
  if cursor.parent ~= frame.roots[1] then
    local first, last = diagnostic.catch(frame.target.insert, frame.target, cursor, made)
    if first or not last then
      return cursor, first, last
    end
    cursor = { parent = frame.roots[1], anchor = cursor.parent, before = cursor.before }
  end
  return cursor, frame.target:insert(cursor, made)
end

---Each returns the frame to go on with, if that is another one.
---@type table<string, fun(frame: Frame, statement: Statement): Frame?>
local STATEMENTS = {}

function STATEMENTS.traverse(frame, statement)
  live_roots(frame, statement)
  return { target = frame.target, roots = matches(frame, statement, "enter"), opener = statement, outer = frame }
end

function STATEMENTS.end_traverse(frame)
  return frame.outer
end

function STATEMENTS.assert(frame, statement)
  local kept = {}
  for _, lenient in ipairs({ false, true }) do
    for _, root in ipairs(kept[1] and {} or live_roots(frame, statement)) do
      kept[#kept + 1] = selection.pass(frame.target, { root }, statement.tree, "member", lenient, 1)[1] and root
    end
  end
  if not kept[1] then
    diagnostic.raise(explain().no_match(frame.target, frame.roots, statement.tree, "member"))
  end
  frame.roots = kept
end

function STATEMENTS.locate_all(frame, statement)
  local root = only_root(frame, statement)
  -- The imports are not members, so the file's start is just before its root object.
  local anchor = statement.before and not root:parent() and imports.root_object(root) or nil
  frame.cursor = { parent = root, anchor = anchor, before = anchor ~= nil or not statement.before }
end

function STATEMENTS.locate(frame, statement)
  local member = located(frame, statement)
  frame.cursor = { parent = member:parent(), anchor = member, before = statement.before }
end

function STATEMENTS.insert(frame, statement)
  local cursor, _, last = insert_at(frame, cursor_of(frame, statement), frame.target.expansion:content(statement))
  frame.cursor = last and { parent = cursor.parent, anchor = last } or cursor
end

---@param frame Frame
---@param statement Statement
local function warn_of_no_removal(frame, statement)
  local target = frame.target
  local place, message, notes = explain().no_match(target, frame.roots, statement.tree, "remove")
  local near = selection.pass(target, frame.roots, statement.tree, "member", true, 1)[1]
  if near then
    local kind = near:describe()
    local reason = (kind == "property" or kind == "component") and "a declaration goes only by its bare name"
      or "a lenient pass would have matched, but REMOVE has none"
    message, notes = message .. "; " .. reason, { target:note(near, "this stays") }
  end
  target:warn(place, "REMOVE removes nothing: " .. message, notes)
end

function STATEMENTS.remove(frame, statement)
  only_root(frame, statement)
  local found = selection.pass(frame.target, frame.roots, statement.tree, "remove", false)
  if not found[1] and not frame.target:has_warned_enough() then
    warn_of_no_removal(frame, statement)
  end
  for _, node in ipairs(found) do
    if node:attached() then
      local parent, held = node:parent(), rests_on(frame.cursor, node)
      local before_hole = frame.target:remove(node)
      frame.cursor = held and { parent = parent, anchor = before_hole } or frame.cursor
    end
  end
end

function STATEMENTS.replace(frame, statement)
  local target, member, match = frame.target, located(frame, statement)
  if member ~= match then
    target:warn(statement, ("REPLACE takes all of %s, though the match lies deeper"):format(explain().name(member)), {
      target:note(match, "the match is here; to replace only this, TRAVERSE to its parent first"),
    })
  end
  frame.cursor = target:replace(member, target.expansion:content(statement))
end

function STATEMENTS.rename(frame, statement)
  local member = located(frame, statement)
  frame.target:rename(member, statement.new_name)
  frame.cursor = { parent = member:parent(), anchor = member }
end

---The copy lives in a document of its own, where no selector of the file can see it.
function STATEMENTS.replicate(frame, statement)
  only_root(frame, statement)
  local target, found = frame.target, matches(frame, statement, "copy")
  if found[2] then
    local message = ("REPLICATE copies one member, but the selector is ambiguous: it has %d matches"):format(#found)
    diagnostic.raise(statement, message, explain().candidates(target, found))
  end
  local original = found[1]
  local in_enum = original:describe() == "value"
  local text = (in_enum and "Copy { enum Copy {\n%s%s\n} }" or "Copy {\n%s%s\n}"):format(
    original:indentation(),
    original:text()
  )
  local scratch = Target.new(target.engine, target.expansion, Source.new(target.source.name, text))
  scratch.warnings, scratch.copied_from = target.warnings, target:place(original)
  local root = scratch:root():first()
  return { target = scratch, roots = { in_enum and root:first() or root }, opener = statement, outer = frame }
end

---The members of a scratch root, which keep the statements and templates that made them.
---@param scratch Target
---@param root CoreNode
---@return Code
local function contents(scratch, root)
  local opening, text = root:text():match("^([^{]*{)(.*)}$")
  local runs, skipped = root:origins(), core.ink(opening)
  for index = 1, #runs, 2 do
    runs[index] = math.max(runs[index] - skipped, 0)
  end
  return { text = text, runs = runs, origins = scratch.origins }
end

function STATEMENTS.end_replicate(frame, statement)
  local outer, root = frame.outer, only_root(frame, statement)
  local cursor = cursor_of(outer, statement)
  frame.target.touched[root] = nil
  frame.target:settle()
  outer.target.statement = frame.opener
  local went, first = insert_at(outer, cursor, contents(frame.target, root))
  outer.cursor = first and { parent = went.parent, anchor = first, before = true } or went
  frame.target.document:close()
  return outer
end

function STATEMENTS.import(frame, statement)
  imports.add(frame.target, statement)
end

function STATEMENTS.rebuild(frame, statement)
  local member, cursor = located(frame, statement), frame.cursor
  local parent, held = member:parent(), rests_on(cursor, member)
  local first, last = rebuild.member(frame.target, member, statement)
  if held and (not first or cursor.anchor == member and not cursor.before) then
    frame.cursor = { parent = parent, anchor = last }
  end
end

STATEMENTS.redefine = STATEMENTS.rebuild

function STATEMENTS.run(frame, statement)
  require("qmldiff.script.calls").action(frame.target, live_roots(frame, statement), statement.call)
end

---@param frame Frame
---@param statement Statement
---@return Frame
function tree.step(frame, statement)
  frame.target.statement = statement
  return STATEMENTS[statement.op](frame, statement) or frame
end

---Runs what stands inside an AFFECT block.
---@param target Target
---@param statements Statement[]
function tree.run(target, statements)
  local frame = { target = target, roots = { target:root() } }
  structure.check(statements)
  for index = 1, #statements do
    target.statement = statements[index]
    frame = tree.step(frame, statements[index])
  end
end

---@param target Target
---@param block Statement an AFFECT or an AFFECT REBUILD
function tree.run_block(target, block)
  target.statement = block
  if block.op == "affect" then
    tree.run(target, block.body)
  else
    rebuild.file(target, block)
  end
  target:settle()
end

return tree
