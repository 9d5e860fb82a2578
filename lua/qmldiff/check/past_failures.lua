-- Runs a mod that is known to fail, and goes on past each failure to find the others.
local Expansion = require("qmldiff.engine.expanding.expansion")
local FORM_OF = require("qmldiff.syntax.statements").FORM_OF
local Target = require("qmldiff.engine.running.target")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local interpreter = require("qmldiff.engine.running.interpreter")
local lists = require("qmldiff.base.lists")
local statements = require("qmldiff.syntax.statements")

local past_failures = {}

---Hooks under which no failure ends the run. What only echoes an earlier one is not reported.
---@param report fun(problem: Diagnostic)
---@return Hooks
function past_failures.hooks(report)
  local is_given_up, lacks_cursor = {}, {}
  local function start(site, statement)
    if is_given_up[site] then
      return nil
    end
    local form = FORM_OF[statement.op]
    local inner, problem = diagnostic.catch(interpreter.start, site, statement)
    if inner and statement.body.is_damaged then
      lacks_cursor[inner] = true
    elseif problem then
      if not (form.cursor == "needs" and lacks_cursor[site]) then
        report(problem)
      end
      local is_ambiguous = site.roots ~= nil and site.roots[2] ~= nil and not statement.body
      local has_other_roots = form.narrows_roots or statement.op == "traverse" and not statement.body
      is_given_up[site] = site.tokens ~= nil or has_other_roots or is_ambiguous or statement.op == "error"
      lacks_cursor[site] = lacks_cursor[site] or form.cursor ~= nil
    end
    return inner
  end
  local function finish(inner, statement)
    local is_unfinished = statement.body.is_damaged or not statement.closed_at
    if not (inner.tokens and (is_given_up[inner] or is_unfinished)) then
      local _, problem = diagnostic.catch(interpreter.finish, inner, statement)
      if problem then
        report(problem)
      end
    end
  end
  return { start = start, finish = finish }
end

---@param engine Engine
---@param mod Mod
---@param dropped table<Mod, any> the other mods that fail
---@param read fun(path: string, place: Place): string, string
---@param inspect? fun(target: Target): Diagnostic[] finds more in a file that the other statements have patched
---@return Diagnostic[]
function past_failures.run(engine, mod, dropped, read, inspect)
  local catalog, problems, seen = engine:catalog(), {}, {}
  local function run_file(first)
    local target <close> =
      Target.new(engine, Expansion.new(catalog, dropped), (encoding.decode(read(first.path, first))))
    local hooks = past_failures.hooks(function(problem)
      if target:blame(problem) == mod then
        table.insert(problems, problem)
      end
    end)
    target.path = first.path
    interpreter.run_blocks(target, catalog:blocks(first.path, dropped), hooks)
    if inspect then
      lists.append(problems, inspect(target))
    end
  end
  for _, item in ipairs(mod.items) do
    if statements.affects_file(item) and not seen[item.path] then
      seen[item.path] = true
      local _, problem = diagnostic.catch(run_file, item)
      table.insert(problems, problem)
    end
  end
  return problems
end

return past_failures
