-- Warns of an AFFECT whose path the application's hashtab lacks. A hashed one fails to load, but a plain
-- one would do nothing, unsaid.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")

local near_paths = lazy("qmldiff.base.near_paths") ---@module "qmldiff.base.near_paths"

local unlisted_paths = {}

---@type table<Hashtab, string[]>
local known_paths = setmetatable({}, { __mode = "k" })

---@param hashtab Hashtab
---@return string[]
local function paths_in(hashtab)
  if not known_paths[hashtab] then
    local paths = {}
    for _, text in ipairs((hashtab:entries())) do
      if text:find("^/.*%.%w+$") then
        table.insert(paths, text)
      end
    end
    table.sort(paths)
    known_paths[hashtab] = paths
  end
  return known_paths[hashtab]
end

---@param block Statement
---@param hashtab Hashtab
---@return boolean
local function is_unlisted(block, hashtab)
  if hashtab:has_key(core.hash(block.path)) or hashtab:has_key(core.hash(block.name)) then
    return false
  end
  -- A table without any path says nothing of this one.
  return hashtab:has_bare_keys() or paths_in(hashtab)[1] ~= nil
end

---@param mod Mod
---@param hashtab? Hashtab
---@return Diagnostic[]
function unlisted_paths.warnings(mod, hashtab)
  local warnings = {}
  if not hashtab or mod.missing[1] then
    return warnings
  end
  for _, item in ipairs(mod.items) do
    if (item.op == "affect" or item.op == "affect_rebuild") and is_unlisted(item, hashtab) then
      local message = "%s is not in the hashtab, so this will do nothing unless a mod brings that file"
      local warning = diagnostic.new("warning", item, message:format(item.path))
      table.insert(warnings, near_paths.explain(warning, item, item.path, paths_in(hashtab)))
    end
  end
  return warnings
end

return unlisted_paths
