-- Applies the rules of names/one_file/rules.lua to nodes, and finds the names that a file has lost.
local RULES = require("qmldiff.names.one_file.rules")
local declarations = require("qmldiff.names.one_file.declarations")
local lists = require("qmldiff.base.lists")

local file_faults = {}

local HOLDS_OBJECT = { object = true, binding = true, property = true }

---@class Fault
---@field kind string
---@field severity Severity
---@field node CoreNode
---@field offset integer of the word, in the node's text
---@field twin_offset? integer of the same word, if the fault is that it comes twice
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

---Both have lists of rules, by what those read.
---@alias RuleIndex { finders: table<string, FileRule[]>, of_code: table<string, FileRule[]> }

---@param rules FileRule[]
---@return RuleIndex
local function index_of(rules)
  local index = { finders = {}, of_code = {} }
  for _, rule in ipairs(rules) do
    for role in rule.reads:gmatch("%S+") do
      local by_role = rule.find and index.finders or index.of_code
      by_role[role] = by_role[role] or {}
      table.insert(by_role[role], rule)
    end
  end
  return index
end

local ALL_RULES = index_of(RULES)
local ERROR_RULES = index_of(lists.filter(RULES, function(rule)
  return rule.severity == "error"
end))

---@param rules RuleIndex
---@param nodes CoreNode[]
---@param add AddFault
local function apply(rules, nodes, add)
  local rule
  local function report(node, offset, word, detail)
    local message = rule.message:format(word, detail)
      .. (rule.severity == "error" and ", so Qt will refuse the file" or "")
    local fault =
      { kind = rule.kind, severity = rule.severity, node = node, offset = offset, word = word, message = message }
    add(fault)
    return fault
  end
  local function report_code(node, faults)
    for _, each in ipairs(rules.of_code[node:kind()]) do
      rule = each
      for _, found in ipairs(faults) do
        if found.kind == rule.kind then
          report(node, found.at - 1, found.word).twin_offset = found.earlier and found.earlier - 1
        end
      end
    end
  end
  local function find_as(role, node)
    for _, each in ipairs(rules.finders[role]) do
      rule = each
      rule.find(node, report)
    end
  end
  for _, node in ipairs(nodes) do
    local kind = node:kind()
    local in_code = rules.of_code[kind] and node:script_faults()
    if in_code then
      report_code(node, in_code)
    end
    if kind == "binding" and node:name() == "id" then
      find_as("id", node)
    end
    if rules.finders[kind] then
      find_as(kind, node)
    end
    local type = HOLDS_OBJECT[kind] and node:type()
    if type and type:find("Component", 1, true) then
      find_as("Component", node)
    end
  end
end

---@param root CoreNode a file of QML, or a ScriptNode
---@param add AddFault
function file_faults.check(root, add)
  apply(ALL_RULES, { root }, add)
  if root:kind() ~= "script" then
    apply(ALL_RULES, root:descendants(), add)
  end
end

---A quick look, for the library.
---@param root CoreNode a file that has been edited
---@return boolean
function file_faults.may_be_refused(root)
  local has_error = false
  -- An edit anywhere can take away the id of an alias.
  local nodes = root:kind() == "script" and { root } or lists.append(root:changed(), root:aliases())
  apply(ERROR_RULES, nodes, function()
    has_error = true
  end)
  return has_error
end

---@param node CoreNode
---@return Word[] names those that it takes from its object or its file
local function names_used_by(node)
  local signal = node:kind() == "binding" and declarations.signal_of(assert(node:name()))
  local used = declarations.free_names(node)
  if signal then
    table.insert(used, 1, { word = signal:match("^(.+)Changed$") or signal, at = 1 })
  end
  return used
end

---@param object? CoreNode
---@param name string
---@return boolean
local function declares(object, name)
  local member = object and object:member(name)
  local kind = member and member:kind()
  return kind == "property" or kind == "function" or kind == "signal"
end

---Without types, a name is known to be missing only if the file had it before.
---@param root CoreNode a file of QML, or a ScriptNode
---@param lost table<string, boolean> the ids and declarations that the file has no more
---@param add AddFault
function file_faults.check_lost(root, lost, add)
  local is_script, declared = root:kind() == "script", declarations.in_file(root)
  local nodes = is_script and { root } or root:descendants()
  for _, node in ipairs(nodes) do
    for _, name in ipairs(names_used_by(node)) do
      local word = name.word
      local is_there = not lost[word] or declared[word] == "id"
      if not (is_there or not is_script and (declares(node:owner(), word) or declares(root:last(), word))) then
        local message = ("`%s` is taken away, and is still used"):format(word)
        local fault = { kind = "lost_name", severity = "warning", node = node, offset = name.at - 1, word = word }
        fault.message, fault.missing = message, { word }
        add(fault)
      end
    end
  end
end

return file_faults
