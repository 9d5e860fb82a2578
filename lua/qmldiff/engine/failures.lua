-- A host offers files one by one. This remembers the mods that have failed in one, so that they stay out
-- of the later ones, and the files that have been served.
local lazy = require("qmldiff.base.lazy")

local walk = lazy("qmldiff.syntax.walk") ---@module "qmldiff.syntax.walk"

---@class Failures
---@field ruled_out table<Mod, any> by the guard, for every file
---@field package failed_in table<Mod, string> the path
---@field package served table<string, integer> for each patched path, how many mods there were then
local Failures = {}
Failures.__index = Failures

---@return Failures
function Failures.new()
  return setmetatable({ failed_in = setmetatable({}, { __mode = "k" }), served = {}, ruled_out = {} }, Failures)
end

---The mods to leave out of a file. Those that failed in this very file get another chance, since a
---host that reloads it expects that.
---@param path string
---@return table<Mod, boolean>
function Failures:before(path)
  local excluded = {}
  for mod in pairs(self.ruled_out) do
    excluded[mod] = true
  end
  for mod, where in pairs(self.failed_in) do
    if where ~= path then
      excluded[mod] = true
    end
  end
  return excluded
end

---Counts the file's mods as failed until `after` says otherwise, since memory may run out meanwhile.
---@param path string
---@param blocks Statement[]
function Failures:presume(path, blocks)
  self.served[path] = nil
  for _, block in ipairs(blocks) do
    self.failed_in[block.source.mod] = path
  end
end

---@param path string
---@param result Batch
---@param mod_count integer
function Failures:after(path, result, mod_count)
  local has_failed = {}
  for _, failure in ipairs(result.failures) do
    -- One that only lacks another comes back with that one.
    if failure.problem.kind ~= "unmet_requirement" then
      has_failed[failure.mod], self.failed_in[failure.mod] = true, path
    end
  end
  for mod, where in pairs(self.failed_in) do
    if where == path and not has_failed[mod] then
      self.failed_in[mod] = nil
    end
  end
  self.served[path] = result.outputs[1] and mod_count
end

---Whether the statements read one of the mod's slots, directly or through another.
---@param catalog Catalog
---@param statements Statement[]
---@param mod Mod
---@return boolean
local function read_slot_of(catalog, statements, mod)
  local seen, pending = {}, { statements }
  local function reach(name)
    if not seen[name] then
      seen[name] = true
      table.insert(pending, catalog.slots[name])
    end
  end
  for _, list in ipairs(pending) do
    for _, statement in ipairs(list) do
      if statement.source.mod == mod then
        return true
      end
    end
    walk.slot_reads(list, reach)
  end
  return false
end

---The files, other than `path`, that the host has been given with some of the mod in them.
---@param catalog Catalog
---@param mod Mod
---@param path string
---@return string[]
function Failures:served_with(catalog, mod, path)
  local paths = {}
  for other, mod_count in pairs(self.served) do
    if other ~= path and mod.order <= mod_count and read_slot_of(catalog, catalog:blocks(other), mod) then
      table.insert(paths, other)
    end
  end
  table.sort(paths)
  return paths
end

return Failures
