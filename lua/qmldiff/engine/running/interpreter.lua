-- The one loop that runs statements. Tools take part through hooks.
local STATEMENTS = require("qmldiff.engine.running.tree_statements")
local lazy = require("qmldiff.base.lazy")

local pins = lazy("qmldiff.engine.running.pins") ---@module "qmldiff.engine.running.pins"
local stream = lazy("qmldiff.engine.running.stream_statements") ---@module "qmldiff.engine.running.stream_statements"

---Where a statement runs: a file, for an AFFECT; some objects; or a stream.
---@alias Site { target: Target }|Frame|StreamState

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

---Runs some of the blocks that affect a file.
---@param target Target
---@param blocks Statement[]
---@param hooks? Hooks
---@return true
function interpreter.run_blocks(target, blocks, hooks)
  return interpreter.run({ target = target }, blocks, hooks)
end

return interpreter
