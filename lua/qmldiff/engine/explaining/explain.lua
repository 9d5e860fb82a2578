-- Says why a selector failed: which step, where in the QML, what is there instead, and whether
-- another mod took the target away.
local causes = require("qmldiff.base.causes")
local culprits = require("qmldiff.engine.explaining.culprits")
local diagnostic = require("qmldiff.base.diagnostic")
local selection = require("qmldiff.engine.selecting.selection")
local selector_text = require("qmldiff.syntax.selector_text")
local spelling = require("qmldiff.base.spelling")

---@class Explain
local explain = {}

local VERBS = { rename = "renamed", remove = "removed" }
local MOST_NOTES = 5
local MOST_NAMES = 2000
-- For one file. Each explanation reads much of it.
local MOST_EXPLAINED = 20

---A node as a message names it, such as `Button#ok`.
---@param node CoreNode
---@return string
function explain.name(node)
  local kind, name, type = node:kind(), node:name(), node:type()
  if kind == "document" then
    return "the file"
  end
  if not type then
    return diagnostic.code(name or kind)
  end
  local label, id = type, node:member("id")
  if name then
    label = label .. ":" .. name
  end
  if id then
    label = label .. "#" .. id:compact_value()
  end
  return diagnostic.code(label)
end

---@param target Target
---@param nodes CoreNode[]
---@param notes Note[]
---@param describe fun(node: CoreNode): string
local function add_notes(target, nodes, notes, describe)
  for index = 1, math.min(#nodes, MOST_NOTES) do
    table.insert(notes, target:note(nodes[index], describe(nodes[index])))
  end
  if #nodes > MOST_NOTES then
    table.insert(notes, diagnostic.note(nil, ("and %d more"):format(#nodes - MOST_NOTES)))
  end
end

---@param roots CoreNode[]
---@param filter Filter
---@return CoreNode[]
local function gather(roots, filter)
  local nodes = {}
  filter.lists = true
  for _, root in ipairs(roots) do
    local node = root:first_match(filter)
    while node and #nodes < MOST_NAMES do
      table.insert(nodes, node)
      node = root:next_match(filter, node)
    end
  end
  return nodes
end

---@param target Target
---@param node CoreNode
---@param step Step
---@return string
local function why_not(target, node, step)
  if not node:type() then
    return explain.name(node) .. " is not an object"
  end
  for _, test in ipairs(step) do
    if not selection.test_holds(target, node, test, true) then
      local reason = ("%s fails `%s`"):format(explain.name(node), selector_text.write_test(test))
      local member = test.value and node:member(test.name, true)
      if member then
        return ("%s: its %s is %s"):format(reason, test.name, diagnostic.code(member:value() or ""))
      end
      return reason
    end
  end
  return explain.name(node) .. " is not selected in this way"
end

---@param roots CoreNode[]
---@param step Step
---@return string? suggestion
local function similar(roots, step)
  local names, word = {}, step.word
  if step[1] and step[1].kind == "#" and (not word or gather(roots, { word = word })[1]) then
    for _, node in ipairs(gather(roots, { word = word, member = "id", deep = not word })) do
      names[assert(node:member("id", true)):compact_value()] = true
    end
    return spelling.suggest(step[1].strict[1], names)
  elseif not word then
    return nil
  end
  for _, node in ipairs(gather(roots, {})) do
    if node:name() and node:kind() ~= "import" then
      names[node:name()] = true
    end
    if node:type() then
      names[node:type()] = true
    end
  end
  return spelling.suggest(word, names)
end

---An object that the step would select if it started further down.
---@param target Target
---@param roots CoreNode[]
---@param step Step
---@return CoreNode?
local function deeper_match(target, roots, step)
  if not step.word then
    return nil
  end
  local tried = {}
  for _, node in ipairs(gather(roots, { word = step.word, deep = true })) do
    local owner = assert(node:owner())
    if not tried[owner] then
      tried[owner] = true
      local found = selection.select(target, { owner }, { step }, "member", 1)[1]
      if found and selection.direct_member(roots[1], found) ~= found then
        return found
      end
    end
  end
  return nil
end

---The types on the way down from a root to a node.
---@param roots CoreNode[]
---@param node CoreNode
---@return string
local function way_to(roots, node)
  local is_root, way = {}, ""
  for _, root in ipairs(roots) do
    is_root[root] = true
  end
  local owner = node:owner()
  while owner and not is_root[owner] do
    way, owner = (owner:type() or owner:name()) .. " > " .. way, owner:owner()
  end
  return way
end

---@param target Target
---@param roots CoreNode[]
---@param step Step
---@param notes Note[] may get one more
---@return string?
local function likely_cause(target, roots, step, notes)
  local written = selector_text.write({ step })
  local cause = causes.character_in(written) or similar(roots, step)
  local deeper = not cause and deeper_match(target, roots, step)
  if deeper and way_to(roots, deeper) ~= "" then
    table.insert(notes, target:note(deeper, "it is here"))
    return ("it only matches deeper, as `%s%s`"):format(way_to(roots, deeper), written)
  end
  return cause
end

---@param target Target
---@param roots CoreNode[]
---@param tree Tree
---@param purpose Purpose
---@return Place place of the step that failed
---@return string message
---@return Note[] notes
function explain.no_match(target, roots, tree, purpose)
  local failed, reached = 1, roots
  while failed < #tree do
    local found = selection.lenient(target, reached, { tree[failed] }, "enter")
    if not found[1] then
      break
    end
    failed, reached = failed + 1, found
  end
  local step, notes = tree[failed], {}
  local message = "nothing matches " .. diagnostic.code(selector_text.write({ step }))
  if #tree > 1 then
    message = ("%s, step %d of %s"):format(message, failed, diagnostic.code(selector_text.write(tree)))
  end
  target.misses = (target.misses or 0) + 1
  if target.misses > MOST_EXPLAINED then
    return step, message, notes
  end
  local culprit = culprits.of_selector(target, roots, tree, purpose)
  if culprit then
    local verb = VERBS[culprit.op] or "changed"
    message = ("%s, because %s %s it"):format(message, culprit.source.mod.name, verb)
    table.insert(notes, diagnostic.note(culprit, ("it was %s here"):format(verb)))
  else
    local suggestion = likely_cause(target, reached, step, notes)
    message = suggestion and message .. "; " .. suggestion or message
  end
  add_notes(target, reached, notes, function(node)
    return ("looked %s %s"):format(step.word and "among the members of" or "everywhere in", explain.name(node))
  end)
  if step.word then
    add_notes(target, gather(reached, { word = step.word }), notes, function(node)
      return why_not(target, node, step)
    end)
  end
  return step, message, notes
end

---The warning for a REMOVE that finds nothing.
---@param target Target
---@param roots CoreNode[]
---@param tree Tree
---@return Place
---@return string message
---@return Note[] notes
function explain.no_removal(target, roots, tree)
  local place, message, notes = explain.no_match(target, roots, tree, "remove")
  local near = selection.lenient(target, roots, tree, "member", 1)[1]
  if near then
    local reason = "a lenient pass would have matched, but REMOVE has none"
    if near:kind() == "property" or near:kind() == "component" then
      reason = "a declaration goes only by its bare name"
    end
    message, notes = message .. "; " .. reason, { target:note(near, "this stays") }
  end
  return place, "REMOVE removes nothing: " .. message, notes
end

---@param target Target
---@param nodes CoreNode[]
---@return Note[]
function explain.candidates(target, nodes)
  local notes = {}
  add_notes(target, nodes, notes, function(node)
    return "a candidate: " .. explain.name(node)
  end)
  return notes
end

return explain
