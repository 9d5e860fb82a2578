-- What the loaded mods define, gathered by name and in load order.
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lazy = require("qmldiff.base.lazy")
local limits = require("qmldiff.base.limits")

local walk = lazy("qmldiff.syntax.walk") ---@module "qmldiff.syntax.walk"

---@class Catalog
---@field mods Mod[]
---@field paths string[] the affected files, in order of first AFFECT
---@field affects table<string, Statement[]>
---@field brought_paths string[]
---@field brings table<string, Statement[]> the items of the mods that bring each of those
---@field has_requirements? boolean
---@field has_tests_of_mods? boolean some mod has a DIFF or a SLOT test
---@field slot_names string[]
---@field slots table<string, Statement[]> the SLOT blocks
---@field templates table<string, Statement>
---@field files table<string, Source> the diff files, by identity
local Catalog = {}
Catalog.__index = Catalog

---@return Catalog
function Catalog.new()
  local self = { mods = {}, paths = {}, affects = {}, slot_names = {}, slots = {}, templates = {}, files = {} }
  self.brought_paths, self.brings = {}, {}
  return setmetatable(self, Catalog)
end

---@param lists table<string, Statement[]>
---@param order string[]
---@param key string
---@param item Statement
local function file_under(lists, order, key, item)
  if lists[key] then
    table.insert(lists[key], item)
  else
    lists[key], order[#order + 1] = { item }, key
  end
end

---@param mod Mod
---@param brought table<Statement, Mod[]> the mods that take the place of each LOAD EXTERNAL
function Catalog:add(mod, brought)
  table.insert(self.mods, mod)
  mod.order = #self.mods
  self.has_requirements = self.has_requirements or mod.requirements ~= nil
  self.has_tests_of_mods = self.has_tests_of_mods or mod.tests_other_mods
  for identity, source in pairs(mod.files) do
    self.files[identity] = source
  end
  for _, item in ipairs(mod.items) do
    if item.op == "slot" then
      file_under(self.slots, self.slot_names, item.name, item)
    elseif item.op == "template" then
      self.templates[item.name] = item
    elseif item.op == "bring" then
      file_under(self.brings, self.brought_paths, item.path, item)
    elseif item.op == "external" then
      for _, other in ipairs(brought[item] or {}) do
        self:add(other, brought)
      end
    else
      file_under(self.affects, self.paths, item.path, item)
    end
  end
end

---@param mods Mod[]
---@return Catalog
function Catalog.of(mods)
  local self, present, brought, at_top = Catalog.new(), {}, {}, {}
  for _, mod in ipairs(mods) do
    present[mod] = true
    local external = mod.brought_by
    if external and present[external.source.mod] then
      brought[external] = brought[external] or {}
      table.insert(brought[external], mod)
    else
      table.insert(at_top, mod)
    end
  end
  for _, mod in ipairs(at_top) do
    self:add(mod, brought)
  end
  return self
end

---@param items? Statement[]
---@param dropped? table<Mod, any>
---@return Statement[]
function Catalog.without(items, dropped)
  if not (items and dropped and next(dropped)) then
    return items or {}
  end
  local kept = {}
  for _, item in ipairs(items) do
    if not dropped[item.source.mod] then
      table.insert(kept, item)
    end
  end
  return kept
end

---@param path string
---@param dropped? table<Mod, any>
---@return Statement[]
function Catalog:blocks(path, dropped)
  return Catalog.without(self.affects[path], dropped)
end

---Of several mods that bring one file, the first has its way. Packed files count in the order of their names, as on the
---tablet, whether they have a diff or not.
---@param later Statement
---@param earlier Statement
---@return boolean
function Catalog.outranks(later, earlier)
  return later.by ~= nil
    and earlier.by ~= nil
    and files.split(later.by) == files.split(earlier.by)
    and later.by < earlier.by
end

---@param path string
---@param dropped? table<Mod, any>
---@return Statement? item
function Catalog:brought(path, dropped)
  if not self.brings[path] then
    return nil
  end
  local taken
  for _, item in ipairs(Catalog.without(self.brings[path], dropped)) do
    taken = (not taken or Catalog.outranks(item, taken)) and item or taken
  end
  return taken
end

---@return string[] paths those that mods affect, and then those that they only bring
function Catalog:all_paths()
  local paths = table.move(self.paths, 1, #self.paths, 1, {})
  for _, path in ipairs(self.brought_paths) do
    if not self.affects[path] then
      table.insert(paths, path)
    end
  end
  return paths
end

---The slots that are filled and never read, as warnings, and any cycle among those, as an error.
---Expansion finds the cycles among the others.
---@param dropped? table<Mod, any>
---@return Diagnostic[]
function Catalog:audit_slots(dropped)
  if not self.slot_names[1] then
    return {}
  end
  local read, queue, found = {}, {}, {}
  local function reach(name)
    if not read[name] then
      read[name], queue[#queue + 1] = true, name
    end
  end
  local is_tested = {}
  for _, path in ipairs(self.paths) do
    walk.slot_reads(self:blocks(path, dropped), reach)
    walk.statements(self:blocks(path, dropped), function(statement)
      for _, test in ipairs(statement.tests or {}) do
        if test.kind == "SLOT" then
          is_tested[test.name] = true
        end
      end
    end)
  end
  for _, name in ipairs(queue) do
    walk.slot_reads(Catalog.without(self.slots[name], dropped), reach)
  end
  local state, depth = {}, 0
  local function find_cycle(name, place)
    if state[name] == "open" then
      table.insert(found, diagnostic.new("error", place, ("the slot `%s` holds itself: this is a cycle"):format(name)))
    elseif not (state[name] or read[name]) and depth < limits.slot_depth then
      state[name], depth = "open", depth + 1
      walk.slot_reads(Catalog.without(self.slots[name], dropped), find_cycle)
      state[name], depth = "done", depth - 1
    end
  end
  for _, name in ipairs(self.slot_names) do
    local first = not read[name] and Catalog.without(self.slots[name], dropped)[1]
    if first and not is_tested[name] then
      table.insert(found, diagnostic.new("warning", first, ("the slot `%s` is filled but never read"):format(name)))
    end
    if first then
      find_cycle(name, first)
    end
  end
  return found
end

return Catalog
