-- Reports what diffs have left twice in a file.

local conflicts = {}

---@param in_objects CoreNode[][]
---@param in_file CoreNode[][]
---@return Clash[]
local function among(in_objects, in_file)
  if not (in_objects[1] or in_file[1]) then
    return {}
  end
  return require("qmldiff.engine.explaining.clashes").among(in_objects, in_file)
end

---How many clashes there are inside the edited objects at and below a node.
---@param target Target
---@param node CoreNode
---@return integer
function conflicts.count_below(target, node)
  return #among(target.document:namesakes_in_objects(node), {})
end

---Warns of each clash. If the engine says so, the earliest mod that surely clashes fails instead.
---@param target Target
function conflicts.report(target)
  if not target.document then
    return
  end
  local clashes = among(target.document:namesakes_in_objects(), target.document:namesakes_in_file())
  if clashes[1] then
    require("qmldiff.engine.explaining.clash_reports").report(target, clashes)
  end
end

return conflicts
