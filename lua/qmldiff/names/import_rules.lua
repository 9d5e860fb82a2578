-- The imports that lead nowhere (to no module, to no such version, or to no script), and those that hide a type.
local Modules = require("qmldiff.names.modules")
local object_rules = require("qmldiff.names.object_rules")
local versions = require("qmldiff.names.versions")

local import_rules = {}

-- Qt 5's modules take every minor version up to this, whether or not it brought a type.
local LAST_MINOR_OF_QT_5 = 15

---@param module Module
---@param version integer
---@return "major"|"minor"|nil what the module is not known to have
local function lacking_part(module, version)
  local has_any, lowest, highest = false, math.huge, -1
  for _, each in ipairs(Modules.family(module)) do
    if Modules.shares_version(module, each) then
      for known in pairs(each.versions) do
        has_any = true
        if versions.major(known) == versions.major(version) then
          lowest, highest = math.min(lowest, known), math.max(highest, known)
        end
      end
    end
  end
  local minor = version & versions.LAST_MINOR
  if has_any and highest < 0 then
    return "major"
  elseif not has_any or minor == versions.LAST_MINOR or lowest <= version and version <= highest then
    return nil
  end
  local is_usual = module.has_plugin and minor <= LAST_MINOR_OF_QT_5
  return not is_usual and "minor" or nil
end

---@param judging Judging
---@param import Imported
---@param module Module
local function check_module(judging, import, module)
  local word, version = import.module or assert(import.path), Modules.version_of(import)
  if module.is_missing then
    object_rules.report(judging, "unknown_module", false, word, ("nothing brings `%s`"):format(word)).unless_used = true
    return
  end
  local lacking = version and lacking_part(module, version)
  if lacking then
    local written = lacking == "major" and import.major or import.major .. "." .. import.minor
    local is_sure = not module.is_open and not (lacking == "minor" and module.has_plugin)
    object_rules.report(judging, "unknown_module", is_sure, word, ("`%s` has no version %s"):format(word, written))
  end
end

---@param judging Judging
---@param import Imported
---@param path string from the root
local function check_script(judging, import, path)
  local file = judging.file
  if not file.shelf.root:has(path) then
    local is_sure = not file.names.has_unseen_files and file.shelf.root:names_in(path:match("^.*/"))[1] ~= nil
    local message = ("there is no script `%s`"):format(import.path)
    object_rules.report(judging, "unknown_module", is_sure, assert(import.path), message)
  end
end

---@param file QmlFile
---@param add AddFault
function import_rules.check(file, add)
  for _, import in ipairs(file:imports()) do
    local judging = { file = file, node = import.node, add = add }
    if import.node and import.found then
      check_module(judging, import, import.found)
    elseif import.script and import.script.path then
      check_script(judging, import, import.script.path)
    end
  end
end

---@param file QmlFile
---@param written string
---@return Imported? import the one whose type of that name wins
---@return any identity of that type
local function provider_of(file, written)
  local alias, name = written:match("^([^.]*)%.(.*)")
  for _, import in ipairs(file:imports_as(alias)) do
    local type = file.names:type_in(import.found, name or written, import)
    if type and type.path ~= file.path then
      return import, type.class or type.path or type.name
    end
  end
  return nil
end

---The new imports that give another meaning to a type which the file has used before.
---@param old QmlFile
---@param new QmlFile
---@return Fault[]
function import_rules.hiding(old, new)
  local faults, is_seen = {}, {}
  if not (old.object and new.object and #new:imports() > #old:imports()) then
    return faults
  end
  for _, node in ipairs(old:nodes()) do
    local written = not node:is_group() and node:type()
    if written and not is_seen[written] and not old:inline_components()[written] then
      is_seen[written] = true
      local before, old_identity = provider_of(old, written)
      local after, new_identity = provider_of(new, written)
      local word = after and (after.module or after.path)
      if
        before
        and after
        and after.node
        and word ~= (before.module or before.path)
        and new_identity ~= old_identity
      then
        local message =
          "`%s` has a `%s` too, which hides the one from `%s` that the file uses; give the import an alias"
        table.insert(faults, {
          kind = "hidden_type",
          severity = "warning",
          node = after.node,
          offset = after.node:text():find(assert(word), 1, true) - 1,
          word = word,
          member = { word = written, at = 1 },
          message = message:format(word, written, before.module or before.path),
        })
      end
    end
  end
  return faults
end

return import_rules
