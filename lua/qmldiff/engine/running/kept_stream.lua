-- Keeps the stream of a large member open from one REBUILD to the next, so that each costs only as
-- much as it changes. The tree has the member's old text until the stream closes.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local rebuild = require("qmldiff.engine.running.rebuild")

---@class KeptStream
---@field node CoreNode
---@field package opened StreamState as it was before any statement ran
---@field package stale_names table<string, boolean> of the member, and of those that hold it
---@field package latest? Statement the latest REBUILD
local KeptStream = {}
KeptStream.__index = KeptStream

local SIZE_WORTH_KEEPING = core.always_indexes() and 0 or 4096

---@param target Target
---@param node CoreNode one that holds no members, and that Qt takes as it is
---@param statement Statement
local function keep_open(target, node, statement)
  local stale_names = {}
  local above = node ---@type CoreNode?
  while above do
    stale_names[above:name() or ""] = true
    above = above:parent()
  end
  local opened = rebuild.open_member(target, node, statement)
  target.kept_stream = setmetatable({ node = node, opened = opened, stale_names = stale_names }, KeptStream)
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

---@param statement Statement
---@return boolean
function KeptStream:would_be_read_by(statement)
  if statement.op == "affect" then
    return false
  elseif statement.pin or statement.op ~= "traverse" and statement.op ~= "rebuild" then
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

---The stream for a REBUILD or a REDEFINE: a kept one, if that is worth it.
---@param target Target
---@param node CoreNode
---@param statement Statement
---@return StreamState
function KeptStream.open(target, node, statement)
  if target.kept_stream and target.kept_stream.node ~= node then
    target.kept_stream:close()
  end
  local last = target.last_rebuilt
  local is_again = last and last.node == node and last.mark == target.document:mark() and statement.op == "rebuild"
  if is_again and not target.kept_stream then
    keep_open(target, node, statement)
  end
  if not target.kept_stream then
    return rebuild.open_member(target, node, statement)
  end
  target.kept_stream.latest = statement
  return setmetatable({}, { __index = target.kept_stream.opened })
end

---@param state StreamState
---@param statement Statement
---@return Range
function KeptStream.finish(state, statement)
  local target, kept = state.target, state.target.kept_stream
  if kept then
    local is_sound, problem
    if state.prefix == kept.opened.prefix then
      is_sound, problem = state.tokens:recheck_edits()
    end
    if problem then
      diagnostic.raise(statement, problem)
    end
    return is_sound and { first = kept.node, last = kept.node } or kept:close(state)
  end
  local _ <close> = state.tokens
  local mark = target.document:mark()
  local range = rebuild.close(state, statement)
  -- Other mods' code is traced through the text that each statement left.
  if target.may_keep_streams and not target.authorship and is_worth_keeping(state, range) then
    target.last_rebuilt = mark ~= target.document:mark() and { node = state.node, mark = target.document:mark() } or nil
  end
  return range
end

return KeptStream
