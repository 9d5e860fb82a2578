-- The differences between two pieces of code, as whole statements or whole sub-expressions.
local code_parts = require("qmldiff.compare.code_parts")
local lcs = require("qmldiff.compare.lcs")
local lists = require("qmldiff.base.lists")

local code_hunks = {}

---@class Comparison
---@field old TokenList
---@field new TokenList
---@field hunks Hunk[]

-- With more changes than this, a statement is clearer if it is written anew.
local MOST_CHANGED_PHRASES = 2

---@param list TokenList
---@param parts Stretch[]
---@param key_of? fun(part: Stretch): string the default is its tokens
---@return string[]
local function keys_of(list, parts, key_of)
  local keys = {}
  for index, part in ipairs(parts) do
    keys[index] = key_of and key_of(part) or table.concat(list:keys(part.from, part.to), "\0")
  end
  return keys
end

---The tokens of some parts, which may be none.
---@param parts Stretch[]
---@param whole Stretch
---@param first integer
---@param last integer
---@return Stretch
local function stretch_of(parts, whole, first, last)
  local from = parts[first] and parts[first].from or whole.to + 1
  return { from = from, to = first <= last and parts[last].to or from - 1 }
end

---@param self Comparison
---@param old Stretch
---@param new Stretch
local function add(self, old, new)
  lcs.add(self.hunks, { old_from = old.from, old_to = old.to, new_from = new.from, new_to = new.to })
end

---Whether the old tokens make a pattern of one line.
---@param self Comparison
---@param old Stretch
---@return boolean
local function is_short(self, old)
  return self.old:are_on_one_line(old.from, old.to) and self.old:are_plain(old.from, old.to)
end

---Aligns two lists of parts: the equal ones, and then those that `likeness` calls alike.
---@param self Comparison
---@param old Stretch
---@param new Stretch
---@param cut fun(list: TokenList, stretch: Stretch): Stretch[]
---@param likeness fun(list: TokenList, part: Stretch): string
---@param refine fun(self: Comparison, old: Stretch, new: Stretch) gets each pair that is alike
local function align(self, old, new, cut, likeness, refine)
  local old_parts, new_parts = cut(self.old, old), cut(self.new, new)
  local function likenesses(list, parts, first, last)
    return keys_of(list, lists.slice(parts, first, last), function(part)
      return likeness(list, part)
    end)
  end
  for _, hunk in ipairs(lcs.hunks(keys_of(self.old, old_parts), keys_of(self.new, new_parts))) do
    local alike = { 1 }
    if hunk.old_from ~= hunk.old_to or hunk.new_from ~= hunk.new_to then
      local old_keys = likenesses(self.old, old_parts, hunk.old_from, hunk.old_to)
      alike = lcs.pairs(old_keys, likenesses(self.new, new_parts, hunk.new_from, hunk.new_to))
    end
    local x, y = hunk.old_from, hunk.new_from
    local function add_until(old_stop, new_stop)
      if x < old_stop or y < new_stop then
        add(self, stretch_of(old_parts, old, x, old_stop - 1), stretch_of(new_parts, new, y, new_stop - 1))
      end
      x, y = old_stop + 1, new_stop + 1
    end
    for index = hunk.old_from, hunk.old_to do
      local partner = alike[index - hunk.old_from + 1]
      if partner then
        add_until(index, hunk.new_from + partner - 1)
        refine(self, old_parts[x - 1], new_parts[y - 1])
      end
    end
    add_until(hunk.old_to + 1, hunk.new_to + 1)
  end
end

---@param list TokenList
---@param phrase Stretch
---@return string
local function outline_of(list, phrase)
  local _, outline = code_parts.brackets(list, phrase)
  return outline
end

---@param list TokenList
---@param item Stretch
---@return string
local function head_of(list, item)
  return outline_of(list, code_parts.phrases(list, item)[1])
end

local compare_items

---@param self Comparison
---@param old Stretch
---@param new Stretch
local function compare_phrase(self, old, new)
  local old_insides, old_outline = code_parts.brackets(self.old, old)
  local new_insides, new_outline = code_parts.brackets(self.new, new)
  if old_outline ~= new_outline or is_short(self, old) and self.old[old.from] ~= "{" then
    return add(self, old, new)
  end
  for index, inside in ipairs(old_insides) do
    compare_items(self, inside, new_insides[index])
  end
end

---@param self Comparison
---@param old Stretch
---@param new Stretch
local function compare_item(self, old, new)
  if is_short(self, old) then
    return add(self, old, new)
  end
  local inner = { old = self.old, new = self.new, hunks = {} }
  local changed_phrases = #lcs.hunks(
    keys_of(self.old, code_parts.phrases(self.old, old)),
    keys_of(self.new, code_parts.phrases(self.new, new))
  )
  align(inner, old, new, code_parts.phrases, outline_of, compare_phrase)
  local removed = 0
  for _, hunk in ipairs(inner.hunks) do
    removed = removed + hunk.old_to - hunk.old_from + 1
  end
  local is_mostly_new = 2 * removed > old.to - old.from + 1
    or changed_phrases > MOST_CHANGED_PHRASES and 4 * removed > old.to - old.from
  if is_mostly_new and inner.hunks[2] and self.old:are_plain(old.from, old.to) then
    return add(self, old, new)
  end
  for _, hunk in ipairs(inner.hunks) do
    lcs.add(self.hunks, hunk)
  end
end

---@param self Comparison
---@param old Stretch
---@param new Stretch
function compare_items(self, old, new)
  align(self, old, new, code_parts.items, head_of, compare_item)
end

---@param old TokenList
---@param new TokenList
---@return Hunk[]
function code_hunks.between(old, new)
  local self = { old = old, new = new, hunks = {} }
  compare_items(self, { from = 1, to = #old }, { from = 1, to = #new })
  return self.hunks
end

return code_hunks
