-- Finds the names that an update has changed: ids and declarations in a file, and locals in some code.
local Counterparts = require("qmldiff.compare.counterparts")
local core = require("qmldiff.core")
local declarations = require("qmldiff.names.one_file.declarations")
local lcs = require("qmldiff.compare.lcs")
local naming = require("qmldiff.compare.naming")
local shapes = require("qmldiff.engine.expanding.shapes")
local sets = require("qmldiff.base.sets")

local renames = {}

---@class Renames
---@field free table<string, string> ids, and the root object's declarations
---@field members table<string, table<string, string>> the declarations of each object that has an id
---@field locals table<string, string>
---@field new_locals table<string, boolean> those that only the update's code has, and that would capture a name
---@field likely table<string, string> renames that are not clear enough to follow

-- A declaration of so many tokens is hardly the same as another by chance.
local TELLING_TOKENS = 12

---@return Renames
function renames.none()
  return { free = {}, members = {}, locals = {}, new_locals = {}, likely = {} }
end

---@param text string
---@return table<string, integer> counts
local function word_counts(text)
  local counts = {}
  for _, token in ipairs(core.script_tokens(text)) do
    counts[token.word] = (counts[token.word] or 0) + 1
  end
  return counts
end

---@param old CoreNode a file
---@param new CoreNode
---@param counterparts Counterparts loses the pairs whose rename is not clear
---@return Renames
function renames.in_file(old, new, counterparts)
  local self, before, after = renames.none(), word_counts(old:text()), word_counts(new:text())
  for _, node in ipairs(old:descendants()) do
    local other = counterparts:of(node)
    local id, new_id = naming.id_of(node), other and naming.id_of(other)
    local has_other_id = id and new_id and id ~= new_id
    if id and has_other_id and not new:first_match({ member = "id", value = id, deep = true, lists = true }) then
      self.free[id] = new_id
    end
    local name, new_name = node:name(), other and other:name()
    if name and new_name and name ~= new_name and Counterparts.nameless(node) then
      local are_uses_renamed = before[name] > 1 and (after[new_name] or 0) > 1 and not before[new_name]
      if are_uses_renamed or #core.script_tokens(node:text()) >= TELLING_TOKENS then
        local owner = assert(node:owner())
        local owner_id = naming.id_of(owner) or ""
        self.members[owner_id] = self.members[owner_id] or {}
        self.members[owner_id][name] = new_name
        if owner == old:last() then
          self.free[name] = new_name
        end
      else
        self.likely[name], counterparts.new_of[node] = new_name, nil
      end
    end
  end
  return self
end

---@param node CoreNode
---@return string[] declared each local, in order
---@return string[] signs for each, its role and how its declaration goes on
local function locals_of(node)
  local declared, signs, nodes = {}, {}, node:descendants()
  table.insert(nodes, node)
  for _, member in ipairs(nodes) do
    local text = member:text()
    for _, name in ipairs(declarations.locals(member:script())) do
      table.insert(declared, name.word)
      if name.role == "parameter" then
        table.insert(signs, "parameter")
      else
        table.insert(signs, "variable" .. core.compact(text:match("^[^\r\n;]*", name.at + #name.word)))
      end
    end
  end
  return declared, signs
end

---A handler that was no function saw the parameters of its signal without declaring them.
---@param self Renames
---@param old CoreNode
---@param new CoreNode
---@param injected string[] their names, if the signal is known
local function follow_declared_parameters(self, old, new, injected)
  local before, after = shapes.is_handler(old) and shapes.of(old, true), shapes.is_handler(new) and shapes.of(new, true)
  if before and after and before.kind == "handler" then
    for index, name in ipairs(after.parameters) do
      local old_name = injected[index] or name
      if old_name == name then
        self.new_locals[name] = nil
      else
        self.locals[old_name] = name
      end
    end
  end
end

---@param outer Renames the file's
---@param old CoreNode
---@param new CoreNode
---@param injected string[] the parameters that the old member gets from its signal
---@return Renames renames for code that goes into that member
function renames.in_member(outer, old, new, injected)
  local self = { free = {}, members = outer.members, locals = {}, new_locals = {}, likely = outer.likely }
  local before, old_signs = locals_of(old)
  local after, new_signs = locals_of(new)
  local in_old, in_new = word_counts(old:text()), word_counts(new:text())
  for _, hunk in ipairs(lcs.hunks(before, after)) do
    local shift = hunk.new_from - hunk.old_from
    for index = hunk.old_from, hunk.old_to do
      local name, new_name = before[index], after[index + shift]
      if hunk.new_to - hunk.old_to == shift and not in_new[name] and not in_old[new_name] then
        local is_clear = old_signs[index] == new_signs[index + shift]
        self[is_clear and "locals" or "likely"][name] = new_name
      end
    end
  end
  for name, new_name in pairs(outer.free) do
    self.free[name] = new_name
  end
  -- In one function, a local hides the id of its name.
  if not old:holds() then
    self.new_locals = sets.of_list(after)
    for _, name in ipairs(before) do
      self.new_locals[name], self.free[name] = nil, nil
    end
    follow_declared_parameters(self, old, new, injected)
  end
  return self
end

return renames
