-- What the names in a member mean: the parts of a binding's name, and the free names of its code.
local declarations = require("qmldiff.names.one_file.declarations")
local id_scopes = require("qmldiff.engine.explaining.id_scopes")
local qml_types = require("qmldiff.names.qml_types")
local set_of = require("qmldiff.base.sets").of_words
local value_types = require("qmldiff.names.value_types")

local scope = {}

-- JavaScript's, QML's, and what every delegate gets.
scope.GLOBALS = set_of([[Array ArrayBuffer Atomics Boolean DataView Date Error EvalError
  Float32Array Float64Array Function
  Infinity Int16Array Int32Array Int8Array JSON Map Math NaN
  Number Object Promise Proxy RangeError ReferenceError Reflect
  RegExp Set SharedArrayBuffer String Symbol SyntaxError TypeError URIError Uint16Array Uint32Array Uint8Array
  Uint8ClampedArray WeakMap WeakSet arguments decodeURI decodeURIComponent encodeURI encodeURIComponent escape eval
  globalThis false null super this true yield isFinite isNaN parseFloat parseInt undefined unescape
  DOMException Locale Qt SQLException URL URLSearchParams XMLHttpRequest console gc print qsTr qsTrId qsTranslate
  QT_TRANSLATE_NOOP QT_TRID_NOOP QT_TR_NOOP
  index model modelData]])

-- What code can use on any object.
scope.ON_EVERY_OBJECT = set_of("destroy toString hasOwnProperty valueOf constructor objectName")

---How far a dotted name, as it stands before a `:`, could be followed.
---@class Followed
---@field owner? QmlType in which the last part that was reached was looked for
---@field part string that part
---@field is_last boolean
---@field member? Member what it is
---@field is_certain? boolean see `qml_types.member`
---@field lacks_attached? QmlType the part is this type, which attaches nothing
---@field is_too_new? boolean the import's version does not have the member yet
---@field lacks_type? boolean the part is a type that is not found

---@param file QmlFile
---@param owner QmlType?
---@param written string
---@return Followed
function scope.follow(file, owner, written)
  local attaching, rest = written:match("^(%u[^.]*%.%u[^.]*)%.(.*)")
  if not attaching then
    attaching, rest = written:match("^(%u[^.]*)%.(.*)")
  end
  if attaching then
    local type = file:type(attaching)
    if not type then
      return { part = attaching, is_last = false, lacks_type = true }
    end
    owner, written = qml_types.inherited(type, "attached"), rest
    if not owner and qml_types.inherited(type, "may_attach_itself") then
      owner = qml_types.in_doubt(type)
    elseif not owner and qml_types.is_sure(type) then
      return { part = attaching, is_last = false, lacks_attached = type }
    end
  end
  local followed = { part = written, is_last = true }
  for part, dot in written:gmatch("([^.]+)(%.?)") do
    followed = { owner = owner, part = part, is_last = dot == "" }
    if owner then
      followed.member, followed.is_certain, followed.is_too_new = qml_types.member(owner, part)
      followed.member = followed.member or declarations.signal_of(part) and qml_types.member_or_signal(owner, part)
    end
    if not followed.member then
      break
    end
    owner = value_types.of(followed.member, followed.is_certain)
  end
  return followed
end

---@param file QmlFile
---@param holder CoreNode an object or a group
---@return QmlType? type whose members the bindings in it set
function scope.bound_type(file, holder)
  if not holder:is_group() then
    return file:type_of(holder)
  end
  local followed = scope.follow(file, scope.bound_type(file, assert(holder:owner())), assert(holder:type()))
  local member = followed.is_last and followed.member
  return member and value_types.of(member, followed.is_certain) or nil
end

---Qt makes a component of an object that is bound to a property of that type.
---@param file QmlFile
---@param object CoreNode
---@param owner CoreNode
---@return Tie
local function tie_by_type(file, object, owner)
  local tie, name = id_scopes.tie_of(object, owner), object:name() or object:list_name()
  local member = tie == "perhaps" and name and scope.follow(file, scope.bound_type(file, owner), name).member
  if not (member and member.type_name) or member.type_name == "alias" then
    return tie
  end
  return member.type_name:find("Component$") and "apart" or "same"
end

---@param file QmlFile
---@param node CoreNode
---@return CoreNode[] objects whose members its code can name: its own, and each that may start a component
---@return table<CoreNode, Tie> ties of those objects to their owners
function scope.objects(file, node)
  local object = assert(node:owner())
  while object:is_group() do
    object = assert(object:owner())
  end
  local objects, ties = { object }, {}
  while object:type() do
    local owner = assert(object:owner())
    local tie = owner:type() and tie_by_type(file, object, owner) or "apart"
    ties[object] = tie
    if (tie == "apart" or tie == "perhaps") and object ~= objects[1] then
      table.insert(objects, object)
    end
    object = owner
  end
  return objects, ties
end

---@param file QmlFile
---@param node CoreNode
---@return string[] parameters those of the signal that it handles
function scope.parameters(file, node)
  if node:kind() ~= "binding" then
    return {}
  end
  local member = scope.follow(file, scope.bound_type(file, assert(node:parent())), assert(node:name())).member
  return member and member.parameters or {}
end

---@class Meaning
---@field kind "id"|"member"|"type"|"import"|"script"|"parameter"|"global"
---@field type? QmlType whose members may follow it
---@field member? Member
---@field object? CoreNode that has the id, or the member
---@field place? Place

---@param file QmlFile
---@param word string
---@return Meaning?
local function type_meaning(file, word)
  local import = file:import_as(word)
  if import then
    return {
      kind = import.script and "script" or "import",
      type = import.script,
      place = import.script and import.script.place,
    }
  end
  local type = word:find("^%u") and file:type(word)
  return type and { kind = "type", type = type, place = type.place } or nil
end

---What a name that no code declares means in a member, as far as its file can tell.
---@param file QmlFile
---@param node CoreNode
---@param word string
---@return Meaning?
function scope.meaning(file, node, word)
  local object = file:object_with_id(node, word)
  if object then
    return { kind = "id", type = file:type_of(object), object = object, place = file:place(object) }
  end
  for _, each in ipairs((scope.objects(file, node))) do
    local member = qml_types.member_or_signal(file:type_of(each), word)
    if member and member.kind ~= "value" then
      return { kind = "member", member = member, object = each, place = member.place }
    end
  end
  if scope.GLOBALS[word] or scope.ON_EVERY_OBJECT[word] then
    return { kind = "global" }
  end
  for _, parameter in ipairs(scope.parameters(file, node)) do
    if parameter == word then
      return { kind = "parameter" }
    end
  end
  return type_meaning(file, word)
end

---@param type QmlType
---@return QmlType type with what can follow its name in code: its enums, and what it attaches
function scope.as_named(type)
  local attached = qml_types.inherited(type, "attached")
  return {
    name = type.name,
    is_certain = true,
    read = function()
      return { members = {}, bases = { type, attached } }
    end,
  }
end

---@param file QmlFile
---@param node CoreNode
---@return table<string, Meaning> meanings of all the names that its code can use, globals aside
function scope.all(file, node)
  local all = {}
  for name, type in pairs(file:types_as(nil)) do
    all[name] = { kind = "type", type = type }
  end
  for _, import in ipairs(file:imports()) do
    if import.alias then
      all[import.alias] = type_meaning(file, import.alias)
    end
  end
  for _, object in ipairs((scope.objects(file, node))) do
    for name, member in pairs(qml_types.members(file:type_of(object))) do
      if name:find("^[^%u]") then
        all[name] = { kind = "member", member = member, place = member.place }
      end
    end
  end
  for id, object in pairs(file:ids_at(node)) do
    all[id] = { kind = "id", type = file:type_of(object), object = object, place = file:place(object) }
  end
  return all
end

return scope
