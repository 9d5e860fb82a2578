-- Rewrites a selector so that it finds a node of the new file, and keeps as much of it as still fits.
local Naming = require("qmldiff.compare.naming")
local Splices = require("qmldiff.port.splices")
local notation = require("qmldiff.syntax.printer")
local selection = require("qmldiff.engine.selecting.selection")
local selector_text = require("qmldiff.syntax.selector_text")

local selectors = {}

---@class Repair
---@field counterparts Counterparts
---@field old Frame
---@field new Frame
---@field tree Tree
---@field purpose Purpose
---@field match CoreNode what it finds in the old file
---@field wanted CoreNode

---A test as it holds for the node now, or nothing if it cannot.
---@param target Target
---@param test Test
---@param node CoreNode
---@return string
local function mended_test(target, test, node)
  if selection.test_holds(target, node, test, true) then
    return selector_text.write_test(test)
  elseif test.kind == ":" then
    return node:name() and ":" .. node:name() or ""
  end
  local member = test.name and node:holds() and node:member(test.name)
  local value = member and not member:holds() and member:value()
  if test.kind == "#" and value then
    return "#" .. value
  elseif test.kind == "=" and value and notation.is_plain_value(value) then
    return ("[.%s=%s]"):format(test.name, value)
  end
  return ""
end

---@param target Target
---@param step Step
---@param old CoreNode
---@param new CoreNode
---@return string
local function mended_step(target, step, old, new)
  local parts = { step.word or "?" }
  if step.word and step.word == old:type() then
    parts[1] = new:type() or step.word
  elseif step.word then
    parts[1] = new:name() or step.word
  end
  for index, test in ipairs(step) do
    parts[index + 1] = mended_test(target, test, new)
  end
  local text = table.concat(parts)
  return text ~= "?" and text or Splices.text_of_step(step)
end

---For each step, the node that it finds on the way to the match.
---@param repair Repair
---@return CoreNode[]
local function way_in_old(repair)
  local way = { [#repair.tree] = repair.match }
  for count = #repair.tree - 1, 1, -1 do
    local start = table.move(repair.tree, 1, count, 1, {})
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
---@param text string
---@param node CoreNode
---@return boolean
local function reaches(repair, from, text, node)
  local target, purpose = repair.new.target, node == repair.wanted and repair.purpose or "enter"
  for _, found in ipairs(selection.select(target, { from }, target:read_selector(text), purpose)) do
    if found == node then
      return true
    end
  end
  return false
end

---@param target Target
---@param node CoreNode
---@param purpose Purpose
---@return string?
function selectors.fresh_step(target, node, purpose)
  return Naming.portable_in(target):step(node, purpose, true) or Naming.any_in(target):step(node, purpose)
end

---@param repair Repair
---@param root CoreNode
---@param fresh_from integer from this step on, the author's are given up
---@return string?
local function step_by_step(repair, root, fresh_from)
  local target, steps, from = repair.new.target, {}, root
  for index, old in ipairs(way_in_old(repair)) do
    local step, is_last = repair.tree[index], index == #repair.tree
    local node = is_last and repair.wanted or repair.counterparts:of(old)
    local is_on_the_way = node and node ~= from and from:contains(node) and node:contains(repair.wanted)
    if is_last or is_on_the_way and node ~= repair.wanted then
      if step.word and node:owner() ~= from then
        from = assert(node:owner())
        local above = steps[1]
          and selection.select(target, { root }, target:read_selector(table.concat(steps, " > ")), "enter")
        local wrappers = Naming.portable_in(target):path(from, above and above[1] or root)
        if not wrappers then
          return nil
        end
        table.insert(steps, wrappers)
      end
      local text = Splices.text_of_step(step)
      if not reaches(repair, from, text, node) then
        text = mended_step(target, step, old, node)
      end
      if index >= fresh_from or not reaches(repair, from, text, node) then
        text = node:owner() == from and selectors.fresh_step(target, node, is_last and repair.purpose or "enter")
      end
      if not text then
        return nil
      end
      table.insert(steps, text)
      from = node
    end
  end
  return table.concat(steps, " > ")
end

---@param repair Repair
---@param accept fun(tree: Tree): boolean
---@return string? text
function selectors.repair(repair, accept)
  local target, root = repair.new.target, nil
  for _, each in ipairs(repair.new.roots) do
    if each ~= repair.wanted and each:contains(repair.wanted) then
      root = each
    end
  end
  if not root then
    return nil
  end
  for fresh_from = #repair.tree + 1, 1, -1 do
    local text = step_by_step(repair, root, fresh_from)
    if text and accept(target:read_selector(text)) then
      return text
    end
  end
  local text = repair.purpose == "enter" and Naming.any_in(target):path(repair.wanted, root)
  return text and accept(target:read_selector(text)) and text or nil
end

return selectors
