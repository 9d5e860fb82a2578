-- Finds modules and folders, in the root and wherever types are described, and lists their types.
local Source = require("qmldiff.base.source")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local qml_types = require("qmldiff.names.qml_types")
local qmldir = require("qmldiff.names.qmldir")
local qmltypes_file = require("qmldiff.names.qmltypes_file")
local lists = require("qmldiff.base.lists")
local sets = require("qmldiff.base.sets")
local versions = require("qmldiff.names.versions")

---A tree that holds modules: the root, or a folder such as Qt's `qml`.
---@class Shelf
---@field root Root
---@field is_certain boolean it is the target's own
---@field is_the_machines? boolean the user has not asked for it, so its faults fail no mod

---A type as a module lists it. What a file is depends on the mods, so it is only named here.
---@class Listed
---@field described? QmlType
---@field shelf? Shelf
---@field path? string
---@field is_singleton? boolean
---@field versions integer[] in which it came; none if it is in all

---What an import brings.
---@class Module
---@field types table<string, Listed[]> several, if it depends on the version
---@field imports Module[]
---@field is_open? boolean it may have types that are not known
---@field in_own_version table<Module, boolean> those of its imports that it takes in the version that it is imported in
---@field versions table<integer, boolean> in which any of its types came
---@field has_plugin? boolean which may register more versions
---@field is_missing? boolean

---@class Modules
---@field shelves Shelf[] the root first
---@field warnings Diagnostic[]
---@field package loose Descriptions[] from files that no qmldir names
---@field package described table<Shelf, Descriptions[]>
---@field package depth integer of the imports that are being followed
---@field package known table<any, any> the files that have been read
---@field package built table<any, any> the modules and folders that have been listed
local Modules = {}
Modules.__index = Modules

local MOST_NESTED_IMPORTS = 40

---@return Module
local function new_module()
  return { types = {}, imports = {}, in_own_version = {}, versions = {} }
end

---@param shelves Shelf[]
---@return Modules
function Modules.new(shelves)
  local self = { shelves = shelves, warnings = {}, loose = {}, described = {}, known = {}, built = {}, depth = 0 }
  for _, shelf in ipairs(shelves) do
    self.described[shelf], self.known[shelf], self.built[shelf] = {}, {}, {}
  end
  return setmetatable(self, Modules)
end

---@generic T
---@param read fun(): T
---@param shelf? Shelf
---@return T? result nil after a warning
function Modules:unless_faulty(read, shelf)
  local result, problem = diagnostic.catch(read)
  if problem then
    problem.severity = shelf and shelf.is_the_machines and "hint" or "warning"
    problem.message = "names are checked without this file: " .. problem.message
    table.insert(self.warnings, problem)
  end
  return result
end

---@param class string
---@param own Shelf searched first
---@return QmlType?
function Modules:class(class, own)
  local function among(list)
    for _, descriptions in ipairs(list) do
      if descriptions.classes[class] then
        return descriptions.classes[class]
      end
    end
  end
  local found = among(self.described[own])
  for _, shelf in ipairs(self.shelves) do
    if not found then
      self:describe(shelf, "/builtins.qmltypes")
      found = among(self.described[shelf])
    end
  end
  return found or among(self.loose)
end

---@param shelf Shelf
---@param path string
---@return Descriptions?
function Modules:describe(shelf, path)
  local known = self.known[shelf]
  if known[path] == nil and shelf.root:has(path) then
    known[path] = self:unless_faulty(function()
      local source = Source.new(shelf.root:read(path))
      -- Qt ships some that are empty.
      return source.text ~= ""
        and qmltypes_file.read(source, shelf.is_certain, function(class)
          return self:class(class, shelf)
        end)
    end, shelf) or false
    if known[path] then
      table.insert(self.described[shelf], known[path])
    end
  end
  return known[path] or nil
end

---@param read fun(): Source a .qmltypes file that is the target's
function Modules:add_loose(read)
  local descriptions = self:unless_faulty(function()
    return qmltypes_file.read(read(), true, function(class)
      return self:class(class, self.shelves[1])
    end)
  end)
  table.insert(self.loose, descriptions)
end

---@param shelf Shelf
---@param folder string with its final `/`
---@return Qmldir|false|nil listing false if it is faulty
function Modules:qmldir(shelf, folder)
  local known, path = self.known[shelf], folder .. "qmldir"
  if known[path] == nil and shelf.root:has(path) then
    known[path] = self:unless_faulty(function()
      return qmldir.read(Source.new(shelf.root:read(path)))
    end, shelf) or false
  end
  return known[path]
end

---@param module Module
---@param name string
---@param listed table the fields of a Listed, without its versions
---@param version? integer
local function add_type(module, name, listed, version)
  local list = module.types[name] or {}
  local last = list[#list]
  if not last or last.described ~= listed.described or last.path ~= listed.path then
    listed.versions = {}
    table.insert(list, listed)
  end
  if version then
    table.insert(list[#list].versions, version)
    module.versions[version] = true
  end
  module.types[name] = list
end

---@param module Module
---@param uri string
---@return boolean has_any
function Modules:add_loose_types(module, uri)
  local has_any = false
  for _, descriptions in ipairs(self.loose) do
    for _, export in ipairs(descriptions.exports) do
      if export.module == uri then
        has_any = true
        module.types[export.name] = module.types[export.name] or { { described = export.type, versions = {} } }
      end
    end
  end
  return has_any
end

---@param module Module
---@param shelf Shelf
---@param folder string
---@param listing Qmldir
function Modules:add_listing(module, shelf, folder, listing)
  local is_described = false
  local typeinfos = listing.typeinfos[1] and listing.typeinfos or { "plugins.qmltypes" }
  module.has_plugin = module.has_plugin or listing.has_plugin
  for _, typeinfo in ipairs(typeinfos) do
    local descriptions = self:describe(shelf, files.within_root(folder .. typeinfo) or "")
    if descriptions then
      is_described, module.is_open = true, module.is_open or descriptions.may_be_stale
      for _, export in ipairs(descriptions.exports) do
        -- Qt 5 describes the QML files that a plugin registers only in part, so the file itself tells more.
        local path = folder .. export.name .. ".qml"
        local is_file = export.is_composite and shelf.root:has(path)
        local listed = is_file and { shelf = shelf, path = path } or { described = export.type }
        listed.is_singleton = export.type.is_singleton or nil
        add_type(module, export.name, listed, export.version)
      end
    end
  end
  for _, entry in ipairs(listing.entries) do
    local path = files.within_root(folder .. entry.file) or ""
    add_type(module, entry.name, { shelf = shelf, path = path, is_singleton = entry.is_singleton }, entry.version)
  end
  -- A program may register its C++ types under the name of any module of its own.
  local may_have_classes = listing.has_plugin or shelf == self.shelves[1] and listing.module
  if listing.module and self:add_loose_types(module, listing.module) then
    is_described = true
  end
  module.is_open = module.is_open or not shelf.is_certain or may_have_classes and not is_described
  for _, import in ipairs(listing.imports) do
    local imported = self:module(import)
    table.insert(module.imports, imported)
    module.in_own_version[imported] = import.is_auto
    if not self.known[listing] and sets.of_list(Modules.family(imported))[module] then
      local message = ("this module imports itself, through %s; that import is followed only once"):format(
        import.module
      )
      self.known[listing] = diagnostic.new("warning", files.place((shelf.root:contents(folder .. "qmldir"))), message)
      table.insert(self.warnings, self.known[listing])
    end
  end
  for _, import in ipairs(listing.depends) do
    self:module(import)
  end
end

---@return table<string, string[]> folders those of the root's modules, by their names
function Modules:folders_in_root()
  if not self.known.folders then
    local shelf, folders = self.shelves[1], {}
    self.known.folders = folders
    local paths = shelf.root:paths()
    for _, path in ipairs(paths) do
      local folder = path:sub(-#"/qmldir") == "/qmldir" and path:sub(1, -#"qmldir" - 1)
      local listing = folder and self:qmldir(shelf, folder)
      if listing and listing.module then
        folders[listing.module] = folders[listing.module] or {}
        table.insert(folders[listing.module], folder)
      elseif path:sub(-#".qmltypes") == ".qmltypes" and not shelf.root:has(path:match("^.*/") .. "qmldir") then
        self:add_loose(function()
          return Source.new(shelf.root:read(path))
        end)
      end
    end
  end
  return self.known.folders
end

---@param shelf Shelf
---@param import ImportHead
---@return string? folder
local function folder_on(shelf, import)
  local plain = "/" .. import.module:gsub("%.", "/") .. "/"
  local candidates = {}
  for slash in plain:gmatch(".()/") do
    table.insert(
      candidates,
      1,
      ("%s.%s%s"):format(plain:sub(1, slash - 1), import.major or "2", plain:sub(slash --[[@as integer]]))
    )
  end
  table.insert(candidates, plain)
  for _, folder in ipairs(candidates) do
    if shelf.root:has(folder .. "qmldir") then
      return folder
    end
  end
  return nil
end

---@param module Module
---@param import ImportHead
function Modules:fill(module, import)
  local own = self:folders_in_root()[import.module] or {}
  for _, folder in ipairs(own) do
    self:add_listing(module, self.shelves[1], folder, self:qmldir(self.shelves[1], folder) --[[@as Qmldir]])
  end
  if own[1] then
    return
  end
  for _, shelf in ipairs(self.shelves) do
    local folder = folder_on(shelf, import)
    local listing = folder and self:qmldir(shelf, folder)
    if listing then
      return self:add_listing(module, shelf, folder --[[@as string]], listing)
    elseif folder then
      module.is_open = true
      return
    end
  end
  if import.module == "QtQml.WorkerScript" and import.major == "2" then
    -- Qt 5's QtQuick has this one type built in, whether or not its module is installed.
    add_type(module, "WorkerScript", { described = qml_types.unknown("WorkerScript") })
  elseif not self:add_loose_types(module, assert(import.module)) then
    module.is_open, module.is_missing = true, true
  end
end

---@param import ImportHead of a module
---@return Module
function Modules:module(import)
  local key = ("%s %s"):format(import.module, import.major)
  if not self.built[key] then
    local module = new_module()
    self.built[key], module.is_open = module, self.depth >= MOST_NESTED_IMPORTS
    if not module.is_open then
      self.depth = self.depth + 1
      self:fill(module, import)
      self.depth = self.depth - 1
    end
  end
  return self.built[key]
end

---@param shelf Shelf
---@param folder? string with its final `/`; nil for one that lies outside the shelf
---@return Module
function Modules:folder(shelf, folder)
  local known = self.built[shelf]
  if not folder then
    local outside = new_module()
    outside.is_open = true
    return outside
  elseif not known[folder] then
    local module, listing = new_module(), self:qmldir(shelf, folder)
    known[folder] = module
    -- Qt's build gives each folder of a module a qmldir that only leads to the module's own.
    local preferred = listing and not listing.module and listing.prefer
    if preferred then
      local path = files.within_root((preferred:gsub("^q?r?c?:", "")))
      path = path and path:gsub("/$", "") .. "/"
      if path ~= folder then
        known[folder] = self:folder(shelf, shelf.root:has(("%sqmldir"):format(path)) and path or nil)
        return known[folder]
      end
    end
    if listing then
      self:folders_in_root()
      self:add_listing(module, shelf, folder, listing)
    end
    local names = shelf.root:names_in(folder)
    for _, name in ipairs(names) do
      local stem = name:match("^(%u[^.]*)%.qml$") or name:match("^(%u[^.]*)%.ui%.qml$")
      if stem and not module.types[stem] then
        add_type(module, stem, { shelf = shelf, path = folder .. name })
      end
    end
    module.is_missing = not names[1]
    module.is_open = module.is_open or module.is_missing or listing == false
  end
  return known[folder]
end

---@param import ImportHead
---@return integer? version
function Modules.version_of(import)
  return import.module and versions.number(import.major, import.minor)
end

---Whether an import of the first module takes the second in the same version.
---@param module Module
---@param other Module one of its family
---@return boolean
function Modules.shares_version(module, other)
  return module == other or module.in_own_version[other] == true
end

---@param module Module
---@param name string
---@param version? integer
---@return Listed[] types those of that name that the version has
function Modules.listed_in(module, name, version)
  return lists.filter(module.types[name] or {}, function(listed)
    if not (version and listed.versions[1]) then
      return true
    end
    local has_earlier, has_later = false, false
    for _, since in ipairs(listed.versions) do
      if versions.has(version, since) then
        return true
      end
      has_earlier, has_later = has_earlier or since < version, has_later or since > version
    end
    -- A description leaves out versions in which a class was registered without any change.
    return listed.described ~= nil and has_earlier and has_later
  end)
end

---@param module Module
---@return Module[] family it and all whose types it passes on
function Modules.family(module)
  local family, is_listed = { module }, { [module] = true }
  for _, each in ipairs(family) do
    for _, imported in ipairs(each.imports) do
      if not is_listed[imported] then
        is_listed[imported] = true
        table.insert(family, imported)
      end
    end
  end
  return family
end

return Modules
