-- Chooses among the branches that loading has left open, and carries out INFO and ERROR.
local Catalog = require("qmldiff.engine.loading.catalog")
local conditions = require("qmldiff.syntax.conditions")
local diagnostic = require("qmldiff.base.diagnostic")
local requirements = require("qmldiff.engine.loading.requirements")

local choices = {}

---@param test BranchTest one of DIFF or SLOT
---@return string key the same for all that ask the same
function choices.key_of(test)
  return test.kind .. " " .. test.name
end

---A mod that is left out counts as absent.
---@param expansion Expansion
---@param test BranchTest one of DIFF or SLOT
---@return boolean
function choices.holds_among_mods(expansion, test)
  if test.kind == "SLOT" then
    local blocks = Catalog.without(expansion.catalog.slots[test.name], expansion.dropped)
    return blocks[1] ~= nil and not expansion.slots_disabled
  end
  for _, mod in ipairs(expansion.catalog.mods) do
    local is_dropped = expansion.dropped and expansion.dropped[mod]
    if not is_dropped and requirements.has_diff(mod, test.name) then
      return true
    end
  end
  return false
end

---Whether this is the first branch of its chain whose condition holds. Ask for each, in order.
---@param site Frame|StreamState keeps the choice
---@param branch Branch
---@param finds fun(test: BranchTest): boolean answers EXISTS and HAS
---@return boolean
function choices.is_taken(site, branch, finds)
  local target = site.target
  local function answer(test)
    if test.verdict ~= nil then
      return test.verdict
    end
    local holds
    if conditions.is_about_mods(test) then
      holds = choices.holds_among_mods(target.expansion, test)
    else
      holds = finds(test)
    end
    if target.engine.overrule then
      return target.engine.overrule(test, holds)
    end
    return holds
  end
  site.taken = site.taken or {}
  if site.taken[branch.chain] or not conditions.reduce(branch, answer) then
    return false
  end
  site.taken[branch.chain] = true
  if branch.missing then
    local message = "Cannot resolve hash %s required by %s"
    diagnostic.raise(branch.missing, message:format(branch.missing.hash, branch.source.name))
  end
  return true
end

---@param site Frame|StreamState
---@param statement Statement an INFO
function choices.inform(site, statement)
  local expansion = site.target.expansion
  expansion.infos = expansion.infos or {}
  table.insert(expansion.infos, statement)
end

---@param statement Statement an ERROR
function choices.refuse(_, statement)
  diagnostic.raise_as("authors_error", statement, statement.text)
end

return choices
