-- Finds out whether a mod has failed only because the one that adds its target loads after it.
local Expansion = require("qmldiff.engine.expanding.expansion")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local diagnostic = require("qmldiff.base.diagnostic")
local interpreter = require("qmldiff.engine.running.interpreter")
local lists = require("qmldiff.base.lists")

local load_order = {}

---@class Failing
---@field target Target on which it failed
---@field source Source the file before any mod
---@field blocks Statement[] all that affect the file
---@field mod Mod
---@field place Place where it failed

---Whether the mod gets past its failure if it runs after all the others up to `last`.
---@param failing Failing
---@param last Mod
---@return boolean
local function passes_after(failing, last)
  local expansion = failing.target.expansion
  local target <close> = Target.new(
    failing.target.engine,
    Expansion.new(expansion.catalog, expansion.dropped, expansion.slots_disabled),
    Source.new(failing.source.name, failing.source.text)
  )
  target.misses = math.huge
  for _, block in ipairs(failing.blocks) do
    local mod = assert(block.source.mod)
    if mod ~= failing.mod and mod.order <= last.order then
      diagnostic.catch(interpreter.run, { target = target }, { block })
    end
  end
  for _, block in ipairs(failing.blocks) do
    if block.source.mod == failing.mod then
      local _, problem = diagnostic.catch(interpreter.run, { target = target }, { block })
      if problem then
        local place = diagnostic.place(problem)
        return place.source == failing.place.source and place.at > failing.place.at
      end
    end
  end
  return true
end

---Names that later mod in the problem, if there is one.
---@param failing Failing
---@param problem Diagnostic
function load_order.explain(failing, problem)
  local later = {}
  for _, block in ipairs(failing.blocks) do
    if block.source.mod.order > failing.mod.order then
      table.insert(later, block)
    end
  end
  if not later[1] or not passes_after(failing, later[#later].source.mod) then
    return
  end
  local low = lists.first_where(1, #later, function(index)
    return passes_after(failing, later[index].source.mod)
  end)
  local message = "%s; %s adds it, but loads later: name or list this mod so that it comes after that one"
  problem.message = message:format(problem.message, later[low].source.mod.name)
  table.insert(problem.notes, diagnostic.note(later[low], "that mod changes the file here"))
end

return load_order
