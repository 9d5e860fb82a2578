-- REBUILD, REDEFINE and AFFECT REBUILD: which text becomes the stream, and how it goes back.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lazy = require("qmldiff.base.lazy")
local runs = require("qmldiff.engine.expanding.runs")
local stream = require("qmldiff.engine.running.stream_statements")

local authorship = lazy("qmldiff.engine.explaining.authorship") ---@module "qmldiff.engine.explaining.authorship"

local rebuild = {}

---A part of a member's text, in offsets.
---@class Extent
---@field from integer
---@field to integer
---@field is_body? boolean it is what stands between a function's braces
---@field is_file? boolean so no token is hidden
---@field parameters_outside? boolean

---The part that REBUILD opens.
---@param node CoreNode one that has a value
---@param text string the node's
---@return Extent
function rebuild.extent(node, text)
  local kind, value_at = node:kind(), node:value_offset()
  if kind == "function" then
    return { from = value_at + 1, to = #text - 1, is_body = true, parameters_outside = true }
  end
  local callable = kind == "property" and core.callable(text:sub(value_at + 1))
  if callable and callable.arrow then
    local from, to = value_at + callable.body_from, value_at + callable.body_to
    return { from = from, to = to, is_body = callable.braced, parameters_outside = true }
  end
  return { from = value_at, to = #text }
end

---@param state StreamState one that has just been opened
---@param list Runs of all the text that it is a part of
---@return StreamState
local function with_origins(state, list)
  state.runs = list
  state.tokens:take_origins(list, core.ink(state.prefix))
  return state
end

---@param target Target
---@param node CoreNode
---@param statement Statement
---@return StreamState
function rebuild.open_member(target, node, statement)
  local text, whole_member = node:text(), statement.op == "redefine"
  local extent
  if whole_member then
    extent = { from = 0, to = #text }
  elseif node:has_value() then
    extent = rebuild.extent(node, text)
  else
    diagnostic.raise(statement, "this member has no value to REBUILD; REDEFINE works on a whole member", {
      target:note(node, "it is here"),
    })
  end
  local state = {
    target = target,
    tokens = diagnostic.raise_unless(statement, core.node_stream(node, extent)),
    node = node,
    original = text,
    prefix = text:sub(1, extent.from),
    suffix = text:sub(extent.to + 1),
    parameters_outside = extent.parameters_outside,
    whole_member = whole_member,
    outer = nil,
    runs = nil,
    first_origin = #target.origins + 1,
  }
  return with_origins(state, node:origins())
end

---@param target Target
---@param block Statement
---@return StreamState
function rebuild.open_file(target, block)
  local is_qml = block.path:sub(-4) == ".qml"
  local root
  -- With a tree, the edit keeps the origins that conflicts are found by.
  if is_qml or target.document then
    root = diagnostic.catch(target.root, target)
  end
  local text = target:text()
  local prefix = text:match("^\u{FEFF}") or ""
  if root then
    prefix = text:match("^" .. prefix .. "#![^\r\n]*\r?\n?") or prefix
  end
  local opened, problem
  if root then
    opened, problem = core.node_stream(root, { from = #prefix, to = #text, is_file = true })
  elseif files.script_form(block.path) then
    opened, problem = core.script_stream(text:sub(#prefix + 1), files.script_form(block.path) == "module")
  else
    opened, problem = core.stream(text:sub(#prefix + 1))
  end
  local tokens = diagnostic.raise_unless(block, opened, problem)
  local state = { target = target, tokens = tokens, root = root, original = text, prefix = prefix, suffix = "" }
  return with_origins(state, target:all_runs())
end

---@param state StreamState
---@param result string its final text, with what stands around it
---@return Runs
local function runs_of(state, result)
  local start, old = core.ink(state.prefix), state.runs
  local list = runs.append({}, 0, old, 0, start)
  runs.append(list, start, state.tokens:origins(0, state.tokens:count()), 0, math.huge)
  local suffix = core.ink(state.suffix)
  if suffix > 0 then
    runs.append(
      list,
      core.ink(result) - suffix,
      old,
      old[runs.FIELDS + 1] and core.ink(state.original) - suffix or 0,
      math.huge
    )
  end
  return list
end

---@param state StreamState of a member
---@param result Rewritten
local function check_binding(state, result)
  local node = assert(state.node)
  local offset = node:value_offset()
  local function value_of(text, list)
    return { text = text:sub(offset + 1), runs = runs.append({}, 0, list, core.ink(text:sub(1, offset)), math.huge) }
  end
  if node:has_value() and not node:holds() and state.runs[runs.FIELDS + 1] then
    local old, new = value_of(state.original, state.runs), value_of(result.text, result.own_runs)
    authorship.check_binding(state.target, old, new, state.first_origin)
  end
end

---Puts the stream's text back.
---@param state StreamState
---@param opener Statement
---@return Range
function rebuild.close(state, opener)
  local target, node, result = state.target, state.node or state.root, stream.finish(state, opener)
  if node and result ~= state.original then
    local made = { text = result, own_runs = runs_of(state, result) }
    if target.is_shared and state.node then
      check_binding(state, made)
    end
    return target:rewrite(node, made)
  elseif node then
    return { first = node, last = node }
  end
  target:set_text(result, runs_of(state, result))
  if opener.path:sub(-4) == ".qml" then
    target:root()
  end
  return {}
end

return rebuild
