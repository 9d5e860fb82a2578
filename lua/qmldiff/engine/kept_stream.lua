-- Keeps the stream of a large member open from one REBUILD to the next, so that each costs only as
-- much as it changes. The tree has the member's old text until the stream closes.
local diagnostic = require("qmldiff.base.diagnostic")
local rebuild = require("qmldiff.engine.rebuild")
local stream = require("qmldiff.engine.stream")

---@class KeptStream
---@field node CoreNode
---@field package opened StreamState as it was before any statement ran
---@field package stale_names table<string, boolean> of the member, and of those that hold it
---@field package latest? Statement the latest REBUILD
local KeptStream = {}
KeptStream.__index = KeptStream

---@param target Target
---@param node CoreNode one that holds no members, and that Qt takes as it is
---@param statement Statement
---@return KeptStream
function KeptStream.open(target, node, statement)
  local stale_names, above = {}, node
  while above do
    stale_names[above:name() or ""] = true
    above = above:parent()
  end
  local opened = rebuild.open_member(target, node, statement)
  target.kept_stream = setmetatable({ node = node, opened = opened, stale_names = stale_names }, KeptStream)
  return target.kept_stream
end

---Puts the text into the tree.
---@param state? StreamState the default is the one after the latest REBUILD
---@return Range
function KeptStream:close(state)
  local target = self.opened.target
  local running = target.statement
  local _ <close> = self.opened.tokens
  target.kept_stream = nil
  local range = rebuild.close(state or self.opened, self.latest)
  target.statement = running
  return range
end

---@param statement Statement a REBUILD of the member
---@return Range
function KeptStream:run(statement)
  local state = setmetatable({}, { __index = self.opened })
  self.latest = statement
  stream.run(state, statement.body)
  if state.prefix == self.opened.prefix then
    local is_settled, problem = state.tokens:settle()
    if problem then
      diagnostic.raise(statement, problem)
    elseif is_settled then
      return { first = self.node, last = self.node }
    end
  end
  return self:close(state)
end

---@param statement Statement
---@return boolean
function KeptStream:would_be_read_by(statement)
  if statement.op ~= "traverse" and statement.op ~= "rebuild" then
    return true
  end
  for _, step in ipairs(statement.tree) do
    for _, test in ipairs(step) do
      if test.call or test.value and self.stale_names[test.name] then
        return true
      end
    end
  end
  return false
end

return KeptStream
