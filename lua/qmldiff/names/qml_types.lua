-- A QML type, whether a file or a .qmltypes describes it, and the search for its members.
local declarations = require("qmldiff.names.one_file.declarations")

local qml_types = {}

-- Qt 6 puts the major version into a revision. Qt 5's revisions are small numbers, which say nothing by themselves.
local FIRST_OF_QT_6 = 256
qml_types.FIRST_OF_QT_6 = FIRST_OF_QT_6

---@class Member
---@field kind "property"|"signal"|"method"|"enum"|"value"
---@field name string
---@field type_name? string
---@field type? fun(): QmlType? of a property
---@field parameters? string[]
---@field values? table<string, boolean> of an enum
---@field is_list? boolean
---@field is_pointer? boolean
---@field is_readonly? boolean
---@field is_final? boolean
---@field revision? integer the version that brought it, as 256 times the major and the minor; Qt 5 counts otherwise
---@field place? Place where a file declares it
---@field node? CoreNode that declaration
---@field file? QmlFile

---What a type has of its own.
---@class Layer
---@field members table<string, Member>
---@field bases QmlType[] what it derives from, or is extended by
---@field is_open? boolean it may have more than is known
---@field default? string
---@field attached? QmlType
---@field may_attach_itself? boolean
---@field takes_any_name? boolean

---@class QmlType
---@field name string
---@field read fun(): Layer called when it is first needed
---@field is_certain? boolean the description is the target's own
---@field is_singleton? boolean
---@field is_abstract? boolean no object can be made of it
---@field version? integer of the import through which it is seen, counted as a revision is
---@field class? string in C++
---@field exported_as? table<string, boolean> all the names that modules give that class
---@field place? Place
---@field path? string of the file that it is
---@field shelf? Shelf
---@field package layer? Layer
---@field package lineage? QmlType[]

---@param name string
---@return QmlType type one of which nothing is known
function qml_types.unknown(name)
  return qml_types.any_of(name, {})
end

---@param name string
---@param candidates QmlType[]
---@return QmlType type one that is not known to be any one of them
function qml_types.any_of(name, candidates)
  return {
    name = name,
    read = function()
      return { members = {}, bases = candidates, is_open = true }
    end,
  }
end

---@param type QmlType
---@param changes table the fields that differ
---@return QmlType type the same, as one file sees it
local function view_of(type, changes)
  local view = { name = type.name, class = type.class, is_singleton = type.is_singleton, is_certain = true }
  view.is_abstract, view.place, view.path, view.shelf = type.is_abstract, type.place, type.path, type.shelf
  function view.read()
    return { members = {}, bases = { type } }
  end
  for key, value in pairs(changes) do
    view[key] = value
  end
  return view
end

---@param type QmlType
---@param version integer
---@return QmlType
function qml_types.in_version(type, version)
  return view_of(type, { version = version })
end

---@param type QmlType
---@return QmlType type one that something unknown may hide
function qml_types.in_doubt(type)
  return view_of(type, { is_certain = false })
end

---@param type QmlType
---@return Layer
local function layer_of(type)
  if not type.layer then
    -- A type that derives from itself finds this.
    type.layer = { members = {}, bases = {}, is_open = true }
    type.layer = type.read()
  end
  return type.layer
end

---@param type QmlType
---@return QmlType[] lineage it and all its bases, the nearest first
function qml_types.lineage(type)
  if not type.lineage then
    local lineage, is_listed, has_end = { type }, { [type] = true }, false
    for _, each in ipairs(lineage) do
      for _, base in ipairs(layer_of(each).bases) do
        if not is_listed[base] then
          is_listed[base] = true
          table.insert(lineage, base)
        end
      end
      has_end = has_end or not layer_of(each).bases[1]
    end
    -- Without an end, the types derive from each other in a circle.
    layer_of(type).is_open = layer_of(type).is_open or not has_end
    type.lineage = lineage
  end
  return type.lineage
end

---@param type QmlType
---@param field "default"|"attached"|"may_attach_itself"|"takes_any_name"|"is_open"
---@return any value of the nearest type in its lineage that has one
function qml_types.inherited(type, field)
  for _, each in ipairs(qml_types.lineage(type)) do
    if layer_of(each)[field] then
      return layer_of(each)[field]
    end
  end
  return nil
end

---Whether all that the type has is known, for certain.
---@param type QmlType
---@return boolean
function qml_types.is_sure(type)
  for _, each in ipairs(qml_types.lineage(type)) do
    if layer_of(each).is_open or not each.is_certain then
      return false
    end
  end
  return true
end

---@param type QmlType
---@param name string
---@return Member?
---@return boolean is_certain no type that is not well known comes before it
---@return boolean? is_too_new the version that is imported may not have it
function qml_types.member(type, name)
  local is_certain, version = true, nil
  for _, each in ipairs(qml_types.lineage(type)) do
    local layer = layer_of(each)
    is_certain, version = is_certain and each.is_certain == true, each.version or version
    local member = layer.members[name]
    if member then
      local revision = version and member.revision
      return member, is_certain, revision and (revision > version or revision < FIRST_OF_QT_6)
    end
    is_certain = is_certain and not layer.is_open
  end
  return nil, false
end

---A member, or the signal that a property has without declaring it, or a signal by its handler's name.
---@param type QmlType
---@param name string
---@return Member?
function qml_types.member_or_signal(type, name)
  local found = qml_types.member(type, name)
  local signal = declarations.signal_of(name) or name
  found = found or qml_types.member(type, signal)
  local property = not found and signal:match("^(.+)Changed$")
  if property and qml_types.member(type, property) then
    return { kind = "signal", name = signal, parameters = {} }
  end
  return found
end

---@param type QmlType
---@return table<string, Member>
function qml_types.members(type)
  local all = {}
  for _, each in ipairs(qml_types.lineage(type)) do
    for name, member in pairs(layer_of(each).members) do
      all[name] = all[name] or member
    end
  end
  return all
end

---@param type QmlType
---@return table<string, Member> members that can stand before a `:`, handlers too
function qml_types.bindable(type)
  local all = {}
  for name, member in pairs(qml_types.members(type)) do
    local handler = "on" .. name:gsub("%a", string.upper, 1)
    if member.kind == "signal" then
      all[handler] = member
    elseif member.kind == "property" then
      all[name], all[handler .. "Changed"] = member, { kind = "signal", name = name .. "Changed", place = member.place }
    end
  end
  return all
end

---@param type QmlType
---@param class string
---@return boolean
function qml_types.derives_from(type, class)
  for _, each in ipairs(qml_types.lineage(type)) do
    if each.class == class then
      return true
    end
  end
  return false
end

return qml_types
