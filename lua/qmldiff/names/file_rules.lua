-- The faults that one file shows by itself. The library runs these too, so they know no types.
local declarations = require("qmldiff.names.declarations")
local import_rules = require("qmldiff.names.import_rules")
local set_of = require("qmldiff.base.sets").of_words

local file_rules = {}

---@class Fault
---@field kind string
---@field severity Severity
---@field node CoreNode
---@field offset integer of the word, in the node's text
---@field word string
---@field message string
---@field missing? string[] the name that is not found, in each form that it could be declared in
---@field known? fun(): table<string, any> the names that could stand there
---@field unless_used? boolean it is no fault if the root uses that name too
---@field owner? string the type that lacks it
---@field may_be_derived? boolean the object may be of a type that derives from that one
---@field is_free? boolean it is a name in code, which a file that creates this one may define
---@field member? Word the name that follows that one

---@alias AddFault fun(fault: Fault)

-- Qt 6.4 and those before it reserve these, as the third edition of JavaScript did.
local ONCE_RESERVED = set_of([[abstract boolean byte char double final float goto implements int interface long native
  package private protected short synchronized throws transient volatile]])

local SCRIPT_FAULTS = {
  declared_twice = { severity = "error", message = "`%s` is declared twice in one scope, so Qt will refuse the file" },
  stray_jump = { severity = "error", message = "this `%s` is outside any loop, so Qt will refuse the file" },
  case_twice = { severity = "warning", message = "one `switch` has `case %s` twice, so the second never runs" },
}

local DECLARED_KINDS = set_of("property function signal")

---@param object CoreNode?
---@param name string
---@return boolean
local function is_of_type(object, name)
  local type = object and object:type()
  return type ~= nil and type:match("[^.]*$") == name
end

---@param node CoreNode
---@return CoreNode holder the nearest Component or inline component around it, or else the file
local function explicit_component(node)
  local holder = assert(node:owner())
  while holder:parent() and holder:kind() ~= "component" do
    local owner = assert(holder:owner())
    if holder:kind() == "object" and is_of_type(owner, "Component") then
      return owner
    end
    holder = owner
  end
  return holder
end

---@param node CoreNode
---@param id string
---@return boolean
local function has_id_in_reach(node, id)
  local component = explicit_component(node)
  if component:holds() == "members" and component:member_equals("id", id) then
    return true
  end
  for _, value in ipairs({ id, '"' .. id .. '"' }) do
    for _, object in ipairs(component:all_matches({ member = "id", value = value, deep = true, lists = true })) do
      if explicit_component(assert(object:member("id"))) == component then
        return true
      end
    end
  end
  return false
end

---@param node CoreNode
---@param add AddFault
local function check_alias(node, add)
  local target = declarations.alias_target(node)
  if not target or has_id_in_reach(node, target.word) then
    return
  end
  local message = "the alias `%s` needs the id `%s`, which its component lacks, so Qt will refuse the file"
  add({
    kind = "alias_to_nothing",
    severity = "error",
    node = node,
    offset = target.at - 1,
    word = target.word,
    message = message:format(node:name(), target.word),
    missing = { target.word },
    known = function()
      local ids = {}
      for _, binding in ipairs(explicit_component(node):all_matches({ word = "id", deep = true, lists = true })) do
        ids[binding:compact_value()] = true
      end
      return ids
    end,
  })
end

---@param node CoreNode
---@param word string
---@param offset integer
---@param add AddFault
local function check_reserved(node, word, offset, add)
  if ONCE_RESERVED[word] then
    local message = ("some versions of Qt reserve `%s`, and refuse it as a name"):format(word)
    add({ kind = "reserved", severity = "warning", node = node, offset = offset, word = word, message = message })
  end
end

---@param node CoreNode
---@param add AddFault
local function check_name(node, add)
  local id = declarations.id(node)
  local word = id or DECLARED_KINDS[node:kind()] and node:name()
  if not word then
    return
  end
  local offset = id and node:value_offset() or node:name_range()
  if word:find("^%u") then
    local message = ("`%s` starts in upper case, as only a type may, so Qt will refuse the file"):format(word)
    add({ kind = "upper_case", severity = "error", node = node, offset = offset, word = word, message = message })
  end
  check_reserved(node, word, offset, add)
end

---@param node CoreNode
---@param add AddFault
local function check_script(node, add)
  local script = node:script() or { faults = {}, names = {} }
  for _, fault in ipairs(script.faults) do
    local rule, offset = SCRIPT_FAULTS[fault.kind], fault.at - 1
    local message = rule.message:format(fault.word)
    add({
      kind = fault.kind,
      severity = rule.severity,
      node = node,
      offset = offset,
      word = fault.word,
      message = message,
    })
  end
  for _, name in ipairs(declarations.locals(script)) do
    check_reserved(node, name.word, name.at - 1, add)
  end
end

---@param node CoreNode an object in a Component
---@param add AddFault
local function check_component_child(node, add)
  local earlier = node:previous()
  while earlier and earlier:kind() ~= "object" do
    earlier = earlier:previous()
  end
  if earlier then
    local message = "a Component holds one object, and this makes another, so Qt will refuse the file"
    local word = assert(node:type())
    add({ kind = "crowded_component", severity = "error", node = node, offset = 0, word = word, message = message })
  end
end

---@param node CoreNode a binding in a Connections
---@param add AddFault
local function check_connection(node, add)
  local name = assert(node:name())
  if not declarations.signal_of(name) then
    return
  end
  for _, member in ipairs(assert(node:parent()):members()) do
    if member:kind() == "function" and declarations.signal_of(assert(member:name())) then
      local message = ("with `%s:` in a Connections, Qt never calls `function %s`; write both as functions"):format(
        name,
        member:name()
      )
      return add({
        kind = "mixed_connections",
        severity = "warning",
        node = node,
        offset = 0,
        word = name,
        message = message,
      })
    end
  end
end

---@param nodes CoreNode[]
---@param add AddFault
function file_rules.check(nodes, add)
  local has_checked_imports = false
  for _, node in ipairs(nodes) do
    local kind = node:kind()
    check_name(node, add)
    check_script(node, add)
    if kind == "property" then
      check_alias(node, add)
    elseif kind == "import" and not has_checked_imports then
      import_rules.check(assert(node:parent()), add)
      has_checked_imports = true
    elseif kind == "object" and not node:is_group() and is_of_type(node:parent(), "Component") then
      check_component_child(node, add)
    elseif kind == "binding" and is_of_type(node:parent(), "Connections") then
      check_connection(node, add)
    end
  end
end

---@param node CoreNode
---@return Word[] names those that it takes from its object or its file
local function names_used_by(node)
  local signal = node:kind() == "binding" and declarations.signal_of(assert(node:name()))
  local used, script = {}, node:script()
  if signal then
    used[1] = { word = signal:match("^(.+)Changed$") or signal, at = 1 }
  end
  if script and not declarations.id(node) and not declarations.alias_target(node) then
    for _, name in ipairs(script.names) do
      if name.role == "use" and not name.declaration then
        table.insert(used, name)
      end
    end
  end
  return used
end

---Without types, a name is known to be missing only if the file had it before.
---@param root CoreNode a file
---@param lost table<string, boolean> the ids and declarations that the file has no more
---@param add AddFault
local function check_lost(root, lost, add)
  for _, node in ipairs(root:descendants()) do
    for _, name in ipairs(names_used_by(node)) do
      local is_found = not lost[name.word]
        or root:first_match({ member = "id", value = name.word, deep = true, lists = true })
      for _, object in ipairs({ node:owner(), root:last() }) do
        local member = object:member(name.word)
        is_found = is_found or member and DECLARED_KINDS[member:kind()]
      end
      if not is_found then
        local message = ("`%s` is taken away, and is still used"):format(name.word)
        add({
          kind = "lost_name",
          severity = "warning",
          node = node,
          offset = name.at - 1,
          word = name.word,
          message = message,
          missing = { name.word },
        })
      end
    end
  end
end

---@param root CoreNode a file
---@param lost table<string, boolean>
---@return Fault[]
function file_rules.faults(root, lost)
  local faults = {}
  local function add(fault)
    table.insert(faults, fault)
  end
  file_rules.check(root:descendants(), add)
  if next(lost) then
    check_lost(root, lost, add)
  end
  return faults
end

---A quick look, for the library: it reads only the nodes that the core picks out.
---@param root CoreNode a file that has been edited
---@return boolean
function file_rules.may_be_refused(root)
  local has_error = false
  file_rules.check(root:fault_candidates(), function(fault)
    has_error = has_error or fault.severity == "error"
  end)
  return has_error
end

return file_rules
