-- Runs tree statements on the old and the new file side by side, and repairs those that would not do
-- to the new one what they do to the old.
local STATEMENTS = require("qmldiff.engine.running.tree_statements")
local bindings = require("qmldiff.engine.running.bindings")
local diagnostic = require("qmldiff.base.diagnostic")
local rebuild = require("qmldiff.engine.running.rebuild")
local renaming = require("qmldiff.port.renaming")
local selection = require("qmldiff.engine.selecting.selection")
local selectors = require("qmldiff.port.selectors")
local stream_port = require("qmldiff.port.stream_port")
local tree = require("qmldiff.engine.running.interpreter")

local tree_port = {}

local PURPOSES = { traverse = "enter", remove = "remove", replicate = "copy", move = "copy", retype = "enter" }

---The nodes that a statement acts on, given a selector.
---@param frame Frame
---@param op string
---@param steps Tree
---@return CoreNode[]
local function subjects(frame, op, steps)
  if op == "remove" then
    return selection.strict(frame.target, frame.roots, steps, "remove")
  elseif PURPOSES[op] then
    return selection.select(frame.target, frame.roots, steps, PURPOSES[op])
  elseif op == "assert" then
    local kept = {}
    for _, root in ipairs(frame.roots) do
      if selection.select(frame.target, { root }, steps, "member", 1)[1] then
        table.insert(kept, root)
      end
    end
    return kept
  end
  local match = selection.select(frame.target, frame.roots, steps, "member", 1)[1]
  return { match and selection.direct_member(frame.roots[1], match) }
end

---@param file FilePort
---@param statement Statement
---@param message string
---@param old CoreNode
---@param new CoreNode
local function conflict(file, statement, message, old, new)
  diagnostic.raise(statement, message, { file:side("old", old), file:side("new", new) })
end

---If the update has put a wrapper around all that a TRAVERSE's body names, the body belongs in that.
---@param file FilePort
---@param statement Statement
---@param old CoreNode
---@param new CoreNode
---@return CoreNode
local function home_of_body(file, statement, old, new)
  local inside, home = { target = file.old, roots = { old } }, nil
  for _, inner in ipairs(statement.body) do
    local node = inner.tree
      and inner.op ~= "traverse"
      and inner.op ~= "assert"
      and subjects(inside, inner.op, inner.tree)[1]
    local counterpart = node and file.counterparts:of(node)
    local owner = counterpart and counterpart:owner()
    if inner.op == "locate_all" or owner and (not new:contains(owner) or home and home ~= owner) then
      return new
    elseif owner and inner.op == "locate" and owner ~= new then
      local neighbour = node:next() or node:previous()
      local beside = neighbour and file.counterparts:of(neighbour)
      home = beside and beside:owner() == owner and owner or new
    else
      home = owner or home
    end
  end
  return home or new
end

---A LOCATE whose member is gone takes the nearest one that is left.
---@param file FilePort
---@param new Frame
---@param statement Statement
---@param ported Statement
---@param gone CoreNode
---@return boolean done
local function locate_by_neighbour(file, new, statement, ported, gone)
  local earlier, later = gone:previous(), gone:next()
  while earlier or later do
    for _, side in ipairs(statement.before and { "BEFORE", "AFTER" } or { "AFTER", "BEFORE" }) do
      local neighbour = later
      if side == "AFTER" then
        neighbour = earlier
      end
      local node = neighbour and file.counterparts:of(neighbour)
      local step = node and node:owner() == new.roots[1] and selectors.fresh_step(new.target, node, "member")
      if step then
        ported.tree, ported.before = new.target:read_selector(step), side == "BEFORE"
        file.port.splices:replace_selector(statement, ("LOCATE %s %s"):format(side, step), statement.at)
        return true
      end
    end
    earlier, later = earlier and earlier:previous(), later and later:next()
  end
  return false
end

---The counterparts of the nodes that a statement acts on.
---@param file FilePort
---@param new Frame
---@param statement Statement
---@param nodes CoreNode[]
---@return CoreNode[]
local function wanted_for(file, new, statement, nodes)
  local wanted, op = {}, statement.op
  for _, node in ipairs(nodes) do
    local counterpart = file.counterparts:of(node)
    local is_destroyed = (op == "remove" or op == "replace") and not file.copied[node]
    if counterpart and is_destroyed and not file:are_same(node, counterpart) then
      conflict(file, statement, "the update has changed the code that this takes away", node, counterpart)
    elseif counterpart and op == "retype" and counterpart:type() ~= node:type() then
      conflict(file, statement, "the update has changed this type too", node, counterpart)
    elseif counterpart and op == "traverse" then
      counterpart = home_of_body(file, statement, node, counterpart)
    elseif counterpart and op == "locate" then
      local is_inside = counterpart ~= new.roots[1] and new.roots[1]:contains(counterpart)
      counterpart = is_inside and selection.direct_member(new.roots[1], counterpart) or nil
    end
    table.insert(wanted, counterpart)
  end
  return wanted
end

---Gives `ported` a selector that finds the counterparts of what the statement finds.
---@param file FilePort
---@param old Frame
---@param new Frame
---@param statement Statement
---@param ported Statement
local function aim(file, old, new, statement, ported)
  local op = statement.op
  local nodes = subjects(old, op, statement.tree)
  local wanted = wanted_for(file, new, statement, nodes)
  local function accept(steps)
    local found, is_found = subjects(new, op, steps), {}
    for _, node in ipairs(found) do
      is_found[node] = true
    end
    for _, node in ipairs(wanted) do
      if not is_found[node] then
        return false
      end
    end
    -- An author who takes several of a kind means the update's new ones too, unless they are to go.
    return #found == #wanted or #nodes > 1 and op ~= "remove"
  end
  if nodes[1] and not wanted[1] then
    if op ~= "locate" or not locate_by_neighbour(file, new, statement, ported, nodes[1]) then
      conflict(file, statement, "the update has nothing that is clearly what this selects", nodes[1], new.roots[1])
    end
    return
  elseif accept(statement.tree) then
    return
  end
  local purpose = PURPOSES[op] or "member"
  local match = selection.select(old.target, old.roots, statement.tree, purpose, 1)[1]
  local repair = { counterparts = file.counterparts, old = old, new = new, tree = statement.tree, purpose = purpose }
  repair.match, repair.wanted = match, wanted[1]
  if match and match ~= nodes[1] then
    repair.wanted = file.counterparts:of(match)
  end
  local text = repair.wanted and selectors.repair(repair, accept)
  local is_one_step = op == "remove" or op == "rebuild" or op == "redefine"
  if not text or is_one_step and new.target:read_selector(text)[2] then
    local message = "no selector here finds in the update just what this one finds"
    conflict(file, statement, message, nodes[1] or old.roots[1], wanted[1] or new.roots[1])
  end
  ported.tree = new.target:read_selector(text)
  file.port.splices:replace_selector(statement, text)
end

---Readies the new file's copy of a statement. Neither file is changed.
---@param file FilePort
---@param old Frame
---@param new Frame
---@param statement Statement
---@return Statement
local function prepare(file, old, new, statement)
  local ported = renaming.statement(file, statement)
  if statement.tree and not statement.chain then
    aim(file, old, new, statement, ported)
  elseif statement.op == "set" then
    local before, after = bindings.find(old.roots[1], statement.name), bindings.find(new.roots[1], statement.name)
    if after and not (before and file:are_same(before, after)) then
      conflict(file, statement, "the update has changed the value that this sets", before or old.roots[1], after)
    end
  end
  if statement.op == "rebuild" or statement.op == "redefine" then
    local before = rebuild.open_member(old.target, old:located(statement), statement)
    local after = rebuild.open_member(new.target, new:located(ported), ported)
    ported.body = stream_port.run(file, before, after, statement.body)
  elseif statement.op == "replicate" then
    file.copied[subjects(old, statement.op, statement.tree)[1]] = true
  end
  return ported
end

---@param frame Frame
---@param statement Statement
---@return Frame|true inner if it opens a block
local function start(frame, statement)
  frame.target.statement = statement
  return STATEMENTS[statement.op].run(frame, statement) or true
end

---@param file FilePort
---@param old Frame
---@param new Frame
---@param statements Statement[]
function tree_port.run(file, old, new, statements)
  local has_conflict = false
  for _, statement in ipairs(statements) do
    local ported, problem = diagnostic.catch(prepare, file, old, new, statement)
    local new_inner, failure
    if ported then
      new_inner, failure = diagnostic.catch(start, new, ported)
    end
    -- After a conflict, a failure is most likely its echo.
    if problem or failure and not has_conflict then
      table.insert(file.port.conflicts, problem or failure)
      has_conflict = true
    end
    local old_inner, finish = start(old, statement), STATEMENTS[statement.op].finish
    if statement.chain then
      file:check_chain(old, new, statement, statements)
    end
    if old_inner == true and new_inner and new_inner ~= true then
      diagnostic.catch(tree.run_in, new_inner, statement.body)
    elseif old_inner ~= true and new_inner and new_inner ~= true then
      if old_inner.target ~= old.target then
        file.counterparts:match(old_inner.roots[1], new_inner.roots[1])
      end
      tree_port.run(file, old_inner, new_inner, statement.body)
    elseif old_inner ~= true then
      tree.run_in(old_inner, statement.body)
    end
    if finish then
      finish(old_inner, statement)
    end
    if finish and new_inner then
      diagnostic.catch(finish, new_inner, ported)
    end
  end
end

return tree_port
