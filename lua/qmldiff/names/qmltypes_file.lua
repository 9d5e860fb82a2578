-- Reads a .qmltypes file. It is QML, so our parser reads it, and each type only when it is needed.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lists = require("qmldiff.base.lists")
local qml_types = require("qmldiff.names.qml_types")
local versions = require("qmldiff.names.versions")

local qmltypes_file = {}

---@class Descriptions
---@field classes table<string, QmlType>
---@field may_be_stale? boolean the module may have more than this
---@field exports { module: string, name: string, version: integer?, type: QmlType, is_composite: boolean }[]

---@alias FindClass fun(class: string): QmlType?

local DEEPEST_LINEAGE = 100
local MEMBER_KINDS = { Property = "property", Signal = "signal", Method = "method", Enum = "enum" }

---@param node CoreNode
---@param name string
---@return string? value without its quotes
local function field(node, name)
  local member = node:member(name)
  return member and (member:compact_value():gsub('^"(.*)"$', "%1"))
end

---@param node CoreNode
---@param name string
---@return fun(): string? strings those of a list, or the keys of a map
local function strings(node, name)
  local member = node:member(name)
  return (member and member:value() or ""):gmatch('"([^"]*)"')
end

---@param node CoreNode
---@param name string
---@param find_class FindClass
---@return Member
local function member_of(node, name, find_class)
  local member = { kind = MEMBER_KINDS[node:type()], name = name, type_name = field(node, "type") }
  if member.kind == "property" then
    member.is_list = field(node, "isList") == "true"
    member.is_pointer = field(node, "isPointer") == "true"
    member.is_readonly = field(node, "isReadonly") == "true"
    member.is_final, member.revision = field(node, "isFinal") == "true", math.tointeger(field(node, "revision"))
    function member.type()
      return find_class(member.type_name or "")
    end
  elseif member.kind ~= "enum" then
    member.parameters = {}
    for _, parameter in ipairs(node:all_matches("Parameter")) do
      table.insert(member.parameters, parameter:holds() and field(parameter, "name") or "_")
    end
  end
  return member
end

---@param component CoreNode
---@param find_class FindClass
---@return Layer
local function layer_of(component, find_class)
  local layer = { members = {}, bases = {}, default = field(component, "defaultProperty") }
  layer.takes_any_name = field(component, "hasCustomParser") == "true" or component:member("immediateNames") ~= nil
  for _, key in ipairs({ "extension", "prototype" }) do
    local class = field(component, key)
    local is_javascript = key == "extension" and (class == "Object" or component:member("extensionIsJavaScript"))
    if class and not is_javascript then
      table.insert(layer.bases, find_class(class) or qml_types.unknown(class))
    end
  end
  local attached = field(component, "attachedType")
  layer.attached = attached and (find_class(attached) or qml_types.unknown(attached))
  for _, node in ipairs(component:members()) do
    local name = MEMBER_KINDS[node:type()] and node:holds() and field(node, "name")
    if name and (not layer.members[name] or node:type() == "Property") then
      layer.members[name] = member_of(node, name, find_class)
    elseif name and node:type() == "Signal" then
      local parameters, more = layer.members[name].parameters or {}, member_of(node, name, find_class).parameters or {}
      lists.append(parameters, more)
    end
    if name and node:type() == "Enum" then
      layer.members[name].values = {}
      for value in strings(node, "values") do
        layer.members[name].values[value] = true
        layer.members[value] = { kind = "value", name = value, type_name = name }
      end
    end
  end
  return layer
end

---@param prototypes table<string, string> which have no circle but through this class
---@param class string
---@param place Place
local function refuse_circle(prototypes, class, place)
  local base, depth = prototypes[class], 0
  while base do
    depth = depth + 1
    if base == class or depth > DEEPEST_LINEAGE then
      diagnostic.raise(place, ("`%s` derives from itself, or from more than %d types"):format(class, DEEPEST_LINEAGE))
    end
    base = prototypes[base]
  end
end

---Qt 5's qmlplugindump leaves its command in the first comment. People run it by hand, so a description is up to date
---only if it is of Qt's own module, and does not date from Qt 5.10 to 5.14.
---@param command string
---@return boolean
local function may_be_stale(command)
  return not command:find(" Qt") or command:find(" %d%.1[0-4]%f[%D]") ~= nil
end

---@param source Source
---@param is_certain boolean
---@param find_elsewhere FindClass
---@return Descriptions
function qmltypes_file.read(source, is_certain, find_elsewhere)
  local document, failure = core.parse(source.text)
  if not document then
    error(diagnostic.new("error", { source = source, at = (failure.offset or 0) + 1 }, failure.message), 0)
  end
  local module = assert(document:root():last())
  if module:type() ~= "Module" then
    diagnostic.raise({ source = source, at = module:source_position() }, "expected `Module { ... }`")
  end
  local dump_command = source.text:sub(1, module:source_position()):match("qmlplugindump[^\n]*")
  local descriptions = { classes = {}, exports = {}, may_be_stale = dump_command and may_be_stale(dump_command) }
  local prototypes = {}
  local function find_class(class)
    return descriptions.classes[class] or find_elsewhere(class)
  end
  for _, component in ipairs(module:all_matches("Component")) do
    local class = component:holds() == "members" and field(component, "name")
    if class then
      local type = { name = class, class = class, is_singleton = field(component, "isSingleton") == "true" }
      -- Qt 5's tool describes QML files too, but leaves out much of what they have.
      local is_composite = component:member("isComposite") ~= nil
      type.is_certain = is_certain and not is_composite and not descriptions.may_be_stale
      type.is_abstract = field(component, "isCreatable") == "false" and not type.is_singleton
      function type.read()
        local layer = layer_of(component, find_class)
        -- That tool does not tell of a class that attaches itself.
        layer.may_attach_itself = dump_command ~= nil
        return layer
      end
      if not descriptions.classes[class] then
        descriptions.classes[class], prototypes[class] = type, field(component, "prototype")
        refuse_circle(prototypes, class, { source = source, at = component:source_position() })
      end
      for export in strings(component, "exports") do
        local uri, name = export:match("^([^/]*)/(%S+)")
        local version = versions.number(export:match(" (%d+)%.?(%d*)"))
        type.name = name or export:match("^%S*")
        type.exported_as = type.exported_as or {}
        type.exported_as[type.name] = true
        table.insert(
          descriptions.exports,
          { module = uri or "", name = type.name, version = version, type = type, is_composite = is_composite }
        )
      end
    end
  end
  return descriptions
end

return qmltypes_file
