-- Expands the slots and templates in statements' code, for one file. It bounds the total, because
-- a few lines can ask for an exponential amount.
local Catalog = require("qmldiff.engine.loading.catalog")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local limits = require("qmldiff.base.limits")

local code = lazy("qmldiff.engine.expanding.code") ---@module "qmldiff.engine.expanding.code"
local code_files = lazy("qmldiff.engine.loading.code_files") ---@module "qmldiff.engine.loading.code_files"
local spelling = lazy("qmldiff.base.spelling") ---@module "qmldiff.base.spelling"
local templates = lazy("qmldiff.engine.expanding.templates") ---@module "qmldiff.engine.expanding.templates"
local walk = lazy("qmldiff.syntax.walk") ---@module "qmldiff.syntax.walk"

---@class Expansion
---@field catalog Catalog
---@field dropped? table<Mod, any>
---@field slots_disabled? boolean
---@field target? Target takes the warnings
---@field warned? table<string, boolean>
---@field infos? Statement[] each INFO that has been reached
---@field package slots table<string, Code> unset, like the next two, until a slot is read
---@field package open table<string, boolean> the slots that are being written out
---@field package sizes table<string, integer>
---@field package measured integer what the slots that were read come to, written out
---@field package size integer what has been copied
---@field package depth integer
local Expansion = { measured = 0, size = 0, depth = 0 }
Expansion.__index = Expansion

local EMPTY = { text = "" }

---@param catalog Catalog
---@param dropped? table<Mod, any>
---@param slots_disabled? boolean
---@return Expansion
function Expansion.new(catalog, dropped, slots_disabled)
  return setmetatable(
    { catalog = catalog, dropped = dropped, slots_disabled = slots_disabled, target = nil },
    Expansion
  )
end

---@param size number
---@param place Place
local function check_size(size, place)
  if size > limits.expansion then
    diagnostic.raise(
      place,
      ("slots and templates are over the expansion limit of %d MiB"):format(limits.expansion >> 20)
    )
  end
end

---A block may be expanded many times, and warns once.
---@param place Place
---@param message string
---@param suggestions? string[]
function Expansion:warn(place, message, suggestions)
  local key = ("%s:%d"):format(place.source.name, place.at)
  self.warned = self.warned or {}
  if self.target and not (self.warned[key] or self.slots_disabled) then
    self.warned[key] = true
    diagnostic.suggest(self.target:warn(place, message), suggestions or {})
  end
end

---Counts one use of some code, before it is copied.
---@generic T
---@param used T
---@param place Place
---@return T
function Expansion:charge(used, place)
  self.size = self.size + #(used --[[@as Code]]).text + limits.cost_of_a_piece
  check_size(self.size, place)
  return used
end

---Counts one level of slots, values or ancestors, which `self:leave()` takes back.
---@param place Place
function Expansion:enter(place)
  self.depth = self.depth + 1
  if self.depth > limits.slot_depth then
    diagnostic.raise(place, ("slots and templates are over the nesting limit of %d levels"):format(limits.slot_depth))
  end
end

function Expansion:leave()
  self.depth = self.depth - 1
end

---The size of a slot once it is written out, found without writing anything.
---@param name string
---@param place Place
---@return integer
function Expansion:measure(name, place)
  if not self.sizes[name] then
    self:enter(place)
    self.sizes[name] = 0
    local blocks, size = Catalog.without(self.catalog.slots[name], self.dropped), 0
    for _, block in ipairs(blocks) do
      for _, insert in ipairs(block.body) do
        size = size + limits.cost_of_a_piece + (insert.block and #insert.block.text or 0)
      end
    end
    walk.slot_reads(blocks, function(inner, where)
      size = size + self:measure(inner, where)
      check_size(size, where)
    end)
    self.sizes[name] = size
    self:leave()
  end
  return self.sizes[name]
end

---@param name string
---@param place Place where it is read
---@return Code
function Expansion:slot(name, place)
  if not self.slots then
    self.slots, self.open, self.sizes = {}, {}, {}
  end
  if self.open[name] then
    diagnostic.raise(place, ("the slot `%s` holds itself: this is a cycle"):format(name))
  elseif self.slots_disabled then
    return EMPTY
  end
  if self.depth == 0 then
    self.measured = self.measured + self:measure(name, place)
    check_size(self.measured, place)
  end
  if not self.slots[name] then
    self:enter(place)
    self.open[name] = true
    local parts = {}
    for _, block in ipairs(Catalog.without(self.catalog.slots[name], self.dropped)) do
      for _, insert in ipairs(block.body) do
        local inner = self:content(insert)
        local made = { text = inner.text, parts = { code.part(inner, insert) }, statement = insert }
        parts[#parts + 1] = code.part(made, insert)
      end
    end
    self.slots[name], self.open[name] = code.join(parts), nil
    self:leave()
  end
  return self:charge(self.slots[name], place)
end

---@param block Block
---@param captures? table<string, string> these hide slots of the same names
---@param has_no_query? boolean so an unknown name is no slip for a capture
---@return Code
function Expansion:block(block, captures, has_no_query)
  if block.modules then
    code_files.warn_of_imports(self, block)
  end
  if not block.markers then
    return block
  end
  local captured = 0
  return code.fill(block, function(name, place)
    if captures and captures[name] then
      captured = captured + #captures[name]
      check_size(captured, place)
      return { text = captures[name] }
    elseif captures and next(captures) and not has_no_query and not self.catalog.slots[name] then
      local message = ("`%s` is neither a capture of the query nor a slot, so it is empty"):format(name)
      self:warn(place, message, spelling.near(name, captures))
    end
    return self:slot(name, place), ("from the slot `%s`, read here"):format(name)
  end, self)
end

---The code that an INSERT or a REPLACE gives.
---@param statement Statement
---@param captures? table<string, string>
---@return Code
function Expansion:content(statement, captures)
  if statement.template then
    return templates.instantiate(self, statement)
  elseif statement.slot then
    local slot = self:slot(statement.slot, statement)
    return {
      text = slot.text,
      parts = { code.part(slot, statement, ("from the slot `%s`, read here"):format(statement.slot)) },
    }
  end
  return self:block(statement.block, captures)
end

return Expansion
