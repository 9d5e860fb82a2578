-- Warns when one mod takes away code that another has put into the file.
local diagnostic = require("qmldiff.base.diagnostic")
local runs = require("qmldiff.engine.expanding.runs")

local authorship = {}

---@param target Target
---@param maker Place in the other mod
function authorship.warn(target, maker)
  local statement = target.statement --[[@as Statement]]
  if target.latest_overwriter ~= statement then
    target.latest_overwriter = statement
    local verb = statement.op:find("^remove") and "removes" or "replaces"
    local message = ("this %s code that %s put there, so that mod may no longer work"):format(
      verb,
      maker.source.mod.name
    )
    target:warn(statement, message, { diagnostic.note(maker, "that mod puts it there") })
  end
end

---@param target Target
---@param list Runs
---@return Statement? maker the first statement of another mod among the origins
function authorship.other_maker(target, list)
  for index = 2, #list, runs.FIELDS do
    local origin = target.origins[list[index]]
    local mod = origin and origin.statement and origin.statement.source.mod
    if mod and mod ~= target.statement.source.mod then
      return origin.statement
    end
  end
  return nil
end

---@param target Target
---@param list Runs of the code that is about to go
function authorship.before_removal(target, list)
  local maker = authorship.other_maker(target, list)
  if maker then
    authorship.warn(target, maker)
  end
end

return authorship
