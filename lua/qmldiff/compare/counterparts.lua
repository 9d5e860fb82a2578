-- Matches the nodes of two versions of a file, for `diff` and `port`: ids and identical objects first,
-- then containers by what they hold, and then the rest of each pair's members, by name and by place.
local core = require("qmldiff.core")
local lcs = require("qmldiff.compare.lcs")
local likeness = require("qmldiff.compare.likeness")
local lists = require("qmldiff.base.lists")
local naming = require("qmldiff.compare.naming")

---@class Counterparts
---@field new_of table<CoreNode, CoreNode>
---@field old_of table<CoreNode, CoreNode>
---@field package words table<CoreNode, Words>
local Counterparts = {}
Counterparts.__index = Counterparts

-- Smaller objects are too often alike by chance to be followed across a file.
local FEWEST_TELLING_WORDS = 5
local MOST_WRAPPERS = 3
local MOST_COMPARISONS = 250000
-- The share of words that two objects must have in common: in the same place, with another type, and anywhere.
local ALIKE_IN_PLACE, ALIKE_IN_ANOTHER_TYPE, ALIKE_ANYWHERE = 0.4, 0.5, 0.6
-- And the share at which one is worth proposing to an author.
local ALIKE_PERHAPS = 0.3

---@return Counterparts
function Counterparts.new()
  return setmetatable({ new_of = {}, old_of = {}, words = {} }, Counterparts)
end

---@param node CoreNode
---@return Words
function Counterparts:words_of(node)
  self.words[node] = self.words[node] or likeness.words(node:tokens())
  return self.words[node]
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
  for _, member in ipairs(node:members()) do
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
  return lists.filter(nodes, function(node)
    return not taken[node]
  end)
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

---Whether an object is only like another because it holds one of that type which is more so.
---@param outer CoreNode
---@param other CoreNode
---@param share number
---@return boolean
function Counterparts:wraps(outer, other, share)
  for _, inner in ipairs(objects_below(outer, {})) do
    if inner:type() == other:type() and likeness.of(self:words_of(inner), self:words_of(other)) >= share then
      return true
    end
  end
  return false
end

---@param old CoreNode
---@param new CoreNode
---@param least number
---@return number? score nil unless they are objects that are alike enough
function Counterparts:score(old, new, least)
  if not (old:type() and new:type()) then
    return nil
  end
  local share = likeness.of(self:words_of(old), self:words_of(new))
  if share < least then
    return nil
  elseif old:type() == new:type() then
    return share
  end
  return share >= ALIKE_IN_ANOTHER_TYPE
      and not self:wraps(new, old, share)
      and not self:wraps(old, new, share)
      and share
    or nil
end

---Pairs unmatched objects that are each other's closest, with no other as close.
---@param old CoreNode[]
---@param new CoreNode[]
---@param least number
function Counterparts:pair_closest(old, new, least)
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
    for _, after in ipairs(new) do
      local score = self:score(before, after, least)
      if score then
        note(before, after, score)
        note(after, before, score)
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
      votes[owner] = (votes[owner] or 0) + self:words_of(member).total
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
  if holder and votes[holder] > self:words_of(old).total / 3 then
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
---@return string? type of an object that has neither a name nor an id
local function bare_type_of(node)
  if node:name() or naming.id_of(node) then
    return nil
  end
  return node:type()
end

local IS_DECLARATION = { property = true, ["function"] = true, signal = true, enum = true, component = true }

---@param node CoreNode
---@return string? tokens of a declaration, less its name
function Counterparts.nameless(node)
  if not IS_DECLARATION[node:kind()] then
    return nil
  end
  local text, from, to = node:text(), node:name_range()
  -- A function may call itself.
  local own_call = "([^.])\0" .. text:sub(from + 1, to):gsub("%p", "%%%0") .. "\0%("
  return (core.canonical(text:sub(1, from) .. " " .. text:sub(to + 1)):gsub(own_call, "%1\0\0("))
end

---The members of two lists that have no pair in the other, between those whose pairs keep their order.
---@param old CoreNode[]
---@param new CoreNode[]
---@return { old: CoreNode[], new: CoreNode[] }[]
function Counterparts:gaps(old, new)
  local keys, gaps = {}, {}
  for index, node in ipairs(old) do
    keys[index] = self.new_of[node] or node
  end
  for index, hunk in ipairs(lcs.hunks(keys, new)) do
    gaps[index] = {
      old = lists.slice(old, hunk.old_from, hunk.old_to),
      new = lists.slice(new, hunk.new_from, hunk.new_to),
    }
  end
  return gaps
end

---Pairs the objects that stand between the same neighbours.
---@param old CoreNode[]
---@param new CoreNode[]
function Counterparts:pair_in_gap(old, new)
  old, new = without(old, self.new_of), without(new, self.old_of)
  local old_keys, new_keys = {}, {}
  for index = 1, math.max(#old, #new) do
    old_keys[index], new_keys[index] = old[index] and old[index]:tokens(), new[index] and new[index]:tokens()
  end
  for x, y in pairs(lcs.pairs(old_keys, new_keys)) do
    self:pair(old[x], new[y])
  end
  self:pair_closest(old, new, ALIKE_IN_PLACE)
  self:pair_by(old, new, Counterparts.nameless, 1)
end

---Goes down the old tree, and pairs what is left among the members of each pair.
---@param old CoreNode
function Counterparts:pair_members(old)
  local members, new = old:members(), self.new_of[old]
  if new and new:holds() then
    local others = new:members()
    self:pair_by(members, others, tokens_of, math.huge)
    self:pair_by(members, others, name_of, math.huge)
    for _, gap in ipairs(self:gaps(members, others)) do
      self:pair_in_gap(gap.old, gap.new)
    end
    self:pair_closest(members, others, ALIKE_ANYWHERE)
    local old_types, new_types = grouped(members, bare_type_of), grouped(others, bare_type_of)
    self:pair_by(members, others, function(node)
      local type = bare_type_of(node)
      local is_alone_in_both = #(old_types[type] or {}) == 1 and #(new_types[type] or {}) == 1
      return is_alone_in_both and type or nil
    end, 1)
  end
  for _, member in ipairs(members) do
    if member:holds() then
      self:pair_members(member)
    end
  end
end

---@param old CoreNode a file, or an object
---@param new CoreNode
---@return Counterparts self
function Counterparts:match(old, new)
  self.words = {}
  self:pair(old, new)
  local before, after = objects_below(old, {}), objects_below(new, {})
  self:pair_by(before, after, naming.id_of, 1)
  self:pair_by(before, after, function(node)
    return self:words_of(node).total >= FEWEST_TELLING_WORDS and node:tokens() or nil
  end, 1)
  if before[1] and after[1] and not old:parent() then
    self:pair(before[#before], after[#after])
  end
  self:pair_members(old)
  for _, node in ipairs(without(before, self.new_of)) do
    self:pair_by_children(node)
  end
  self:pair_members(old)
  self:pair_by(before, after, tokens_of, 1)
  self:pair_closest(before, after, ALIKE_ANYWHERE)
  self:pair_members(old)
  return self
end

---The node that is most like one which has no counterpart, among those that have none either.
---@param old CoreNode
---@param file CoreNode the new one
---@return CoreNode? likeliest nil if none is like it, or two are equally so
function Counterparts:likeliest(old, file)
  local best, best_share = nil, ALIKE_PERHAPS
  for _, node in ipairs(without(file:descendants(), self.old_of)) do
    if node:holds() == old:holds() and node:origin() == 0 then
      local share = likeness.of(self:words_of(old), self:words_of(node))
      if share >= best_share then
        best, best_share = share > best_share and node or nil, share
      end
    end
  end
  return best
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
      for _, key_of in ipairs({ tokens_of, name_of, naming.id_of, bare_type_of }) do
        self:pair_by(parent:members(), made or {}, key_of, math.huge)
      end
    end
  end
  local new = self.new_of[old]
  return new and new:is_attached() and new or nil
end

return Counterparts
