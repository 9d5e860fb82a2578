-- Checks a set of diffs against one firmware, or against none, and gives each a verdict.
local batch = require("qmldiff.engine.batch")
local diagnostic = require("qmldiff.base.diagnostic")
local inspection = require("qmldiff.check.inspection")
local missing_hashes = require("qmldiff.engine.loading.missing_hashes")
local portability = require("qmldiff.check.portability")
local past_failures = require("qmldiff.check.past_failures")
local requirements = require("qmldiff.engine.loading.requirements")
local unlisted_paths = require("qmldiff.engine.loading.unlisted_paths")

local verdicts = {}

---@alias Verdict "ok"|"hashed"|"resolves"|"applies"|"skipped"|"unresolved"|"fails"

---@param engine Engine
---@param mods Mod[]
---@param root Root
---@param failed table<Mod, boolean>
---@param report fun(found: Diagnostic[])
local function try_on(engine, mods, root, failed, report)
  local read, excluded = root:reader(), {}
  for _, mod in ipairs(mods) do
    excluded[mod] = mod.missing[1] or mod.problems[1]
  end
  local result = batch.run(engine, { read = read, keep_going = true, excluded = excluded })
  report(result.diagnostics)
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
---@param root? Root
---@param report fun(found: Diagnostic[])
---@param portable? boolean what the original cannot run is an error too
---@return Verdict[] verdicts for each path
function verdicts.of(engine, paths, root, report, portable)
  local breaches, affected = {}, {}
  if portable then
    engine.watcher = portability.watcher(breaches)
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
      portability.inspect(mod, breaches, affected)
    end
  end
  report(breaches)
  for _, found in ipairs(breaches) do
    failed[diagnostic.place(found).source.mod] = true
  end
  local audit = all_resolved and engine:catalog():audit_slots() or {}
  report(audit)
  for _, found in ipairs(audit) do
    local mod = diagnostic.place(found).source.mod
    failed[mod] = failed[mod] or found.severity == "error"
  end
  for index, mod in ipairs(mods) do
    results[index] =
      verdict(engine, mod, { unresolved = unresolved[mod], failed = failed[mod], was_applied = root ~= nil })
  end
  return results
end

return verdicts
