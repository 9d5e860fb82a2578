-- Reports the faults of names that the mods cause: in the files that they patch, and in those that use them.
local Blame = require("qmldiff.names.one_file.blame")
local Source = require("qmldiff.base.source")
local brought_faults = require("qmldiff.check.brought_faults")
local code_rules = require("qmldiff.names.code_rules")
local declarations = require("qmldiff.names.one_file.declarations")
local files = require("qmldiff.base.files")
local import_rules = require("qmldiff.names.import_rules")
local lists = require("qmldiff.base.lists")
local sets = require("qmldiff.base.sets")
local usage = require("qmldiff.names.usage")

local name_faults = {}

---@class TwoRoots
---@field before Names
---@field after Names
---@field targets table<string, Target> by path, still open
---@field blames table<string, Blame> for each of those
---@field lost table<string, boolean> the names whose declarations have gone or changed
---@field gained table<string, boolean> those that a file declares anew
---@field is_retyped? boolean some root object has another type
---@field users table<string, Statement> for each file that may use one of those, what has changed the file that had it

---@param self TwoRoots
---@param path string of a file that is patched or replaced
---@param cause? Statement
local function find_users(self, path, cause)
  local old, new = self.before:code_file(path), self.after:code_file(path)
  if not (old and new) then
    return
  end
  local type_name = path:match("([^/.]*)[^/]*$")
  local words, heads, old_heads = {}, declarations.in_file(new.root), declarations.in_file(old.root)
  for name, head in pairs(heads) do
    self.gained[name] = self.gained[name] or old_heads[name] ~= head
  end
  for name, head in pairs(old_heads) do
    if (heads[name] or ""):sub(1, #head) ~= head then
      local handler = "on" .. name:gsub("%a", string.upper, 1)
      self.lost[name], words[name], words[handler], words[handler .. "Changed"] = true, true, true, true
      if head:find("default") then
        words[type_name] = true
      end
    end
  end
  if old.object and old.object:type() ~= new.object:type() then
    words[type_name], self.is_retyped = true, true
  end
  for word in pairs(words) do
    for _, user in ipairs(self.before:mentions(word)) do
      self.users[user] = self.users[user] or cause
    end
  end
end

---@param self TwoRoots
---@param path string
---@param fault Fault
---@return Statement?
local function taker_of(self, path, fault)
  if not fault.missing then
    return nil
  end
  local taker = self.blames[path] and self.blames[path]:taker(fault.missing)
  for _, other in ipairs(sets.sorted(self.blames)) do
    taker = taker or self.blames[other]:taker(fault.missing)
  end
  return taker
end

---The stored root is asked first, since it keeps what it has read from one keystroke to the next.
---@param self TwoRoots
---@param path string
---@param word string
---@return Meaning?
local function outer_meaning(self, path, word)
  local may_be_new = self.is_retyped or self.gained[word] or self.gained[word:gsub("Changed$", "")]
  if may_be_new or usage.outer_meaning(self.before, path, word) then
    return usage.outer_meaning(self.after, path, word)
  end
  return nil
end

---What is left of a fault, once the rest of the root has had its say.
---@param self TwoRoots
---@param path string
---@param fault Fault
---@return Fault?
---@return Statement? taker
local function weigh(self, path, fault)
  if fault.is_free then
    local outer = outer_meaning(self, path, fault.word)
    if outer then
      local further = outer.kind == "id" and code_rules.through_outer(fault, assert(outer.type))
      if not further then
        return nil
      end
      fault = further
    end
  end
  local taker = taker_of(self, path, fault)
  if taker and fault.severity == "hint" then
    fault.severity = "warning"
  elseif fault.unless_used and usage.is_relied_on(self.before, fault) then
    return nil
  end
  return fault, taker
end

---@param self TwoRoots
---@param path string
---@return Fault[]
local function new_faults(self, path)
  local old, new = self.before:code_file(path), self.after:code_file(path)
  if not (old and new) then
    return {}
  end
  local faults = self.after:faults(new)
  local added = faults[1] and Blame.added(self.before:faults(old), faults) or {}
  local is_added = sets.of_list(added)
  -- A name that a creating file defined was no less free before.
  for _, fault in ipairs(faults) do
    local is_lost = fault.is_free and (self.lost[fault.word] or fault.member and self.lost[fault.member.word])
    if is_lost and not is_added[fault] and usage.outer_meaning(self.before, path, fault.word) then
      table.insert(added, fault)
    end
  end
  return lists.append(added, import_rules.hiding(old, new))
end

---@param self TwoRoots
---@param path string
---@return FindFaults
local function finder_for(self, path)
  return function(source)
    local old, new = self.before:code_file(path), self.after:code_file(path)
    if old and old.source.text == source.text then
      return self.before:faults(old)
    end
    local file = new and new.source.text == source.text and new or self.after:file_of(path, source)
    if not (old and file) then
      return file and self.after:faults(file) or {}
    end
    return lists.append(import_rules.hiding(old, file), self.after:faults(file))
  end
end

---@param self TwoRoots
---@param path string
---@param found Diagnostic[]
local function report_file(self, path, found)
  local blame, used = self.blames[path], self.users[path]
  for _, first in ipairs(new_faults(self, path)) do
    local fault, taker = weigh(self, path, first)
    local cause = fault and blame and blame:cause(first) or taker or used
    if fault and cause then
      local source = assert(self.after:code_file(path)).source
      table.insert(
        found,
        Blame.describe({ fault = fault, source = source, cause = cause, taker = taker, blame = blame })
      )
    end
  end
end

---@param before Names of the root as it is stored
---@param targets table<string, Target> the QML files and scripts that have been patched, still open
---@param has_unseen_files? boolean
---@param replacing? table<string, Statement> the items that bring a file which the program has too
---@return Diagnostic[]
---@return Names after
function name_faults.of(before, targets, has_unseen_files, replacing)
  local patched, found, replaced = {}, {}, {}
  for path in pairs(replacing or {}) do
    replaced[path] = Source.new((before.shelf.root --[[@as Brought]]).base:read(path))
  end
  for path, target in pairs(targets) do
    patched[path] = Source.new(target.source.name, target:text())
  end
  local self = { before = before, after = before:with(patched), targets = targets, lost = {}, gained = {}, users = {} }
  self.after.has_unseen_files = has_unseen_files
  self.blames = {}
  if next(replaced) then
    self.before = before:with(replaced)
  end
  for _, path in ipairs(sets.sorted(replaced)) do
    find_users(self, path, assert(replacing)[path])
  end
  for _, path in ipairs(sets.sorted(targets)) do
    self.blames[path] = Blame.new(targets[path], path, finder_for(self, path))
    find_users(self, path, targets[path].history[1] and targets[path].history[1].statement)
  end
  for path in pairs(replaced) do
    self.users[path] = nil
  end
  for path in pairs(self.users) do
    patched[path] = patched[path] or assert(before:source(before.shelf, path))
  end
  for _, path in ipairs(sets.sorted(patched)) do
    report_file(self, path, found)
  end
  return lists.append(found, self.after.modules.warnings), self.after
end

---Runs a function that patches files, and checks the names in what it leaves.
---@param engine Engine
---@param names Names
---@param run fun(): Batch
---@return Batch
---@return Diagnostic[]
---@return Names after
---@return table<string, Target> targets the patched files, still open
function name_faults.after(engine, names, run)
  local kept, targets, has_unseen_files = {}, {}, false
  function engine.vet(target, path)
    target.is_kept, kept[path] = true, target
  end
  local result = run()
  engine.vet = nil
  for _, output in ipairs(result.outputs) do
    targets[output.path] = kept[output.path]
  end
  for _, mod in ipairs(engine.mods) do
    for _, item in ipairs(mod.items) do
      has_unseen_files = has_unseen_files or item.op == "external"
    end
  end
  local catalog, replacing = engine:catalog(), {}
  for _, path in ipairs(catalog.brought_paths) do
    local base = (names.shelf.root --[[@as Brought]]).base
    replacing[path] = base and files.language_of(path) and base:has(path) and catalog:brought(path) or nil
  end
  local found, after = name_faults.of(names, targets, has_unseen_files, replacing)
  return result, lists.append(found, brought_faults.of(catalog, after)), after, targets
end

return name_faults
