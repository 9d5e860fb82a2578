-- The predicates that selectors have without any script.
local diagnostic = require("qmldiff.base.diagnostic")
local limits = require("qmldiff.base.limits")

local built_ins = {}

---The positions that are known for each target, and the state of its document in which they hold.
---@type table<Target, { mark: integer, [CoreNode]: integer }>
local known_positions = setmetatable({}, { __mode = "k" })

---The node's position among the objects of its type in its owner, those in lists included.
---@param target Target
---@param node CoreNode
---@return integer
function built_ins.position(target, node)
  local positions, mark = known_positions[target], target.document:mark()
  if not positions or positions.mark ~= mark then
    positions = { mark = mark }
    known_positions[target] = positions
  end
  if not positions[node] then
    local type, count = node:type(), 0
    for _, sibling in ipairs(assert(node:owner()):all_matches({ word = type, lists = true })) do
      if sibling:type() == type then
        count = count + 1
        positions[sibling] = count
      end
    end
  end
  return positions[node]
end

---@type table<string, fun(target: Target, node: CoreNode, call: Call): boolean>
built_ins.PREDICATES = {}

function built_ins.PREDICATES.template(target, node, call)
  local name = call.arguments[1]
  if type(name) ~= "string" then
    error(diagnostic.new("error", call, '@template takes a template\'s name, as in @template("Entry")'), 0)
  end
  return target:is_instance(node, name)
end

function built_ins.PREDICATES.nth(_, node, call)
  if math.type(call.arguments[1]) ~= "integer" then
    diagnostic.raise(call, "@nth takes a position counted from 1, as in @nth(2)")
  end
  return call.arguments[1] > 0
    and assert(node:owner()):nth_object(assert(node:type()), call.arguments[1] --[[@as integer]]) == node
end

function built_ins.PREDICATES.is(target, node, call)
  if type(call.arguments[1]) ~= "string" then
    diagnostic.raise(call, '@is takes the name of a type, as in @is("Button")')
  end
  return target:meanings(call):is(node, call.arguments[1] --[[@as string]])
end

---Whether the call means one of these, and not a mod's own predicate of the same name.
---@param call Call
---@return boolean
function built_ins.is_meant_by(call)
  local mod = call.source.mod
  return built_ins.PREDICATES[call.name] ~= nil and not (mod and mod.registry.predicate[call.name])
end

---Adds what the core can search by, of a predicate that every match passes.
---@param filter Filter
---@param step Step
---@param call Call
function built_ins.narrow(filter, step, call)
  local argument = call.arguments[1]
  if call.name == "nth" and built_ins.is_meant_by(call) and math.type(argument) == "integer" and argument > 0 then
    filter.word, filter.ordinal = step.word, math.min(argument --[[@as integer]], limits.file_size)
  end
end

return built_ins
