-- Leads from a line of a patched file back to the mod that has written it.
local Expansion = require("qmldiff.engine.expanding.expansion")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local blame = require("qmldiff.names.blame")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local interpreter = require("qmldiff.engine.running.interpreter")
local lists = require("qmldiff.base.lists")

---@class Lines
---@field target Target with the mods applied
---@field result Source
---@field package blocks Statement[]
---@field package old_lines table<string, boolean>
---@field package places table<integer, Place|false>
local Lines = {}
Lines.__index = Lines

local LONGEST_LINE = 200

---@param engine Engine
---@param path string
---@param original string
---@param left_out table<Mod, any>
---@return Lines
function Lines.of(engine, path, original, left_out)
  local catalog = engine:catalog()
  local target = Target.new(engine, Expansion.new(catalog, left_out), Source.new(path, original))
  diagnostic.catch(interpreter.run_blocks, target, catalog:blocks(path, left_out))
  local self = { target = target, result = Source.new(path, target:text()), old_lines = {}, places = {} }
  self.blocks = catalog:blocks(path, left_out)
  for line in original:gmatch("[^\r\n]+") do
    self.old_lines[line:match("^%s*(.*)")] = true
  end
  return setmetatable(self, Lines)
end

---@param number integer
---@return Statement? statement the one that has inserted the innermost member on that line
function Lines:inserter(number)
  local target, found = self.target, nil
  if not target.document then
    return nil
  end
  for _, node in ipairs(target:root():descendants()) do
    local origin, first = target:origin(node), node:line()
    if origin and first <= number then
      local _, breaks = node:text():gsub("\n", "")
      found = number <= first + breaks and origin.statement or found
    end
  end
  return found
end

---@param number integer
---@return Place?
function Lines:find(number)
  local text, start = self.result.text, assert(self.result:line(number).at)
  local line, inserter = text:match("^[^\r\n]*", start), self:inserter(number)
  if inserter and not (inserter.block or inserter.slot or inserter.body) then
    return inserter
  end
  local makers, best, best_score = { inserter }, nil, 0
  -- Code that goes into a stream has no origin, so any block may have written a line that is new.
  if not self.old_lines[line] then
    lists.append(makers, self.blocks)
  end
  for _, maker in ipairs(makers) do
    for _, token in ipairs(core.script_tokens(line:sub(1, LONGEST_LINE))) do
      local place, score = blame.written_at(self.target.engine:catalog(), maker, text, start + token.at - 1, token.word)
      if token.kind ~= "symbol" and score > best_score then
        best, best_score = place, score
      end
    end
  end
  return best or inserter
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
