-- Runs a mod that is known to fail, and goes on past each failure to find the others.
local Expansion = require("qmldiff.engine.expanding.expansion")
local STATEMENTS = require("qmldiff.engine.running.tree_statements")
local Target = require("qmldiff.engine.running.target")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local tree = require("qmldiff.engine.running.interpreter")

local past_failures = {}

---@param frame Frame
---@param statements Statement[]
---@param report fun(problem: Diagnostic)
local function run_past_failures(frame, statements, report)
  local lost_cursor = false
  for _, statement in ipairs(statements) do
    local definition = STATEMENTS[statement.op]
    frame.target.statement = statement
    local inner, problem = diagnostic.catch(definition.run, frame, statement)
    if inner then
      run_past_failures(inner, statement.body, report)
      if definition.finish then
        problem = select(2, diagnostic.catch(definition.finish, inner, statement))
      end
    end
    if problem then
      -- What only lacks the cursor of a failed statement is no problem of its own.
      if not (definition.needs_cursor and lost_cursor) then
        report(problem)
      end
      if definition.narrows_roots or frame.roots[2] and not statement.body then
        return
      end
      lost_cursor = lost_cursor or definition.sets_cursor or definition.needs_cursor
    end
  end
end

---@param engine Engine
---@param mod Mod
---@param dropped table<Mod, any> the other mods that fail
---@param read fun(path: string, place: Place): string, string
---@return Diagnostic[]
function past_failures.run(engine, mod, dropped, read)
  local catalog, problems, seen = engine:catalog(), {}, {}
  local function rehearse(first)
    local target <close> =
      Target.new(engine, Expansion.new(catalog, dropped), (encoding.decode(read(first.path, first))))
    local function report(problem)
      if target:blame(problem) == mod then
        table.insert(problems, problem)
      end
    end
    for _, block in ipairs(catalog:blocks(first.path, dropped)) do
      target.statement = block
      local _, problem = diagnostic.catch(function()
        if block.op == "affect" then
          run_past_failures(tree.top_frame(target, block.body), block.body, report)
        else
          tree.run_block(target, block)
        end
      end)
      if problem then
        report(problem)
      end
    end
  end
  for _, item in ipairs(mod.items) do
    if item.op:find("^affect") and not seen[item.path] then
      seen[item.path] = true
      diagnostic.catch(rehearse, item)
    end
  end
  return problems
end

return past_failures
