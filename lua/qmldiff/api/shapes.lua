-- What the shapes of mappings have in common. Each can check a term, which binds its variables, and
-- can construct a term's text from them. Its signature spells those out, so two can be compared.
local core = require("qmldiff.core")
local expect = require("qmldiff.api.expect")

local shapes = {}

---What a script holds: an empty, sealed table that stands for an Operation.
---@class Shape

---@class Operation
---@field signature table<string, boolean>
---@field check fun(term: Term, bound: Bindings): boolean
---@field construct fun(bound: Bindings, unit: string): string
---@field absent? fun(bound: Bindings): boolean set for an optional member

---Variables by name, and bookkeeping under keys that are no names.
---@alias Bindings table<any, any>

local SEALED = { __metatable = false, __name = "qmldiff.shape" }
local operations = setmetatable({}, { __mode = "k" })

---The nodes that shapes took apart, rather than carried.
shapes.TAKEN_APART = {}

---@param operation Operation
---@return Shape
function shapes.seal(operation)
  local shape = setmetatable({}, SEALED)
  operations[shape] = operation
  return shape
end

---@param shape Shape|string|number|boolean anything but a shape is an exact value
---@param may_be_optional? boolean
---@return Operation
function shapes.open(shape, may_be_optional)
  if type(shape) == "string" or type(shape) == "number" or type(shape) == "boolean" then
    return shapes.exact(tostring(shape))
  end
  local operation = operations[shape]
  if not operation then
    error("expected a shape, not " .. (shape == nil and "nil" or "a " .. type(shape)), 0)
  elseif operation.absent and not may_be_optional then
    error("only an object's member can be optional", 0)
  end
  return operation
end

---@generic K
---@param signature table<K, boolean>
---@return K[]
function shapes.sorted(signature)
  local names = {}
  for name in pairs(signature) do
    names[#names + 1] = name
  end
  table.sort(names)
  return names
end

---@param operation Operation
---@return string
function shapes.spelled(operation)
  return table.concat(shapes.sorted(operation.signature), ", ")
end

---@param list Operation[]
---@param signature? table<string, boolean>
---@return table<string, boolean>
function shapes.united(list, signature)
  signature = signature or {}
  for _, operation in ipairs(list) do
    for name in pairs(operation.signature) do
      signature[name] = true
    end
  end
  return signature
end

---@param list (Shape|string)[]
---@return Operation[]
function shapes.open_all(list)
  local opened = {}
  for index, shape in ipairs(expect(list, "table", "the list of shapes")) do
    opened[index] = shapes.open(shape)
  end
  return opened
end

---Runs a check, and keeps its bindings only if it holds.
---@param bound Bindings
---@param check fun(trial: Bindings): boolean
---@return boolean
function shapes.try(bound, check)
  local trial = setmetatable({}, { __index = bound })
  if not check(trial) then
    return false
  end
  for key, value in pairs(trial) do
    bound[key] = value
  end
  return true
end

---Adds to a list in the bindings, without changing the list that a failed trial would go back to.
---@param bound Bindings
---@param key any
---@param item any
function shapes.note(bound, key, item)
  bound[key] = { item = item, earlier = bound[key] }
end

---A variable that occurs twice must have the same value in both places.
---@param bound Bindings
---@param key string
---@param value any
---@param text string
---@return boolean
function shapes.bind(bound, key, value, text)
  local earlier = bound["=" .. key]
  bound[key], bound["=" .. key] = bound[key] or value, earlier or text
  return not earlier or earlier == text
end

---@param list Term[]
---@return string
function shapes.compact_all(list)
  local texts = {}
  for index, term in ipairs(list) do
    texts[index] = core.compact(term.text)
  end
  return table.concat(texts, "\n")
end

local MOST_SIBLINGS = 8192

---A number that orders a member or an item among all that the shape has met, at any depth.
---@param bound Bindings
---@param position integer among its siblings
---@return number
function shapes.order(bound, position)
  local level = bound["current level"]
  return level and level.base + position * level.scale or position
end

---Checks a member or an item, and files its comments and position under its variables.
---@param operation Operation
---@param term Term
---@param bound Bindings
---@return boolean
function shapes.check_part(operation, term, bound)
  for name in pairs(operation.signature) do
    bound["place of " .. name] = term
  end
  if not next(operation.signature) then
    shapes.note(bound, "constant places", term.order)
  end
  local level = bound["current level"]
  bound["current level"] = { base = term.order or 0, scale = (level and level.scale or 1) / MOST_SIBLINGS }
  local holds = operation.check(term, bound)
  bound["current level"] = level or false
  return holds
end

---@param operation Operation
---@param bound Bindings
---@param unit string
---@param prefix? string
---@return Term
function shapes.construct_part(operation, bound, unit, prefix)
  local part = { text = (prefix or "") .. operation.construct(bound, unit) }
  for _, name in ipairs(shapes.sorted(operation.signature)) do
    local place = bound["place of " .. name]
    part.order = part.order or place and place.order
    if place and not (bound[place] or part.above or part.beside) then
      part.above, part.beside, bound[place] = place.above, place.beside, true
    end
  end
  return part
end

---@param code string
---@return Operation
function shapes.exact(code)
  local compact = core.compact(code)
  return {
    signature = {},
    check = function(term, bound)
      shapes.note(bound, shapes.TAKEN_APART, { whole = term.node })
      return core.compact(term.text) == compact
    end,
    construct = function()
      return code
    end,
  }
end

---@param value any
---@return boolean
function shapes.is_shape(value)
  return operations[value] ~= nil
end

return shapes
