-- Compares members by their tokens, and lines up two lists of them.
local core = require("qmldiff.core")
local lcs = require("qmldiff.compare.lcs")

local likeness = {}

---A node's tokens as they were when it was looked at. Separators between members do not count.
---@class Summary
---@field node CoreNode
---@field whole string
---@field head? string a container's tokens before its bracket
---@field size integer in tokens
---@field package members? Summary[]
---@field package parts? table<string, Summary> its members, by their tokens and by their heads or names

local LARGEST_TABLE = 40000

---@param text string
---@return integer
local function count_tokens(text)
  return select(2, text:gsub("\0", "\0"))
end

---@param code string
---@return integer
function likeness.size(code)
  return count_tokens(core.canonical(code))
end

---A container's text up to its opening bracket.
---@param node CoreNode
---@return string
function likeness.head_text(node)
  local text, _, name_stop = node:text(), node:name_range()
  local from = node:has_value() and node:value_offset() or name_stop
  return text:sub(1, from) .. text:match("^[^[{]*", from + 1)
end

---@param node CoreNode
---@return Summary
function likeness.summary(node)
  local whole = node:tokens()
  local summary = { node = node, whole = whole, size = count_tokens(whole) }
  if node:holds() then
    summary.head = node:parent() and core.canonical(likeness.head_text(node)) or ""
  end
  return summary
end

---@param summary Summary
---@return Summary[] members as they were when this was first asked
function likeness.members(summary)
  if not summary.members then
    summary.members = {}
    for index, member in ipairs(summary.node:members()) do
      summary.members[index] = likeness.summary(member)
    end
  end
  return summary.members
end

---Whether the two differ in nothing but their names.
---@param old Summary
---@param new Summary
---@return boolean
function likeness.is_renamed(old, new)
  local function nameless(summary)
    local text, from, to = summary.node:text(), summary.node:name_range()
    return core.canonical(text:sub(1, from) .. " " .. text:sub(to + 1))
  end
  local old_name = old.node:name()
  local new_name = new.node:name()
  return old_name ~= nil
    and new_name ~= nil
    and old_name ~= new_name
    and math.abs(old.size - new.size) <= 4
    and nameless(old) == nameless(new)
end

---@param summary Summary
---@return table<string, Summary>
local function parts_by_label(summary)
  if not summary.parts then
    summary.parts = {}
    for _, part in ipairs(likeness.members(summary)) do
      summary.parts[part.whole] = part
      summary.parts[part.head or part.node:name() or ""] = part
    end
  end
  return summary.parts
end

---Roughly how many tokens two objects' members have in common.
---@param old Summary
---@param new Summary
---@return number
local function overlap(old, new)
  local parts, common = parts_by_label(old), 0
  for _, part in ipairs(likeness.members(new)) do
    local near = parts[part.head or part.node:name() or ""]
    if parts[part.whole] then
      common = common + part.size
    elseif near then
      common = common + math.min(near.size, part.size) / (part.head and 2 or 4)
    end
  end
  return math.min(common, old.size)
end

likeness.overlap = overlap

---The same, between an object and the child of `outer` that is most of `outer` and is like it.
---@param inner Summary
---@param outer Summary
---@return number
local function wrapped(inner, outer)
  local parts = parts_by_label(outer)
  local child = parts[inner.whole] or parts[inner.head]
  if not child or child.size <= outer.size / 2 then
    return 0
  elseif child.whole == inner.whole then
    return inner.size
  end
  return overlap(inner, child)
end

---Whether the change is that another object went around this one, or was taken from around it.
---@param old Summary
---@param new Summary
---@return boolean
function likeness.is_wrapping(old, new)
  return math.max(wrapped(old, new), wrapped(new, old)) > overlap(old, new)
end

---Roughly how many tokens need not be written if `old` is changed into `new`; 0 if it should not be.
---@param old Summary
---@param new Summary
---@return number
function likeness.shared(old, new)
  if old.whole == new.whole then
    return old.size + 5
  end
  local old_name, old_type = old.node:name(), old.node:type()
  local new_name, new_type = new.node:name(), new.node:type()
  if old_type and new_type and (old_name ~= nil) == (new_name ~= nil) then
    local kept = math.max(overlap(old, new), wrapped(old, new), wrapped(new, old))
    local same_start = old.head == new.head and (kept > 0 or old_name ~= nil or not old.node:first())
    if same_start or kept > new.size / 2 or old_name and old_name == new_name then
      return 1 + kept
    end
    return 0
  elseif old_name and old_name == new_name then
    return 1 + math.min(old.size, new.size) / 2
  end
  return old.size > 5 and likeness.is_renamed(old, new) and old.size - 1 or 0
end

---The heaviest pairing, in order, within a hunk.
---@param old Summary[]
---@param new Summary[]
---@param range Hunk
---@param partners table<integer, integer>
local function pair_by_weight(old, new, range, partners)
  local best = { [range.old_to + 1] = {} }
  for x = range.old_to, range.old_from, -1 do
    local row, below = {}, best[x + 1]
    for y = range.new_to, range.new_from, -1 do
      row[y] = math.max(row[y + 1] or 0, below[y] or 0, (below[y + 1] or 0) + likeness.shared(old[x], new[y]))
    end
    best[x] = row
  end
  local x, y = range.old_from, range.new_from
  while x <= range.old_to and y <= range.new_to do
    if best[x][y] == (best[x + 1][y] or 0) then
      x = x + 1
    elseif best[x][y] == (best[x][y + 1] or 0) then
      y = y + 1
    else
      partners[x], x, y = y, x + 1, y + 1
    end
  end
end

---For each old member that stays in some form, the index of its new form.
---@param old Summary[]
---@param new Summary[]
---@return table<integer, integer>
function likeness.align(old, new)
  local old_texts, new_texts, partners = {}, {}, {}
  for index = 1, math.max(#old, #new) do
    old_texts[index], new_texts[index] = old[index] and old[index].whole, new[index] and new[index].whole
  end
  -- Equal members that are small may pair the wrong way, so a short list is weighed as a whole.
  local gap = #old * #new <= LARGEST_TABLE and #old or 0
  local x, y = 1, 1
  local function pair_until(stop)
    while x < stop do
      partners[x], x, y = y, x + 1, y + 1
    end
  end
  for _, range in ipairs(lcs.grouped(lcs.hunks(old_texts, new_texts), gap)) do
    pair_until(range.old_from)
    if (range.old_to - range.old_from + 1) * (range.new_to - range.new_from + 1) <= LARGEST_TABLE then
      pair_by_weight(old, new, range, partners)
    end
    x, y = range.old_to + 1, range.new_to + 1
  end
  pair_until(#old + 1)
  return partners
end

return likeness
