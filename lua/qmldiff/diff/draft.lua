-- Statements in the making. Each is run on a live document as it is written, so that later selectors
-- are chosen for the document as it will be by then.
local Frame = require("qmldiff.engine.running.frame")
local Source = require("qmldiff.base.source")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local interpreter = require("qmldiff.engine.running.interpreter")
local lists = require("qmldiff.base.lists")
local naming = require("qmldiff.compare.naming")
local pins = require("qmldiff.engine.running.pins")
local printer = require("qmldiff.syntax.printer")

---@class Draft
---@field target Target
---@field frame Frame
---@field statements NewStatement[]
local Draft = {}
Draft.__index = Draft

---@param target Target
---@param root CoreNode what the statements stand inside a TRAVERSE of
---@return Draft
function Draft.new(target, root)
  return setmetatable({ target = target, frame = Frame.new(target, { root }), statements = {} }, Draft)
end

---A selector of one step, which the original runs too.
---@param node CoreNode
---@param purpose Purpose
---@param telling? boolean
---@return Tree?
function Draft:selector(node, purpose, telling)
  local step = naming.step(self.target, node, purpose, { portable = true, telling = telling })
  return step and { step }
end

---@param warnings Diagnostic[]
---@return boolean
local function are_only_about_new_code(warnings)
  for _, warning in ipairs(warnings) do
    if warning.kind ~= "dialect" then
      return false
    end
  end
  return true
end

---Keeps some statements if they run without a warning and `accept` agrees. Otherwise all is as before.
---@param list NewStatement[] a `pin` of "" is filled in
---@param accept? fun(): boolean
---@return boolean
function Draft:try(list, accept)
  local text = printer.statements(list)
  local parser = text and diff.read_tree_statements(Source.new("(draft)", text))
  if not parser or parser.problems[1] or parser.missing[1] then
    return false
  end
  local mark, cursor, ran = self.target.document:mark(), self.frame.cursor, true
  self.target.warnings = {}
  for index, statement in ipairs(parser.list) do
    if ran and list[index].pin then
      list[index].pin = pins.of(self.frame, statement)
    end
    ran = ran and diagnostic.catch(interpreter.run, self.frame, { statement })
  end
  ran = ran and diagnostic.catch(interpreter.finish_file, self.target)
  if ran and are_only_about_new_code(self.target.warnings) and (not accept or accept()) then
    lists.append(self.statements, list)
    return true
  end
  self.target.document:seek(mark)
  self.frame.cursor = cursor
  return false
end

return Draft
