-- A list of what keeps the original from giving our tokens for a diff. docs/portability.md has the rules.
local diagnostic = require("qmldiff.base.diagnostic")

---@class Breach: Diagnostic
---@field is_in_code? boolean only other code would do, and not other statements
---@field problem string its message without the advice

---@class Breaches
---@field affected table<string, boolean> the files that the diffs so far have a plain AFFECT of
---@field has_runs? boolean the diffs are also judged while they run on a firmware
---@field remarks Diagnostic[] warnings and hints: what only some releases of the original run, or only perhaps
---@field package seen table<string, boolean>
---@field [integer] Breach
local Breaches = {}
Breaches.__index = Breaches

---@return Breaches
function Breaches.new()
  return setmetatable({ affected = {}, remarks = {}, seen = {} }, Breaches)
end

---@param place Place
---@param problem string goes on from "the original"
---@param advice string
---@param is_in_code? boolean
function Breaches:add(place, problem, advice, is_in_code)
  local key = ("%s:%d:%s"):format(place.source.name, place.at, problem)
  if not self.seen[key] then
    self.seen[key] = true
    local breach = diagnostic.new("error", place, ("the original %s; %s"):format(problem, advice)) --[[@as Breach]]
    breach.kind, breach.problem, breach.is_in_code = "not_portable", "the original " .. problem, is_in_code
    table.insert(self, breach)
  end
end

---@param severity Severity
---@param place Place
---@param message string
function Breaches:remark(severity, place, message)
  table.insert(self.remarks, diagnostic.new(severity, place, message))
end

return Breaches
