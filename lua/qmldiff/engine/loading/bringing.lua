-- The files that a mod brings. Each becomes one of its items, whether it comes from BRING, an .rcc or a .qrr.
local Catalog = require("qmldiff.engine.loading.catalog")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")

local bringing = {}

-- What editors, git and macOS leave in a folder.
-- stylua: ignore
local LITTER = {
  "/%.", "~$", "/#[^/]*#$", "%.sw[a-p]$", "%.bak$", "%.orig$", "%.rej$", "%.tmp$", "%.autosave$", "%.kate%-swp$",
  "/4913$", "___jb_%l+___$",
}

local MOST_FILES = 10000

---@param path string
---@return boolean
function bringing.is_litter(path)
  for _, pattern in ipairs(LITTER) do
    if path:find(pattern) then
      return true
    end
  end
  return false
end

---@param mod Mod
---@param catalog Catalog what is loaded already
---@param place Statement|Place its BRING, or its .rcc or .qrr
---@param path string among the resources
---@param file Source
function bringing.add(mod, catalog, place, path, file)
  local item = setmetatable({ op = "bring", path = path, file = file }, { __index = place }) --[[@as Statement]]
  local other = catalog:brought(path)
  if other then
    local taken, hidden = other, item
    if Catalog.outranks(item, other) then
      taken, hidden = item, other
    end
    local message = ("%s brings %s too, and that one is taken"):format(taken.source.name, path)
    table.insert(mod.warnings, diagnostic.new("warning", hidden, message))
  end
  file.mod, file.loaded_by = mod, place.op and place or nil
  mod.files["brought" .. path] = mod.files["brought" .. path] or file
  table.insert(mod.items, item)
end

---@param mod Mod
---@param catalog Catalog
---@param by string the name of an .rcc or a .qrr
---@param path string
---@param file Source
function bringing.add_packed(mod, catalog, by, path, file)
  local source = Source.new(by)
  source.mod = mod
  bringing.add(mod, catalog, { source = source, by = by }, path, file)
end

---@param loading Loading
---@param statement Statement
---@param path string
---@param name string of the file
local function add_file(loading, statement, path, name)
  if path == "/" or core.invalid_utf8(path) then
    diagnostic.raise(statement, ("%s cannot be the path of a resource"):format(diagnostic.code(path)))
  elseif loading.mod.files["brought" .. path] then
    diagnostic.raise(statement, ("this mod brings %s twice"):format(path))
  end
  local unsaved = loading.engine.unsaved and loading.engine.unsaved(name)
  bringing.add(loading.mod, loading.catalog, statement, path, Source.new(name, unsaved or files.read(name, statement)))
end

---@param loading Loading
---@param statement Statement a BRING
---@param name string of its file or folder
function bringing.read(loading, statement, name)
  local path = files.within_root(statement.path)
  if not path then
    return diagnostic.raise(statement, ("the path %s leaves the root"):format(statement.path))
  elseif core.file_kind(name) ~= "folder" then
    local is_folder = statement.path:find("/$")
    return add_file(loading, statement, is_folder and files.join(path, files.name_of(name)) or path, name)
  end
  local count = 0
  files.walk(name, {
    entry = function(inner, _, kind)
      if kind == "file" and not bringing.is_litter(inner) then
        count = count + 1
        diagnostic.raise_unless(statement, count <= MOST_FILES, "this folder is over the limit of 10,000 files")
        add_file(loading, statement, files.join(path, inner), files.join(name, inner))
      end
    end,
    problem = function(problem)
      diagnostic.raise(statement, problem.message)
    end,
  })
  diagnostic.raise_unless(statement, count > 0, ("the folder %s has no file to bring"):format(name))
end

return bringing
