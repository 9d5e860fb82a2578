-- A whole file of JavaScript, with those methods of a node that the rules read.
local core = require("qmldiff.core")

---@class ScriptNode
---@field package code string
---@field package form ScriptForm
local ScriptNode = {}
ScriptNode.__index = ScriptNode

---@param text string
---@param form ScriptForm
---@return CoreNode
function ScriptNode.new(text, form)
  return setmetatable({ code = text:gsub("^\u{FEFF}", "   "), form = form }, ScriptNode) --[[@as CoreNode]]
end

---@return string
function ScriptNode.kind()
  return "script"
end

---@return integer
function ScriptNode.source_position()
  return 1
end

---@return string
function ScriptNode:text()
  return self.code
end

---@return Script?
function ScriptNode:script()
  return (core.read_script(self.code, self.form))
end

---@return ScriptFault[]?
function ScriptNode:script_faults()
  return (core.script_faults(self.code, self.form))
end

return ScriptNode
