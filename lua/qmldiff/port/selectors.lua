-- Rewrites a selector so that it finds a node of the new file, and keeps as much of it as still fits.
local lists = require("qmldiff.base.lists")
local naming = require("qmldiff.compare.naming")
local printer = require("qmldiff.syntax.printer")
local selection = require("qmldiff.engine.selecting.selection")

local selectors = {}

---@class Repair: Pair
---@field counterparts Counterparts
---@field tree Tree
---@field purpose Purpose
---@field match CoreNode what it finds in the old file
---@field wanted CoreNode

---@param target Target
---@param test Test
---@param node CoreNode
---@return Test? test as it holds for the node now, if it can
local function mended_test(target, test, node)
  if selection.test_holds(target, node, test, true) then
    return test
  elseif test.kind == ":" then
    return node:name() and { kind = ":", name = node:name(), strict = {} }
  end
  local member = test.name and node:holds() and node:member(test.name)
  local value = member and not member:holds() and member:value()
  if (test.kind == "#" or test.kind == "=") and value and naming.is_plain_value(value) then
    return naming.value_test(test.name, test.kind --[[@as "#"|"="]], value)
  end
  return nil
end

---@param target Target
---@param step Step
---@param old CoreNode
---@param new CoreNode
---@return Step
local function mended_step(target, step, old, new)
  local word = step.word and (step.word == old:type() and new:type() or new:name())
  local mended = naming.new_step(word or step.word)
  for _, test in ipairs(step) do
    mended[#mended + 1] = mended_test(target, test, new)
  end
  return (mended.word or mended[1]) and mended or step
end

---For each step, the node that it finds on the way to the match.
---@param repair Repair
---@return CoreNode[]
local function way_in_old(repair)
  local way = { [#repair.tree] = repair.match }
  for count = #repair.tree - 1, 1, -1 do
    local start = lists.slice(repair.tree, 1, count)
    way[count] = way[count + 1]
    for _, node in ipairs(selection.select(repair.old.target, repair.old.roots, start, "enter")) do
      if node ~= way[count + 1] and node:contains(way[count + 1]) then
        way[count] = node
      end
    end
  end
  return way
end

---@param repair Repair
---@param from CoreNode
---@param step Step
---@param node CoreNode
---@return boolean
local function reaches(repair, from, step, node)
  local purpose = node == repair.wanted and repair.purpose or "enter"
  for _, found in ipairs(selection.select(repair.new.target, { from }, { step }, purpose)) do
    if found == node then
      return true
    end
  end
  return false
end

---@param target Target
---@param node CoreNode
---@param purpose Purpose
---@return Step?
function selectors.fresh_step(target, node, purpose)
  return naming.step(target, node, purpose, { portable = true, telling = true })
    or naming.step(target, node, purpose, {})
end

---@param repair Repair
---@param root CoreNode
---@param fresh_from integer from this step on, the author's are given up
---@return Tree?
local function step_by_step(repair, root, fresh_from)
  local target, steps, from = repair.new.target, {}, root
  for index, old in ipairs(way_in_old(repair)) do
    local step, is_last = repair.tree[index], index == #repair.tree ---@type Step?, boolean
    local node = is_last and repair.wanted or repair.counterparts:of(old)
    local is_between = node and from:contains(node) and node:contains(repair.wanted)
    local is_on_the_way = is_between and node ~= from and node ~= repair.wanted
    if node and step and (is_last or is_on_the_way) then
      if step.word and node:owner() ~= from then
        local wrappers = naming.path(target, assert(node:owner()), from, { portable = true })
        if not wrappers then
          return nil
        end
        from = assert(node:owner())
        lists.append(steps, wrappers)
      end
      if not reaches(repair, from, step, node) then
        step = mended_step(target, step, old, node)
      end
      if index >= fresh_from or not reaches(repair, from, step, node) then
        local purpose = is_last and repair.purpose or "enter"
        step = node:owner() == from and selectors.fresh_step(target, node, purpose) or nil
      end
      if not step then
        return nil
      end
      table.insert(steps, step)
      from = node
    end
  end
  return steps
end

---@param repair Repair
---@param accept fun(tree: Tree): boolean
---@return Tree?
function selectors.repair(repair, accept)
  local root
  for _, each in ipairs(repair.new.roots) do
    if each ~= repair.wanted and each:contains(repair.wanted) then
      root = each
    end
  end
  if not root then
    return nil
  end
  for fresh_from = #repair.tree + 1, 1, -1 do
    local tree = step_by_step(repair, root, fresh_from)
    if tree and accept(tree) then
      return tree
    end
  end
  local tree = repair.purpose == "enter" and naming.path(repair.new.target, repair.wanted, root, {})
  return tree and accept(tree) and tree or nil
end

---@param tree Tree
---@return string text in which the author's own steps stay as they are written
function selectors.text(tree)
  local steps = {}
  for index, step in ipairs(tree) do
    steps[index] = step.at and step.source.text:sub(step.at, step.stop - 1) or printer.step(step)
  end
  return table.concat(steps, " > ")
end

return selectors
