-- Warns when one mod takes away code that another has put into the file.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local runs = require("qmldiff.engine.expanding.runs")

local authorship = {}

-- With these, one more operand at the start of a chain is no surprise.
local IS_ASSOCIATIVE = { ["&&"] = true, ["||"] = true, ["??"] = true, ["+"] = true, ["*"] = true }
local ADVICE = "to keep both changes, add to a function or a handler with HOOK, and to a value with WRAP"

---Authors agree on one text for a member, so that their mods can be installed together.
---@param target Target
---@param node CoreNode
---@return boolean is_same the running statement gives the member the tokens that it has
local function writes_the_same(target, node)
  local statement = target.statement --[[@as Statement]]
  local old = statement.op == "replace" and node:text() or statement.op == "set" and node:value()
  return old and core.pin(old) == core.pin(target.expansion:content(statement).text) or false
end

---@param target Target
---@param maker Place in the other mod
---@param node? CoreNode the member that is about to go
function authorship.warn(target, maker, node)
  local statement = target.statement --[[@as Statement]]
  if target.latest_overwriter ~= statement and not (node and writes_the_same(target, node)) then
    target.latest_overwriter = statement
    local verb = statement.op:find("^remove") and "removes" or "replaces"
    local message = ("this %s code that %s put there, so that mod may no longer work"):format(
      verb,
      maker.source.mod.name
    )
    local notes = { diagnostic.note(maker, "that mod puts it there") }
    if verb == "replaces" then
      table.insert(notes, diagnostic.note(nil, ADVICE))
    end
    target:warn(statement, message, notes)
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
---@param node? CoreNode if that is a whole member
function authorship.before_removal(target, list, node)
  local maker = authorship.other_maker(target, list)
  if maker then
    authorship.warn(target, maker, node)
  end
end

---@param text string a value
---@return table<string, CodeExtent> operands by their first and their last ink
local function operands_in(text)
  local operands = {}
  for _, extent in ipairs(core.extents(text, "value") or {}) do
    if extent.kind == "operand" then
      operands[core.ink(text:sub(1, extent.at - 1)) .. " " .. core.ink(text:sub(1, extent.stop - 1))] = extent
    end
  end
  return operands
end

---Warns if a stream edit has only added code at the ends of a value, and that code takes a part of another mod's
---expression for its operand.
---@param target Target
---@param old { text: string, runs: Runs } the value as it was
---@param new { text: string, runs: Runs }
---@param first_origin integer of the edit's own code
function authorship.check_binding(target, old, new, first_origin)
  local size, start = core.ink(old.text), 0
  local whole = operands_in(old.text)["0 " .. size]
  if not (whole and whole.operator_at) then
    return
  end
  local at_operator = core.ink(old.text:sub(1, whole.operator_at - 1))
  local maker = authorship.other_maker(target, runs.append({}, 0, old.runs, at_operator, at_operator + 1))
  for index = #new.runs - runs.FIELDS + 1, 1, -runs.FIELDS do
    start = new.runs[index + 1] < first_origin and new.runs[index] or start
  end
  local operands, from = operands_in(new.text), core.after_ink(new.text, start)
  local is_kept = core.compact(new.text:sub(from)):find(core.compact(old.text), 1, true) == 1
  if not (maker and is_kept) or operands[start .. " " .. start + size] then
    return
  end
  local operator = old.text:match("^[&|?+*]*", whole.operator_at)
  local is_chain = IS_ASSOCIATIVE[operator] and core.compact(new.text:sub(1, from - 1)):sub(-#operator) == operator
  for _, operand in pairs(operands) do
    local ends_with_old_value = core.ink(new.text:sub(1, operand.stop - 1)) == start + size
    if is_chain and ends_with_old_value and operand.precedence == whole.precedence then
      return
    end
  end
  local message = "this code binds to only a part of the expression that %s has made; use WRAP, which takes all of it"
  local note = diagnostic.note(maker, "that mod changes the value here")
  target:warn(assert(target.statement), message:format(maker.source.mod.name), { note })
end

return authorship
