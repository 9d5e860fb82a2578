-- Finds selectors for nodes: ids and names first, then values. Each is tried on the document, so what
-- comes back works.
local Source = require("qmldiff.base.source")
local built_ins = require("qmldiff.engine.selecting.built_ins")
local lists = require("qmldiff.base.lists")
local printer = require("qmldiff.syntax.printer")
local selection = require("qmldiff.engine.selecting.selection")
local selector = require("qmldiff.syntax.selector")
local tokens = require("qmldiff.syntax.tokens")

local naming = {}

---@class NamingOptions
---@field portable? boolean only what the original runs too
---@field telling? boolean the object is about to go, so it is told by more than its type
---@field changing? table<CoreNode, boolean> members that this mod changes, and so others may too
---@field known? table<CoreNode, Tree> the paths that have been found, while nothing changes

-- Properties that tend to say which object this is, and to outlast an update.
local TELLING = { objectName = 1, name = 2, text = 3, title = 3, target = 4, source = 4, property = 5 }
local LONGEST_VALUE = 40
local MOST_MEMBERS_TRIED = 30
local NOWHERE = Source.new("(selector)")

---Whether the original can test for this value: it is one word, dotted name, number or string.
---@param value string
---@return boolean
function naming.is_plain_value(value)
  if value:find('^"[^"\\%c]*"$') or value:find("^'[^'\\%c]*'$") then
    return true
  end
  return (value:find("^[%a_][%w_.]*$") or value:find("^%d[%d.]*$")) ~= nil and not tokens.RESERVED[value]
end

---@param name string
---@param kind "="|"~"|"#"
---@param value string plain, or in backticks
---@return Test
function naming.value_test(name, kind, value)
  local quote, contents = value:match("^([\"'`])(.*).$")
  return selector.value_test(name, kind, quote and { quote = quote, raw = contents, text = contents } or value)
end

---@param word? string
---@param ... Test
---@return Step
function naming.new_step(word, ...)
  return { source = NOWHERE, word = word, ... }
end

---@param node CoreNode
---@return string? id
function naming.id_of(node)
  local member = node:holds() == "members" and node:member("id")
  local id = member and member:compact_value()
  return id and printer.is_word(id) and id or nil
end

---The tests for one member, each with a rank: the lower, the sturdier.
---@param member CoreNode
---@param name string
---@param options NamingOptions
---@param ranks table<Test, integer>
local function rank_tests(member, name, options, ranks)
  ranks[{ kind = "!", name = name }] = 1000 + #name
  local value = not member:holds() and member:kind() ~= "function" and member:value()
  local is_changing = options.changing and options.changing[member]
  if not value then
    return
  elseif not is_changing and naming.is_plain_value(value) and #value <= LONGEST_VALUE then
    ranks[naming.value_test(name, "=", value)] = TELLING[name] or 100 + #name + #value
    return
  end
  local part = value:match('"[^"\\%c]+"') or value:match("[%a_][%w_.]*%.[%w_]+") or value:match("[%a_][%w_]+")
  local is_telling = TELLING[name] and part and part:find('^"') and not is_changing
  if part and #part <= LONGEST_VALUE and naming.is_plain_value(part) then
    ranks[naming.value_test(name, "~", part)] = (is_telling and 10 or 2000) + #name + #part
  end
  local compact = member:compact_value()
  if not options.portable and #compact <= LONGEST_VALUE and not compact:find("[%c\\`]") then
    ranks[naming.value_test(name, "=", "`" .. compact .. "`")] = 3000 + #compact
  end
end

---The tests that hold for an object, the sturdiest first.
---@param node CoreNode
---@param options NamingOptions
---@return Test[]
function naming.tests_of(node, options)
  local ranks, tests, member = {}, {}, node:first()
  for _ = 1, MOST_MEMBERS_TRIED do
    if not member then
      break
    end
    local name = member:name()
    if name and member:kind() ~= "on" and printer.is_word(name) then
      rank_tests(member, name, options, ranks)
    end
    member = member:next()
  end
  for test in pairs(ranks) do
    table.insert(tests, test)
  end
  table.sort(tests, function(a, b)
    if ranks[a] ~= ranks[b] then
      return ranks[a] < ranks[b]
    end
    return printer.test(a) < printer.test(b)
  end)
  return tests
end

---The first of the steps for an object that `accept` takes.
---@param node CoreNode
---@param type string
---@param name? string
---@param options NamingOptions
---@param accept fun(step: Step): Step?
---@return Step?
local function first_accepted(node, type, name, options, accept)
  local function with(...)
    if name then
      return accept(naming.new_step(type, { kind = ":", name = name, strict = {} }, ...))
    end
    return accept(naming.new_step(type, ...))
  end
  local id = naming.id_of(node)
  local found = id and accept(naming.new_step(type, naming.value_test("id", "#", id)))
  if not found and (name or not options.telling) then
    found = with()
  end
  local tests = found and {} or naming.tests_of(node, options)
  for _, test in ipairs(tests) do
    found = found or with(test)
  end
  for first = 1, math.min(#tests, 4) do
    for second = first + 1, math.min(#tests, 8) do
      -- The original keeps only one test of each member.
      if tests[first].name ~= tests[second].name then
        found = found or with(tests[first], tests[second])
      end
    end
  end
  return found or with()
end

---@param target Target
---@param from CoreNode
---@param step Step
---@param purpose Purpose
---@param options NamingOptions
---@return CoreNode? node if the step finds just one
local function sole_match(target, from, step, purpose, options)
  local pass = (options.portable or purpose == "remove") and selection.strict or selection.select
  local found = pass(target, { from }, { step }, purpose, 2)
  return not found[2] and found[1] or nil
end

---One step that selects the node, and nothing else, among its owner's members.
---@param target Target
---@param node CoreNode
---@param purpose Purpose
---@param options NamingOptions
---@return Step?
function naming.step(target, node, purpose, options)
  local owner, kind, type = assert(node:owner()), node:kind(), node:type()
  if options.portable and (kind == "on" or node:list_name()) then
    return nil
  end
  local function accept(step)
    return sole_match(target, owner, step, purpose, options) == node and step or nil
  end
  local name = node:name() or node:list_name()
  name = name and printer.is_word(name) and name or nil
  local is_named = name and kind ~= "object" and kind ~= "on"
  local name_is_enough = not type or purpose == "member" or purpose == "remove"
  local found = is_named and name_is_enough and accept(naming.new_step(name))
  if found or not (type and printer.is_word(type)) then
    return found or nil
  end
  found = first_accepted(node, type, name, options, accept)
  if found or options.portable then
    return found
  end
  local nth = { source = NOWHERE, name = "nth", arguments = { built_ins.position(target, node) } }
  return accept(naming.new_step(type, { kind = "@", call = nth, strict = {} }))
end

---A path through objects that look like their siblings, to one that is still the only match of the whole path.
---@param target Target
---@param node CoreNode
---@param top CoreNode
---@param options NamingOptions
---@return Tree?
local function path_through_alike(target, node, top, options)
  local steps, holder = {}, assert(node:owner())
  while holder ~= top and not naming.step(target, holder, "enter", options) or not steps[1] do
    local type = holder:type()
    if holder == top or not (type and printer.is_word(type)) then
      return nil
    end
    table.insert(steps, 1, naming.new_step(type))
    holder = assert(holder:owner())
  end
  local above, type = holder == top and {} or naming.path(target, holder, top, options), node:type()
  if not (above and type and printer.is_word(type)) then
    return nil
  end
  local tree = lists.append(lists.slice(above), steps)
  local last = #tree + 1
  local step = first_accepted(node, type, nil, options, function(candidate)
    tree[last] = candidate
    local found = selection.strict(target, { top }, tree, "enter", 2)
    return found[1] == node and not found[2] and candidate or nil
  end)
  return step and tree
end

---The qualifier of a type changes with the imports, more often than the name of the property that holds the object.
---@param target Target
---@param node CoreNode
---@param options NamingOptions
---@return Step?
local function step_by_name(target, node, options)
  local name, is_qualified = node:kind() == "binding" and node:name(), (node:type() or ""):find("^%u.*%.")
  local step = name and is_qualified and naming.new_step(nil, { kind = ":", name = name, strict = {} })
  return step and sole_match(target, assert(node:owner()), step, "enter", options) == node and step or nil
end

---A tree that enters the object from `top`.
---@param target Target
---@param node CoreNode an object or an enum
---@param top CoreNode
---@param options NamingOptions
---@return Tree?
function naming.path(target, node, top, options)
  if options.known and options.known[node] then
    return options.known[node]
  end
  local owner, id = assert(node:owner()), naming.id_of(node)
  local by_id = id and naming.new_step(nil, naming.value_test("id", "#", id))
  if by_id and sole_match(target, top, by_id, "enter", options) == node then
    return { by_id }
  end
  local step = step_by_name(target, node, options) or naming.step(target, node, "enter", options)
  if not step or owner == top then
    return step and { step }
  end
  local above = owner:parent() and naming.path(target, owner, top, options)
  if above then
    return lists.append(lists.slice(above), { step })
  end
  return owner:parent() and path_through_alike(target, node, top, options) or nil
end

return naming
