-- Changes to the text of diffs. Every byte outside them stays as its author wrote it.
local printer = require("qmldiff.syntax.printer")
local walk = require("qmldiff.syntax.walk")

---@class Splices
---@field [Source] table<integer, { stop: integer, text: string }> by the position at which each starts
local Splices = {}
Splices.__index = Splices

---@return Splices
function Splices.new()
  return setmetatable({}, Splices)
end

---@param source Source
---@param from integer
---@param stop integer
---@param text string
function Splices:replace(source, from, stop, text)
  self[source] = self[source] or {}
  self[source][from] = source.text:sub(from, stop - 1) ~= text and { stop = stop, text = text } or nil
end

---@param place Place
---@return string indentation of its line
local function indentation_at(place)
  local _, start = place.source:line_at(assert(place.at))
  return place.source.text:match("^[ \t]*", start)
end

---Puts text that starts at the left margin in the place of a part of a statement.
---@param statement Statement
---@param from integer
---@param stop integer
---@param text string
function Splices:rewrite(statement, from, stop, text)
  local source = statement.source
  local indented = printer.indented(text, indentation_at(statement)):gsub("\r?\n", source.text:match("\r?\n") or "\n")
  self:replace(source, from, stop, indented)
end

---A statement that has its lines to itself takes them along, and its pin too.
---@param statement Statement
function Splices:remove(statement)
  self:cut(statement.source, statement.at, statement.pin and statement.pin.stop or walk.stop_of(statement))
end

---Text that has its lines to itself takes them along.
---@param source Source
---@param from integer
---@param stop integer
function Splices:cut(source, from, stop)
  local _, line_start = source:line_at(from)
  local next_line = source.text:match("^[ \t]*\r?\n()", stop)
  if next_line and from == line_start + #indentation_at({ source = source, at = from }) then
    from, stop = line_start, next_line
  end
  self:replace(source, from, stop, "")
end

---@param source Source
---@param first? integer the position at which the text starts
---@param last? integer and that at which it ends
---@return string text in which a change hides those inside it
function Splices:apply(source, first, last)
  local starts, parts, copied = {}, {}, first or 1
  for from in pairs(self[source] or {}) do
    table.insert(starts, from)
  end
  table.sort(starts)
  for _, from in ipairs(starts) do
    local splice = self[source][from]
    if copied <= from and from <= (last or from) then
      table.insert(parts, source.text:sub(copied, from - 1) .. splice.text)
      copied = splice.stop
    end
  end
  return table.concat(parts) .. source.text:sub(copied, last)
end

return Splices
