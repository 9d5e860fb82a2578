-- Says why a selector failed: which step, where in the QML, what is there instead, and whether
-- another mod took the target away.
local causes = require("qmldiff.base.causes")
local culprits = require("qmldiff.engine.explaining.culprits")
local diagnostic = require("qmldiff.base.diagnostic")
local lists = require("qmldiff.base.lists")
local printer = require("qmldiff.syntax.printer")
local selection = require("qmldiff.engine.selecting.selection")
local spelling = require("qmldiff.base.spelling")

local explain = {}

local VERBS = { rename = "renamed", remove = "removed", remove_code = "removed" }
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
      local reason = ("%s fails `%s`"):format(explain.name(node), printer.test(test))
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
---@return string[] names
---@return Place? range of what they would replace
local function similar(roots, step)
  local names, word = {}, step.word
  if step[1] and step[1].kind == "#" and (not word or gather(roots, { word = word })[1]) then
    for _, node in ipairs(gather(roots, { word = word, member = "id", deep = not word })) do
      names[assert(node:member("id", true)):compact_value()] = true
    end
    return spelling.near(step[1].strict[1], names),
      step[1].at and { source = step.source, at = step[1].at, stop = step[1].stop }
  elseif not word then
    return {}, step
  end
  for _, node in ipairs(gather(roots, {})) do
    if node:name() and node:kind() ~= "import" then
      names[node:name()] = true
    end
    if node:type() then
      names[node:type()] = true
    end
  end
  return spelling.near(word, names), { source = step.source, at = step.at }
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
---@param problem Diagnostic
local function add_likely_cause(target, roots, step, problem)
  local written = printer.step(step)
  local character = causes.character_in(written)
  if character then
    problem.message = problem.message .. "; " .. character
    return
  end
  local names, range = similar(roots, step)
  diagnostic.suggest(problem, names, names[1] and range or step)
  local deeper = not names[1] and deeper_match(target, roots, step)
  if deeper and way_to(roots, deeper) ~= "" then
    table.insert(problem.notes, target:note(deeper, "it is here"))
    problem.message = ("%s; it only matches deeper, as `%s%s`"):format(problem.message, way_to(roots, deeper), written)
  end
end

---@param target Target
---@param roots CoreNode[]
---@param tree Tree
---@param purpose Purpose
---@return Diagnostic problem at the step that failed
function explain.no_match(target, roots, tree, purpose)
  local failed, reached = 1, roots
  while failed < #tree do
    local found = selection.lenient(target, reached, { tree[failed] }, "enter")
    if not found[1] then
      break
    end
    failed, reached = failed + 1, found
  end
  local step = tree[failed]
  local message = "nothing matches " .. diagnostic.code(printer.step(step))
  if #tree > 1 then
    message = ("%s, step %d of %s"):format(message, failed, diagnostic.code(printer.selector(tree)))
  end
  local problem = diagnostic.new("error", step, message)
  -- The notes of where it was loaded from come last.
  local loaders, notes = problem.notes, {}
  problem.kind = "not_found"
  target.misses = (target.misses or 0) + 1
  if target.misses > MOST_EXPLAINED then
    return problem
  end
  problem.notes = notes
  local culprit = culprits.of_selector(target, roots, tree, purpose)
  if culprit then
    local verb = VERBS[culprit.op] or "changed"
    problem.message = ("%s, because %s %s it"):format(message, culprit.source.mod.name, verb)
    table.insert(notes, diagnostic.note(culprit, ("it was %s here"):format(verb)))
  else
    add_likely_cause(target, reached, step, problem)
  end
  add_notes(target, reached, notes, function(node)
    return ("looked %s %s"):format(step.word and "among the members of" or "everywhere in", explain.name(node))
  end)
  if step.word then
    add_notes(target, gather(reached, { word = step.word }), notes, function(node)
      return why_not(target, node, step)
    end)
  end
  lists.append(notes, loaders)
  return problem
end

---The warning for a REMOVE that finds nothing.
---@param target Target
---@param roots CoreNode[]
---@param tree Tree
---@return Diagnostic
function explain.no_removal(target, roots, tree)
  local problem = explain.no_match(target, roots, tree, "remove")
  problem.message = "REMOVE removes nothing: " .. problem.message
  local near = selection.lenient(target, roots, tree, "member", 1)[1]
  if not near then
    return problem
  end
  local reason = "a lenient pass would have matched, but REMOVE has none"
  if near:kind() == "property" or near:kind() == "component" then
    reason = "a declaration goes only by its bare name"
  end
  return diagnostic.new("warning", tree[1], problem.message .. "; " .. reason, { target:note(near, "this stays") })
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
