-- The shapes of values and lists, and those that combine other shapes.
local core = require("qmldiff.core")
local expect = require("qmldiff.api.expect")
local lists = require("qmldiff.base.lists")
local shapes = require("qmldiff.api.shapes")
local terms = require("qmldiff.api.terms")

local constructors = {}

---@param name string
---@return Shape
function constructors.var(name)
  expect(name, "string", "the variable's name")
  return shapes.seal({
    signature = { [name] = true },
    check = function(term, bound)
      return shapes.bind(bound, name, term.text, core.compact(term.text))
    end,
    construct = function(bound)
      return bound[name]
    end,
  })
end

---@param code string
---@return Shape
function constructors.value(code)
  return shapes.seal(shapes.exact(expect(code, "string", "the value's code")))
end

---@param name string the variable that remembers which alternative it was
---@param alternatives Shape[]
---@return Shape
function constructors.one_of(name, alternatives)
  local options, spellings = shapes.open_all(alternatives), {}
  for index, option in ipairs(options) do
    spellings[index] = shapes.spelled(option)
  end
  local key = ("%s(%s)"):format(expect(name, "string", "the choice's name"), table.concat(spellings, " | "))
  return shapes.seal({
    signature = { [key] = true },
    check = function(term, bound)
      for index, option in ipairs(options) do
        if
          shapes.try(bound, function(trial)
            return option.check(term, trial) and shapes.bind(trial, key, index, tostring(index))
          end)
        then
          return true
        end
      end
      return false
    end,
    construct = function(bound, unit)
      return options[bound[key]].construct(bound, unit)
    end,
  })
end

---@param operation Operation
---@param holds fun(term: Term, bound: Bindings): any
---@return Shape
local function restricted(operation, holds)
  return shapes.seal({
    signature = operation.signature,
    construct = operation.construct,
    check = function(term, bound)
      return operation.check(term, bound) and holds(term, bound) and true or false
    end,
  })
end

---@param shape Shape
---@param unwanted Shape
---@return Shape
function constructors.but_not(shape, unwanted)
  local excluded = shapes.open(unwanted)
  return restricted(shapes.open(shape), function(term, bound)
    return not excluded.check(term, setmetatable({}, { __index = bound }))
  end)
end

---@param shape Shape
---@param fn fun(text: string, variables: table<string, string>): any
---@return Shape
function constructors.guard(shape, fn)
  expect(fn, "function", "the guard")
  return restricted(shapes.open(shape), function(term, bound)
    return fn(
      term.text,
      setmetatable({}, {
        __metatable = false,
        __index = function(_, name)
          return type(bound[name]) == "string" and bound[name] or nil
        end,
      })
    )
  end)
end

---@param shape Shape
---@param name? string remembers whether it was there; needed if the shape has no variable
---@return Shape
function constructors.optional(shape, name)
  local operation = shapes.open(shape)
  if not name and not next(operation.signature) then
    error("an optional shape without variables needs a name, or whether it was there would be lost", 2)
  end
  local key = ("%s(%s)?"):format(name or "", shapes.spelled(operation))
  return shapes.seal({
    signature = { [key] = true },
    construct = operation.construct,
    check = function(term, bound)
      bound[key] = true
      return operation.check(term, bound)
    end,
    absent = function(bound)
      return not bound[key]
    end,
  })
end

---A list whose last items have fixed shapes. With no `name`, they are all that it has.
---@param name? string
---@param fixed Operation[]
---@return Shape
local function list_shape(name, fixed)
  local key = name and name .. "[]"
  return shapes.seal({
    signature = shapes.united(fixed, key and { [key] = true }),
    check = function(term, bound)
      local items = terms.items(term)
      if not items then
        return false
      end
      local lead = #items - #fixed
      if lead < 0 or lead > 0 and not key then
        return false
      end
      for index, operation in ipairs(fixed) do
        items[lead + index].order = shapes.order(bound, lead + index)
        if not shapes.check_part(operation, items[lead + index], bound) then
          return false
        end
      end
      local leading = lists.slice(items, 1, lead)
      return not key or shapes.bind(bound, key, leading, shapes.compact_all(leading))
    end,
    construct = function(bound, unit)
      local items = key and lists.slice(bound[key]) or {}
      for _, operation in ipairs(fixed) do
        items[#items + 1] = shapes.construct_part(operation, bound, unit)
      end
      return terms.enclose("[", items, ",", "]", unit)
    end,
  })
end

---@param items Shape[]
---@return Shape
function constructors.list(items)
  return list_shape(nil, shapes.open_all(items))
end

---@param name string the variable that keeps the items before the tail
---@param tail Shape[]
---@return Shape
function constructors.tail(name, tail)
  return list_shape(expect(name, "string", "the variable's name"), shapes.open_all(tail))
end

---@param name string the variable that keeps each item's own variables
---@param shape Shape
---@return Shape
function constructors.each(name, shape)
  local operation = shapes.open(shape)
  local key = ("%s[%s]"):format(expect(name, "string", "the variable's name"), shapes.spelled(operation))
  return shapes.seal({
    signature = { [key] = true },
    check = function(term, bound)
      local items, rows = terms.items(term), {}
      for index, item in ipairs(items or {}) do
        rows[index] = { [shapes.TAKEN_APART] = bound[shapes.TAKEN_APART] }
        if not shapes.check_part(operation, item, rows[index]) then
          return false
        end
        bound[shapes.TAKEN_APART] = rows[index][shapes.TAKEN_APART]
      end
      return items ~= nil and shapes.bind(bound, key, rows, shapes.compact_all(items))
    end,
    construct = function(bound, unit)
      local items = {}
      for index, row in ipairs(bound[key]) do
        items[index] = shapes.construct_part(operation, row, unit)
      end
      return terms.enclose("[", items, ",", "]", unit)
    end,
  })
end

return constructors
