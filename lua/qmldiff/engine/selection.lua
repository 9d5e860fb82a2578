-- What a selector selects. The core proposes candidates by name, and the rules are applied here.
local core = require("qmldiff.core")

local selection = {}

---What the statement wants, which decides when a bare name matches.
---@alias Purpose "member"|"enter"|"copy"|"remove"

---@class Search
---@field target Target
---@field tree Tree
---@field purpose Purpose
---@field lenient boolean
---@field most? integer the search stops at this many
---@field found CoreNode[]
---@field seen? { searched: CoreNode?, [CoreNode]: boolean }[] for each `?`: its last root, and its candidates

---An object in a list counts as having the list's name.
---@param node CoreNode
---@return string?
local function list_name(node)
  local _, name, _, holds = node:parent():describe()
  return holds == "elements" and name or nil
end

---@param member CoreNode
---@param test Test
---@param lenient boolean
---@return boolean
local function value_holds(member, test, lenient)
  local texts = lenient and test.lenient or test.strict
  if test.kind == "~" then
    local code = member:value()
    for index = 1, #texts do
      if code and core.contains(code, texts[index]) then
        return true
      end
    end
    return false
  end
  local value = member:compact()
  if value == "" then
    value = core.compact(member:value() or "")
  end
  for index = 1, #texts do
    if value == texts[index] then
      return member:offsets() ~= nil
    end
  end
  return false
end

---@param target Target
---@param node CoreNode an object
---@param test Test
---@param lenient boolean
---@return boolean
function selection.test_holds(target, node, test, lenient)
  if test.kind == ":" then
    local kind, name = node:describe()
    return (name or lenient and list_name(node)) == test.name and (lenient or kind ~= "on")
  elseif test.kind == "@" then
    return require("qmldiff.script.calls").predicate(target, node, test.call)
  end
  local member = node:search(nil, test.name)
  while member do
    local kind, name = member:describe()
    if name == test.name and (lenient or kind ~= "on") and (test.kind == "!" or value_holds(member, test, lenient)) then
      return true
    end
    member = node:search(member, test.name)
  end
  return false
end

---Whether a member that has the name of a step without tests is selected by it.
---@param search Search
---@param kind string
---@param holds? string
---@return boolean
local function name_counts(search, kind, holds)
  local whole_selector = #search.tree == 1
  if kind == "import" or kind == "pragma" or kind == "on" and not search.lenient then
    return false
  elseif holds == "members" then
    return search.lenient or whole_selector and (search.purpose == "member" or search.purpose == "remove")
  end
  return kind == "enum" or whole_selector and search.purpose ~= "enter"
end

---@param search Search
---@param node CoreNode
---@param step Step
---@return boolean
local function step_holds(search, node, step)
  local kind, name, type, holds = node:describe()
  local word, lenient = step.word, search.lenient
  if not step[1] and word == (name or lenient and list_name(node)) and name_counts(search, kind, holds) then
    return true
  elseif holds ~= "members" or word and (word ~= type or kind == "on" and not lenient) then
    return false
  elseif search.purpose == "remove" and (kind == "property" or kind == "component") then
    return false
  end
  for index = 1, #step do
    if not selection.test_holds(search.target, node, step[index], lenient) then
      return false
    end
  end
  return true
end

---The value that the test's member must have, if only one is possible in this document.
---@param root CoreNode
---@param test Test
---@param lenient boolean
---@return string?
local function required_value(root, test, lenient)
  local texts = test.kind ~= "~" and (lenient and test.lenient or test.strict)
  if not texts then
    return nil
  end
  local value
  for index = 1, #texts do
    local text = texts[index]
    -- The core does not compare lists.
    if text:sub(1, 1) == "[" then
      return nil
    elseif not texts[2] or root:count(test.name, text) ~= 0 then
      if value then
        return nil
      end
      value = text
    end
  end
  return value or texts[1]
end

---Whether a list has this name, which the objects in it then have too.
---@param root CoreNode
---@param name string
---@param deep boolean
---@return boolean
local function names_a_list(root, name, deep)
  local node = root
  repeat
    local _, its_name, _, holds = node:describe()
    if holds == "elements" and its_name == name then
      return true
    end
    node = root:search(node ~= root and node or nil, name, nil, nil, deep, deep)
  until not node
  return false
end

---The rarest facts that hold for every match of the step, for the core to search by.
---@param root CoreNode
---@param step Step
---@param lenient boolean
---@return string? word its name or type
---@return string? member
---@return string? value that member's
local function clues(root, step, lenient)
  local name, member, value, fewest = not step[1] and step.word, nil, nil, nil
  for index = 1, #step do
    local test = step[index]
    if test.kind == ":" then
      name = test.name
    elseif test.kind ~= "@" then
      local text = required_value(root, test, lenient)
      local count = step[2] and root:count(test.name, text) or text and 1 or 2
      if not fewest or count < fewest then
        member, value, fewest = test.name, text, count
      end
    end
  end
  if name and lenient and names_a_list(root, name, not step.word) then
    return step[1] and step.word, member, value
  end
  return name or step.word, member, value
end

---@param search Search
---@param root CoreNode
---@param index integer
---@return boolean done
local function visit(search, root, index)
  local step, lenient = search.tree[index], search.lenient
  local deep, is_last = not step.word, index == #search.tree
  local word, member, value = clues(root, step, lenient)
  local seen = search.seen and search.seen[index]
  if seen and index > 1 then
    if seen.searched and seen.searched:contains(root) then
      return false
    end
    seen.searched = root
  end
  local node = root:search(nil, word, member, value, deep, lenient)
  while node do
    if not (seen and seen[node]) and step_holds(search, node, step) then
      if is_last then
        search.found[#search.found + 1] = node
        if #search.found == search.most then
          return true
        end
      elseif visit(search, node, index + 1) then
        return true
      end
    end
    if seen then
      seen[node] = true
    end
    node = root:search(node, word, member, value, deep, lenient)
  end
  return false
end

---One pass of a selector.
---@param target Target
---@param roots CoreNode[]
---@param tree Tree
---@param purpose Purpose
---@param lenient boolean
---@param most? integer
---@return CoreNode[]
function selection.pass(target, roots, tree, purpose, lenient, most)
  local search = { target = target, tree = tree, purpose = purpose, lenient = lenient, most = most, found = {} }
  -- A `?` can reach one node from several others.
  for index = roots[2] and 1 or 2, #tree do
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

---Strictly first and, only if that selects nothing, leniently.
---@param target Target
---@param roots CoreNode[]
---@param tree Tree
---@param purpose Purpose
---@param most? integer
---@return CoreNode[]
function selection.select(target, roots, tree, purpose, most)
  local found = selection.pass(target, roots, tree, purpose, false, most)
  return found[1] and found or selection.pass(target, roots, tree, purpose, true, most)
end

---The member of `root` through which `node` is reached. An object in a list counts as one.
---@param root CoreNode
---@param node CoreNode
---@return CoreNode
function selection.direct_member(root, node)
  local inner, parent = nil, node:parent()
  while parent ~= root do
    inner, node, parent = node, parent, parent:parent()
  end
  return inner and select(4, node:describe()) == "elements" and inner or node
end

return selection
