-- REQUIRE: a mod fails unless the top-level diff that it names is there, and works.
local diagnostic = require("qmldiff.base.diagnostic")

local requirements = {}

---@param path? string
---@param name string a file's name, perhaps with some of the folders above it
---@return boolean
local function ends_in(path, name)
  local ending = "/" .. name:gsub("^%./+", "")
  return path ~= nil and ("/" .. path):sub(-#ending) == ending
end

---A mod manager links a mod into the folder under another name, so the name of the link's target counts too.
---@param mod Mod
---@param name string
---@return boolean
function requirements.is_named(mod, name)
  return ends_in(mod.name, name) or ends_in(mod.link_target, name)
end

---Whether the mod is that diff, or has loaded it.
---@param mod Mod
---@param name string
---@return boolean
function requirements.has_diff(mod, name)
  for _, source in ipairs(mod.sources) do
    if ends_in(source.name, name) or ends_in(source.link_target, name) then
      return true
    end
  end
  return false
end

---@param mods Mod[]
---@param statement Statement
---@param dropped table<Mod, any>
---@return string? fault
local function fault_of(mods, statement, dropped)
  local fault = "is not loaded: install it"
  for _, mod in ipairs(mods) do
    if requirements.is_named(mod, statement.path) then
      if dropped[mod] then
        fault = "has failed: install one that works here"
      elseif mod.skipped == "version" then
        fault = "is for another version: install one for this"
      else
        return nil
      end
    end
  end
  return fault
end

---The first mod that lacks what it requires.
---@param mods Mod[]
---@param dropped table<Mod, any>
---@return Mod?
---@return Diagnostic?
function requirements.first_unmet(mods, dropped)
  for _, mod in ipairs(mods) do
    for _, statement in ipairs(mod.requirements or {}) do
      local fault = not dropped[mod] and fault_of(mods, statement, dropped)
      if fault then
        local problem =
          diagnostic.new("error", statement, ("this mod requires %s, which %s"):format(statement.path, fault))
        problem.kind = "unmet_requirement"
        return mod, problem
      end
    end
  end
  return nil
end

---Adds to `dropped` each mod that lacks what it requires, and so on for those that require it.
---@param mods Mod[]
---@param dropped Omissions
---@param on_drop fun(omission: Omission)
function requirements.drop_unmet(mods, dropped, on_drop)
  local mod, problem = requirements.first_unmet(mods, dropped)
  while mod do
    dropped[mod] = { mod = mod, reason = "unmet", problem = problem }
    on_drop(dropped[mod])
    mod, problem = requirements.first_unmet(mods, dropped)
  end
end

return requirements
