-- The faults that Qt's compiler finds with the help of types: in objects, declarations and bindings.
local declarations = require("qmldiff.names.one_file.declarations")
local literals = require("qmldiff.names.literals")
local qml_types = require("qmldiff.names.qml_types")
local scope = require("qmldiff.names.scope")
local set_of = require("qmldiff.base.sets").of_words
local type_names = require("qmldiff.base.type_names")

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
object_rules.report = report

---@param self Judging
---@param written string
local function report_type(self, written)
  local alias, name = written:match("^([^.]*)%.([^.]*)")
  if not self.file:import_as(alias or "") then
    alias, name = nil, written:match("^[^.]*")
  end
  local known, is_open = self.file:types_as(alias)
  local message = ("no import or file brings a type `%s`"):format(written)
  if known[name] and known[name].path ~= self.file.path then
    message = ("the type `%s` is not in the version of its module that is imported"):format(written)
  end
  local fault = report(self, "unknown_type", not is_open, name, message)
  fault.missing, fault.unless_used = { name }, is_open
  function fault.known()
    return name:find("^%l") and BASIC_TYPES or not known[name] and known or {}
  end
end

---@param self Judging
---@param owner QmlType
---@param name string
local function report_member(self, owner, name)
  -- A style of the controls may add private properties to them, which start with two underscores.
  local signal, is_sure = declarations.signal_of(name), qml_types.is_sure(owner) and not name:find("^__")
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
  local is_list_of_several = node:holds() == "elements" and node:first() ~= node:last()
  if is_list_of_several and not member.is_list and (wanted or member.is_pointer) then
    report(self, "wrong_value", is_certain, member.name, ("`%s` takes one value, and no list"):format(member.name))
  elseif wanted and is_wrong_kind or member.is_pointer and is_no_object then
    report(self, "wrong_value", is_certain, member.name, ("`%s` takes %s"):format(member.name, wanted or "an object"))
  elseif key and enum and enum.values and not enum.values[key] then
    report(self, "wrong_value", is_certain, member.name, ("`%s` has no value `%s`"):format(enum.name, key))
  elseif node:type() then
    check_class(self, member, is_certain)
  end
end

---@param object CoreNode
---@param type QmlType
---@return boolean
local function takes_any_name(object, type)
  return TAKE_ANY_NAME[type_names.last_part(assert(object:type()))] or qml_types.inherited(type, "takes_any_name")
end

---@param member Member a property
---@return boolean
local function is_read_only(member)
  local type_name = member.type_name or ""
  return member.is_readonly and not member.is_list and not type_name:find("List") and type_name ~= "alias" or false
end

---@param self Judging
---@param followed Followed to a member
local function check_bound_member(self, followed)
  local node, member, owner = self.node, assert(followed.member), assert(followed.owner)
  local kind = node:kind()
  if followed.is_too_new and member.revision >= qml_types.FIRST_OF_QT_6 then
    local message = ("`%s` is not in the version of `%s` that is imported"):format(member.name, owner.name)
    report(self, "unknown_member", followed.is_certain, member.name, message)
  elseif
    member.kind == "signal"
    and kind == "binding"
    and not node:holds()
    and literals.kinds_of(node:value() or "")
  then
    local message = ("`%s` takes code, and no plain value"):format(followed.part)
    report(self, "wrong_value", qml_types.is_sure(owner), followed.part, message)
  elseif member.kind ~= "property" or kind ~= "binding" and kind ~= "on" then
    return
  elseif is_read_only(member) then
    report(self, "read_only", followed.is_certain, member.name, ("`%s` is read-only"):format(member.name))
  elseif kind == "binding" then
    check_value(self, member, followed.is_certain, owner)
  end
end

---@param self Judging
---@param written string the name of a binding or a group
local function check_binding(self, written)
  local object = scope.objects(self.file, self.node)[1]
  if written == "id" or takes_any_name(object, self.file:type_of(object)) then
    return
  end
  local followed = scope.follow(self.file, scope.bound_type(self.file, assert(self.node:parent())), written)
  if followed.lacks_type then
    report_type(self, followed.part)
  elseif followed.lacks_attached then
    report(self, "unknown_member", true, followed.part, ("`%s` attaches nothing to objects"):format(followed.part))
  elseif followed.member then
    check_bound_member(self, followed)
  elseif followed.owner and followed.part:find("^[^%u]") and followed.part ~= "objectName" then
    report_member(self, followed.owner, followed.part)
  end
end

---@param self Judging
---@param target ScriptName
local function check_alias(self, target)
  local object = target[1] and self.file:object_with_id(self.node, target.word)
  local type = object and self.file:type_of(object)
  if type and not qml_types.member(type, target[1].word) then
    report_member(self, type, target[1].word)
  end
end

---@param self Judging
local function check_property(self)
  local node, file, name = self.node, self.file, assert(self.node:name())
  local type_name, target = type_names.of_items(node:head().type), declarations.alias_target(node)
  if not BASIC_TYPES[type_name] and not file:property_type(type_name) then
    report_type(self, type_name)
  end
  local base = assert(node:parent():type())
  local hidden, is_certain, is_too_new = qml_types.member(file:type(base) or qml_types.unknown(base), name)
  -- An import of an earlier version does not see a later property, which may then be declared again.
  if hidden and hidden.is_final and not is_too_new then
    report(self, "final", is_certain, name, ("`%s` is FINAL in `%s`, and cannot be declared again"):format(name, base))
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
  local is_special = qml_types.derives_from(type, "QQmlComponent") or TAKE_ANY_NAME[type_names.last_part(type.name)]
  if not is_special and not qml_types.inherited(type, "is_open") then
    local message = ("`%s` has no default property to hold an object"):format(type.name)
    report(self, "no_default", qml_types.is_sure(type), assert(self.node:type()), message)
  end
end

---A signal or a function may not take the name of a signal that the base has.
---@param self Judging
local function check_method(self)
  local name, base = assert(self.node:name()), self.file:type(assert(self.node:parent():type()))
  local hidden = base and qml_types.member_or_signal(base, name)
  if base and hidden and hidden.kind == "signal" and hidden.name == name and not hidden.revision then
    local message = ("`%s` is already a signal of `%s`"):format(name, base.name)
    local fault = report(self, "signal_twice", false, name, message)
    -- The `xChanged` of a property may be only our assumption.
    if qml_types.is_sure(base) and qml_types.member(base, name) then
      fault.severity, fault.message = "warning", message .. ", which some versions of Qt refuse"
    end
  end
end

---@param self Judging
local function check_required(self)
  local type, name = self.file:type_of(assert(self.node:parent())), assert(self.node:name())
  if not qml_types.member(type, name) then
    report_member(self, type, name)
  end
end

---@param self Judging
---@param written string
local function check_object(self, written)
  local type = self.file:type(written)
  if not type then
    report_type(self, written)
  elseif type.is_abstract or type.is_singleton then
    local is_sure = qml_types.is_sure(type)
    report(self, "not_creatable", is_sure, written, ("no object can be made of the type `%s`"):format(written))
  end
end

---@param file QmlFile
---@param add AddFault
function object_rules.check(file, add)
  for _, node in ipairs(file:nodes()) do
    local self, kind, type = { file = file, node = node, add = add }, node:kind(), node:type()
    if node:is_group() then
      check_binding(self, assert(type))
    elseif type then
      check_object(self, type)
    end
    if kind == "binding" or kind == "on" then
      check_binding(self, assert(node:name()))
    elseif kind == "property" and not node:parent():is_group() then
      check_property(self)
    elseif kind == "object" and not node:is_group() then
      check_child(self)
    elseif (kind == "signal" or kind == "function") and not node:parent():is_group() then
      check_method(self)
    elseif kind == "required" and not node:parent():is_group() then
      check_required(self)
    end
  end
end

return object_rules
