-- Remembers the code that each mod has added to a file, to warn when another mod takes it away.
-- Only a file that several mods affect has one.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

---@class Addition
---@field statement Statement
---@field text string

---@class Authorship
---@field target Target
---@field within table<CoreNode|Target, Addition[]> what went into a node, or anywhere below it
---@field streamed table<CoreNode, Addition[]> what went into a stream of the node itself
---@field latest_warned? Statement
local Authorship = {}
Authorship.__index = Authorship

-- For each node. The bound keeps a file with thousands of edits linear.
local MOST_REMEMBERED = 64

---@param target Target
---@return Authorship
function Authorship.new(target)
  return setmetatable({ target = target, within = {}, streamed = {} }, Authorship)
end

---@param lists table<any, Addition[]>
---@param key any
---@param addition Addition
local function remember(lists, key, addition)
  local list = lists[key] or {}
  lists[key] = list
  if list[MOST_REMEMBERED] then
    table.remove(list, 1)
  end
  table.insert(list, addition)
end

---@param node CoreNode? nil for a file that has no tree
---@param text string what the running statement has put at or into it
---@return Addition
function Authorship:note(node, text)
  local addition = { statement = self.target.statement, text = text }
  remember(self.within, self.target, addition)
  while node do
    remember(self.within, node, addition)
    node = node:parent()
  end
  return addition
end

---@param node CoreNode? whose stream it is; nil for the whole file
---@param text string
function Authorship:note_in_stream(node, text)
  if text:find("%S") then
    local subject = node or self.target.document and self.target:root()
    remember(self.streamed, subject or self.target, self:note(subject, text))
  end
end

---@param statement? Place
---@return boolean
function Authorship:is_foreign(statement)
  local mod = statement and statement.source.mod
  return mod ~= nil and mod ~= self.target.statement.source.mod
end

---The statement of another mod that made the node, or else the first of the additions around it for
---which `is_hit` holds.
---@param node CoreNode?
---@param is_hit fun(text: string): boolean
---@return Place?
function Authorship:find(node, is_hit)
  local origin = node and self.target:origin(node)
  if origin and self:is_foreign(origin.statement) then
    return origin.statement
  end
  local lists, above = { self.within[node or self.target] }, node and node:parent()
  while above do
    lists[#lists + 1], above = self.streamed[above], above:parent()
  end
  for _, list in ipairs(lists) do
    for _, addition in ipairs(list) do
      if self:is_foreign(addition.statement) and is_hit(addition.text) then
        return addition.statement
      end
    end
  end
  return nil
end

---@param maker? Place
function Authorship:warn_of(maker)
  local statement = self.target.statement --[[@as Statement]]
  if maker and self.latest_warned ~= statement then
    self.latest_warned = statement
    local verb = statement.op:find("^remove") and "removes" or "replaces"
    local message = ("this %s code that %s put there, so that mod may no longer work"):format(
      verb,
      maker.source.mod.name
    )
    self.target:warn(statement, message, { diagnostic.note(maker, "that mod puts it there") })
  end
end

---@param node CoreNode one that is about to go
function Authorship:before_removal(node)
  local tokens
  self:warn_of(self:find(node, function(text)
    tokens = tokens or ("\0" .. core.canonical(node:text()))
    return tokens:find("\0" .. core.canonical(text):gsub(";%z$", ""), 1, true) ~= nil
  end))
end

---@param state StreamState
---@param from integer the tokens that are about to go
---@param to integer
function Authorship:before_stream_removal(state, from, to)
  if self.latest_warned == self.target.statement or from == to then
    return
  end
  self:warn_of(self:find(state.node, function(text)
    local found = state.tokens:match(text, { from = 0, to = state.tokens:count(), all = true, lenient = true }) or {}
    for index = 1, #found, 2 do
      if found[index] < to and found[index + 1] > from then
        return true
      end
    end
    return false
  end))
end

return Authorship
