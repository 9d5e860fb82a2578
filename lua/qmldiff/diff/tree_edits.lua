-- Writes the tree statements that turn an object's members into those of another. Whatever cannot be
-- said at one level is left to the level above, which says it with a stream, or replaces the object.
local Draft = require("qmldiff.diff.draft")
local comments = require("qmldiff.compare.comments")
local core = require("qmldiff.core")
local lcs = require("qmldiff.compare.lcs")
local lists = require("qmldiff.base.lists")
local member_edits = require("qmldiff.diff.member_edits")
local naming = require("qmldiff.compare.naming")
local placing = require("qmldiff.diff.placing")

local tree_edits = {}

---@class Session
---@field target Target the old file, as the statements so far leave it
---@field new_text string
---@field counterparts Counterparts
---@field known_comments table<string, boolean> those of the old file
---@field style DiffStyle
---@field changing table<CoreNode, boolean> see NamingOptions
---@field statements NewStatement[]

---@param session Session
---@param code string
---@return Comment[]
local function new_comments(session, code)
  return comments.other_than(comments.of(code), session.known_comments)
end

---@param session Session
---@param old CoreNode
---@param new CoreNode
---@return boolean
local function is_done(session, old, new)
  if not member_edits.are_same(old, new) then
    return false
  end
  return not comments.other_than(new_comments(session, new:text()), comments.keys_of(old:text()))[1]
end

---The new members that stay in the old ones' order, as themselves or changed.
---@param session Session
---@param old CoreNode[]
---@param new CoreNode[]
---@return table<CoreNode, CoreNode> old_of
local function kept_members(session, old, new)
  local wanted, old_of = {}, {}
  for index, node in ipairs(old) do
    wanted[index] = session.counterparts.new_of[node] or node
  end
  for x, y in pairs(lcs.pairs(wanted, new)) do
    old_of[new[y]] = old[x]
  end
  return old_of
end

---The text from `from` to `stop` that lies between two members which stay, less the old comments at its ends.
---@param session Session
---@param from integer
---@param stop integer
---@param members CoreNode[] the new ones in it
---@return integer? from nil if there is nothing new
---@return integer stop
local function new_extent(session, from, stop, members)
  local first, last = members[1], members[#members]
  local added = new_comments(session, session.new_text:sub(from, stop - 1))
  local start, finish = math.huge, 0
  if first then
    local comment = last:trail():match("^.*%S") or ""
    start, finish = first:source_position(), last:source_position() + #last:text() + #comment
  end
  if added[1] then
    start, finish = math.min(start, from + added[1].at - 1), math.max(finish, from + added[#added].stop - 1)
  end
  return math.tointeger(start), finish
end

---@param session Session
---@param run Run
---@param from integer
---@param stop integer
---@param members CoreNode[]
local function fill_run(session, run, from, stop, members)
  local text = session.new_text
  local start, finish = new_extent(session, from, stop, members)
  run.count, run.code = #members, ""
  if start then
    local above = text:sub(from, start - 1)
    local indentation = above:match("\n([ \t]*)$") or members[1] and members[1]:indentation() or ""
    run.code = core.reindent("\n" .. indentation .. text:sub(start, finish - 1), ""):gsub("[;,]$", "")
    run.has_blank_above = above:find("\n[ \t\r]*\n[ \t]*$") ~= nil
    run.has_blank_below = text:sub(finish, stop - 1):find("^[^\n]*\n[ \t\r]*\n") ~= nil
  end
end

---What is to change between the members that stay. Each run has the `kept` one after it, if there is one.
---@param session Session
---@param old CoreNode
---@param new CoreNode
---@param old_of table<CoreNode, CoreNode>
---@return (Run|{ kept: CoreNode?, wanted: CoreNode? })[]
local function runs_of(session, old, new, old_of)
  local at, text = new:source_position(), new:text()
  local from = at + assert(text:find("{", new:has_value() and new:value_offset() + 1 or 1, true))
  local runs, members, next_old = {}, {}, old:first()
  local function close_run(wanted, stop)
    local run = { gone = {}, kept = old_of[wanted], wanted = wanted }
    while next_old ~= run.kept do
      table.insert(run.gone, next_old)
      next_old = assert(next_old):next()
    end
    fill_run(session, run, from, stop, members)
    table.insert(runs, run)
  end
  for _, member in ipairs(new:members()) do
    if old_of[member] then
      close_run(member, member:source_position())
      from, members, next_old = member:source_position() + #member:text() + #member:trail(), {}, assert(next_old):next()
    else
      table.insert(members, member)
    end
  end
  close_run(nil, at + #text - 1)
  return runs
end

---A new comment beside a member that has not been written anew goes above that.
---@param session Session
---@param run Run|{ kept: CoreNode?, wanted: CoreNode? }
local function add_comment_beside(session, run)
  local beside = run.wanted and new_comments(session, run.wanted:trail())[1]
  if beside and not run.kept:trail():find(beside.text, 1, true) then
    run.code, run.has_blank_below = (run.code == "" and "" or run.code .. "\n") .. beside.text, false
  end
end

---@param session Session
---@param draft Draft
---@param runs (Run|{ kept: CoreNode?, wanted: CoreNode? })[]
local function write_runs(session, draft, runs)
  for _, run in ipairs(runs) do
    if run.kept and not is_done(session, run.kept, run.wanted) then
      run.kept = member_edits.change(draft, run.kept, run.wanted, session) or run.kept
    end
  end
  -- All that goes is gone first, since a member that has moved would otherwise be there twice.
  local is_stuck = {}
  for _, run in ipairs(runs) do
    local is_replaced = run.count == 1 and #run.gone == 1 and not session.counterparts.new_of[run.gone[1]]
    if is_replaced and placing.replace(draft, run) then
      run.code, run.gone = "", {}
    end
    for _, node in ipairs(run.gone) do
      is_stuck[run] = not placing.remove(draft, node) or is_stuck[run]
    end
  end
  for index, run in ipairs(runs) do
    run.previous = runs[index - 1] and runs[index - 1].kept
    add_comment_beside(session, run)
    if run.code ~= "" and not is_stuck[run] then
      placing.insert(draft, run)
    end
  end
end

---The original puts new enum values at the end.
---@param old CoreNode
---@param old_of table<CoreNode, CoreNode>
---@param new CoreNode
---@return boolean
local function only_appends_values(old, old_of, new)
  local values = new:members()
  for index, value in ipairs(old:members()) do
    if old_of[values[index]] ~= value or value:tokens() ~= values[index]:tokens() then
      return false
    end
  end
  return true
end

---Changes an object or an enum from within, as far as selectors reach.
---@param session Session
---@param old CoreNode
---@param new CoreNode
local function edit_inside(session, old, new)
  local holds, top = old:holds(), session.target:root()
  if holds ~= "members" and holds ~= "values" or holds ~= new:holds() or is_done(session, old, new) then
    return
  end
  local old_of = kept_members(session, old:members(), new:members())
  if holds == "values" and not only_appends_values(old, old_of, new) then
    return
  end
  local mark, count = session.target.document:mark(), #session.statements
  for _, member in ipairs(new:members()) do
    if old_of[member] then
      session.changing[old_of[member]] = not member:holds() and old_of[member]:tokens() ~= member:tokens()
    end
  end
  for _, member in ipairs(new:members()) do
    if old_of[member] then
      edit_inside(session, old_of[member], member)
    end
  end
  local path = naming.path(session.target, old, top, { portable = true, changing = session.changing })
  if path then
    local draft = Draft.new(session.target, old)
    write_runs(session, draft, runs_of(session, old, new, old_of))
    if draft.statements[1] then
      table.insert(session.statements, { op = "traverse", tree = path, body = draft.statements })
    end
  end
  -- What may yet be replaced whole is better left as it was.
  if member_edits.may_replace(old) and not member_edits.are_same(old, new) and old:type() == new:type() then
    session.target.document:seek(mark)
    while session.statements[count + 1] do
      table.remove(session.statements)
    end
  end
end

---Changes the file's root object.
---@param session Session
---@param old CoreNode
---@param new CoreNode
---@return boolean done
function tree_edits.root(session, old, new)
  edit_inside(session, old, new)
  if member_edits.are_same(old, new) then
    return true
  end
  local draft = Draft.new(session.target, session.target:root())
  local changed = member_edits.change(draft, old, new, session)
  lists.append(session.statements, draft.statements)
  return changed ~= nil
end

return tree_edits
