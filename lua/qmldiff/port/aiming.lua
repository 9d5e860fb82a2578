-- Makes a statement's selector find, in the new file, the counterparts of what it finds in the old.
local FORM_OF = require("qmldiff.syntax.statements").FORM_OF
local Frame = require("qmldiff.engine.running.frame")
local conflict = require("qmldiff.port.conflict")
local selection = require("qmldiff.engine.selecting.selection")
local selectors = require("qmldiff.port.selectors")
local sets = require("qmldiff.base.sets")
local stacking = require("qmldiff.engine.running.stacking")

local aiming = {}

---One statement, as it is being ported.
---@class Porting: Pair
---@field file FilePort
---@field statement Statement as it is written for the new version
---@field twin Statement the same, as the old version has loaded it
---@field ported Statement what will run on the new file; what it lacks, it has from `statement`
---@field is_dropped? boolean

---@param self Porting
---@param node CoreNode? of the old version
---@return CoreNode? owner of its counterpart
local function new_owner_of(self, node)
  local counterpart = node and self.file.counterparts:of(node)
  return counterpart and counterpart:owner()
end

---If the update has put a wrapper around all that a TRAVERSE's body names, the body belongs in that.
---@param self Porting
---@param old CoreNode
---@param new CoreNode
---@return CoreNode
local function home_of_body(self, old, new)
  local inside, home = Frame.new(self.old.target, { old }), nil
  for _, inner in ipairs(self.twin.body or {}) do
    if inner.op == "locate_all" then
      return new
    end
    local names_a_member = inner.tree and inner.op ~= "traverse" and inner.op ~= "assert"
    local node = names_a_member and inside:subjects(inner)[1] or nil
    if FORM_OF[inner.op].surrounds then
      node = stacking.member(old, inner.name)
    end
    local owner = new_owner_of(self, node)
    if node and owner then
      if not new:contains(owner) or home and home ~= owner then
        return new
      end
      -- A member that has gone into a wrapper by itself only marks the place of that.
      local has_moved_alone = inner.op == "locate" and new_owner_of(self, node:next() or node:previous()) ~= owner
      home = has_moved_alone and new or owner
    end
  end
  return home or new
end

---@param self Porting
---@param neighbour CoreNode?
---@param before boolean
---@return boolean done
local function locate_beside(self, neighbour, before)
  local node = neighbour and self.file.counterparts:of(neighbour)
  if not node or node:owner() ~= self.new.roots[1] then
    return false
  end
  local step = selectors.fresh_step(self.new.target, node, "member")
  if step then
    self.ported.tree, self.ported.before = { step }, before
    self.file:rewrite(self.statement, self.ported)
  end
  return step ~= nil
end

---A LOCATE whose member is gone takes the nearest one that is left.
---@param self Porting
---@param gone CoreNode
---@return boolean done
local function locate_by_neighbour(self, gone)
  local earlier, later = gone:previous(), gone:next()
  while earlier or later do
    if self.statement.before and locate_beside(self, later, true) then
      return true
    elseif locate_beside(self, earlier, false) or locate_beside(self, later, true) then
      return true
    end
    earlier, later = earlier and earlier:previous(), later and later:next()
  end
  -- A nil would let the selector of the old statement show through.
  self.ported.op, self.ported.before = "locate_all", false
  rawset(self.ported, "tree", false)
  self.file:rewrite(self.statement, self.ported)
  self.file:doubt(self.statement, "the update has nothing that is clearly what this selects, so this is now the end")
  return true
end

---@param self Porting
---@param nodes CoreNode[]
---@return CoreNode[] wanted those of their counterparts that there are
local function wanted_for(self, nodes)
  local wanted, op, root = {}, self.statement.op, self.new.roots[1]
  for _, node in ipairs(nodes) do
    local counterpart = self.file.counterparts:of(node)
    if counterpart and op == "traverse" then
      counterpart = home_of_body(self, node, counterpart)
    elseif counterpart and op == "locate" then
      local is_inside = counterpart ~= root and root:contains(counterpart)
      counterpart = is_inside and selection.direct_member(root, counterpart) or nil
    end
    wanted[#wanted + 1] = counterpart
  end
  return wanted
end

---Whether the update has just left the member out, so that its neighbours now meet.
---@param self Porting
---@param gone CoreNode
---@return boolean
local function is_plainly_removed(self, gone)
  local counterparts, earlier, later = self.file.counterparts, gone:previous(), gone:next()
  local left, right = earlier and counterparts:of(earlier), later and counterparts:of(later)
  if earlier and not (left and left:tokens() == earlier:tokens()) then
    return false
  elseif later and not (right and right:tokens() == later:tokens()) then
    return false
  elseif left then
    return left:next() == right
  end
  return self.new.roots[1]:first() == right
end

---The smallest object around a node that both versions have, since that is where they differ.
---@param self Porting
---@param node CoreNode of the old version
---@return CoreNode old
---@return CoreNode new
local function nearest_holders(self, node)
  local holder = node:owner()
  while holder and holder ~= self.old.roots[1] do
    local counterpart = self.file.counterparts:of(holder)
    if counterpart then
      return holder, counterpart
    end
    holder = holder:owner()
  end
  return self.old.roots[1], self.new.roots[1]
end

---@param self Porting
---@param gone CoreNode
local function without_counterpart(self, gone)
  local statement, file = self.statement, self.file
  local whereabouts = conflict.whereabouts(file.port, gone, file.new_path)
  if not whereabouts then
    if statement.op == "locate" and locate_by_neighbour(self, gone) then
      return
    elseif statement.op == "remove" and is_plainly_removed(self, gone) and not self.new:subjects(statement)[1] then
      return file:drop(self, "the update has removed this member too")
    end
  end
  local likely = file.renames.likely[gone:name()]
  local message = "the update has nothing that is clearly what this selects"
  if likely then
    message = ("%s; it may now be `%s`"):format(message, likely)
  end
  local old, new = nearest_holders(self, gone)
  conflict.raise(self, statement, message, old, new, whereabouts)
end

---@param self Porting
---@param nodes CoreNode[]
---@param wanted CoreNode[]
---@return fun(tree: Tree): boolean
local function acceptor(self, nodes, wanted)
  local form = FORM_OF[self.statement.op]
  return function(tree)
    local found = self.new:subjects(self.statement, tree)
    local is_found = sets.of_list(found)
    for _, node in ipairs(wanted) do
      if not is_found[node] then
        return false
      end
    end
    -- An author who enters several of a kind means the update's new ones too.
    local fits = #found == #wanted or nodes[2] ~= nil and form.destroys == "nothing"
    return fits and not (tree[2] and form.rest == "<step>")
  end
end

---@param self Porting
---@param gone CoreNode
---@param likeliest CoreNode
local function propose(self, gone, likeliest)
  local message = "the update has nothing that is clearly what this selects; see that the likeliest is right"
  self.file.counterparts:match(gone, likeliest)
  self.file:doubt(self.statement, message, self.new.target:note(likeliest, "it now selects this"))
end

---If the member that a TRAVERSE's body starts with has left the object, the TRAVERSE goes where that has gone.
---@param self Porting
---@param old CoreNode
local function propose_new_home(self, old)
  local counterparts, root, first = self.file.counterparts, self.new.roots[1], (self.twin.body or {})[1]
  local counterpart = counterparts:of(old)
  -- A LOCATE can take a neighbour instead, as long as the object is still there.
  if not (first and first.tree) or first.op == "locate" and counterpart then
    return
  end
  local member = Frame.new(self.old.target, { old }):subjects(first)[1]
  if not member or member:owner() ~= old then
    return
  end
  local known = counterparts:of(member)
  local moved = known or counterparts:likeliest(member, root)
  local home = moved and moved:owner()
  local is_in_a_wrapper = known and counterpart and counterpart:contains(known)
  if moved and home and home ~= counterpart and home ~= root and root:contains(home) and not is_in_a_wrapper then
    counterparts.new_of[old], counterparts.old_of[home] = home, old
    propose(self, member, moved)
  end
end

---If what a statement changes has no counterpart, the author is shown the port to the likeliest one.
---@param self Porting
---@param old CoreNode
local function propose_counterpart(self, old)
  local counterparts, op, root = self.file.counterparts, self.statement.op, self.new.roots[1]
  if op == "locate" or op == "remove" or op == "assert" or FORM_OF[op].is_branch then
    return
  end
  local likeliest = not counterparts:of(old) and counterparts:likeliest(old, root)
  if likeliest and (op == "traverse" or likeliest:owner() == root) then
    propose(self, old, likeliest)
  end
  if op == "traverse" then
    propose_new_home(self, old)
  end
end

---@param self Porting
function aiming.aim(self)
  local statement, form = self.statement, FORM_OF[self.statement.op]
  local nodes = self.old:subjects(self.twin)
  if nodes[1] and not nodes[2] then
    propose_counterpart(self, nodes[1])
  end
  local wanted = wanted_for(self, nodes)
  local accept = acceptor(self, nodes, wanted)
  if form.is_branch and not wanted[1] then
    return
  elseif nodes[1] and not wanted[1] then
    return without_counterpart(self, nodes[1])
  elseif accept(statement.tree) then
    return
  end
  local match = selection.select(self.old.target, self.old.roots, self.twin.tree, form.purpose, 1)[1]
  local goal = wanted[1] ---@type CoreNode?
  if match and match ~= nodes[1] then
    goal = self.file.counterparts:of(match)
  end
  local repair = {
    counterparts = self.file.counterparts,
    old = self.old,
    new = self.new,
    tree = statement.tree,
    purpose = form.purpose,
    match = match,
    wanted = goal,
  }
  local tree = goal and selectors.repair(repair, accept)
  if not tree then
    local message = "no selector here finds in the update just what this one finds"
    return conflict.raise(self, statement, message, nearest_holders(self, nodes[1] or self.old.roots[1]))
  end
  self.ported.tree = tree
  local first, last = statement.tree[1], statement.tree[#statement.tree]
  self.file.port.splices:replace(statement.source, first.at, last.stop, selectors.text(tree))
end

---Aims each selector in the condition of a branch, as if it were the branch's own.
---@param self Porting
function aiming.aim_tests(self)
  local function view(statement, index)
    return setmetatable({ tree = statement.tests[index].tree }, { __index = statement })
  end
  self.ported.tests = {}
  for index, test in ipairs(self.statement.tests) do
    local ported = setmetatable({}, { __index = test })
    self.ported.tests[index] = ported
    if test.tree then
      local of_test = { statement = view(self.statement, index), twin = view(self.twin, index), ported = ported }
      aiming.aim(setmetatable(of_test, { __index = self }))
    end
  end
end

return aiming
