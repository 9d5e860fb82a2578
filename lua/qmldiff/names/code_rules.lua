-- The names in code that nothing defines. Qt compiles such code, and it throws when it runs.
local declarations = require("qmldiff.names.one_file.declarations")
local qml_types = require("qmldiff.names.qml_types")
local scope = require("qmldiff.names.scope")
local set_of = require("qmldiff.base.sets").of_words
local spelling = require("qmldiff.base.spelling")

local code_rules = {}

local OF_FUNCTIONS = set_of("apply bind call connect disconnect length name prototype")
local OF_GEOMETRY = set_of("bottom height left right top width x y")
-- What code can read from a member that is no object, by its kind or its type.
-- stylua: ignore
local PARTS_OF = {
  method = OF_FUNCTIONS, signal = OF_FUNCTIONS,
  point = OF_GEOMETRY, rect = OF_GEOMETRY, size = OF_GEOMETRY,
  QPointF = OF_GEOMETRY, QRectF = OF_GEOMETRY, QSize = OF_GEOMETRY, QSizeF = OF_GEOMETRY,
}

---@param node CoreNode
---@param name Word
---@param kind string
---@param message string
---@return Fault
local function hint(node, name, kind, message)
  return {
    kind = kind,
    severity = "hint",
    node = node,
    offset = name.at - 1,
    word = name.word,
    message = message,
    missing = { name.word, name.word:match("^(.+)Changed$") },
    unless_used = true,
  }
end

---@param node CoreNode
---@param owner string as it is written
---@param type QmlType
---@param member Word
---@param is_closed boolean the object has just this type
---@return Fault?
local function member_fault(node, owner, type, member, is_closed)
  if qml_types.member_or_signal(type, member.word) or scope.ON_EVERY_OBJECT[member.word] then
    return nil
  end
  local fault = hint(node, member, "unknown_member", ("`%s` has no `%s`"):format(owner, member.word))
  fault.owner, fault.may_be_derived = type.name, not is_closed
  function fault.known()
    return qml_types.members(type)
  end
  -- Code may test for a member, and a type has the enums that it borrows too. A slip is told by a near name.
  if is_closed and qml_types.is_sure(type) and spelling.near(member.word, fault.known())[1] then
    fault.severity, fault.unless_used = "warning", nil
  else
    fault.message = fault.message .. ", as far as is known"
  end
  return fault
end

---@param file QmlFile
---@param node CoreNode
---@param use ScriptName
---@return Fault?
local function fault_of(file, node, use)
  local meaning, member = scope.meaning(file, node, use.word), use[1]
  if not meaning then
    local fault = hint(node, use, "unknown_name", ("nothing known defines `%s`"):format(use.word))
    fault.is_free, fault.member = true, member
    function fault.known()
      return scope.all(file, node)
    end
    return fault
  end
  local declared = meaning.member
  local plain_parts = declared
    and not declared.is_list
    and PARTS_OF[declared.kind == "property" and declared.type_name or declared.kind]
  if member and plain_parts and not plain_parts[member.word] and not scope.ON_EVERY_OBJECT[member.word] then
    return hint(node, member, "unknown_member", ("`%s` has no `%s`, as far as is known"):format(use.word, member.word))
  end
  local type = meaning.type or declared and declared.type and declared.type()
  if not (member and type) then
    return nil
  elseif meaning.kind == "member" then
    local is_plain = not assert(meaning.member).is_list and use.word ~= "parent" and member.word:find("^[^%u]")
    return is_plain and qml_types.derives_from(type, "QObject") and member_fault(node, use.word, type, member, false)
      or nil
  elseif meaning.kind == "id" then
    -- `item.Layout.row` reads what a type attaches, and a root object may be of a derived type.
    return member.word:find("^[^%u]") and member_fault(node, use.word, type, member, meaning.object ~= file.object)
      or nil
  end
  return member_fault(node, use.word, scope.as_named(type), member, true)
end

---@param file QmlFile
---@param add AddFault
function code_rules.check(file, add)
  for _, node in ipairs(file:nodes()) do
    for _, use in ipairs(declarations.free_names(node)) do
      local fault = fault_of(file, node, use)
      if fault then
        add(fault)
      end
    end
  end
end

---@param root CoreNode a ScriptNode
---@param add AddFault
function code_rules.check_script(root, add)
  local script = root:script()
  for _, use in ipairs(declarations.free_names(root)) do
    if not scope.GLOBALS[use.word] then
      local fault = hint(root, use, "unknown_name", ("nothing known defines `%s`"):format(use.word))
      fault.is_free, fault.member = not assert(script).stands_alone, use[1]
      function fault.known()
        return declarations.in_file(root)
      end
      add(fault)
    end
  end
end

---The fault of a use such as `outer.member`, once it is known what `outer` is.
---@param fault Fault
---@param type QmlType
---@return Fault?
function code_rules.through_outer(fault, type)
  local member = fault.member
  if member and member.word:find("^[^%u]") then
    return member_fault(fault.node, fault.word, type, member, false)
  end
  return nil
end

return code_rules
