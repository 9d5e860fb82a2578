-- REQUIRE: a mod fails unless the top-level diff that it names is there, and works.
local diagnostic = require("qmldiff.base.diagnostic")

local requirements = {}

---@param mod Mod
---@param statement Statement
---@return boolean
local function is_named(mod, statement)
  local ending = "/" .. statement.path:gsub("^%./+", "")
  return ("/" .. mod.name):sub(-#ending) == ending
end

---@param mods Mod[]
---@param statement Statement
---@param dropped table<Mod, any>
---@return string? fault
local function fault_of(mods, statement, dropped)
  local fault = "is not loaded: install it"
  for _, mod in ipairs(mods) do
    if is_named(mod, statement) then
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
---@param dropped table<Mod, any>
---@param on_drop fun(mod: Mod, problem: Diagnostic)
function requirements.drop_unmet(mods, dropped, on_drop)
  local mod, problem = requirements.first_unmet(mods, dropped)
  while mod do
    dropped[mod] = true
    on_drop(mod, assert(problem))
    mod, problem = requirements.first_unmet(mods, dropped)
  end
end

return requirements
