-- What a selector selects. The core proposes candidates by name, and the rules are applied here.

local lazy = require("qmldiff.base.lazy")

local built_ins = lazy("qmldiff.engine.selecting.built_ins") ---@module "qmldiff.engine.selecting.built_ins"
local calls = lazy("qmldiff.engine.selecting.calls") ---@module "qmldiff.engine.selecting.calls"

local selection = {}

local STRICT, LENIENT = false, true
local OPENS_LIST = ("["):byte()

---One pass of a selector.
---@class SelectorPass
---@field target Target
---@field tree Tree
---@field purpose Purpose
---@field lenient boolean
---@field most? integer the search stops at this many
---@field found CoreNode[]
---@field seen? { searched: CoreNode?, [CoreNode]: boolean }[] for each `?`: its last root, and its candidates

---In the lenient pass, an object in a list has the list's name and `Behavior on x` has the name `x`.
---@param node CoreNode
---@param lenient boolean
---@return string?
local function name_of(node, lenient)
  if lenient then
    return node:name() or node:list_name()
  elseif node:kind() == "on" then
    return nil
  end
  return node:name()
end

---@param target Target
---@param node CoreNode an object
---@param test Test
---@param lenient boolean
---@return boolean
function selection.test_holds(target, node, test, lenient)
  local kind = test.kind
  if kind == ":" then
    return name_of(node, lenient) == test.name
  elseif kind == "@" then
    return calls.predicate(target, node, test.call)
  elseif kind == "!" then
    return node:member(test.name, lenient) ~= nil
  end
  local compare = kind == "~" and node.member_contains or node.member_equals
  local texts = lenient and test.lenient or test.strict
  for index = 1, #texts do
    if compare(node, test.name, texts[index], lenient) then
      return true
    end
  end
  return false
end

---Whether a member that has the name of a step without tests is selected by it.
---@param search SelectorPass
---@param node CoreNode
---@param is_object boolean
---@return boolean
local function name_counts(search, node, is_object)
  local is_whole_selector, purpose = #search.tree == 1, search.purpose
  if is_object then
    return search.lenient or is_whole_selector and (purpose == "member" or purpose == "remove")
  end
  local kind = node:kind()
  if kind == "import" or kind == "pragma" then
    return false
  end
  return kind == "enum" or is_whole_selector and purpose ~= "enter"
end

---@param search SelectorPass
---@param node CoreNode
---@param step Step
---@return boolean
local function holds_as_object(search, node, step)
  local kind = node:kind()
  if step.word and kind == "on" and not search.lenient then
    return false
  elseif search.purpose == "remove" and (kind == "property" or kind == "component") then
    return false
  end
  for index = 1, #step do
    if not selection.test_holds(search.target, node, step[index], search.lenient) then
      return false
    end
  end
  return true
end

---@param search SelectorPass
---@param node CoreNode
---@param step Step
---@return boolean
local function step_holds(search, node, step)
  local type = node:type()
  if type and (type == step.word or not step.word) and holds_as_object(search, node, step) then
    return true
  end
  return not step[1] and name_of(node, search.lenient) == step.word and name_counts(search, node, type ~= nil)
end

---The value that the test's member must have, if only one is possible in this document.
---@param root CoreNode
---@param test Test
---@param lenient boolean
---@return string?
local function required_value(root, test, lenient)
  if test.kind == "~" or test.kind == "!" then
    return nil
  end
  local texts = lenient and test.lenient or test.strict
  local value
  for index = 1, #texts do
    local text = texts[index]
    -- A filter does not compare lists.
    if text:byte() == OPENS_LIST then
      return nil
    elseif not texts[2] or root:count_in_document(test.name, text) ~= 0 then
      if value then
        return nil
      end
      value = text
    end
  end
  return value or texts[1]
end

---Some text that the test's member must contain.
---@param test Test
---@param lenient boolean
---@return string?
local function required_part(test, lenient)
  local texts = lenient and test.lenient or test.strict
  if not texts[2] then
    return texts[1]
  end
  -- The forms then differ only in their quotes.
  return test.value.text == test.value.raw and test.value.text or nil
end

---Whether a list has this name, which the objects in it then have too.
---@param root CoreNode
---@param name string
---@param deep boolean
---@return boolean
local function names_a_list(root, name, deep)
  if root:holds() == "elements" and root:name() == name then
    return true
  end
  local filter = { word = name, deep = deep, lists = deep }
  local node = root:first_match(filter)
  while node and not (node:holds() == "elements" and node:name() == name) do
    node = root:next_match(filter, node)
  end
  return node ~= nil
end

---The original's `?` does not look into lists. A selector that the original cannot run need not keep to that.
---@param tree Tree
---@return boolean
local function sees_lists(tree)
  for _, step in ipairs(tree) do
    for _, test in ipairs(step) do
      if test.call then
        return true
      end
    end
  end
  return tree.sees_lists ~= nil
end

---The rarest facts that hold for every match of the step, for the core to search by.
---@param search SelectorPass
---@param root CoreNode
---@param step Step
---@return Filter
local function filter_for(search, root, step)
  local lenient = search.lenient
  local filter = { word = step.word, deep = not step.word or nil, lists = lenient or nil, member = nil, value = nil }
  if search.tree.sees_lists == "everywhere" or not step.word and sees_lists(search.tree) then
    filter.lists = true
  end
  local name, fewest, has_calls
  if not step[1] then
    name = step.word
  end
  for index = 1, #step do
    local test = step[index]
    if test.kind == ":" then
      name = test.name
    elseif test.kind == "@" then
      has_calls = true
    else
      local value = required_value(root, test, lenient)
      local part = test.kind == "~" and required_part(test, lenient) or nil
      -- Without an index, a test with a value is taken to be rarer than one without.
      local count = value and 1 or 2
      if step[2] and not part then
        count = root:count_in_document(test.name, value) or count
      end
      if not fewest or count < fewest then
        filter.member, filter.value, fewest = test.name, value, count
        if part or filter.part then
          filter.part = part
        end
      end
    end
  end
  if name and not (lenient and names_a_list(root, name, not step.word)) then
    filter.word = name
  elseif not step[1] then
    filter.word = nil
  end
  if has_calls then
    for _, test in ipairs(step) do
      if test.call then
        built_ins.narrow(filter, step, test.call)
      end
    end
  end
  return filter
end

---@param search SelectorPass
---@param root CoreNode
---@param index integer of the step
---@return boolean done
local function visit(search, root, index)
  local step, is_last = search.tree[index], not search.tree[index + 1]
  local seen = search.seen and search.seen[index]
  if seen and index > 1 then
    if seen.searched and seen.searched:contains(root) then
      return false
    end
    seen.searched = root
  end
  -- A step that is only a word is a filter as it stands.
  local filter = step.word --[[@as string|Filter]]
  if step[1] or search.lenient or search.tree.sees_lists then
    filter = filter_for(search, root, step)
  end
  local node = root:first_match(filter)
  while node do
    if not (seen and seen[node]) and step_holds(search, node, step) then
      if is_last then
        local count = #search.found + 1
        search.found[count] = node
        if count == search.most then
          return true
        end
      elseif visit(search, node, index + 1) then
        return true
      end
    end
    if seen then
      seen[node] = true
    end
    node = root:next_match(filter, node)
  end
  return false
end

---@param target Target
---@param roots CoreNode[]
---@param tree Tree
---@param purpose Purpose
---@param most? integer
---@param lenient boolean
---@return CoreNode[]
local function run(target, roots, tree, purpose, most, lenient)
  local search = { target = target, tree = tree, purpose = purpose, lenient = lenient, most = most, found = { nil } }
  -- A `?` can reach one node from several others.
  local first_with_several = roots[2] and 1 or 2
  for index = first_with_several, #tree do
    if not tree[index].word then
      search.seen = search.seen or {}
      search.seen[index] = {}
    end
  end
  for index = 1, #roots do
    if visit(search, roots[index], 1) then
      break
    end
  end
  return search.found
end

---What the original selects.
---@param target Target
---@param roots CoreNode[]
---@param tree Tree
---@param purpose Purpose
---@param most? integer
---@return CoreNode[]
function selection.strict(target, roots, tree, purpose, most)
  return run(target, roots, tree, purpose, most, STRICT)
end

---@param target Target
---@param roots CoreNode[]
---@param tree Tree
---@param purpose Purpose
---@param most? integer
---@return CoreNode[]
function selection.lenient(target, roots, tree, purpose, most)
  return run(target, roots, tree, purpose, most, LENIENT)
end

---Strictly first and, only if that selects nothing, leniently.
---@param target Target
---@param roots CoreNode[]
---@param tree Tree
---@param purpose Purpose
---@param most? integer
---@return CoreNode[]
function selection.select(target, roots, tree, purpose, most)
  local found = run(target, roots, tree, purpose, most, STRICT)
  if found[1] then
    return found
  end
  return run(target, roots, tree, purpose, most, LENIENT)
end

---The member of `root` through which `node` is reached. An object in a list counts as one.
---@param root CoreNode
---@param node CoreNode one below the root
---@return CoreNode
function selection.direct_member(root, node)
  local owner = node:owner()
  while owner and owner ~= root and node:parent() ~= root do
    node, owner = owner, owner:owner()
  end
  return node
end

return selection
