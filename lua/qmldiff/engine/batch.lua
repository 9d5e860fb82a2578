-- Patches a set of files, and can drop the mods that fail.
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")

local requirements = lazy("qmldiff.engine.loading.requirements") ---@module "qmldiff.engine.loading.requirements"

local batch = {}

---Why a mod is left out.
---@class Omission
---@field mod Mod
---@field reason "unreadable"|"failed"|"unmet"|"guard" "unmet" means that it lacks a mod which it requires
---@field problem? Diagnostic
---@field path? string of the file in which it failed

---@alias Omissions table<Mod, Omission>

---@class BatchOptions
---@field paths? string[] the default is every file that a mod affects or brings
---@field read fun(path: string, place: Place): string, Contents with the file's name for messages
---@field deliver? fun(path: string, result: Contents) takes each at once; with `keep_going`, perhaps too soon
---@field keep_going? boolean
---@field left_out? Omissions from the start
---@field strict? boolean a warning counts as a failure
---@field audit? boolean also report the slots that are never read

---@class Batch
---@field outputs { path: string, name: string, text: string?, applied: integer }[]
---@field diagnostics Diagnostic[]
---@field infos Statement[] each INFO that was reached, by a mod that stays or in the attempt in which it failed
---@field omissions Omission[] the mods that fail; with `keep_going`, the outputs are made without them
---@field failed boolean with `keep_going`, never

---Turns the warnings into errors, of which the first is the patch's problem.
---@param patch Patch
---@param fallback? Mod
local function be_strict(patch, fallback)
  for _, warning in ipairs(patch.warnings) do
    warning.severity = "error"
  end
  if patch.warnings[1] and not patch.problem then
    patch.problem = table.remove(patch.warnings)
    patch.culprit = diagnostic.place(patch.problem).source.mod or fallback
  end
end

---@param engine Engine
---@param options BatchOptions
---@param path string
---@param dropped table<Mod, any>
---@return Patch
local function patch_file(engine, options, path, dropped)
  local first = engine:catalog():blocks(path, dropped)[1]
  local brought = engine:catalog():brought(path, dropped)
  local name, contents
  if brought then
    name, contents = brought.file.name, brought.file.text
  elseif first then
    name, contents = diagnostic.catch(options.read, path, first)
  end
  if not first then
    return { name = name, text = contents, applied = 0, warnings = {} }
  end
  local patch
  if name then
    patch = engine:patch(path, name, contents, dropped, options.deliver)
  else
    patch = { applied = 0, problem = contents, culprit = first.source.mod, warnings = {} }
  end
  if options.strict then
    be_strict(patch, first.source.mod)
  end
  patch.path = patch.problem and path
  return patch
end

---@param engine Engine
---@param options BatchOptions
---@param dropped table<Mod, any>
---@return Patch
local function audit(engine, options, dropped)
  local patch = { applied = 0, warnings = {} }
  if not options.audit then
    return patch
  end
  for _, found in ipairs(engine:catalog():audit_slots(dropped)) do
    if found.severity == "error" and not patch.problem then
      patch.problem, patch.culprit = found, diagnostic.place(found).source.mod
    else
      table.insert(patch.warnings, found)
    end
  end
  if options.strict then
    be_strict(patch)
  end
  return patch
end

---@param engine Engine
---@param dropped table<Mod, any>
---@return Patch
local function check_requirements(engine, dropped)
  local patch = { applied = 0, warnings = {} }
  if engine:catalog().has_requirements then
    patch.culprit, patch.problem = requirements.first_unmet(engine:catalog().mods, dropped)
  end
  return patch
end

---@param patch Patch one that has failed
---@return Omission
local function omission_for(patch)
  local reason = patch.problem.kind == "unmet_requirement" and "unmet" or "failed"
  return { mod = patch.culprit, reason = reason, problem = patch.problem, path = patch.path }
end

---The mod that fails first may be why later ones do, so only it is dropped in one round.
---@param patches Patch[]
---@return Patch?
local function earliest_failure(patches)
  local earliest
  for _, patch in ipairs(patches) do
    if patch.problem and (not earliest or patch.culprit.order < earliest.culprit.order) then
      earliest = patch
    end
  end
  return earliest
end

---@param catalog Catalog
---@param mod Mod
---@return table<string, boolean>? paths nil if it may reach any file
local function reach(catalog, mod)
  if catalog.has_tests_of_mods then
    return nil
  end
  local paths = {}
  for _, item in ipairs(mod.items) do
    if item.op == "slot" or item.op == "template" then
      return nil
    end
    paths[item.path] = true
  end
  return paths
end

---@param engine Engine
---@param options BatchOptions
---@return Batch
function batch.run(engine, options)
  local paths, patches, dropped = options.paths or engine:catalog():all_paths(), {}, {}
  local result = { outputs = {}, diagnostics = {}, infos = {}, omissions = {}, failed = false }
  for mod, omission in pairs(options.left_out or {}) do
    dropped[mod] = omission
  end
  local failure, stale
  repeat
    -- A mod that lacks another would only fail in ways that say less.
    local unmet = check_requirements(engine, dropped)
    if unmet.problem then
      patches = { unmet }
    else
      for index, path in ipairs(paths) do
        if not stale or stale[path] or patches[index].culprit == failure.culprit then
          patches[index] = patch_file(engine, options, path, dropped)
        end
      end
      patches[#paths + 1] = audit(engine, options, dropped)
    end
    failure = options.keep_going and earliest_failure(patches)
    if failure then
      for _, patch in ipairs(patches) do
        if patch.culprit == failure.culprit then
          table.insert(result.diagnostics, patch.problem)
          lists.append(
            result.infos,
            lists.filter(patch.infos or {}, function(info)
              return info.source.mod == failure.culprit
            end)
          )
        end
      end
      assert(not dropped[failure.culprit], "a dropped diff failed again")
      dropped[failure.culprit] = omission_for(failure)
      table.insert(result.omissions, dropped[failure.culprit])
      stale = not unmet.problem and reach(engine:catalog(), failure.culprit)
    end
  until not failure
  for index, patch in ipairs(patches) do
    if patch.infos then
      lists.append(result.infos, patch.infos)
    end
    if patch.warnings[1] then
      lists.append(result.diagnostics, patch.warnings)
    end
    if patch.problem then
      table.insert(result.diagnostics, patch.problem)
      table.insert(result.omissions, omission_for(patch))
      result.failed = true
    end
    if patch.text or patch.is_delivered then
      table.insert(
        result.outputs,
        { path = paths[index], name = patch.name, text = patch.text, applied = patch.applied }
      )
    end
  end
  return result
end

return batch
