-- Tells the faults that the mods cause from those that a file had, and finds the statement behind each.
local ScriptNode = require("qmldiff.names.one_file.script_node")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local declarations = require("qmldiff.names.one_file.declarations")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local spelling = require("qmldiff.base.spelling")
local walk = require("qmldiff.syntax.walk")

---@alias FindFaults fun(source: Source): Fault[]

---The faults of a file in one state, as far as they have the same kind and word.
---@class Alike
---@field by_text table<string, Fault[]> by the text of their nodes
---@field [integer] Fault

---One patched file, and what has been learnt of its earlier states. A state is an index of its history.
---@class Blame
---@field target Target
---@field package path string
---@field package find FindFaults
---@field package text string the final one
---@field package runs Runs of that
---@field package faults table<integer, table<string, Alike>> by state and key
---@field package takers table<string, Statement|false>
local Blame = {}
Blame.__index = Blame

local NONE = { by_text = {} }

---@param target Target
---@param path string
---@param find FindFaults
---@return Blame
function Blame.new(target, path, find)
  local self = { target = target, path = path, find = find, faults = {}, takers = {} }
  self.text, self.runs = target:text(), target:all_runs()
  return setmetatable(self, Blame)
end

---@param fault Fault
---@return string
local function key_of(fault)
  return ("%s %s %s"):format(fault.kind, fault.word, fault.member and fault.member.word or "")
end

---A script is one node, so a fault in it is told from its like by its line.
---@param fault Fault
---@return string
local function code_of(fault)
  local text = fault.node:text()
  if fault.node:kind() ~= "script" then
    return fault.offset .. text
  end
  local _, start = core.line_at(text, fault.offset)
  return text:match("^[^\r\n]*", start)
end

---@param faults Fault[]
---@return table<string, Alike>
local function by_key(faults)
  local groups = {}
  for _, fault in ipairs(faults) do
    local key, code = key_of(fault), code_of(fault)
    local alike = groups[key] or { by_text = {} }
    groups[key], alike.by_text[code] = alike, alike.by_text[code] or {}
    table.insert(alike, fault)
    table.insert(alike.by_text[code], fault)
  end
  return groups
end

---@param before Fault[]
---@param after Fault[]
---@return Fault[] faults those of `after` of which `before` has fewer
function Blame.added(before, after)
  local old, new = by_key(before), by_key(after)
  return lists.filter(after, function(fault)
    local key = key_of(fault)
    local earlier, now = old[key] or NONE, new[key]
    -- If the unpatched file uses this unknown name too, assume that it exists at run time.
    if #now <= #earlier or earlier[1] and fault.missing then
      return false
    end
    return not earlier.by_text[code_of(fault)] or now[#now] == fault
  end)
end

---@generic T
---@param state integer the file is read as it was before that statement
---@param read fun(): T
---@return T
function Blame:in_state(state, read)
  local entry = self.target.history[state]
  return self.target:read_at(entry and entry.mark or self.target:mark(), read)
end

---@param state integer
---@param key string
---@return Alike
function Blame:alike(state, key)
  self.faults[state] = self.faults[state]
    or self:in_state(state, function()
      return by_key(self.find(Source.new(self.target.source.name, self.target:text())))
    end)
  return self.faults[state][key] or NONE
end

---@param low integer a state in which it does not hold
---@param holds fun(state: integer): boolean it does in the last
---@return integer index in the history, of the statement after which it holds
function Blame:turning_point(low, holds)
  return lists.first_where(low + 1, #self.target.history + 1, holds) - 1
end

---@param fault Fault
---@param offset integer in its node
---@return Place? place where a mod has written the word there
---@return Statement? writer the statement that has put it there
function Blame:written_at(fault, offset)
  local ink = core.ink(self.text:sub(1, fault.node:source_position() + offset - 1))
  local place, origin = self.target:written_at(self.runs, ink)
  local is_statement = place and (place --[[@as Statement]]).op
  if not (place and origin and origin.code) or is_statement then
    return nil
  end
  local last = self.target:written_at(self.runs, ink + core.ink(fault.word:match("^[^.]*")) - 1)
  local stop = last and last.source == place.source and last.at + 1 or nil
  return { source = place.source, at = place.at, stop = stop }, origin.reader or origin.statement
end

---@param fault Fault
---@return Statement? statement nil if the file has that fault without any
function Blame:cause(fault)
  local history, key, code = self.target.history, key_of(fault), code_of(fault)
  local at_first, at_last = history[1] and #self:alike(1, key), self:alike(#history + 1, key)
  if not at_first or at_first >= #at_last then
    return nil
  end
  local _, writer = self:written_at(fault, fault.offset)
  if writer and writer.source.mod == history[#history].statement.source.mod and not fault.missing then
    return writer
  end
  local position, twins = fault.node:source_position() + fault.offset, at_last.by_text[code] or {}
  local rank = lists.first_where(1, #twins, function(index)
    return twins[index].node:source_position() + twins[index].offset >= position
  end)
  local index = self:turning_point(1, function(state)
    return #(self:alike(state, key).by_text[code] or NONE) >= rank
  end)
  local count = #self:alike(index + 1, key)
  if count <= #self:alike(index, key) then
    -- That statement only changed the code around a fault that was there.
    index = self:turning_point(1, function(state)
      return #self:alike(state, key) >= math.max(count, at_first + 1)
    end)
  end
  return history[index].statement
end

---@param names string[]
---@return integer count of their declarations, as the file is now
function Blame:count_declarations(names)
  local form, count = files.script_form(self.path), 0
  local in_script = form and declarations.in_file(ScriptNode.new(self.target:text(), form))
  for _, name in ipairs(names) do
    if in_script then
      count = count + (in_script[name] and 1 or 0)
    else
      local root = self.target:root()
      count = count + #root:all_matches({ member = "id", value = name, deep = true, lists = true })
      count = count + #lists.filter(root:all_matches({ word = name, deep = true, lists = true }), declarations.is_one)
    end
  end
  return count
end

---@param names string[]
---@return Statement? statement the one that took a declaration of one of the names away
function Blame:taker(names)
  local key, history = table.concat(names, " "), self.target.history
  if self.takers[key] ~= nil then
    return self.takers[key] or nil
  end
  local at_last = self:count_declarations(names)
  local function are_gone(state)
    return self:in_state(state, function()
      return self:count_declarations(names) <= at_last
    end)
  end
  self.takers[key] = false
  for index, entry in ipairs(history) do
    local is_first_of_mod = index == 1 or entry.statement.source.mod ~= history[index - 1].statement.source.mod
    if is_first_of_mod and not are_gone(index) then
      self.takers[key] = history[self:turning_point(index, are_gone)].statement
      break
    end
  end
  return self.takers[key] or nil
end

---@class Blamed
---@field fault Fault
---@field source Source in which the fault is
---@field cause Statement
---@field taker? Statement
---@field blame? Blame nil if the file only uses a patched one, so that no mod has written the fault

---@param blamed Blamed
---@return Place? place of the fault's word, if its cause has written that
local function place_of(blamed)
  for _, offset in ipairs({ blamed.fault.offset, blamed.fault.twin_offset }) do
    local place, writer = blamed.blame:written_at(blamed.fault, offset)
    if writer and walk.holds(blamed.cause, writer) then
      return place
    end
  end
  return nil
end

---@param blamed Blamed
---@return Diagnostic
function Blame.describe(blamed)
  local fault, cause, taker = blamed.fault, blamed.cause, blamed.taker
  local place = blamed.blame and place_of(blamed)
  local found = diagnostic.new(fault.severity, place or cause, fault.message)
  found.kind, found.word = fault.kind, fault.word
  if not place and fault.kind ~= "unknown_module" then
    local source = Source.new(blamed.source.name .. " (patched)", blamed.source.text)
    local in_result = { source = source, at = fault.node:source_position() + fault.offset }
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

return Blame
