-- Writes the tree statements that turn an object's members into those of another. Whatever cannot be
-- said at one level is given up to the level above, which says it with a stream or a replacement.
local Draft = require("qmldiff.author.draft")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.target")
local core = require("qmldiff.core")
local lcs = require("qmldiff.author.lcs")
local likeness = require("qmldiff.author.likeness")
local naming = require("qmldiff.author.naming")
local notation = require("qmldiff.author.notation")
local rebuild = require("qmldiff.engine.rebuild")
local stream_edits = require("qmldiff.author.stream_edits")

local tree_edits = {}

-- REPLACE reads better than REBUILD, and wins unless it is longer by this many tokens.
local PLAINNESS = 4
local SMALLEST_COPY = 25
local LONG_MEMBER = 100000 -- bytes; not worth comparing in two ways

---@class Session
---@field target Target the old file, as the statements so far leave it
---@field top CoreNode what the paths start from
---@field sections string[]

---The members' text for an INSERT, with the comments that the old file does not have.
---@param session Session
---@param members Summary[]
---@return string? block
local function code_of(session, members)
  local lines = {}
  for index, member in ipairs(members) do
    local node = member.node
    local function if_new(comments)
      comments = core.reindent(comments, "")
      return comments ~= "" and not session.target.source.text:find(comments:match("[^\n]*"), 1, true) and comments
    end
    local lead, trail = node:lead(), node:trail()
    lead, trail = if_new(lead), if_new(trail)
    local comma = node:kind() == "value" and index < #members and "," or ""
    local text = core.reindent("\n" .. node:indentation() .. node:text(), "")
    lines[index] = (lead and lead .. "\n" or "") .. text .. comma .. (trail and " " .. trail or "")
  end
  local code = table.concat(lines, "\n")
  return notation.block((code:find("\n") or code:find("//") or #code > 70) and "\n" .. code .. "\n" or code)
end

---@param format string
---@return string? text nil if any of the values is
local function written(format, ...)
  for index = 1, select("#", ...) do
    if not select(index, ...) then
      return nil
    end
  end
  return format:format(...)
end

---@param keyword string
---@param selector? string
---@param statements? string[]
---@return string?
local function stream_section(keyword, selector, statements)
  return selector
    and statements
    and statements[1]
    and notation.section(keyword .. " " .. selector, statements, "END " .. keyword)
end

---@param before? Callable
---@param after? Callable
---@param old_text string
---@param new_text string
---@return string[]? statements that turn one list of parameters into the other
local function argument_statements(before, after, old_text, new_text)
  local function names(callable, text)
    local list = {}
    for index, parameter in ipairs(callable) do
      list[index] = text:sub(parameter.name_from + 1, parameter.name_to)
    end
    return list
  end
  local old, new, statements = names(before or {}, old_text), names(after or {}, new_text), {}
  for _, hunk in ipairs(lcs.hunks(old, new)) do
    for offset = 0, math.max(hunk.old_to - hunk.old_from, hunk.new_to - hunk.new_from) do
      local gone = hunk.old_from + offset <= hunk.old_to and old[hunk.old_from + offset]
      local come = hunk.new_from + offset <= hunk.new_to and new[hunk.new_from + offset]
      local at = math.min(hunk.new_from + offset, hunk.new_to + 1) - 1
      statements[#statements + 1] = written("RENAME ARGUMENT %s AT %d TO %s", gone, at, come)
        or written("REMOVE ARGUMENT %s AT %d", gone, at)
        or written("INSERT ARGUMENT %s AT %d", come, at)
    end
  end
  return statements
end

---@param old CoreNode
---@param new CoreNode
---@param new_text string
---@return string[]?
local function rebuild_statements(old, new, new_text)
  if not (old:has_value() and new:has_value()) then
    return nil
  end
  local old_text = old:text()
  local before, after = rebuild.extent(old, old_text), rebuild.extent(new, new_text)
  local edits = stream_edits.write(old_text:sub(before.from + 1, before.to), new_text:sub(after.from + 1, after.to))
  local statements = before.parameters_outside
      and argument_statements(core.member_callable(old_text), core.member_callable(new_text), old_text, new_text)
    or {}
  return edits and table.move(edits, 1, #edits, #statements + 1, statements)
end

---Changes one member by the shortest statement that works.
---@param session Session
---@param draft Draft
---@param node CoreNode
---@param new Summary
---@param only_head? boolean its members are seen to afterwards
---@return boolean
local function change(session, draft, node, new, only_head)
  local selector, old_text = naming.step(session.target, node, "member"), node:text()
  local new_text = only_head and likeness.head_text(new.node) .. old_text:sub(#likeness.head_text(node) + 1)
    or new.node:text()
  local options, costs = {}, {}
  local function offer(text, bonus)
    if text and not costs[text] then
      options[#options + 1], costs[text] = text, likeness.size(text) - (bonus or 0) + #options / 10
    end
  end
  offer(written("RENAME %s TO %s", selector, node:name() and new.node:name() or nil), math.huge)
  offer(stream_section("REBUILD", selector, rebuild_statements(node, new.node, new_text)), 1)
  local same_declaration = node:has_value()
    and old_text:sub(1, (node:value_offset())) == new_text:sub(1, (node:value_offset()))
  if not (same_declaration and #old_text > LONG_MEMBER) then
    offer(stream_section("REDEFINE", selector, stream_edits.write(old_text, new_text)))
  end
  table.sort(options, function(a, b)
    return costs[a] < costs[b]
  end)
  local replacement = not only_head and written("REPLACE %s WITH %s", selector, code_of(session, { new }))
  for _, option in ipairs(options) do
    if
      not (replacement and likeness.size(replacement) - PLAINNESS <= costs[option])
      and draft:try(option, function()
        local result = node:is_attached() and likeness.summary(node)
        return result and (only_head and result.head == new.head or result.whole == new.whole)
      end)
    then
      return true
    end
  end
  return draft:try(replacement)
end

---@param session Session
---@param draft Draft
---@param node CoreNode
---@return boolean
local function remove(session, draft, node)
  return draft:try(written("REMOVE %s", naming.step(session.target, node, "remove")))
    or draft:try(written("REPLACE %s WITH { }", naming.step(session.target, node, "member")))
end

---Puts the cursor before `following`, or at the end.
---@param session Session
---@param draft Draft
---@param following? CoreNode
---@return boolean
local function locate(session, draft, following)
  local cursor, parent = draft.frame.cursor, draft.frame.roots[1]
  if cursor and cursor.anchor and not cursor.before and cursor.anchor:next() == following then
    return true
  elseif not following or following == parent:first() then
    return draft:try(following and "LOCATE BEFORE ALL" or "LOCATE AFTER ALL")
  end
  local after = written("LOCATE AFTER %s", naming.step(session.target, following:previous(), "member"))
  local before = written("LOCATE BEFORE %s", naming.step(session.target, following, "member"))
  local function cost(text)
    return not text and math.huge or likeness.size(text) + (text:find("@nth") and 100 or 0)
  end
  return draft:try(cost(after) <= cost(before) and after or before)
end

---A REPLICATE that makes the new object from a sibling, if that is much shorter than writing it out.
---@param session Session
---@param old Summary the siblings
---@param new Summary
---@return string?
local function replication(session, old, new)
  local model, best = nil, new.size / 2
  for _, sibling in ipairs(new.size >= SMALLEST_COPY and new.head and #old < 500 and old or {}) do
    local shared = sibling.head == new.head and sibling.node:is_attached() and likeness.shared(sibling, new) or 0
    if shared > best then
      model, best = sibling.node, shared
    end
  end
  if not model then
    return nil
  end
  local text = ("Copy {\n%s%s\n}"):format(model:indentation(), model:text())
  local scratch <close> = Target.open(session.target.engine, Source.new("(copy)", text))
  local inner = { target = scratch, top = scratch:root():first(), sections = {} }
  local opening = written("REPLICATE %s", naming.step(session.target, model, "copy"))
  local section = opening
    and tree_edits.object(inner, likeness.summary(inner.top:first()), new)
    and notation.section(opening, inner.sections, "END REPLICATE")
  return section and likeness.size(section) < new.size * 0.7 and section or nil
end

---Turns the members that go into those that come, before the node `following`.
---@param session Session
---@param draft Draft
---@param old Summary
---@param run { going: CoreNode[], coming: Summary[], following: CoreNode? }
---@return boolean
local function exchange(session, draft, old, run)
  local waiting = {}
  local function flush()
    local code = waiting[1] and code_of(session, waiting)
    if waiting[1] and run.going[1] then
      waiting = {}
      return draft:try(
        written("REPLACE %s WITH %s", naming.step(session.target, table.remove(run.going), "member"), code)
      )
    end
    local done = not waiting[1] or locate(session, draft, run.following) and draft:try(written("INSERT %s", code))
    waiting = {}
    return done
  end
  for _, member in ipairs(run.coming) do
    local copy = replication(session, old, member)
    if not copy then
      waiting[#waiting + 1] = member
    elseif
      not (
        flush()
        and locate(session, draft, run.following)
        and (draft:try(copy) or draft:try(written("INSERT %s", code_of(session, { member }))))
      )
    then
      return false
    end
  end
  local done = flush()
  for _, node in ipairs(run.going) do
    done = done and remove(session, draft, node)
  end
  return done
end

---Runs `write` inside a TRAVERSE of the node, and keeps what it writes as a section.
---@param session Session
---@param node CoreNode
---@param write fun(draft: Draft): boolean
---@return boolean
local function within(session, node, write)
  local draft = Draft.new(session.target, node)
  local path = node ~= session.top and naming.path(session.target, node, session.top)
  if node ~= session.top and not path or not write(draft) then
    return false
  elseif path and draft[1] then
    table.insert(session.sections, notation.section("TRAVERSE " .. path, draft, "END TRAVERSE"))
  else
    table.move(draft, 1, #draft, #session.sections + 1, session.sections)
  end
  return true
end

---@param summary Summary
---@return boolean
local function can_be_entered(summary)
  local holds = summary.node:holds()
  return holds == "members" or holds == "values"
end

---@param session Session
---@param old Summary
---@param new Summary
---@param partners table<integer, integer>
---@return table<integer, boolean> finished the old members that now equal their partners
local function descend(session, old, new, partners)
  local finished = {}
  for index, member in ipairs(old) do
    local partner = new[partners[index]]
    finished[index] = partner and (member.whole == partner.whole or tree_edits.object(session, member, partner))
  end
  return finished
end

---@param session Session
---@param old Summary
---@param new Summary
---@return boolean
local function members(session, old, new)
  local partners = likeness.align(old, new)
  local finished = descend(session, old, new, partners)
  local all_finished = #old == #new
  for index = 1, #old do
    all_finished = all_finished and finished[index]
  end
  return all_finished
    or within(session, old.node, function(draft)
      local run, next_new = { going = {}, coming = {} }, 1
      for index = 1, #old + 1 do
        local partner = partners[index] or not old[index] and #new + 1
        if partner then
          run.coming, run.following = table.move(new, next_new, partner - 1, 1, {}), old[index] and old[index].node
          if
            not exchange(session, draft, old, run)
            or old[index] and not (finished[index] or change(session, draft, run.following, new[partner]))
          then
            return false
          end
          run, next_new = { going = {} }, partner + 1
        else
          table.insert(run.going, old[index].node)
        end
      end
      return true
    end)
end

---Changes the file's root object.
---@param session Session
---@param old Summary
---@param new Summary
---@return boolean
function tree_edits.root(session, old, new)
  return old.whole == new.whole
    or tree_edits.object(session, old, new)
    or within(session, session.top, function(draft)
      return change(session, draft, old.node, new)
    end)
end

---Changes an object or an enum from within. If it cannot, nothing has been written or changed.
---@param session Session
---@param old Summary
---@param new Summary
---@return boolean
function tree_edits.object(session, old, new)
  if not (can_be_entered(old) and old.node:holds() == new.node:holds()) or likeness.is_wrapping(old, new) then
    return false
  end
  local mark, count = session.target.document:mark(), #session.sections
  local head_is_right = old.head == new.head
    or within(session, naming.owner(old.node), function(draft)
      return change(session, draft, old.node, new, true)
    end)
  if head_is_right and members(session, old, new) and likeness.summary(old.node).whole == new.whole then
    return true
  end
  session.target.document:seek(mark)
  table.move({}, 1, #session.sections - count, count + 1, session.sections)
  return false
end

return tree_edits
