-- Matches the nodes of two versions of a file: identical objects and ids first, then containers by what
-- they hold, and then the rest of each matched object's members.
local Naming = require("qmldiff.compare.naming")
local likeness = require("qmldiff.compare.likeness")

---@class Counterparts
---@field package new_of table<CoreNode, CoreNode>
---@field package old_of table<CoreNode, CoreNode>
---@field package summaries table<CoreNode, Summary>
local Counterparts = {}
Counterparts.__index = Counterparts

-- Smaller objects are too often alike by chance to be followed across a file.
local FEWEST_TELLING_TOKENS = 10
local MOST_WRAPPERS = 3
local MOST_COMPARISONS = 250000

---@return Counterparts
function Counterparts.new()
  return setmetatable({ new_of = {}, old_of = {}, summaries = {} }, Counterparts)
end

---@param node CoreNode
---@return Summary
function Counterparts:summary(node)
  self.summaries[node] = self.summaries[node] or likeness.summary(node)
  return self.summaries[node]
end

---@param old CoreNode
---@param new CoreNode
function Counterparts:pair(old, new)
  if not (self.new_of[old] or self.old_of[new]) then
    self.new_of[old], self.old_of[new] = new, old
  end
end

---@param node CoreNode
---@param found CoreNode[]
---@return CoreNode[] objects those below it, each after its own
local function objects_below(node, found)
  for _, member in ipairs(node:holds() and node:members() or {}) do
    objects_below(member, found)
    if member:type() then
      table.insert(found, member)
    end
  end
  return found
end

---@param nodes CoreNode[]
---@param taken table<CoreNode, CoreNode>
---@return CoreNode[]
local function without(nodes, taken)
  local left = {}
  for _, node in ipairs(nodes) do
    if not taken[node] then
      table.insert(left, node)
    end
  end
  return left
end

---@param nodes CoreNode[]
---@param key_of fun(node: CoreNode): string?
---@return table<string, CoreNode[]>
local function grouped(nodes, key_of)
  local groups = {}
  for _, node in ipairs(nodes) do
    local key = key_of(node)
    if key then
      groups[key] = groups[key] or {}
      table.insert(groups[key], node)
    end
  end
  return groups
end

---Pairs the unmatched nodes that share a key, in order, if both sides have as many, up to `most`.
---@param old CoreNode[]
---@param new CoreNode[]
---@param key_of fun(node: CoreNode): string?
---@param most number
function Counterparts:pair_by(old, new, key_of, most)
  local new_groups = grouped(without(new, self.old_of), key_of)
  for key, group in pairs(grouped(without(old, self.new_of), key_of)) do
    local others = new_groups[key]
    if others and #others == #group and #group <= most then
      for index, node in ipairs(group) do
        self:pair(node, others[index])
      end
    end
  end
end

---Pairs unmatched objects that are each other's closest, if they share this much of the old one.
---@param old CoreNode[]
---@param new CoreNode[]
---@param share number
function Counterparts:pair_closest(old, new, share)
  old, new = without(old, self.new_of), without(new, self.old_of)
  if #old * #new > MOST_COMPARISONS then
    return
  end
  local best = {}
  local function note(node, other, score)
    if not best[node] or score > best[node].score then
      best[node] = { other = other, score = score }
    elseif score == best[node].score then
      best[node].other = nil
    end
  end
  for _, before in ipairs(old) do
    for _, after in ipairs(before:type() and new or {}) do
      local score = after:type() and likeness.overlap(self:summary(before), self:summary(after)) or 0
      local is_same_type = before:type() == after:type()
      if score > self:summary(before).size * (is_same_type and share or 0.5) then
        note(before, after, score + (is_same_type and 1 or 0))
        note(after, before, score + (is_same_type and 1 or 0))
      end
    end
  end
  for _, before in ipairs(old) do
    local after = best[before] and best[before].other
    if after and best[after].other == before then
      self:pair(before, after)
    end
  end
end

---Pairs an object with the one that now holds most of its children, or with one of its type around that.
---@param old CoreNode
function Counterparts:pair_by_children(old)
  local votes, holder = {}, nil
  for _, member in ipairs(old:members()) do
    local owner = self.new_of[member] and self.new_of[member]:owner()
    if owner then
      votes[owner] = (votes[owner] or 0) + self:summary(member).size
      if not holder or votes[owner] > votes[holder] then
        holder = owner
      end
    end
  end
  local outer = holder
  for _ = 0, MOST_WRAPPERS do
    if not outer or self.old_of[outer] then
      break
    elseif outer:type() == old:type() then
      return self:pair(old, outer)
    end
    outer = outer:owner()
  end
  if holder and votes[holder] > self:summary(old).size / 3 then
    self:pair(old, holder)
  end
end

---@param node CoreNode
---@return string?
local function name_of(node)
  return node:name() and (node:kind() == "on" and node:type() .. " on " or "") .. node:name()
end

---@param node CoreNode
---@return string
local function tokens_of(node)
  return node:tokens()
end

---@param node CoreNode
---@return string?
local function type_of(node)
  return not node:name() and node:type() or nil
end

---Goes down the old tree, and pairs what is left among the members of each pair.
---@param old CoreNode
function Counterparts:pair_members(old)
  local members, new = old:members(), self.new_of[old]
  if new and new:holds() then
    local others = new:members()
    self:pair_by(members, others, tokens_of, math.huge)
    self:pair_by(members, others, name_of, math.huge)
    self:pair_closest(members, others, 0.2)
    self:pair_by(members, others, type_of, 1)
  end
  for _, member in ipairs(members) do
    if member:holds() then
      self:pair_members(member)
    end
  end
end

---@param old CoreNode a file, or an object
---@param new CoreNode
function Counterparts:match(old, new)
  self.summaries = {}
  self:pair(old, new)
  local before, after = objects_below(old, {}), objects_below(new, {})
  self:pair_by(before, after, function(node)
    return self:summary(node).size >= FEWEST_TELLING_TOKENS and self:summary(node).whole or nil
  end, 1)
  self:pair_by(before, after, Naming.id_of, 1)
  if before[1] and after[1] and not old:parent() then
    self:pair(before[#before], after[#after])
  end
  for _, node in ipairs(without(before, self.new_of)) do
    self:pair_by_children(node)
  end
  self:pair_members(old)
  self:pair_by(before, after, tokens_of, 1)
  self:pair_closest(before, after, 0.4)
  self:pair_members(old)
end

---@param old CoreNode
---@return CoreNode?
function Counterparts:of(old)
  local parent = old:parent()
  -- What a mod has made is paired when it is first asked for.
  if not self.new_of[old] and parent and old:origin() ~= 0 then
    local new_parent = self:of(parent)
    if new_parent and new_parent:holds() then
      local made = grouped(new_parent:members(), function(node)
        return node:origin() ~= 0 and "made" or nil
      end).made
      for _, key_of in ipairs({ tokens_of, name_of, type_of }) do
        self:pair_by(parent:members(), made or {}, key_of, math.huge)
      end
    end
  end
  local new = self.new_of[old]
  return new and new:is_attached() and new or nil
end

---@param old CoreNode a file
---@param new CoreNode
---@return table<string, string> renamed the new name of each id that the update no longer has
function Counterparts:renamed_ids(old, new)
  local renamed, present = {}, grouped(objects_below(new, {}), Naming.id_of)
  for id, nodes in pairs(grouped(objects_below(old, {}), Naming.id_of)) do
    local counterpart = not nodes[2] and not present[id] and self.new_of[nodes[1]]
    renamed[id] = counterpart and Naming.id_of(counterpart) or nil
  end
  return renamed
end

return Counterparts
