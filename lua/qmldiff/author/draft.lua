-- Statements in the making. Each is run on a live document as it is written, so that later selectors
-- are chosen for the document as it will be by then.
local Frame = require("qmldiff.engine.frame")
local Source = require("qmldiff.base.source")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local tree = require("qmldiff.engine.tree")

---@class Draft
---@field target Target
---@field frame Frame
---@field [integer] string
local Draft = {}
Draft.__index = Draft

---@param target Target
---@param root CoreNode what the statements stand inside a TRAVERSE of
---@return Draft
function Draft.new(target, root)
  return setmetatable({ target = target, frame = Frame.new(target, { root }) }, Draft)
end

---@param self Draft
---@param statements Statement[]
---@return true
local function run(self, statements)
  tree.run_in(self.frame, statements)
  return true
end

---Keeps a statement if it runs and `accept` agrees. Otherwise the document is as before.
---@param text? string|false nothing, for a statement that could not be written
---@param accept? fun(): boolean
---@return boolean
function Draft:try(text, accept)
  local parser = text and diff.read_tree_statements(Source.new("(draft)", text))
  if not parser or parser.problems[1] or parser.missing[1] then
    return false
  end
  local mark, cursor = self.target.document:mark(), self.frame.cursor
  if diagnostic.catch(run, self, parser.list) and (not accept or accept()) then
    self[#self + 1] = text
    return true
  end
  self.target.document:seek(mark)
  self.frame.cursor = cursor
  return false
end

return Draft
