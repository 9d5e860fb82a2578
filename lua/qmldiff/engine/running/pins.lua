-- A pin names the code that a statement took away when the mod was written, as a git patch names its blob.
local authorship = require("qmldiff.engine.explaining.authorship")
local bindings = require("qmldiff.engine.running.bindings")
local core = require("qmldiff.core")
local culprits = require("qmldiff.engine.explaining.culprits")
local diagnostic = require("qmldiff.base.diagnostic")
local statements = require("qmldiff.syntax.statements")

local pins = {}

---The members that a statement would take away, wholly or in part.
---@param frame Frame
---@param statement Statement
---@return CoreNode[]
function pins.destroyed(frame, statement)
  local destroys = statements.FORM_OF[statement.op].destroys
  if destroys == "value" then
    return { bindings.find(frame.roots[1], statement.name) }
  elseif destroys == "nothing" or not statement.tree then
    return {}
  end
  return frame:subjects(statement)
end

---@param frame Frame only its target, for an AFFECT REBUILD
---@param statement Statement
---@return string? digits nil if it would take nothing away
function pins.of(frame, statement)
  if statement.op == "affect_rebuild" then
    return core.pin(frame.target:text())
  end
  local texts = {}
  for index, node in ipairs(pins.destroyed(frame, statement)) do
    texts[index] = statement.op == "retype" and node:type() or node:text()
  end
  return texts[1] and core.pin(table.concat(texts, "\n"))
end

---@param frame Frame
---@param statement Statement
---@return string? digits nil too if a root is gone
local function present_pin(frame, statement)
  for _, root in ipairs(frame.roots or {}) do
    if not root:is_attached() then
      return nil
    end
  end
  return pins.of(frame, statement)
end

---Warns if the code is not what the pin names. A statement that finds nothing says so by itself.
---@param frame Frame
---@param statement Statement
function pins.check(frame, statement)
  local target, wanted = frame.target, assert(statement.pin).digits
  local present = present_pin(frame, statement)
  if not present or present == wanted then
    return
  end
  local culprit = target.is_shared
    and frame.roots
    and culprits.of_change(target, function()
      return present_pin(frame, statement) == wanted
    end)
  local node = frame.roots and pins.destroyed(frame, statement)[1]
  if culprit then
    return authorship.warn(target, culprit, node)
  end
  local note = diagnostic.note(node and target:place(node) or { source = target.source }, "that code is here")
  local message = "the code that this takes away has changed since the mod was written; see what, or use `qmldiff port`"
  target:warn(statement, message, { note }).kind = "stale_pin"
end

return pins
