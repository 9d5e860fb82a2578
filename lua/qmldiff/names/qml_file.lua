-- One QML file, with what its names mean: its imports, the types of its objects, and its ids.
local Modules = require("qmldiff.names.modules")
local core = require("qmldiff.core")
local declarations = require("qmldiff.names.declarations")
local files = require("qmldiff.base.files")
local id_scopes = require("qmldiff.engine.explaining.id_scopes")
local qml_types = require("qmldiff.names.qml_types")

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
  local root = document:root()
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
  local path = files.within_root(absolute or self.path:match("^.*/") .. written) or "/.."
  if written:find("%.m?js$") then
    import.script = self.names:type_of_file(self.shelf, path)
  else
    import.found = modules:folder(self.shelf, path:gsub("/$", "") .. "/")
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
---@return Module[]
function QmlFile:modules_as(alias)
  local found = {}
  for _, import in ipairs(self:imports()) do
    if import.alias == alias and import.found then
      table.insert(found, 1, import.found)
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
  local candidates, is_listed = {}, {}
  for _, module in ipairs(self:modules_as(alias)) do
    local type = self.names:type_in(module, name)
    local identity = type and (type.class or type)
    if type and not is_listed[identity] and type ~= self.names:type_of_file(self.shelf, self.path) then
      is_listed[type.class or type] = true
      table.insert(candidates, type)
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

---@param alias? string
---@return table<string, QmlType> types all that can be named
---@return boolean is_open there may be more
function QmlFile:types_as(alias)
  local all, modules = {}, self:modules_as(alias)
  -- If even the root object's type is not found, types come from somewhere that is not known.
  local is_open = self.names.has_unseen_files or self.is_sketch or not self:type(assert(self.object:type()))
  for _, module in ipairs(modules) do
    for _, each in ipairs(Modules.family(module)) do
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
  local object = target and not target[1] and self:ids_at(node)[target.word]
  return object and self:type_of(object) or nil
end

---@param node CoreNode a declaration
---@return Member
function QmlFile:member_of(node)
  local member = { kind = MEMBER_KINDS[node:kind()], name = node:name(), place = self:place(node) }
  if member.kind == "signal" then
    member.parameters = declarations.parameters(node)
  elseif member.kind == "property" then
    local head = declarations.property(node)
    member.type_name, member.is_list, member.is_readonly = head.type_name, head.is_list, head.is_readonly
    member.is_pointer = head.type_name:find("^%u") ~= nil
    function member.type()
      return head.type_name == "alias" and self:aliased_type(node)
        or member.is_pointer and self:type(head.type_name)
        or nil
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
    if kind == "property" and declarations.property(node).is_default then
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

---@return { id: string, object: CoreNode, component: CoreNode }[]
function QmlFile:ids()
  if not self.cache.ids then
    self.cache.ids = {}
    for _, node in ipairs(self.root:all_matches({ word = "id", deep = true, lists = true })) do
      local id = declarations.id(node)
      if id then
        table.insert(self.cache.ids, { id = id, object = node:owner(), component = id_scopes.component_of(node) })
      end
    end
  end
  return self.cache.ids
end

---@param node CoreNode
---@return table<string, CoreNode> objects by the ids that code there can use
function QmlFile:ids_at(node)
  local objects, components = {}, {}
  for _, entry in ipairs(self:ids()) do
    local hidden = components[entry.id]
    if entry.component:contains(node) and (not hidden or hidden:contains(entry.component)) then
      objects[entry.id], components[entry.id] = entry.object, entry.component
    end
  end
  return objects
end

return QmlFile
