-- The shapes of objects: exact, in a given order, or open to other members.
local expect = require("qmldiff.api.expect")
local lists = require("qmldiff.base.lists")
local shapes = require("qmldiff.api.shapes")
local terms = require("qmldiff.api.terms")

local constructors = {}

---A binding of that name or, without one, a child object.
---@class Entry: Operation
---@field name? string

---@param name? string
---@param shape Shape
---@return Entry
local function entry_of(name, shape)
  return setmetatable({ name = name }, { __index = shapes.open(shape, true) }) --[[@as Entry]]
end

---Finds a member for each entry from `index` on, trying others where a later entry has none.
---@param object { entries: Entry[], ordered: boolean?, exact: boolean }
---@param members CoreNode[]
---@param taken table<integer, boolean>
---@param index integer
---@param from integer
---@param bound Bindings
---@return boolean
local function assign(object, members, taken, index, from, bound)
  local entry = object.entries[index]
  if not entry then
    return not object.exact or #shapes.sorted(taken) == #members
  end
  local named = false
  for position = from, #members do
    local member = members[position]
    local kind, name = member:kind(), member:name()
    local is_plain = kind == (name and "binding" or "object")
    if is_plain and name == entry.name and not taken[position] then
      taken[position], named = true, name ~= nil
      local fits = member:annotations_size() == 0
        and shapes.try(bound, function(trial)
          return shapes.check_part(entry, terms.value(member, shapes.order(bound, position)), trial)
            and assign(object, members, taken, index + 1, object.ordered and position + 1 or 1, trial)
        end)
      if fits then
        return true
      end
      taken[position] = nil
    end
  end
  return entry.absent ~= nil and not named and assign(object, members, taken, index + 1, from, bound)
end

---Members keep their order. Constants take the positions of those that were matched, else go last.
---@param parts Term[]
---@param bound Bindings
local function restore_order(parts, bound)
  local free, link = {}, bound["constant places"]
  while link do
    free[#free + 1], link = link.item, link.earlier
  end
  table.sort(free, function(a, b)
    return a > b
  end)
  local ranks, indexes = {}, {}
  for index, part in ipairs(parts) do
    ranks[part], indexes[part] = part.order or table.remove(free) or math.huge, index
  end
  table.sort(parts, function(a, b)
    return ranks[a] < ranks[b] or ranks[a] == ranks[b] and indexes[a] < indexes[b]
  end)
end

---@param type_shape Shape|string
---@param entries Entry[]
---@param rest? string
---@param ordered? boolean
---@return Shape
local function object_shape(type_shape, entries, rest, ordered)
  local type_operation, key = shapes.open(type_shape), rest and "..." .. rest
  local object = { entries = entries, ordered = ordered, exact = not rest }
  return shapes.seal({
    signature = shapes.united(entries, shapes.united({ type_operation }, key and { [key] = true })),
    check = function(term, bound)
      if not term.node then
        return false
      end
      local kind, type = term.node:kind(), term.node:type()
      if not type or kind == "on" or not type_operation.check({ text = type }, bound) then
        return false
      end
      local members, taken, others = term.node:members(), {}, {}
      if not assign(object, members, taken, 1, 1, bound) then
        return false
      end
      for position, member in ipairs(members) do
        if not taken[position] then
          table.insert(others, terms.member(member, shapes.order(bound, position)))
        end
      end
      shapes.note(bound, shapes.TAKEN_APART, { node = term.node })
      return not key or shapes.bind(bound, key, others, shapes.compact_all(others))
    end,
    construct = function(bound, unit)
      local parts = key and lists.slice(bound[key]) or {}
      for _, entry in ipairs(entries) do
        if not (entry.absent and entry.absent(bound)) then
          parts[#parts + 1] = shapes.construct_part(entry, bound, unit, entry.name and entry.name .. ": ")
        end
      end
      if not ordered then
        restore_order(parts, bound)
      end
      return terms.enclose(type_operation.construct(bound, unit) .. " {", parts, "", "}", unit)
    end,
  })
end

---@param members table
---@return Entry[]
local function entries_of(members)
  local entries, names = {}, {}
  for key in pairs(expect(members, "table", "the members")) do
    if type(key) == "string" and key ~= "" then
      names[key] = true
    end
  end
  for _, name in ipairs(shapes.sorted(names)) do
    entries[#entries + 1] = entry_of(name, members[name])
  end
  for _, child in ipairs(members) do
    entries[#entries + 1] = entry_of(nil, child)
  end
  return entries
end

---@param type Shape|string
---@param members table<string|integer, Shape> bindings by name, and child objects as a list
---@return Shape
function constructors.object(type, members)
  return object_shape(type, entries_of(members or {}))
end

---@param type Shape|string
---@param members table<string|integer, Shape>
---@param rest string the variable that keeps the other members
---@return Shape
function constructors.open(type, members, rest)
  return object_shape(type, entries_of(members), expect(rest, "string", "the variable's name"))
end

---@param type Shape|string
---@param members ({ [1]: string, [2]: Shape }|Shape)[]
---@return Shape
function constructors.ordered(type, members)
  local entries = {}
  for index, member in ipairs(expect(members, "table", "the members")) do
    if shapes.is_shape(member) then
      entries[index] = entry_of(nil, member)
    else
      local pair = expect(member, "table", "a member")
      entries[index] = entry_of(expect(pair[1], "string", "a member's name"), pair[2])
    end
  end
  return object_shape(type, entries, nil, true)
end

return constructors
