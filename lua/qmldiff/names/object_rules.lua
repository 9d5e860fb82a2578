-- The faults that Qt's compiler finds with the help of types: in imports, objects, declarations and bindings.
local Modules = require("qmldiff.names.modules")
local declarations = require("qmldiff.names.declarations")
local literals = require("qmldiff.names.literals")
local qml_types = require("qmldiff.names.qml_types")
local scope = require("qmldiff.names.scope")
local set_of = require("qmldiff.base.sets").of_words

local object_rules = {}

---@class Judging
---@field file QmlFile
---@field node CoreNode
---@field add AddFault

local BASIC_TYPES = set_of([[alias bool color date double font int list matrix4x4 point quaternion real rect regexp size
  string time url var variant vector2d vector3d vector4d]])
local TAKE_ANY_NAME = set_of("Connections ListElement ListModel PropertyChanges")

---@param self Judging
---@param kind string
---@param is_sure boolean? Qt will refuse it
---@param word string
---@param message string
---@return Fault
local function report(self, kind, is_sure, word, message)
  local at = self.node:text():find("%f[%w_]" .. word:gsub("%p", "%%%0") .. "%f[^%w_]") or 1
  local fault =
    { kind = kind, severity = is_sure and "error" or "hint", node = self.node, offset = at - 1, word = word }
  fault.message = is_sure and message .. ", so Qt will refuse the file" or message .. ", as far as is known"
  self.add(fault)
  return fault
end

---@param self Judging
---@param written string
local function report_type(self, written)
  local alias, name = written:match("^([^.]*)%.([^.]*)")
  if not self.file:import_as(alias or "") then
    alias, name = nil, written:match("^[^.]*")
  end
  local known, is_open = self.file:types_as(alias)
  local fault =
    report(self, "unknown_type", not is_open, name, ("no import or file brings a type `%s`"):format(written))
  fault.missing, fault.unless_used = { name }, is_open
  function fault.known()
    return name:find("^%l") and BASIC_TYPES or known
  end
end

---@param self Judging
---@param owner QmlType
---@param name string
local function report_member(self, owner, name)
  local signal, is_sure = declarations.signal_of(name), qml_types.is_sure(owner)
  local message = ("`%s` has no %s `%s`"):format(owner.name, signal and "signal for" or "property", name)
  local fault = report(self, "unknown_member", is_sure, name, message)
  fault.owner = owner.name
  fault.missing, fault.unless_used = { name, signal, signal and signal:match("^(.+)Changed$") }, not is_sure
  function fault.known()
    return qml_types.bindable(owner)
  end
end

---@param self Judging
---@param member Member a property that the node's object goes into
---@param is_certain boolean?
local function check_class(self, member, is_certain)
  local type, wanted = self.file:type_of(self.node), member.type and member.type()
  local class = wanted and wanted.class
  -- An interface is no QObject, and any object is wrapped for a property that wants a Component.
  if not (wanted and class) or class == "QQmlComponent" or not qml_types.derives_from(wanted, "QObject") then
    return
  end
  if
    qml_types.derives_from(type, "QObject")
    and qml_types.is_sure(type)
    and not qml_types.derives_from(type, class)
  then
    local message = ("`%s` takes the type `%s`, and `%s` is no such type"):format(member.name, wanted.name, type.name)
    report(self, "wrong_value", is_certain, assert(self.node:type()), message)
  end
end

---@param self Judging
---@param member Member
---@param is_certain boolean?
---@param owner? QmlType that has the property
local function check_value(self, member, is_certain, owner)
  local node, wanted = self.node, not member.is_list and literals.WANTED[member.type_name]
  local kinds = not node:holds() and literals.kinds_of(node:value() or "")
  local enum = owner and qml_types.member(owner, member.type_name or "")
  local key = kinds and node:compact_value():match('^"(%a[%w_]*)"$')
  local is_wrong_kind = node:type() or kinds and not kinds[wanted]
  local is_no_object = kinds and not kinds["a string"]
  if wanted and is_wrong_kind or member.is_pointer and is_no_object then
    report(self, "wrong_value", is_certain, member.name, ("`%s` takes %s"):format(member.name, wanted or "an object"))
  elseif key and enum and enum.values and not enum.values[key] then
    report(self, "wrong_value", is_certain, member.name, ("`%s` has no value `%s`"):format(enum.name, key))
  elseif node:type() then
    check_class(self, member, is_certain)
  end
end

---@param self Judging
---@param written string the name of a binding or a group
local function check_binding(self, written)
  local node, holder = self.node, assert(self.node:parent())
  local object = scope.objects(node)[1]
  local type = self.file:type_of(object)
  if
    written == "id"
    or TAKE_ANY_NAME[assert(object:type()):match("[^.]*$")]
    or qml_types.inherited(type, "takes_any_name")
  then
    return
  end
  local followed = scope.follow(self.file, scope.bound_type(self.file, holder), written)
  local member = followed.member
  if followed.lacks_type then
    report_type(self, followed.part)
  elseif not member then
    if followed.owner and followed.part:find("^[^%u]") and followed.part ~= "objectName" then
      report_member(self, followed.owner, followed.part)
    end
  elseif
    member.kind == "signal"
    and node:kind() == "binding"
    and not node:holds()
    and literals.kinds_of(node:value() or "")
  then
    local is_sure = qml_types.is_sure(assert(followed.owner))
    report(self, "wrong_value", is_sure, followed.part, ("`%s` takes code, and no plain value"):format(followed.part))
  elseif node:kind() == "binding" and member.kind == "property" then
    if
      member.is_readonly
      and not member.is_list
      and not (member.type_name or ""):find("List")
      and member.type_name ~= "alias"
    then
      report(self, "read_only", followed.is_certain, member.name, ("`%s` is read-only"):format(member.name))
    else
      check_value(self, member, followed.is_certain, followed.owner)
    end
  end
end

---@param self Judging
---@param target ScriptName
local function check_alias(self, target)
  local object = target[1] and self.file:ids_at(self.node)[target.word]
  local type = object and self.file:type_of(object)
  if type and not qml_types.member(type, target[1].word) then
    report_member(self, type, target[1].word)
  end
end

---@param self Judging
local function check_property(self)
  local node, file, name = self.node, self.file, assert(self.node:name())
  local head, target = declarations.property(node), declarations.alias_target(node)
  if not BASIC_TYPES[head.type_name] and not file:type(head.type_name) then
    report_type(self, head.type_name)
  end
  local base = file:type(assert(node:parent():type()))
  local hidden, is_certain = qml_types.member(base or qml_types.unknown(""), name)
  if hidden and hidden.is_final then
    report(
      self,
      "final",
      is_certain,
      name,
      ("`%s` is FINAL in `%s`, and cannot be declared again"):format(name, node:parent():type())
    )
  end
  if target then
    check_alias(self, target)
  elseif node:has_value() then
    check_value(self, file:member_of(node), true)
  end
end

---@param self Judging
local function check_child(self)
  local holder = assert(self.node:parent())
  local type = holder:holds() == "members" and not holder:is_group() and self.file:type_of(holder)
  if not type or qml_types.inherited(type, "takes_any_name") then
    return
  end
  local default = qml_types.inherited(type, "default")
  if default then
    local member, is_certain = qml_types.member(type, default)
    if member and not member.place then
      check_class(self, member, is_certain)
    end
    return
  end
  local is_special = qml_types.derives_from(type, "QQmlComponent") or TAKE_ANY_NAME[type.name:match("[^.]*$")]
  if not is_special and not qml_types.inherited(type, "is_open") then
    local message = ("`%s` has no default property to hold an object"):format(type.name)
    report(self, "no_default", qml_types.is_sure(type), assert(self.node:type()), message)
  end
end

---@param self Judging
---@param import Imported
---@param module Module
local function check_import(self, import, module)
  local word, last_major = import.module or assert(import.path), 0
  for _, each in ipairs(Modules.family(module)) do
    last_major = math.max(last_major, each.last_major or 0)
  end
  if module.is_missing then
    local fault = report(self, "unknown_module", false, word, ("nothing brings `%s`"):format(word))
    fault.unless_used = true
  elseif import.major and last_major > 0 and tonumber(import.major) > last_major then
    report(self, "unknown_module", not module.is_open, word, ("`%s` has no version %s"):format(word, import.major))
  end
end

---@param file QmlFile
---@param add AddFault
function object_rules.check(file, add)
  for _, import in ipairs(file:imports()) do
    if import.node and import.found then
      check_import({ file = file, node = import.node, add = add }, import, import.found)
    end
  end
  for _, node in ipairs(file:nodes()) do
    local self, kind, type = { file = file, node = node, add = add }, node:kind(), node:type()
    if node:is_group() then
      check_binding(self, assert(type))
    elseif type and not file:type(type) then
      report_type(self, type)
    end
    if kind == "binding" or kind == "on" then
      check_binding(self, assert(node:name()))
    elseif kind == "property" and not node:parent():is_group() then
      check_property(self)
    elseif kind == "object" and not node:is_group() then
      check_child(self)
    end
  end
end

return object_rules
