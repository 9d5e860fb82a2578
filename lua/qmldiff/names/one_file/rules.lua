-- The rules that a file can break by itself, whatever its types are. `check` and the library both read this one
-- table, and spec/system/file_rules_spec.lua puts each rule to Qt.
local declarations = require("qmldiff.names.one_file.declarations")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local set_of = require("qmldiff.base.sets").of_words
local type_names = require("qmldiff.base.type_names")

---@alias FaultReporter fun(node: CoreNode, offset: integer, word: string, detail: string?): Fault

---@class FileRule
---@field kind string
---@field severity Severity an error is something that every Qt refuses
---@field reads string the kinds of node that `find` takes; `id` is such a binding, and `Component` such an object
---@field message string a format for the word, and then the detail
---@field find? fun(node: CoreNode, report: FaultReporter) without one, the recogniser of JavaScript finds the faults

local WITH_CODE = "binding property function script"

-- Qt 6.4 and those before it reserve these, as the third edition of JavaScript did.
local ONCE_RESERVED = set_of([[abstract boolean byte char double final float goto implements int interface long native
  package private protected short synchronized throws transient volatile]])

-- The names of JavaScript's global object that do not start in upper case.
local GLOBAL_NAMES = set_of([[console decodeURI decodeURIComponent encodeURI encodeURIComponent escape eval gc isFinite
  isNaN parseFloat parseInt print qsTr qsTrId qsTranslate undefined unescape]])

---Whether the object is surely Qt's own Component. A qualifier may stand for any module.
---@param object CoreNode?
---@return boolean
local function is_component(object)
  if not (object and type_names.is(object, "Component")) then
    return false
  end
  local qualifier, file = assert(object:type()):match("^(.*)%."), object
  while file:parent() do
    file = file:parent() --[[@as CoreNode]]
  end
  for _, node in ipairs(file:members()) do
    local import = qualifier and node:kind() == "import" and declarations.import(node)
    if import and import.alias == qualifier and (import.module == "QtQml" or import.module == "QtQuick") then
      return true
    end
  end
  return not qualifier
end

---@param node CoreNode
---@return CoreNode holder the nearest Component or inline component around it, or else the file
local function explicit_component(node)
  local holder = assert(node:owner())
  while holder:parent() and holder:kind() ~= "component" do
    local owner = assert(holder:owner())
    if holder:kind() == "object" and is_component(owner) then
      return owner
    end
    holder = owner
  end
  return holder
end

---@param component CoreNode
---@param id string
---@return boolean
local function has_id(component, id)
  for _, quote in ipairs({ "", '"', "'" }) do
    local value = quote .. id .. quote
    if component:kind() == "component" and component:member_equals("id", value) then
      return true
    end
    for _, object in ipairs(component:all_matches({ member = "id", value = value, deep = true, lists = true })) do
      if explicit_component(assert(object:member("id"))) == component then
        return true
      end
    end
  end
  return false
end

---Makes a rule's `find` of a test of the name that a member declares.
---@param is_wrong fun(name: string, node: CoreNode): any
---@return fun(node: CoreNode, report: FaultReporter)
local function declared_name(is_wrong)
  return function(node, report)
    local id = declarations.id(node)
    local name = id or node:kind() ~= "binding" and node:name()
    if name and is_wrong(name, node) then
      report(node, id and node:value_offset() or node:name_range(), name)
    end
  end
end

---Makes a rule's `find` of a test of a property.
---@param is_wrong fun(head: Head, node: CoreNode): any
---@return fun(node: CoreNode, report: FaultReporter)
local function property(is_wrong)
  return function(node, report)
    if is_wrong(node:head(), node) then
      report(node, node:name_range(), assert(node:name()))
    end
  end
end

---Makes a rule's `find` of a test of each member of a Component.
---@param is_wrong fun(member: CoreNode, objects: integer): any gets the number of objects up to that member
---@return fun(node: CoreNode, report: FaultReporter)
local function in_component(is_wrong)
  return function(node, report)
    if not is_component(node) then
      return
    end
    local objects = 0
    for _, member in ipairs(node:members()) do
      objects = objects + (member:kind() == "object" and not member:is_group() and 1 or 0)
      if is_wrong(member, objects) then
        report(member, member:name() and member:name_range() or 0, member:name() or assert(member:type()))
      end
    end
  end
end

---@param import ImportHead
---@return boolean
local function is_script(import)
  return import.path ~= nil and files.script_form(import.path) ~= nil
end

---@param import ImportHead
---@param namesake? ImportHead the first with the same qualifier
---@return string? problem
local function problem_of_qualifier(import, namesake)
  local alias = import.alias
  if not alias then
    return is_script(import) and ("the script `%s` is imported without a qualifier"):format(import.path) or nil
  elseif alias:find("^[%l_$]") then
    return ("the qualifier `%s` does not start in upper case"):format(alias)
  elseif alias == "Qt" then
    return "`Qt` is reserved, and cannot be a qualifier"
  elseif namesake and (is_script(namesake) or is_script(import)) then
    return ("a script shares the qualifier `%s` with another import"):format(alias)
  end
  return nil
end

local function find_bad_qualifiers(root, report)
  local first_as = {}
  for _, node in ipairs(root:members()) do
    if node:kind() == "import" then
      local import = declarations.import(node)
      local problem = problem_of_qualifier(import, first_as[import.alias])
      if problem then
        report(node, 0, import.alias or assert(import.path), problem)
      elseif import.alias then
        first_as[import.alias] = first_as[import.alias] or import
      end
    end
  end
end

local function find_alias_to_nothing(node, report)
  local target = declarations.alias_target(node)
  if not target or has_id(explicit_component(node), target.word) then
    return
  end
  local fault = report(node, target.at - 1, target.word, node:name())
  fault.missing = { target.word }
  function fault.known()
    local ids = {}
    for _, binding in ipairs(explicit_component(node):all_matches({ word = "id", deep = true, lists = true })) do
      ids[binding:compact_value()] = true
    end
    return ids
  end
end

local function find_bad_id(node, report)
  local is_id = node:name() == "id" and not node:holds() and not node:parent():is_group()
  if is_id and not (declarations.id(node) or ""):find("^[^%d$][^$]*$") then
    report(node, node:value_offset(), node:compact_value())
  end
end

local function find_empty_component(node, report)
  if not is_component(node) or node:kind() == "component" then
    return
  end
  for _, member in ipairs(node:members()) do
    if member:kind() == "object" then
      return
    end
  end
  report(node, node:value_offset(), assert(node:type()))
end

local function find_nested_components(node, report)
  for _, inner in ipairs(node:descendants()) do
    if inner:kind() == "component" then
      report(inner, inner:name_range(), assert(inner:name()))
    end
  end
end

local function find_lower_case_in_enum(node, report)
  for _, named in ipairs(lists.append({ node }, node:members())) do
    if assert(named:name()):find("^%l") then
      report(named, named:name_range(), named:name())
    end
  end
end

local function find_reserved_locals(node, report)
  for _, name in ipairs(declarations.locals(node:script())) do
    if ONCE_RESERVED[name.word] then
      report(node, name.at - 1, name.word)
    end
  end
end

local function find_mixed_connections(node, report)
  local name = assert(node:name())
  if not (declarations.signal_of(name) and type_names.is(node:parent(), "Connections")) then
    return
  end
  for _, member in ipairs(node:parent():members()) do
    if member:kind() == "function" and declarations.signal_of(assert(member:name())) then
      return report(node, 0, name, member:name())
    end
  end
end

local RESERVED = "some versions of Qt reserve `%s`, and refuse it as a name"

---@type FileRule[]
-- stylua: ignore
return {
  { kind = "declared_twice", severity = "error", reads = WITH_CODE, message = "`%s` is declared twice in one scope" },
  { kind = "stray_jump", severity = "error", reads = WITH_CODE, message = "this `%s` is outside any loop" },
  { kind = "stray_return", severity = "error", reads = "script", message = "this `%s` is outside any function" },
  { kind = "empty_const", severity = "error", reads = WITH_CODE, message = "the constant `%s` has no value" },
  { kind = "case_twice", severity = "warning", reads = WITH_CODE,
    message = "one `switch` has `case %s` twice, so the second never runs" },

  { kind = "bad_qualifier", severity = "error", reads = "document", message = "%.0s%s", find = find_bad_qualifiers },
  { kind = "bad_id", severity = "error", reads = "id", message = "`%s` cannot be an id", find = find_bad_id },
  { kind = "upper_case", severity = "error", reads = "id property function signal",
    message = "`%s` starts in upper case, as only a type may",
    find = declared_name(function(name) return name:find("^%u") end) },
  { kind = "lower_case", severity = "error", reads = "enum", message = "`%s` must start in upper case",
    find = find_lower_case_in_enum },
  { kind = "global_name", severity = "error", reads = "id function signal",
    message = "`%s` is a global name of JavaScript",
    find = declared_name(function(name) return GLOBAL_NAMES[name] end) },
  { kind = "reserved", severity = "warning", reads = "id property function signal", message = RESERVED,
    find = declared_name(function(name) return ONCE_RESERVED[name] end) },
  { kind = "reserved", severity = "warning", reads = WITH_CODE, message = RESERVED, find = find_reserved_locals },

  { kind = "alias_to_nothing", severity = "error", reads = "property", find = find_alias_to_nothing,
    message = "the component has no id `%s` for the alias `%s`" },
  { kind = "bad_alias", severity = "error", reads = "property",
    message = "the alias `%s` must stand for an id, or for a property of one",
    find = property(function(head, node) return head.is_alias and not declarations.is_dotted_name(node) end) },
  { kind = "empty_readonly", severity = "warning", reads = "property",
    message = "`%s` is read-only and has no value, which some versions of Qt refuse",
    find = property(function(head, node)
      return head.is_readonly and not (node:has_value() or head.is_alias or head.type:find("^list<"))
    end) },
  { kind = "required_with_value", severity = "error", reads = "property", message = "`%s` is required, and has a value",
    find = property(function(head, node) return head.is_required and node:has_value() and not node:holds() end) },

  { kind = "crowded_component", severity = "error", reads = "Component",
    message = "a Component holds one object, and `%s` makes another",
    find = in_component(function(member, objects) return member:kind() == "object" and objects > 1 end) },
  { kind = "member_of_component", severity = "error", reads = "Component",
    message = "a Component has only an id and an object, and cannot have `%s`",
    find = in_component(function(member)
      local kind = member:kind()
      return kind == "property" or kind == "function" or kind == "signal"
        or kind == "binding" and member:name():find("^%l") and member:name() ~= "id"
    end) },
  { kind = "empty_component", severity = "error", reads = "Component",
    message = "this `%s` holds no object", find = find_empty_component },
  { kind = "nested_component", severity = "error", reads = "component",
    message = "the inline component `%s` is inside another", find = find_nested_components },
  { kind = "mixed_connections", severity = "warning", reads = "binding", find = find_mixed_connections,
    message = "with `%s:` in a Connections, Qt never calls `function %s`; write both as functions" },
}
