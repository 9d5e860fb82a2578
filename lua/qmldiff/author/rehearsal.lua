-- Runs a mod that is known to fail, and goes on past each failure to find the others.
local Expansion = require("qmldiff.engine.expansion")
local Target = require("qmldiff.engine.target")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local structure = require("qmldiff.engine.structure")
local tree = require("qmldiff.engine.tree")

local rehearsal = {}

local DEPTH_CHANGES = { traverse = 1, replicate = 1, end_traverse = -1, end_replicate = -1 }

---The index of the END that closes the frame which is open after statement `index`.
---@param statements Statement[]
---@param index integer
---@return integer
local function frame_end(statements, index)
  local depth = 1
  while depth > 0 and statements[index + 1] do
    index = index + 1
    depth = depth + (DEPTH_CHANGES[statements[index].op] or 0)
  end
  return depth == 0 and index or index + 1
end

---@param target Target
---@param statements Statement[]
---@param report fun(problem: Diagnostic)
local function run_past_failures(target, statements, report)
  local frame, index = { target = target, roots = { target:root() } }, 1
  structure.check(statements)
  while statements[index] do
    local statement = statements[index]
    local op = statement.op
    target.statement = statement
    local following, problem = diagnostic.catch(tree.step, frame, statement)
    -- What only lacks the cursor of a failed statement is no problem of its own.
    local follows_failure = op == "insert" and frame.lost_cursor or op == "end_replicate" and frame.outer.lost_cursor
    if problem and not follows_failure then
      report(problem)
    end
    if following then
      frame = following
    elseif DEPTH_CHANGES[op] == 1 then
      index = frame_end(statements, index)
    elseif op == "end_replicate" then
      frame = frame.outer
    elseif op == "assert" or frame.roots[2] then
      index = frame_end(statements, index) - 1
    else
      frame.lost_cursor = true
    end
    index = index + 1
  end
end

---@param engine Engine
---@param mod Mod
---@param dropped table<Mod, any> the other mods that fail
---@param read fun(path: string, place: Place): string, string
---@return Diagnostic[]
function rehearsal.run(engine, mod, dropped, read)
  local catalog, problems, seen = engine:catalog(), {}, {}
  local function rehearse(first)
    local target <close> =
      Target.new(engine, Expansion.new(catalog, dropped), (encoding.decode(read(first.path, first))))
    local function report(problem)
      if problem and target:blame(problem) == mod then
        problems[#problems + 1] = problem
      end
    end
    for _, block in ipairs(catalog:blocks(first.path, dropped)) do
      target.statement = block
      if block.op == "affect" then
        report((select(2, diagnostic.catch(run_past_failures, target, block.body, report))))
      else
        report((select(2, diagnostic.catch(tree.run_block, target, block))))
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

return rehearsal
