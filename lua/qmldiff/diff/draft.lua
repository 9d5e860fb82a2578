-- Statements in the making. Each is run on a live document as it is written, so that later selectors
-- are chosen for the document as it will be by then.
local Frame = require("qmldiff.engine.running.frame")
local Naming = require("qmldiff.compare.naming")
local Source = require("qmldiff.base.source")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local notation = require("qmldiff.syntax.printer")
local tree = require("qmldiff.engine.running.interpreter")

---@class Draft
---@field target Target
---@field frame Frame
---@field naming Naming
---@field guards { name: string, test: string }[] tests of the object, for the values that are overwritten
---@field cursor_is_stale? boolean to the original, after a REMOVE or a REDEFINE
---@field [integer] string
local Draft = {}
Draft.__index = Draft

---@param target Target
---@param root CoreNode what the statements stand inside a TRAVERSE of
---@return Draft
function Draft.new(target, root)
  local self =
    { target = target, frame = Frame.new(target, { root }), naming = Naming.portable_in(target), guards = {} }
  return setmetatable(self, Draft)
end

---@param self Draft
---@param statements Statement[]
---@return true
local function run(self, statements)
  tree.run_in(self.frame, statements)
  return true
end

---Keeps a statement if it runs without a warning and `accept` agrees. Otherwise all is as before.
---@param text? string nil for a statement that could not be written
---@param accept? fun(): boolean
---@return boolean
function Draft:try(text, accept)
  local parser = text and diff.read_tree_statements(Source.new("(draft)", text))
  if not parser or parser.problems[1] or parser.missing[1] then
    return false
  end
  local mark, cursor = self.target.document:mark(), self.frame.cursor
  self.target.warnings = {}
  local ran = diagnostic.catch(run, self, parser.list)
  local warning = self.target.warnings[1]
  local is_misled = warning and (warning.message:find("passes over") or warning.message:find("removes nothing"))
  if ran and not is_misled and (not accept or accept()) then
    table.insert(self, text)
    if text:find("^REMOVE") or text:find("^REDEFINE") or text:find("^LOCATE") then
      self.cursor_is_stale = not text:find("^LOCATE")
    end
    return true
  end
  self.target.document:seek(mark)
  self.frame.cursor = cursor
  return false
end

---@param name string
---@param kind "="|"~"
---@param value string
function Draft:guard(name, kind, value)
  if notation.is_word(name) and notation.is_plain_value(value) then
    table.insert(self.guards, { name = name, test = ("[.%s%s%s]"):format(name, kind, value) })
  end
end

---The path with the guards on its last step. The original keeps only one test of each member.
---@param path string
---@return string
function Draft:guarded(path)
  local above, step = path:match("^(.* > )([%w_.?]+[#:[]?.*)$")
  above, step = above or "", step or path
  for _, guard in ipairs(self.guards) do
    local name = guard.name:gsub("%p", "%%%0")
    step = step:gsub("%[!" .. name .. "%]", "")
    if not (step:find("%[%." .. name .. "[=~]") or guard.name == "id" and step:find("^[%w_.?]+#")) then
      step = step .. guard.test
    end
  end
  return above .. step
end

---Fills in a format.
---@param format string
---@return string? text nil if any of the values is missing
function Draft.written(format, ...)
  for index = 1, select("#", ...) do
    if not select(index, ...) then
      return nil
    end
  end
  return format:format(...)
end

return Draft
