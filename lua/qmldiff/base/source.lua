-- A text with a name, which turns positions into lines and columns when a message needs them.
local core = require("qmldiff.core")

---@class Source
---@field name string
---@field text string
---@field mod? Mod the top-level diff that it belongs to
---@field loaded_by? Place
---@field link_target? string for a diff whose name is a symbolic link
---@field file? Source for the block that FILE makes: the file, which lacks the `{` at the start
---@field branches? Branch[] a diff's IF statements, decided or not
---@field statements? Statement[] set for a diff that has been read
---@field document? CoreDocument its tree, if that was parsed ahead for the one target that will patch it
---@field package starts? integer[]
---@field package searches? integer how often its lines have been counted
local Source = {}
Source.__index = Source

---@class Place
---@field source Source
---@field at? integer a byte position; without one, the place is the whole file
---@field stop? integer the position after its text

local BYTE_ORDER_MARK = "\u{FEFF}"

---@param name string
---@param text? string
---@return Source
function Source.new(name, text)
  return setmetatable({ name = name, text = text or "" }, Source)
end

-- Most files are patched without a message, and then their text is never needed.
local PARSED = {
  __index = function(self, key)
    if key == "text" then
      self.text = self.document:source()
      return self.text
    end
    return Source[key]
  end,
}

---@param name string
---@param document CoreDocument it must be open when the text is first needed
---@return Source
function Source.of_document(name, document)
  return setmetatable({ name = name, document = document }, PARSED)
end

---@return integer
function Source:first_line_start()
  return self.text:sub(1, #BYTE_ORDER_MARK) == BYTE_ORDER_MARK and #BYTE_ORDER_MARK + 1 or 1
end

---@return integer[]
function Source:line_starts()
  if not self.starts then
    local starts = core.line_starts(self.text)
    starts[1] = self:first_line_start()
    self.starts = starts
  end
  return self.starts
end

local SEARCHES_BEFORE_LISTING_LINES = 8

---@param at integer
---@return integer line
---@return integer start its position
function Source:line_at(at)
  self.searches = (self.searches or 0) + 1
  if self.searches <= SEARCHES_BEFORE_LISTING_LINES then
    local line, start = core.line_at(self.text, math.max(math.min(at - 1, #self.text), 0))
    return line, line == 1 and self:first_line_start() or start
  end
  local starts = self:line_starts()
  local low, high = 1, #starts
  while low < high do
    local middle = (low + high + 1) // 2
    if starts[middle] <= at then
      low = middle
    else
      high = middle - 1
    end
  end
  return low, starts[low]
end

---@param at integer
---@return integer line
---@return integer column in characters
function Source:position(at)
  local line, start = self:line_at(at)
  return line, core.characters(self.text, start, math.max(math.min(at - 1, #self.text), 0)) + 1
end

---The place where a line's text begins.
---@param line integer
---@return Place
function Source:line(line)
  local starts = self:line_starts()
  return { source = self, at = self.text:match("^[ \t]*()", starts[math.min(line, #starts)]) }
end

local MARGIN = 100

---The line around a position, in two halves, each cut short if it is very long.
---@param at integer
---@return string before
---@return string after
function Source:excerpt(at)
  local _, start = self:line_at(at)
  local before = self.text:sub(math.max(start, at - MARGIN), at - 1)
  local after = self.text:sub(at, at + MARGIN):match("^[^\r\n]*")
  if at - start > MARGIN then
    before = "..." .. before:gsub("^[\128-\191]+", "")
  end
  if #after > MARGIN then
    after = after:gsub("[\192-\255][\128-\191]*$", "") .. "..."
  end
  return before, after
end

return Source
