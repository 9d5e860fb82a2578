-- Says why a selector failed: which step, where in the QML, what is there instead, and whether
-- another mod took the target away.
local diagnostic = require("qmldiff.base.diagnostic")
local selection = require("qmldiff.engine.selection")
local selector = require("qmldiff.syntax.selector")
local spelling = require("qmldiff.base.spelling")

local explain = {}

local MOST_NOTES = 5
local MOST_NAMES = 2000
local MOST_EXPLAINED_WARNINGS = 20

---A node as a message names it, such as `Button#ok`.
---@param node CoreNode
---@return string
function explain.name(node)
  local kind, name, type = node:describe()
  if kind == "document" then
    return "the file"
  end
  local id = type and node:search(nil, "id")
  local label = type and type .. (name and ":" .. name or "") .. (id and "#" .. id:compact() or "")
  return diagnostic.code(label or name)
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
---@param word? string
---@param member? string
---@param deep? boolean
---@return CoreNode[]
local function gather(roots, word, member, deep)
  local nodes = {}
  for _, root in ipairs(roots) do
    local node = root:search(nil, word, member, nil, deep, true)
    while node and #nodes < MOST_NAMES do
      nodes[#nodes + 1] = node
      node = root:search(node, word, member, nil, deep, true)
    end
  end
  return nodes
end

---@param target Target
---@param node CoreNode
---@param step Step
---@return string
local function why_not(target, node, step)
  local _, _, _, holds = node:describe()
  for _, test in ipairs(holds == "members" and step or {}) do
    if not selection.test_holds(target, node, test, true) then
      local member = test.value and node:search(nil, test.name)
      local actual = member and (": its %s is %s"):format(test.name, diagnostic.code(member:value() or "")) or ""
      return ("%s fails `%s`%s"):format(explain.name(node), selector.write_test(test), actual)
    end
  end
  return explain.name(node) .. (holds == "members" and " is not selected in this way" or " is not an object")
end

---@param roots CoreNode[]
---@param step Step
---@return string? suggestion
local function similar(roots, step)
  local names, wanted = {}, step.word
  local id_test = step[1] and step[1].kind == "#" and step[1]
  if id_test and (not wanted or gather(roots, wanted)[1]) then
    wanted = id_test.value
    for _, node in ipairs(gather(roots, step.word, "id", not step.word)) do
      names[node:search(nil, "id"):compact()] = true
    end
  elseif wanted then
    for _, node in ipairs(gather(roots)) do
      local kind, name, type = node:describe()
      names[kind ~= "import" and name or ""], names[type or ""] = true, true
    end
  end
  names[""] = nil
  return wanted and spelling.suggest(wanted, names)
end

---The statement of another mod after which the selector stopped matching. It takes the edits back,
---latest first, and then restores them.
---@param target Target
---@param roots CoreNode[]
---@param tree Tree
---@param purpose Purpose
---@return Statement?
local function thief(target, roots, tree, purpose)
  local document, history = target.document, target.history
  local own_mod, present = target.statement and target.statement.source.mod, document:mark()
  local _ <close> = setmetatable({}, {
    __close = function()
      document:seek(present)
    end,
  })
  local function matched_before(index)
    document:seek(history[index].mark)
    local live = {}
    for _, root in ipairs(roots) do
      live[#live + 1] = root:attached() and root or nil
    end
    return selection.select(target, live, tree, purpose, 1)[1] ~= nil
  end
  local last = #history
  for first = #history, 1, -1 do
    local mod = history[first].statement.source.mod
    if first == 1 or history[first - 1].statement.source.mod ~= mod then
      -- Within one mod's run of edits, halving finds a statement that made the difference.
      if mod ~= own_mod and (matched_before(last) or matched_before(first)) then
        while first < last do
          local middle = (first + last + 1) // 2
          if matched_before(middle) then
            first = middle
          else
            last = middle - 1
          end
        end
        return history[first].statement
      end
      last = first - 1
    end
  end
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
    local found = selection.pass(target, reached, { tree[failed] }, "enter", true)
    if not found[1] then
      break
    end
    failed, reached = failed + 1, found
  end
  local step, notes = tree[failed], {}
  local message = "nothing matches " .. diagnostic.code(selector.write({ step }))
  if #tree > 1 then
    message = ("%s, step %d of %s"):format(message, failed, diagnostic.code(selector.write(tree)))
  end
  if #target.warnings >= MOST_EXPLAINED_WARNINGS and purpose == "remove" then
    return step, message, notes
  end
  local culprit = thief(target, roots, tree, purpose)
  local suggestion = not culprit and similar(reached, step)
  if culprit then
    local verb = culprit.op == "rename" and "renamed" or culprit.op == "remove" and "removed" or "changed"
    message = ("%s, because %s %s it"):format(message, culprit.source.mod.name, verb)
    table.insert(notes, diagnostic.note(culprit, ("it was %s here"):format(verb)))
  end
  add_notes(target, reached, notes, function(node)
    return ("looked %s %s"):format(step.word and "among the members of" or "everywhere in", explain.name(node))
  end)
  add_notes(target, step.word and gather(reached, step.word) or {}, notes, function(node)
    return why_not(target, node, step)
  end)
  return step, suggestion and message .. "; " .. suggestion or message, notes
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
