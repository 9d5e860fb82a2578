-- Tells the faults that the mods cause from those that a file had, and finds the statement behind each.
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local declarations = require("qmldiff.names.declarations")
local diagnostic = require("qmldiff.base.diagnostic")
local spelling = require("qmldiff.base.spelling")
local written = require("qmldiff.engine.expanding.written")

local blame = {}

-- So much code on either side tells one use of a word from another.
local CONTEXT = 200

---@alias FindFaults fun(source: Source): Fault[]

---@param fault Fault
---@return string
local function key_of(fault)
  return ("%s %s %s"):format(fault.kind, fault.word, fault.member and fault.member.word or "")
end

---@param fault Fault
---@return integer
local function position_of(fault)
  return fault.node:source_position() + fault.offset
end

---@param faults Fault[]
---@return table<string, Fault[]>
local function by_key(faults)
  local groups = {}
  for _, fault in ipairs(faults) do
    local key = key_of(fault)
    groups[key] = groups[key] or {}
    table.insert(groups[key], fault)
  end
  return groups
end

---@param before Fault[]
---@param after Fault[]
---@return Fault[] faults those of `after` of which `before` has fewer
function blame.added(before, after)
  local old, new, added = by_key(before), by_key(after), {}
  for _, fault in ipairs(after) do
    local key = key_of(fault)
    local earlier = old[key] or {}
    -- A firmware that runs has no error, so what it does already is only not understood.
    if #new[key] > #earlier and not (earlier[1] and fault.missing) then
      local is_old = false
      for _, other in ipairs(earlier) do
        is_old = is_old or other.node:text() == fault.node:text() and other.offset == fault.offset
      end
      if not is_old or new[key][#new[key]] == fault then
        table.insert(added, fault)
      end
    end
  end
  return added
end

---@generic T
---@param target Target
---@param index integer of its history; the state before that statement is read
---@param read fun(): T
---@return T
local function in_state(target, index, read)
  local entry = target.history[index]
  return target:read_at(entry and entry.mark or target.document:mark(), read)
end

---@param target Target
---@param low integer a state in which it does not hold
---@param holds fun(): boolean it does in the last
---@return Statement statement after which it holds
---@return integer index of that in the history
local function turning_point(target, low, holds)
  local high = #target.history + 1
  while low + 1 < high do
    local middle = (low + high) // 2
    if in_state(target, middle, holds) then
      high = middle
    else
      low = middle
    end
  end
  return target.history[low].statement, low
end

---@param target Target
---@param fault Fault
---@param find FindFaults
---@return Statement? statement nil if the file has that fault without any
function blame.cause(target, fault, find)
  local key, text = key_of(fault), fault.node:text()
  local function alike()
    return by_key(find(Source.new(target.source.name, target:text())))[key] or {}
  end
  ---Those in code that reads the same, up to a position.
  local function count_twins(last)
    if not target:text():find(text, 1, true) then
      return 0
    end
    local count = 0
    for _, other in ipairs(alike()) do
      if other.node:text() == text and position_of(other) <= (last or math.huge) then
        count = count + 1
      end
    end
    return count
  end
  local at_first = target.history[1] and #in_state(target, 1, alike)
  if not at_first or at_first >= #alike() then
    return nil
  end
  local rank = count_twins(position_of(fault))
  local writer, index = turning_point(target, 1, function()
    return count_twins() >= rank
  end)
  local count = #in_state(target, index + 1, alike)
  if count > #in_state(target, index, alike) then
    return writer
  end
  -- That statement only changed the code around a fault that was there.
  return (turning_point(target, 1, function()
    return #alike() >= math.max(count, at_first + 1)
  end))
end

local IS_DECLARATION =
  { property = true, ["function"] = true, signal = true, enum = true, value = true, component = true }

---@param root CoreNode a file
---@return table<string, string> heads by name: of its ids, its declarations and its imports
function blame.declared(root)
  local heads = {}
  for _, node in ipairs(root:descendants()) do
    local id, name = declarations.id(node), node:name()
    if id then
      heads[id] = "id"
    elseif name and IS_DECLARATION[node:kind()] then
      heads[name] = (heads[name] or "") .. core.compact(node:text():sub(1, (node:name_range())))
    end
  end
  return heads
end

---@param target Target
---@param names string[]
---@return Statement? statement the one that took a declaration of one of the names away
function blame.taker(target, names)
  local function count()
    local root, found = target:root(), 0
    for _, name in ipairs(names) do
      found = found + #root:all_matches({ member = "id", value = name, deep = true, lists = true })
      for _, node in ipairs(root:all_matches({ word = name, deep = true, lists = true })) do
        found = found + (IS_DECLARATION[node:kind()] and 1 or 0)
      end
    end
    return found
  end
  local at_last = count()
  for index, entry in ipairs(target.history) do
    local is_first_of_mod = index == 1 or entry.statement.source.mod ~= target.history[index - 1].statement.source.mod
    if is_first_of_mod and in_state(target, index, count) > at_last then
      return (turning_point(target, index, function()
        return count() <= at_last
      end))
    end
  end
  return nil
end

---@param first string
---@param second string
---@return integer
local function common_start(first, second)
  local size = 0
  while size < #first and first:byte(size + 1) == second:byte(size + 1) do
    size = size + 1
  end
  return size
end

---@param text string
---@param at integer
---@return string before backwards
---@return string after both without layout
local function surroundings(text, at)
  local before = text:sub(math.max(at - CONTEXT, 1), at - 1):gsub("[%s;]+", "")
  return before:reverse(), (text:sub(at, at + CONTEXT):gsub("[%s;]+", ""))
end

---@param catalog Catalog
---@param statement Statement
---@param text string some of the result
---@param at integer where a word is in that
---@param word string
---@return Place? place of the word, in the code that the statement adds
---@return integer score how much of the code around it agrees
function blame.written_at(catalog, statement, text, at, word)
  local before, after = surroundings(text, at)
  local first_word, best, best_score = word:match("^[^.]*"), nil, -1
  for _, block in ipairs(written.blocks(catalog, statement)) do
    for _, token in ipairs(core.script_tokens(block.text)) do
      if token.word == first_word then
        local its_before, its_after = surroundings(block.text, token.at)
        local score = common_start(before, its_before) + common_start(after, its_after)
        if its_before:find("^%.") and not before:find("^%.") then
          score = 0
        end
        if score > best_score then
          local stop = core.block_position(block, token.at - 1 + #token.word)
          best, best_score =
            { source = block.source, at = core.block_position(block, token.at - 1), stop = stop }, score
        end
      end
    end
  end
  return best, best_score
end

---@class Blamed
---@field fault Fault
---@field source Source in which the fault is
---@field cause Statement
---@field taker? Statement
---@field is_in_user? boolean the file only uses a patched one, so no mod has written the fault

---@param catalog Catalog
---@param blamed Blamed
---@return Diagnostic
function blame.describe(catalog, blamed)
  local fault, cause, taker = blamed.fault, blamed.cause, blamed.taker
  local place
  if not blamed.is_in_user then
    place = blame.written_at(catalog, cause, fault.node:text(), fault.offset + 1, fault.word)
  end
  local found = diagnostic.new(fault.severity, place or cause, fault.message)
  found.kind, found.word = fault.kind, fault.word
  if not place and fault.kind ~= "unknown_module" then
    local source = Source.new(blamed.source.name .. " (patched)", blamed.source.text)
    local in_result = { source = source, at = position_of(fault) }
    table.insert(found.notes, 1, diagnostic.note(in_result, "after this statement, the fault is here"))
  end
  if taker and taker ~= cause then
    table.insert(found.notes, 1, diagnostic.note(taker, ("%s takes that name away here"):format(taker.source.mod.name)))
  end
  if place and fault.known and not fault.word:find(".", 1, true) then
    diagnostic.suggest(found, spelling.near(fault.word, fault.known()))
  end
  return found
end

return blame
