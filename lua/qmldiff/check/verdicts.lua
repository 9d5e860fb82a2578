-- Checks a set of diffs against one firmware, or against none, and gives each a verdict.
local Breaches = require("qmldiff.check.breaches")
local batch = require("qmldiff.engine.batch")
local diagnostic = require("qmldiff.base.diagnostic")
local inspection = require("qmldiff.check.inspection")
local missing_hashes = require("qmldiff.engine.loading.missing_hashes")
local name_faults = require("qmldiff.check.name_faults")
local portable_runs = require("qmldiff.check.portable_runs")
local portable_text = require("qmldiff.check.portable_text")
local past_failures = require("qmldiff.check.past_failures")
local requirements = require("qmldiff.engine.loading.requirements")
local unlisted_paths = require("qmldiff.engine.loading.unlisted_paths")

local verdicts = {}

---@alias Verdict "ok"|"hashed"|"resolves"|"applies"|"skipped"|"unresolved"|"fails"

---@param engine Engine
---@param mods Mod[]
---@param names Names of the root
---@param failed table<Mod, boolean>
---@param report fun(found: Diagnostic[])
local function try_on(engine, mods, names, failed, report)
  local read, excluded = names.shelf.root:reader(), {}
  for _, mod in ipairs(mods) do
    excluded[mod] = mod.missing[1] or mod.problems[1]
  end
  for _, mod in ipairs(mods) do
    -- One syntax error should not hide what is wrong with the statements that could be read.
    if mod.problems[1] and not mod.missing[1] then
      excluded[mod] = nil
      report(past_failures.run(engine, mod, excluded, read))
      excluded[mod] = true
    end
  end
  local result, faults = name_faults.after(engine, names, function()
    return batch.run(engine, { read = read, keep_going = true, excluded = excluded })
  end)
  report(result.diagnostics)
  report(faults)
  for _, found in ipairs(faults) do
    if found.severity == "error" then
      failed[diagnostic.place(found).source.mod] = true
    end
  end
  for _, mod in ipairs(result.dropped) do
    report(past_failures.run(engine, mod, excluded, read))
    failed[mod], excluded[mod] = true, true
  end
end

---@param engine Engine
---@param mod Mod
---@param outcome { unresolved: boolean, failed: boolean, was_applied: boolean }
---@return Verdict
local function verdict(engine, mod, outcome)
  if mod.skipped == "version" then
    return "skipped"
  elseif outcome.unresolved then
    return "unresolved"
  elseif outcome.failed then
    return "fails"
  elseif outcome.was_applied then
    return "applies"
  elseif engine.hashtab then
    return "resolves"
  end
  return mod.missing[1] and "hashed" or "ok"
end

---@param engine Engine a new one, with the firmware's hashtab and version
---@param paths string[]
---@param root? Names of the firmware's QML
---@param report fun(found: Diagnostic[])
---@param portable? boolean what the original cannot run is an error too
---@return Verdict[] verdicts for each path
function verdicts.of(engine, paths, root, report, portable)
  local breaches = Breaches.new()
  if portable then
    engine.hooks, breaches.has_runs = portable_runs.hooks(breaches), root ~= nil
  end
  local mods, failed, unresolved, results, all_resolved = {}, {}, {}, {}, true
  for index, path in ipairs(paths) do
    local mod = engine:read(path)
    report(mod.warnings)
    if engine.hashtab then
      -- Applying needs the texts. Otherwise a list of bare hashes will do.
      local missing = root and mod.missing or missing_hashes.unlisted(mod.missing, engine.hashtab)
      report(missing_hashes.errors(missing, engine.hashtab))
      unresolved[mod] = missing[1] ~= nil
    end
    report(mod.problems)
    if not root then
      report(unlisted_paths.warnings(mod, engine.hashtab))
    end
    -- Even a faulty mod is added, or those that use its slots and templates would seem faulty too.
    engine:add(mod)
    mods[index], failed[mod], all_resolved = mod, mod.problems[1] ~= nil, all_resolved and not mod.missing[1]
  end
  if root then
    try_on(engine, mods, root, failed, report)
  else
    requirements.drop_unmet(mods, failed, function(_, problem)
      report({ problem })
    end)
  end
  for _, mod in ipairs(mods) do
    local problems = inspection.run(engine, mod)
    report(problems)
    failed[mod] = failed[mod] or problems[1] ~= nil
    if portable then
      portable_text.inspect(mod, breaches)
    end
  end
  report(breaches)
  report(breaches.remarks)
  for _, found in ipairs(breaches) do
    failed[diagnostic.place(found).source.mod] = true
  end
  local audit = all_resolved and engine:catalog():audit_slots() or {}
  report(audit)
  for _, found in ipairs(audit) do
    local mod = assert(diagnostic.place(found).source.mod)
    failed[mod] = failed[mod] or found.severity == "error"
  end
  for index, mod in ipairs(mods) do
    results[index] =
      verdict(engine, mod, { unresolved = unresolved[mod], failed = failed[mod], was_applied = root ~= nil })
  end
  return results
end

return verdicts
