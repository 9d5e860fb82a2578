-- The imports that lead nowhere: to no module, to no such version, or to no script.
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

return import_rules
