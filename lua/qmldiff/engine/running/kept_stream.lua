-- Keeps the stream of a large member open from one REBUILD to the next, so that each costs only as
-- much as it changes. The tree has the member's old text until the stream closes.
local diagnostic = require("qmldiff.base.diagnostic")
local rebuild = require("qmldiff.engine.running.rebuild")
local stream = require("qmldiff.engine.running.stream_statements")

---@class KeptStream
---@field node CoreNode
---@field package opened StreamState as it was before any statement ran
---@field package stale_names table<string, boolean> of the member, and of those that hold it
---@field package latest? Statement the latest REBUILD
local KeptStream = {}
KeptStream.__index = KeptStream

local SIZE_WORTH_KEEPING = 4096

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
    local is_sound, problem = state.tokens:recheck_edits()
    if problem then
      diagnostic.raise(statement, problem)
    elseif is_sound then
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

---Whether the stream of the next REBUILD of the same member is worth keeping open.
---@param state StreamState
---@param range Range
---@return boolean
local function is_worth_keeping(state, range)
  local is_checked_and_alone = range.first == state.node and range.last == state.node and not range.remarks
  return is_checked_and_alone and #state.original >= SIZE_WORTH_KEEPING and not state.node:holds()
end

---Runs a REBUILD or a REDEFINE, in a kept stream if that is worth it.
---@param target Target
---@param node CoreNode
---@param statement Statement
---@return Range
function KeptStream.rebuild(target, node, statement)
  local kept = target.kept_stream
  if kept and kept.node == node then
    return kept:run(statement)
  elseif kept then
    kept:close()
  end
  local last = target.last_rebuilt
  if last and last.node == node and last.mark == target.document:mark() and statement.op == "rebuild" then
    return KeptStream.open(target, node, statement):run(statement)
  end
  local state, mark = rebuild.open_member(target, node, statement), target.document:mark()
  local range = rebuild.run(state, statement)
  -- Other mods' code is traced through the text that each statement left.
  if target.may_keep_streams and not target.authorship and is_worth_keeping(state, range) then
    target.last_rebuilt = mark ~= target.document:mark() and { node = node, mark = target.document:mark() } or nil
  end
  return range
end

return KeptStream
