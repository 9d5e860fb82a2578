-- The one loop that runs statements. Tools take part through hooks.
local STATEMENTS = require("qmldiff.engine.running.tree_statements")
local lazy = require("qmldiff.base.lazy")

local pins = lazy("qmldiff.engine.running.pins") ---@module "qmldiff.engine.running.pins"
---@module "qmldiff.engine.running.joined_handlers"
local joined_handlers = lazy("qmldiff.engine.running.joined_handlers")
local stacking = lazy("qmldiff.engine.running.stacking") ---@module "qmldiff.engine.running.stacking"
local stream = lazy("qmldiff.engine.running.stream_statements") ---@module "qmldiff.engine.running.stream_statements"

---Where a statement runs: a file, for an AFFECT or a layer that has waited; some objects; or a stream.
---@alias Site { target: Target, layer: CodeLayer? }|Frame|StreamState

---Hooks take the place of this module's two functions of the same names, and usually call them.
---@class Hooks
---@field start fun(site: Site, statement: Statement): Site?, Statement[]? gives where a body runs, and any other
---@field finish fun(inner: Site, statement: Statement) after that body

local interpreter = {}

---Runs a statement, but not its body.
---@param site Site
---@param statement Statement
---@return Site? inner where the body is to run
function interpreter.start(site, statement)
  local target = site.target
  target.statement = statement
  if site.tokens then
    return stream.run(site --[[@as StreamState]], statement)
  elseif site.layer then
    stacking.carry_out(target, site.layer)
    return nil
  end
  if statement.pin then
    pins.check(site --[[@as Frame]], statement)
  end
  return STATEMENTS[statement.op].run(site --[[@as Frame]], statement)
end

---@param inner Site
---@param statement Statement
function interpreter.finish(inner, statement)
  local finish = STATEMENTS[statement.op].finish
  if finish then
    finish(inner, statement)
  end
end

---@param site Site
---@param statements Statement[]
---@param hooks? Hooks
---@return true
function interpreter.run(site, statements, hooks)
  hooks = hooks or interpreter --[[@as Hooks]]
  for index = 1, #statements do
    local statement = statements[index]
    local inner, body = hooks.start(site, statement)
    if inner then
      interpreter.run(inner, body or statement.body --[[@as Statement[] ]], hooks)
      hooks.finish(inner, statement)
    end
  end
  return true
end

---Does what waits for all other statements: it joins the handlers of several mods, and carries out HOOK and WRAP.
---@param target Target
---@param hooks? Hooks
---@return true
function interpreter.finish_file(target, hooks)
  local namesakes = target.is_shared and target.document and target.document:namesakes_in_objects()
  if namesakes and namesakes[1] then
    joined_handlers.join(target, namesakes)
  end
  local layers = target.layers
  if layers then
    target.layers = nil
    for _, layer in ipairs(layers) do
      interpreter.run({ target = target, layer = layer }, { layer.statement }, hooks)
    end
  end
  return true
end

---Runs the blocks that affect a file.
---@param target Target
---@param blocks Statement[]
---@param hooks? Hooks
---@return true
function interpreter.run_blocks(target, blocks, hooks)
  for index = 2, #blocks do
    target.is_shared = target.is_shared or blocks[index].source.mod ~= blocks[1].source.mod
  end
  interpreter.run({ target = target }, blocks, hooks)
  return interpreter.finish_file(target, hooks)
end

return interpreter
