-- Checks a set of diffs against one firmware, or against none, and gives each a verdict.
local Breaches = require("qmldiff.check.breaches")
local Meanings = require("qmldiff.names.meanings")
local batch = require("qmldiff.engine.batch")
local brought_faults = require("qmldiff.check.brought_faults")
local diagnostic = require("qmldiff.base.diagnostic")
local inspection = require("qmldiff.check.inspection")
local lists = require("qmldiff.base.lists")
local missing_hashes = require("qmldiff.engine.loading.missing_hashes")
local name_faults = require("qmldiff.check.name_faults")
local portable_runs = require("qmldiff.check.portable_runs")
local portable_text = require("qmldiff.check.portable_text")
local past_failures = require("qmldiff.check.past_failures")
local requirements = require("qmldiff.engine.loading.requirements")
local unlisted_paths = require("qmldiff.engine.loading.unlisted_paths")

local verdicts = {}

---@alias Verdict "ok"|"hashed"|"resolves"|"applies"|"skipped"|"unresolved"|"fails"

---@class CheckOptions
---@field names_past_failures? boolean the names in a mod that fails are checked too
---@field portable? boolean what the original cannot run is an error too
---@field strict? boolean a warning is an error too

---@class Checking
---@field engine Engine
---@field mods Mod[]
---@field found Diagnostic[]
---@field left_out Omissions
---@field unresolved table<Mod, boolean>

---@param self Checking
---@param path string
---@param has_root boolean
local function read(self, path, has_root)
  local engine = self.engine
  local mod = engine:read(path)
  lists.append(self.found, mod.warnings)
  if engine.hashtab then
    -- Applying needs the texts. Otherwise a list of bare hashes will do.
    local missing = has_root and mod.missing or missing_hashes.unlisted(mod.missing, engine.hashtab)
    lists.append(self.found, missing_hashes.errors(missing, engine.hashtab))
    self.unresolved[mod] = missing[1] ~= nil
  end
  lists.append(self.found, mod.problems)
  if not has_root then
    lists.append(self.found, unlisted_paths.warnings(mod, engine.hashtab))
  end
  if mod.problems[1] or has_root and mod.missing[1] then
    self.left_out[mod] = { mod = mod, reason = "unreadable", problem = mod.problems[1] }
  end
  -- Even a faulty mod is added, or those that use its slots and templates would seem faulty too.
  engine:add(mod)
  table.insert(self.mods, mod)
end

---@param self Checking
---@param names Names of the root
---@param options CheckOptions
local function try_on(self, names, options)
  local engine, read_file = self.engine, names.shelf.root:reader()
  Meanings.provide(engine, function()
    return names
  end)
  -- A name that a failed statement would have brought is no fault of its own, so each is only a hint.
  local function name_hints(target)
    local faults = options.names_past_failures and name_faults.of(names, { [target.path] = target }) or {}
    for _, fault in ipairs(faults) do
      fault.severity = "hint"
    end
    return faults
  end
  -- One failure should not hide what is wrong with the other statements.
  local function find_more(omission)
    self.left_out[omission.mod] = nil
    lists.append(self.found, past_failures.run(engine, omission.mod, self.left_out, read_file, name_hints))
    self.left_out[omission.mod] = omission
  end
  for _, mod in ipairs(self.mods) do
    if mod.problems[1] and not mod.missing[1] then
      find_more(self.left_out[mod])
    end
  end
  local result, faults = name_faults.after(engine, names, function()
    return batch.run(engine, { read = read_file, keep_going = true, left_out = self.left_out })
  end)
  lists.append(self.found, result.diagnostics)
  lists.append(self.found, faults)
  for _, omission in ipairs(result.omissions) do
    find_more(omission)
  end
end

---@param self Checking
---@param mod Mod
---@param has_error boolean
---@param has_root boolean
---@return Verdict
local function verdict(self, mod, has_error, has_root)
  if mod.skipped == "version" then
    return "skipped"
  elseif self.unresolved[mod] then
    return "unresolved"
  elseif has_error or self.left_out[mod] then
    return "fails"
  elseif has_root then
    return "applies"
  elseif self.engine.hashtab then
    return "resolves"
  end
  return mod.missing[1] and "hashed" or "ok"
end

---Finds everything, settles the severities, and then reads the verdicts from that one list.
---@param engine Engine a new one, with the firmware's hashtab and version
---@param paths string[]
---@param root? fun(catalog: Catalog): Names gives those of the firmware's QML, with the files that the mods bring
---@param options CheckOptions
---@return Diagnostic[] found
---@return Verdict[] verdicts for each path
function verdicts.of(engine, paths, root, options)
  local self, breaches = { engine = engine, mods = {}, found = {}, left_out = {}, unresolved = {} }, Breaches.new()
  if options.portable then
    engine.hooks, breaches.has_runs = portable_runs.hooks(breaches), root ~= nil
  end
  for _, path in ipairs(paths) do
    read(self, path, root ~= nil)
  end
  if root then
    try_on(self, root(engine:catalog()), options)
  else
    lists.append(self.found, brought_faults.of(engine:catalog()))
    requirements.drop_unmet(self.mods, self.left_out, function(omission)
      table.insert(self.found, omission.problem)
    end)
  end
  local all_resolved = true
  for _, mod in ipairs(self.mods) do
    lists.append(self.found, inspection.run(engine, mod))
    all_resolved = all_resolved and not mod.missing[1]
    if options.portable then
      portable_text.inspect(mod, breaches)
    end
  end
  lists.append(self.found, breaches)
  lists.append(self.found, breaches.remarks)
  if all_resolved then
    lists.append(self.found, engine:catalog():audit_slots())
  end
  local has_error = {}
  for _, found in ipairs(self.found) do
    if options.strict and found.severity == "warning" then
      found.severity = "error"
    end
    local place = found.severity == "error" and diagnostic.place(found)
    if place then
      has_error[place.source.mod or place.source.name] = true
    end
  end
  return self.found,
    lists.map(self.mods, function(mod)
      return verdict(self, mod, has_error[mod] or has_error[mod.name], root ~= nil)
    end)
end

return verdicts
