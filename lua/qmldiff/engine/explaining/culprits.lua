-- Finds the other mod that took away what a statement looks for, by taking the edits back and then
-- restoring them.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lists = require("qmldiff.base.lists")
local selection = require("qmldiff.engine.selecting.selection")

local culprits = {}

---The statement of another mod after which `is_there` stopped holding.
---@param target Target
---@param was_there fun(index: integer): boolean before that entry of the history
---@return Statement?
local function search(target, was_there)
  local history = target.history
  local own_mod, last = target.statement and target.statement.source.mod, #history
  for first = #history, 1, -1 do
    local mod = history[first].statement.source.mod
    if first == 1 or history[first - 1].statement.source.mod ~= mod then
      -- Within one mod's run of edits, halving finds a statement that made the difference.
      if mod ~= own_mod and (was_there(last) or was_there(first)) then
        local first_without = lists.first_where(first + 1, last + 1, function(index)
          return not was_there(index)
        end)
        return history[first_without - 1].statement
      end
      last = first - 1
    end
  end
  return nil
end

---@param target Target
---@param is_there fun(): boolean in the document as it then is
---@return Statement?
function culprits.of_change(target, is_there)
  local function was_there(index)
    target:seek(target.history[index].mark)
    return is_there()
  end
  return target:read_at(target:mark(), function()
    return search(target, was_there)
  end)
end

---@param target Target
---@param roots CoreNode[]
---@param tree Tree
---@param purpose Purpose
---@return Statement?
function culprits.of_selector(target, roots, tree, purpose)
  return culprits.of_change(target, function()
    local live = {}
    for _, root in ipairs(roots) do
      if root:is_attached() then
        table.insert(live, root)
      end
    end
    return selection.select(target, live, tree, purpose, 1)[1] ~= nil
  end)
end

---@param finder Finder
---@param text string
---@return integer
local function count_matches(finder, text)
  local tokens <close> = assert(core.stream(text))
  local scope = { from = 0, to = tokens:count(), all = true, lenient = true }
  if finder.query then
    return #(diagnostic.catch(finder.query.run, finder.query, tokens, scope) or {})
  end
  return #(tokens:match(finder.text, scope) or {})
end

---@param state StreamState
---@param finder Finder
---@return Statement?
function culprits.of_pattern(state, finder)
  local target, node = state.target, state.node
  if not target.is_shared then
    return nil
  end
  local now = count_matches(finder, node and node:text() or target:text())
  if not target.document then
    return culprits.of_change(target, function()
      return count_matches(finder, target:text()) > now
    end)
  end
  node = node or target:root()
  local parent, word = node:parent(), node:name() or node:type()
  return culprits.of_change(target, function()
    -- The other mod may have replaced the whole member.
    local subject = node:is_attached() and node or nil
    if not subject and parent and parent:is_attached() then
      subject = parent:first_match({ word = word })
    end
    return subject and count_matches(finder, subject:text()) > now or false
  end)
end

return culprits
