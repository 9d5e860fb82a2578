-- A host offers files one by one. This remembers the mods that have failed in one, so that they stay out
-- of the later ones, and the files that have been served.
local lazy = require("qmldiff.base.lazy")

local walk = lazy("qmldiff.syntax.walk") ---@module "qmldiff.syntax.walk"

---@class LeftOut
---@field package omissions Omissions
---@field package served table<string, integer> for each patched path, how many mods there were then
local LeftOut = {}
LeftOut.__index = LeftOut

---@return LeftOut
function LeftOut.new()
  return setmetatable({ omissions = setmetatable({}, { __mode = "k" }), served = {} }, LeftOut)
end

---The mods to leave out of a file. Those that failed in this very file get another chance, since a host that
---reloads it expects that. One that only lacked another comes back with that one.
---@param path? string
---@return Omissions
function LeftOut:of(path)
  local omissions = {}
  for mod, omission in pairs(self.omissions) do
    if omission.reason == "guard" or omission.reason == "failed" and (not path or omission.path ~= path) then
      omissions[mod] = omission
    end
  end
  return omissions
end

---@param omission Omission
---@return boolean is_news the mod was not left out for that reason before
function LeftOut:add(omission)
  local earlier = self.omissions[omission.mod]
  self.omissions[omission.mod] = omission
  return not earlier or earlier.reason ~= omission.reason
end

---Puts these in the place of the mods that the guard has left out so far.
---@param mods table<Mod, any>
function LeftOut:set_by_guard(mods)
  for mod, omission in pairs(self.omissions) do
    self.omissions[mod] = omission.reason ~= "guard" and omission or nil
  end
  local others = self:of()
  for mod in pairs(mods) do
    self.omissions[mod] = others[mod] or { mod = mod, reason = "guard" }
  end
end

---Counts the file's mods as failed until `after` says otherwise, since memory may run out meanwhile.
---@param path string
---@param blocks Statement[]
function LeftOut:presume(path, blocks)
  self.served[path] = nil
  for _, block in ipairs(blocks) do
    self:add({ mod = block.source.mod, reason = "failed", path = path })
  end
end

---@param path string
---@param result Batch
---@param mod_count integer
function LeftOut:after(path, result, mod_count)
  for _, omission in ipairs(result.omissions) do
    omission.path = path
    self:add(omission)
  end
  for mod, omission in pairs(self.omissions) do
    if omission.path == path and not omission.problem then
      self.omissions[mod] = nil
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
function LeftOut:served_with(catalog, mod, path)
  local paths = {}
  for other, mod_count in pairs(self.served) do
    if other ~= path and mod.order <= mod_count and read_slot_of(catalog, catalog:blocks(other), mod) then
      table.insert(paths, other)
    end
  end
  table.sort(paths)
  return paths
end

return LeftOut
