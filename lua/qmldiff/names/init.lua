-- The stage that resolves names, for one root. `check`, `port` and the language server read it:
--
--   names = Names.new(root, types)   `types` is what names/type_sources.lua has found
--   names:with(sources)              the same root, with these files patched
--   file = names:file(path)          a QmlFile, for which names/scope.lua tells what a name means
--   names:faults(file)               all that is wrong in it, whoever is to blame
local Modules = require("qmldiff.names.modules")
local QmlFile = require("qmldiff.names.qml_file")
local ScriptNode = require("qmldiff.names.one_file.script_node")
local Source = require("qmldiff.base.source")
local code_rules = require("qmldiff.names.code_rules")
local declarations = require("qmldiff.names.one_file.declarations")
local file_faults = require("qmldiff.names.one_file.faults")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local object_rules = require("qmldiff.names.object_rules")
local import_rules = require("qmldiff.names.import_rules")
local sets = require("qmldiff.base.sets")
local qml_types = require("qmldiff.names.qml_types")

---@class Names
---@field shelf Shelf the root
---@field modules Modules
---@field has_unseen_files? boolean a mod hands the host files that are not known
---@field package patched table<string, Source>
---@field package texts table<string, string> of the root's files as they are stored
---@field package found table<string, string[]> the files that mention each word, or name each file
---@field package searches { count: integer } for the names of types
---@field is_edited_widely? boolean so many files may be patched that only the stored ones are searched for creators
---@field package judged table<QmlFile, Fault[]>
---@field package files table<Shelf, table<string, QmlFile|false>>
---@field package file_types table<Shelf, table<string, QmlType>>
local Names = {}
Names.__index = Names

-- A script may ask for the creators of every file. Past so many names of types, an index is quicker than searching.
local MOST_SEARCHES = 40
local BUILT_IN_CLASSES = { Component = "QQmlComponent", QtObject = "QObject" }

---@param shared { shelf: Shelf, modules: Modules, texts: table, found: table, searches: table } by all its states
---@param patched table<string, Source>
---@return Names
local function start(shared, patched)
  local self = { shelf = shared.shelf, modules = shared.modules, texts = shared.texts, found = shared.found }
  self.searches = shared.searches
  self.patched, self.files, self.file_types = patched, {}, {}
  self.judged = setmetatable({}, { __mode = "k" })
  for _, shelf in ipairs(shared.modules.shelves) do
    self.files[shelf], self.file_types[shelf] = {}, {}
  end
  return setmetatable(self, Names)
end

---@param root Root
---@param types TypeSources
---@return Names
function Names.new(root, types)
  local shelf = { root = root, is_certain = true }
  local modules = Modules.new({ shelf, table.unpack(types.shelves) })
  for _, path in ipairs(types.files) do
    modules:add_loose(function()
      return Source.new(path, files.read_argument(path))
    end)
  end
  return start({ shelf = shelf, modules = modules, texts = {}, found = {}, searches = { count = 0 } }, {})
end

---@param patched table<string, Source> by path
---@return Names
function Names:with(patched)
  return start(self, patched)
end

---@param path string
---@return string text as it is stored, or an empty one
function Names:text(path)
  if not self.texts[path] then
    local _, bytes = self.shelf.root:contents(path)
    self.texts[path] = bytes or ""
  end
  return self.texts[path]
end

---@param shelf Shelf
---@param path string
---@return Source?
function Names:source(shelf, path)
  if shelf == self.shelf and self.patched[path] then
    return self.patched[path]
  end
  local name, bytes = shelf.root:contents(path)
  return bytes and Source.new(name, bytes)
end

---A script has only the `root`, the `path` and the `source` of a QmlFile.
---@param path string
---@param shelf? Shelf the default is the root
---@return QmlFile? file nil if there is no such QML or JavaScript
function Names:code_file(path, shelf)
  shelf = shelf or self.shelf
  local known = self.files[shelf]
  if known[path] == nil then
    local source = (files.language_of(path) == "qml" or files.script_form(path)) and self:source(shelf, path)
    known[path] = source and self:file_of(path, source, shelf) or false
  end
  return known[path] or nil
end

---@param path string
---@param shelf? Shelf the default is the root
---@return QmlFile? file nil if there is no such QML
function Names:file(path, shelf)
  return files.language_of(path) == "qml" and self:code_file(path, shelf) or nil
end

---@param path string
---@param source Source any text, as if it stood there
---@param shelf? Shelf
---@return QmlFile?
function Names:file_of(path, source, shelf)
  local form = files.script_form(path)
  if form then
    ---@type table
    local script = { path = path, source = source, root = ScriptNode.new(source.text, form) }
    return script
  end
  return QmlFile.new(self, shelf or self.shelf, path, source)
end

---@param file QmlFile? a script
---@return Layer
local function layer_of_script(file)
  local script = file and file.root:script()
  local layer = { members = {}, bases = {}, is_open = not script }
  if not file then
    return layer
  end
  for _, name in ipairs(declarations.at_top(script)) do
    local kind = name.role == "function" and "method" or "property"
    layer.members[name.word] = { kind = kind, name = name.word, place = { source = file.source, at = name.at } }
  end
  return layer
end

---@param shelf Shelf
---@param path string of QML or JavaScript
---@param is_singleton? boolean
---@return QmlType
function Names:type_of_file(shelf, path, is_singleton)
  local known = self.file_types[shelf]
  if not known[path] then
    local type = { name = path:match("([^/.]*)[^/]*$"), is_certain = shelf.is_certain, path = path, shelf = shelf }
    function type.read()
      if path:sub(-3) == ".js" then
        return layer_of_script(self:code_file(path, shelf))
      end
      local file = self:file(path, shelf)
      return { members = {}, bases = { file and file:type_of(file.object) or qml_types.unknown(type.name) } }
    end
    known[path] = type
  end
  known[path].is_singleton = known[path].is_singleton or is_singleton
  return known[path]
end

---@param listed Listed
---@return QmlType
function Names:listed_type(listed)
  return listed.described or self:type_of_file(assert(listed.shelf), assert(listed.path), listed.is_singleton)
end

---@param module Module
---@param name string
---@param import? ImportHead gives the version
---@return QmlType?
function Names:type_in(module, name, import)
  for _, each in ipairs(Modules.family(module)) do
    local version = Modules.shares_version(module, each) and import and Modules.version_of(import) or nil
    local types = lists.map(Modules.listed_in(each, name, version), function(listed)
      return self:listed_type(listed)
    end)
    if types[2] then
      return qml_types.any_of(name, types)
    elseif types[1] then
      return types[1].class and version and qml_types.in_version(types[1], version) or types[1]
    end
  end
  return nil
end

---@param name string
---@return QmlType? type one that needs no import
function Names:built_in(name)
  local class = BUILT_IN_CLASSES[name]
  return class and (self.modules:class(class, self.shelf) or qml_types.unknown(name))
end

---@param text string
---@param word string
---@param followed_by string a pattern
---@return boolean
local function has_word(text, word, followed_by)
  local at, last = text:find(word, 1, true)
  while at do
    if text:find(followed_by, last + 1) and (at == 1 or not text:find("^[%w_]", at - 1)) then
      return true
    end
    at, last = text:find(word, at + 1, true)
  end
  return false
end

---@return string[] paths of the QML and the scripts
function Names:code_paths()
  if not self.found["/"] then
    self.found["/"] = lists.filter(self.shelf.root:paths(), function(path)
      return path:sub(-4) == ".qml" or files.script_form(path)
    end)
  end
  return self.found["/"]
end

---Lists the files that have each word, in one pass.
function Names:index_words()
  local found = self.found
  found["/index"] = {}
  for _, path in ipairs(self:code_paths()) do
    for word in self:text(path):gmatch("%f[%w_]%u[%w_]*") do
      local paths = found["/index"][word] or {}
      found["/index"][word] = paths
      paths[#paths + 1] = paths[#paths] ~= path and path or nil
    end
  end
end

---@param word string
---@return string[] paths of the QML and the scripts that have it, as they are stored
function Names:mentions(word)
  if word:find("^%u[%w_]*$") and not self.found[word] then
    self.searches.count = self.searches.count + 1
    if self.searches.count == MOST_SEARCHES then
      self:index_words()
    end
    local index = self.found["/index"] --[[@as table<string, string[]>?]]
    self.found[word] = index and (index[word] or {})
  end
  if not self.found[word] then
    self.found[word] = lists.filter(self:code_paths(), function(path)
      return has_word(self:text(path), word, "^%f[^%w_]")
    end)
  end
  return self.found[word]
end

---@param path string
---@return string[] paths of the files that may create it, or import it
function Names:creators(path)
  local file_name = "/" .. files.name_of(path)
  local stem, extension = file_name:match("[^/.]*", 2), "^%" .. path:match("%.%a+$")
  local function creates(text)
    return has_word(text, stem, "^%s*{") or has_word(text, stem, extension)
  end
  if not self.found[file_name] then
    self.found[file_name] = lists.filter(self:mentions(stem), function(other)
      return creates(self:text(other))
    end)
  end
  if self.is_edited_widely then
    return self.found[file_name]
  end
  local by_mods = lists.filter(sets.sorted(self.patched), function(other)
    return creates(self.patched[other].text) and not creates(self:text(other))
  end)
  return lists.append(by_mods, self.found[file_name])
end

---@param file QmlFile
---@return Fault[]
function Names:faults(file)
  if not self.judged[file] then
    local faults = {}
    local function add(fault)
      table.insert(faults, fault)
    end
    file_faults.check(file.root, add)
    if file.object then
      import_rules.check(file, add)
      object_rules.check(file, add)
      code_rules.check(file, add)
    else
      code_rules.check_script(file.root, add)
    end
    self.judged[file] = faults
  end
  return self.judged[file]
end

return Names
