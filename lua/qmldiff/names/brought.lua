-- A root as the program sees it: with the files that some mods bring, over its own.
local Root = require("qmldiff.base.root")
local sets = require("qmldiff.base.sets")

---@class Brought: Root
---@field base Root
---@field files table<string, Source> by their paths in the root
local Brought = setmetatable({}, Root)
Brought.__index = Brought

---@param base Root
---@param catalog Catalog
---@return Root root the plain one, if nothing is brought
function Brought.over(base, catalog)
  local self = { base = base, name = base.name, files = {} }
  for _, path in ipairs(catalog.brought_paths) do
    self.files[path] = assert(catalog:brought(path)).file
  end
  return next(self.files) and setmetatable(self, Brought) or base
end

---@return string[]
function Brought:paths()
  if not self.listed then
    local all = sets.of_list(self.base:paths())
    for path in pairs(self.files) do
      all[path] = true
    end
    self.listed = sets.sorted(all)
  end
  return self.listed
end

---@param path string
---@return boolean
function Brought:has(path)
  return self.files[path] ~= nil or self.base:has(path)
end

---@param library string
---@return boolean
function Brought:links(library)
  return self.base:links(library)
end

---@param path string
---@return string name
---@return string? bytes
---@return string? reason
function Brought:contents(path)
  local file = self.files[path]
  if file then
    return file.name, file.text
  end
  return self.base:contents(path)
end

return Brought
