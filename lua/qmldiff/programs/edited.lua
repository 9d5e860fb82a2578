-- An edited copy of a program's files, which `run` turns into a mod.
local NewMod = require("qmldiff.diff.mod")
local Root = require("qmldiff.base.root")
local bringing = require("qmldiff.engine.loading.bringing")
local diagnostic = require("qmldiff.base.diagnostic")

---@class Edited
---@field folder string
---@field original Root
---@field stem string of the mod that is made
local Edited = {}
Edited.__index = Edited

---@param folder string
---@param original Root
---@param stem string
---@return Edited
function Edited.new(folder, original, stem)
  Root.open(folder)
  return setmetatable({ folder = folder, original = original, stem = stem }, Edited)
end

---@param folder string
---@param describe fun(name: string): string
---@return string state which changes with any file but an editor's own
function Edited.state_of(folder, describe)
  local parts, root = {}, Root.of_folder(folder)
  for _, path in ipairs(diagnostic.catch(root.paths, root) or {}) do
    if not bringing.is_litter(path) then
      table.insert(parts, path .. " " .. describe(folder .. path))
    end
  end
  return table.concat(parts, "\n")
end

---@return boolean is_made false if the last good mod stays
---@return Diagnostic[]
function Edited:make()
  local mod = NewMod.new()
  mod.stem = self.stem
  local problem = diagnostic.problem_of(function()
    mod:add_trees(self.original, Root.open(self.folder))
    return mod.has_failed or mod:write(true)
  end)
  table.insert(mod.found, problem)
  return not (mod.has_failed or problem), mod.found
end

return Edited
