-- A rewrite that is declared as two shapes, and runs in either direction.
local conflicts = require("qmldiff.engine.explaining.conflicts")
local core = require("qmldiff.core")
local nodes = require("qmldiff.api.node")
local shapes = require("qmldiff.api.shapes")
local steps = require("qmldiff.api.steps")
local terms = require("qmldiff.api.terms")

local mappings = {}

---@class Mapping
local methods = {}

local Mapping = { __index = methods, __metatable = false, __name = "qmldiff.mapping" }
local sides = setmetatable({}, { __mode = "k" })

function Mapping.__newindex()
  error("a mapping is read-only", 2)
end

local HAS_TERM = { object = true, binding = true, property = true, component = true }

---@param from Shape
---@param to Shape
---@return Mapping
function mappings.new(from, to)
  local pair = { from = shapes.open(from), to = shapes.open(to), inverse = { to, from } }
  for _, side in ipairs({ { pair.from, pair.to, "first" }, { pair.to, pair.from, "second" } }) do
    for _, name in ipairs(shapes.sorted(side[1].signature)) do
      if not side[2].signature[name] then
        error(("the shapes' variables differ: only the %s has `%s`"):format(side[3], name), 2)
      end
    end
  end
  local self = setmetatable({}, Mapping)
  sides[self] = pair
  return self
end

---@param self Mapping
---@return { from: Operation, to: Operation, inverse: Shape[] }
local function sides_of(self)
  if not sides[self] then
    error("expected a mapping; call its methods with `:`", 3)
  end
  return sides[self]
end

---@return Mapping
function methods:reverse()
  return mappings.new(table.unpack(sides_of(self).inverse))
end

---@param operation Operation
---@param node CoreNode
---@return Bindings?
local function check(operation, node)
  local bound = {}
  if HAS_TERM[node:kind()] and node:has_value() and operation.check(terms.value(node), bound) then
    return bound
  end
  return nil
end

---The matches at and below a node, outer ones first. What a match takes apart is no match itself.
---@param operation Operation
---@param node CoreNode
---@param found CoreNode[]
---@param taken table<CoreNode, "node"|"whole">
---@return CoreNode[]
local function collect(operation, node, found, taken)
  local bound = not taken[node] and check(operation, node)
  if bound then
    table.insert(found, node)
  end
  local link = bound and bound[shapes.TAKEN_APART]
  while link do
    local part = link.item.node or link.item.whole
    if part then
      taken[part] = link.item.whole and "whole" or "node"
    end
    link = link.earlier
  end
  if taken[node] ~= "whole" then
    for _, member in ipairs(node:members()) do
      collect(operation, member, found, taken)
    end
  end
  return found
end

---Comments that no variable carried go in after the first bracket, or else before the value.
---@param old string
---@param new string
---@param unit string
---@return string
local function with_lost_comments(old, new, unit)
  local kept, lost = {}, {}
  for _, comment in ipairs(terms.comments(new)) do
    comment = comment:gsub("%s", "")
    kept[comment] = (kept[comment] or 0) + 1
  end
  for _, comment in ipairs(terms.comments(old)) do
    local key = comment:gsub("%s", "")
    kept[key] = (kept[key] or 0) - 1
    if kept[key] < 0 then
      table.insert(lost, "\n" .. unit .. comment)
    end
  end
  if not lost[1] then
    return new
  end
  local head, rest = new:match("^([%w_.]* ?[{[])[ ]?(.*)")
  if not head then
    head, rest = "", new
  end
  return head .. table.concat(lost) .. "\n" .. rest:gsub("^\n", "")
end

---@param node CoreNode
---@return string
local function indentation_unit(node)
  local inner = node:first() or node
  local outer = inner:parent()
  while outer do
    local extra = inner:indentation():sub(#outer:indentation() + 1)
    if extra ~= "" then
      return extra
    end
    inner, outer = outer, outer:parent()
  end
  return "    "
end

---@param pair { from: Operation, to: Operation }
---@param target Target
---@param node CoreNode
---@return boolean done
local function convert(pair, target, node)
  local bound = check(pair.from, node)
  if not bound then
    return false
  end
  local mark, unit, text, value_at = target.document:mark(), indentation_unit(node), node:text(), node:value_offset()
  local clashes = conflicts.count_below(target, node)
  local value = with_lost_comments(text:sub(value_at + 1), pair.to.construct(bound, unit), unit)
  target:splice(node, value_at, #text, (core.reindent("\n" .. value, node:indentation(), target:line_ending())))
  -- The other shape's guards and exclusions must hold too, or there would be no way back.
  if not check(pair.to, node) or conflicts.count_below(target, node) > clashes then
    target.document:seek(mark)
    return false
  end
  return true
end

---Rewrites every match in a document, or at and below a node, as one step.
---@param scope Document|Node
---@return integer count
function methods:apply(scope)
  local pair, root, target = sides_of(self), nodes.unwrap(scope)
  return steps.for_script(steps.run, target, function()
    local found, count = collect(pair.from, root, {}, {}), 0
    for index = #found, 1, -1 do
      if found[index]:is_attached() and convert(pair, target, found[index]) then
        count = count + 1
      end
    end
    return count
  end)
end

return mappings
