-- Leads from a line of a patched file back to the mod that has written it.
local Expansion = require("qmldiff.engine.expanding.expansion")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local interpreter = require("qmldiff.engine.running.interpreter")
local runs = require("qmldiff.engine.expanding.runs")

---@class Lines
---@field target Target with the mods applied
---@field result Source
---@field brought? Source the file as a mod brings it
---@field package runs Runs
---@field package places table<integer, Place|false>
local Lines = {}
Lines.__index = Lines

---@param engine Engine
---@param path string
---@param original string
---@param left_out table<Mod, any>
---@param slots_disabled? boolean
---@return Lines
function Lines.of(engine, path, original, left_out, slots_disabled)
  local catalog = engine:catalog()
  local target = Target.new(engine, Expansion.new(catalog, left_out, slots_disabled), Source.new(path, original))
  diagnostic.catch(interpreter.run_blocks, target, catalog:blocks(path, left_out))
  local self = { target = target, result = Source.new(path, target:text()), runs = target:all_runs(), places = {} }
  return setmetatable(self, Lines)
end

---@param number integer
---@return Runs
function Lines:runs_on(number)
  local text, start = self.result.text, assert(self.result:line(number).at)
  local ink = core.ink(text:sub(1, start - 1))
  return runs.append({}, 0, self.runs, ink, ink + core.ink(text:match("^[^\r\n]*", start)))
end

---@param number integer
---@return Mod? mod nil unless just one has code on that line
function Lines:only_writer(number)
  local on_line, writer = self:runs_on(number), nil
  for index = 1, #on_line, runs.FIELDS do
    local place = self.target:written_at(on_line, on_line[index])
    if place and writer and place.source.mod ~= writer then
      return nil
    end
    writer = place and place.source.mod or writer
  end
  return writer or self.brought and self.brought.mod
end

---@param number integer
---@return Place? place of the latest code that a mod has put on that line
function Lines:find(number)
  local on_line, latest = self:runs_on(number), 1
  for index = 1, #on_line, runs.FIELDS do
    if on_line[index + 1] > on_line[latest + 1] then
      latest = index
    end
  end
  local place = self.target:written_at(on_line, on_line[latest] or 0)
  return place or self.brought and self.brought:line(self:nearest_in(self.brought, number))
end

---@param number integer
---@return Place? place nil if no mod has written the line
function Lines:place_of(number)
  if self.places[number] == nil then
    self.places[number] = self:find(number) or false
  end
  return self.places[number] or nil
end

---@param other Source much the same text
---@param number integer
---@return integer number of the nearest line there that has this line's code
function Lines:nearest_in(other, number)
  local function code_at(source, line)
    return core.compact(source.text:match("^[^\r\n]*", source:line(line).at)):gsub(";", "")
  end
  local wanted, count = code_at(self.result, number), #other:line_starts()
  for distance = 0, math.max(count, number) do
    for _, line in ipairs({ number - distance, number + distance }) do
      if line >= 1 and line <= count and code_at(other, line) == wanted then
        return line
      end
    end
  end
  return number
end

---@param mod Mod
---@return Place? place of its first statement that has changed the file
function Lines:first_edit_of(mod)
  for _, entry in ipairs(self.target.history) do
    if entry.statement.source.mod == mod then
      return entry.statement
    end
  end
  return nil
end

return Lines
