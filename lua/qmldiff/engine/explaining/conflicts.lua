-- Reports what diffs have left twice in a file.

local lazy = require("qmldiff.base.lazy")

---@module "qmldiff.engine.explaining.clash_reports"
local clash_reports = lazy("qmldiff.engine.explaining.clash_reports")
local clashes = lazy("qmldiff.engine.explaining.clashes") ---@module "qmldiff.engine.explaining.clashes"

local conflicts = {}

---@param in_objects CoreNode[][]
---@param in_file CoreNode[][]
---@return Clash[]
local function among(in_objects, in_file)
  if not (in_objects[1] or in_file[1]) then
    return {}
  end
  return clashes.among(in_objects, in_file)
end

---How many clashes there are inside the edited objects at and below a node.
---@param target Target
---@param node CoreNode
---@return integer
function conflicts.count_below(target, node)
  return #among(target.document:namesakes_in_objects(node), {})
end

---@param target Target one that has a tree
---@return Clash[] clashes in what has been edited
function conflicts.all(target)
  return among(target.document:namesakes_in_objects(), target.document:namesakes_in_file())
end

---Warns of each clash. If the engine says so, the earliest mod that surely clashes fails instead.
---@param target Target
function conflicts.report(target)
  if not target.document then
    return
  end
  local found = conflicts.all(target)
  if found[1] then
    clash_reports.report(target, found)
  end
end

return conflicts
