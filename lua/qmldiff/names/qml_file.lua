-- One QML file, with what its names mean: its imports, the types of its objects, and its ids.
local Modules = require("qmldiff.names.modules")
local core = require("qmldiff.core")
local declarations = require("qmldiff.names.one_file.declarations")
local files = require("qmldiff.base.files")
local id_scopes = require("qmldiff.engine.explaining.id_scopes")
local qml_types = require("qmldiff.names.qml_types")
local type_names = require("qmldiff.base.type_names")

---@class Imported: ImportHead
---@field found? Module
---@field script? QmlType

---@class QmlFile
---@field names Names
---@field shelf Shelf
---@field path string
---@field source Source
---@field root CoreNode the file
---@field object CoreNode its root object
---@field package is_sketch? boolean
---@field package cache table<any, any>
local QmlFile = {}
QmlFile.__index = QmlFile

local MEMBER_KINDS = { property = "property", signal = "signal", ["function"] = "method", enum = "enum" }

---@param names Names
---@param shelf Shelf
---@param path string
---@param source Source
---@return QmlFile? file nil if it does not parse
function QmlFile.new(names, shelf, path, source)
  local document = core.parse(source.text)
  if not document then
    return nil
  end
  return QmlFile.of_tree(names, shelf, path, source, document:root())
end

---@param names Names
---@param shelf Shelf
---@param path string
---@param source Source
---@param root CoreNode
---@return QmlFile
function QmlFile.of_tree(names, shelf, path, source, root)
  local self =
    { names = names, shelf = shelf, path = path, source = source, root = root, object = root:last(), cache = {} }
  return setmetatable(self, QmlFile)
end

---@param node CoreNode
---@return Place
function QmlFile:place(node)
  return { source = self.source, at = node:source_position() }
end

---@param import Imported
function QmlFile:resolve(import)
  local modules, written = self.names.modules, import.path
  if not written then
    import.found = modules:module(import)
    return
  end
  local absolute = written:match("^qrc:/*(/.*)") or written:match("^/.*")
  local is_url = not absolute and written:find("^%a[%w+.-]*:")
  -- A file that a selector chooses, in a folder such as `+android`, stands in for the one above that folder.
  local folder = self.path:match("^.*/"):gsub("/%+[^/]*", "")
  local path = not is_url and files.within_root(absolute or folder .. written) or nil
  if files.script_form(written) then
    import.script = path and self.names:type_of_file(self.shelf, path) or qml_types.unknown(written)
  else
    import.found = modules:folder(self.shelf, path and path:gsub("/$", "") .. "/")
  end
end

---@return Imported[] imports its own folder first, and then those that it writes
function QmlFile:imports()
  if not self.cache.imports then
    local imports = { { path = "." } }
    for _, node in ipairs(self.root:members()) do
      if node:kind() == "import" then
        table.insert(imports, declarations.import(node))
      end
    end
    -- A file that imports nothing is a sketch, which surely means QtQuick.
    self.is_sketch = not imports[2]
    if self.is_sketch then
      imports[2] = { module = "QtQuick" }
    end
    for _, import in ipairs(imports) do
      self:resolve(import)
    end
    self.cache.imports = imports
  end
  return self.cache.imports
end

---@param alias? string
---@return Imported[] imports of modules and folders, first those whose types win
function QmlFile:imports_as(alias)
  local found = {}
  for _, import in ipairs(self:imports()) do
    if import.alias == alias and import.found then
      table.insert(found, 1, import)
    end
  end
  return found
end

---@param name string
---@return Imported?
function QmlFile:import_as(name)
  for _, import in ipairs(self:imports()) do
    if import.alias == name then
      return import
    end
  end
  return nil
end

---@return table<string, CoreNode>
function QmlFile:inline_components()
  if not self.cache.inline then
    self.cache.inline = {}
    for _, node in ipairs(self:nodes()) do
      if node:kind() == "component" then
        self.cache.inline[node:name()] = node
      end
    end
  end
  return self.cache.inline
end

---@return CoreNode[]
function QmlFile:nodes()
  self.cache.nodes = self.cache.nodes or self.root:descendants()
  return self.cache.nodes
end

---@param alias? string
---@param name string
---@return QmlType?
function QmlFile:imported_type(alias, name)
  local candidates, is_listed, may_be_hidden = {}, {}, false
  for _, import in ipairs(self:imports_as(alias)) do
    local type = self.names:type_in(import.found, name, import)
    if type and not is_listed[type.class or type] and type ~= self.names:type_of_file(self.shelf, self.path) then
      is_listed[type.class or type] = true
      table.insert(candidates, may_be_hidden and qml_types.in_doubt(type) or type)
    end
    -- What a program registers for itself does not take the names of Qt's types, but a stranger's plugin may.
    local is_programs_own = import.found.is_missing and import.module and not self.names.shelf.root.is_folder
    if import.found.is_open and not is_programs_own then
      may_be_hidden = true
    end
  end
  if candidates[2] then
    return qml_types.any_of(name, candidates)
  elseif candidates[1] or alias then
    return candidates[1]
  end
  return self.names:built_in(name)
end

---@param written string such as `Item`, `T.Button` or `Dialog.Row`
---@return QmlType?
function QmlFile:type(written)
  local key = "type " .. written
  if self.cache[key] == nil then
    local first, rest = written:match("^([^.]*)%.?(.*)")
    local inline = self:inline_components()[first]
    local found
    if rest ~= "" and self:import_as(first) then
      local name, inner = rest:match("^([^.]*)%.?(.*)")
      found, rest = self:imported_type(first, name), inner
    else
      found = inline and self:type_of(inline) or self:imported_type(nil, first)
    end
    if found and rest ~= "" then
      found = qml_types.unknown(written)
    end
    self.cache[key] = found or false
  end
  return self.cache[key] or nil
end

---The type of a property, which unlike an object may be that of the file itself.
---@param written string
---@return QmlType?
function QmlFile:property_type(written)
  local own = self.names:type_of_file(self.shelf, self.path)
  local first, rest = written:match("^([^.]*)%.?(.*)")
  if self:type(written) then
    return self:type(written)
  elseif written == own.name or self:import_as(first) and rest == own.name then
    return own
  end
  -- It may be one of the file's inline components.
  return first == own.name and qml_types.unknown(written) or nil
end

---@param alias? string
---@return table<string, QmlType> types all that can be named
---@return boolean is_open there may be more
function QmlFile:types_as(alias)
  local all = {}
  -- If even the root object's type is not found, types come from somewhere that is not known.
  local is_open = self.names.has_unseen_files or self.is_sketch or not self:type(assert(self.object:type()))
  for _, import in ipairs(self:imports_as(alias)) do
    for _, each in ipairs(Modules.family(import.found)) do
      is_open = is_open or each.is_open == true
      for name, list in pairs(each.types) do
        all[name] = all[name] or self.names:listed_type(list[1])
      end
    end
  end
  if not alias then
    for name, node in pairs(self:inline_components()) do
      all[name] = self:type_of(node)
    end
  end
  return all, is_open
end

---@param node CoreNode an alias
---@return QmlType?
function QmlFile:aliased_type(node)
  local target = declarations.alias_target(node)
  local object = target and not target[1] and self:object_with_id(node, target.word)
  return object and self:type_of(object) or nil
end

---@param node CoreNode a declaration
---@return Member
function QmlFile:member_of(node)
  local member = { kind = MEMBER_KINDS[node:kind()], name = node:name(), place = self:place(node) }
  member.node, member.file = node, self
  if member.kind == "signal" then
    member.parameters = declarations.parameters(node)
  elseif member.kind == "property" then
    local head = node:head()
    member.type_name, member.is_list = type_names.of_items(head.type)
    member.is_readonly, member.is_final = head.is_readonly, head.is_final
    member.is_pointer = member.type_name:find("^%u") ~= nil
    function member.type()
      if head.is_alias then
        return self:aliased_type(node)
      end
      return member.is_pointer and self:property_type(member.type_name) or nil
    end
  end
  return member
end

---@param object CoreNode
---@return Layer
function QmlFile:layer_of(object)
  local written = assert(object:type())
  local layer = { members = {}, bases = { self:type(written) or qml_types.unknown(written) } }
  for _, node in ipairs(object:members()) do
    local kind = node:kind()
    if MEMBER_KINDS[kind] then
      layer.members[node:name()] = self:member_of(node)
    end
    if kind == "property" and node:head().is_default then
      layer.default = node:name()
    elseif kind == "enum" then
      for _, value in ipairs(node:members()) do
        layer.members[value:name()] =
          { kind = "value", name = value:name(), type_name = node:name(), place = self:place(value) }
      end
    end
  end
  return layer
end

---The type of one object, with all that it declares.
---@param object CoreNode no group
---@return QmlType
function QmlFile:type_of(object)
  self.cache[object] = self.cache[object]
    or {
      name = object:type(),
      is_certain = self.shelf.is_certain,
      place = self:place(object),
      read = function()
        return self:layer_of(object)
      end,
    }
  return self.cache[object]
end

---@return table<CoreNode, table<string, CoreNode>> objects by the start of their component, and then by their ids
---@return table<string, CoreNode> first the first object with each id
function QmlFile:ids()
  if not self.cache.ids then
    local by_component, first = {}, {}
    for _, node in ipairs(self.root:all_matches({ word = "id", deep = true, lists = true })) do
      local id = declarations.id(node)
      if id then
        local component = id_scopes.component_of(node)
        by_component[component] = by_component[component] or {}
        by_component[component][id], first[id] = node:owner(), first[id] or node:owner()
      end
    end
    self.cache.ids, self.cache.first_with_id = by_component, first
  end
  return self.cache.ids, self.cache.first_with_id
end

---@param id string
---@return CoreNode? object in any component
function QmlFile:first_with_id(id)
  return select(2, self:ids())[id]
end

---@param node CoreNode
---@param id string
---@return CoreNode? object the one that the id means in that member's code
function QmlFile:object_with_id(node, id)
  local by_component, first = self:ids()
  local above = first[id] and node ---@type CoreNode?
  while above and not (by_component[above] and by_component[above][id]) do
    above = above:parent()
  end
  return above and by_component[above][id]
end

---@param node CoreNode
---@return table<string, CoreNode> objects by the ids that code there can use
function QmlFile:ids_at(node)
  local objects = {}
  for id in pairs(select(2, self:ids())) do
    objects[id] = self:object_with_id(node, id)
  end
  return objects
end

return QmlFile
