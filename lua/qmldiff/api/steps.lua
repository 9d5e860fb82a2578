-- Groups edits into steps. A step happens whole or not at all; on a document that a program owns it
-- can also be undone, and observers hear of it.
local diagnostic = require("qmldiff.base.diagnostic")

local steps = {}

---@class Timeline
---@field done { from: integer, to: integer }[]
---@field undone { from: integer, to: integer }[]
---@field depth integer how many steps are open
---@field announce fun(step: { from: integer, to: integer }, cause: "edit"|"undo"|"redo")
---@field observers { fn: function }[]
---@field listeners function[] ours, which hear that there has been a step

---For the documents that programs own.
---@type table<Target, Timeline>
steps.timelines = setmetatable({}, { __mode = "k" })

---@param target Target
function steps.require_writable(target)
  if target.frozen then
    error("nodes are read-only while a predicate runs", 0)
  end
end

---@class OpenStep
---@field target Target
---@field from integer
---@field kept? boolean
local OpenStep = {}

function OpenStep:__close()
  local timeline = steps.timelines[self.target]
  if timeline then
    timeline.depth = timeline.depth - 1
  end
  if not self.kept then
    self.target.document:seek(self.from)
  end
end

---@param target Target
---@param fn function
---@return table results
local function attempt(target, fn, ...)
  local timeline = steps.timelines[target]
  local step <close> = setmetatable({ target = target, from = target.document:mark() }, OpenStep)
  if timeline then
    timeline.depth = timeline.depth + 1
  end
  local results = table.pack(fn(...))
  if timeline and timeline.depth == 1 then
    target:finish_step()
  end
  step.kept = true
  return results
end

---@param target Target
---@param fn function
---@return any ...
function steps.run(target, fn, ...)
  steps.require_writable(target)
  local timeline, from = steps.timelines[target], target.document:mark()
  local results = attempt(target, fn, ...)
  local step = { from = from, to = target.document:mark() }
  if timeline and timeline.depth == 0 and step.to ~= from then
    timeline.done[#timeline.done + 1], timeline.undone = step, {}
    timeline.announce(step, "edit")
  end
  return table.unpack(results, 1, results.n)
end

---@return any ...
local function as_lua_error(...)
  local first, problem = ...
  if first == nil and diagnostic.is(problem) then
    local where = problem.line and not diagnostic.place(problem).source.mod
    error((where and ("%s:%d:%d: "):format(problem.file, problem.line, problem.column) or "") .. problem.message, 0)
  end
  return ...
end

---Calls a function of the engine for a script, to which a diagnostic is an ordinary error.
---@param fn function
---@return any ...
function steps.for_script(fn, ...)
  return as_lua_error(diagnostic.catch(fn, ...))
end

return steps
