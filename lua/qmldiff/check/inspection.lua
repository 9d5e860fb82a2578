-- Finds what is wrong with a mod without any QML: its structure, its code, and the names it uses.
local Source = require("qmldiff.base.source")
local TREE_STATEMENTS = require("qmldiff.engine.running.tree_statements")
local Target = require("qmldiff.engine.running.target")
local calls = require("qmldiff.engine.selecting.calls")
local diagnostic = require("qmldiff.base.diagnostic")
local searching = require("qmldiff.engine.selecting.stream_search")
local statements = require("qmldiff.syntax.statements")
local templates = require("qmldiff.engine.expanding.templates")
local walk = require("qmldiff.syntax.walk")

local inspection = {}

---@class Inspection
---@field engine Engine
---@field resolved boolean every hash is known, so the code can be read
---@field problems Diagnostic[]

---@param self Inspection
---@param statement Statement
---@param check fun(target: Target, statement: Statement)
local function inspect(self, statement, check)
  local target <close> = Target.open(self.engine, Source.new("(check)", "Members { enum Values { First } }"))
  target.statement = statement
  local _, problem = diagnostic.catch(check, target, statement)
  if problem then
    target:blame(problem)
    table.insert(self.problems, problem)
  end
end

---@param target Target
---@param statement Statement
---@param pattern? StreamPattern
local function check_pattern(target, statement, pattern)
  if type(pattern) ~= "table" then
    return
  elseif pattern.quote then
    searching.compile(target.engine, pattern --[[@as QueryText]])
  elseif
    not target.expansion:block(pattern --[[@as Block]]).text:find("%S") and not pattern.markers
  then
    diagnostic.raise(statement, "the pattern is empty")
  end
end

---Checks the fields that any statement may have, and then whatever its definition adds.
---@param target Target
---@param statement Statement
---@param definition table
local function check_statement(target, statement, definition)
  for _, search in ipairs(walk.searches(statement)) do
    calls.resolve_all(target.engine, search.tree or {})
    check_pattern(target, statement, search.pattern)
  end
  check_pattern(target, statement, statement.limit)
  if definition.inspect then
    definition.inspect(target, statement)
  elseif statement.block or statement.slot then
    target.expansion:content(statement)
  end
end

---@param _ Target
---@param statement Statement
local function lacks_cursor(_, statement)
  diagnostic.raise(
    { source = statement.source, at = statement.closed_at or statement.at },
    "there is no cursor: use LOCATE first"
  )
end

---@param self Inspection
---@param body Body
---@param scope ScopeName
---@param has_cursor? boolean
---@return boolean? has_cursor afterwards, at least in some branch
local function inspect_body(self, body, scope, has_cursor)
  for _, statement in ipairs(body) do
    local form = statements.FORM_OF[statement.op]
    local definition = scope == "tree" and TREE_STATEMENTS[statement.op] or {}
    if form.cursor == "needs" and not has_cursor and scope ~= "slot" and not body.is_damaged then
      inspect(self, statement, lacks_cursor)
    end
    has_cursor = has_cursor or form.cursor ~= nil
    if self.resolved then
      inspect(self, statement, function(target)
        check_statement(target, statement, definition)
      end)
    end
    if form.is_branch then
      has_cursor = statement.missing ~= nil or inspect_body(self, statement.body, scope, has_cursor)
    elseif statement.body then
      inspect_body(self, statement.body, form.holds == "same" and scope or form.holds --[[@as ScopeName]])
    end
  end
  return has_cursor
end

---@param engine Engine which has the mods whose slots and templates this one may use
---@param mod Mod
---@return Diagnostic[]
function inspection.run(engine, mod)
  local self = { engine = engine, resolved = not mod.missing[1], problems = {} }
  for _, item in ipairs(mod.items) do
    if item.op == "affect" then
      inspect(self, item, TREE_STATEMENTS.affect.inspect)
    elseif item.op == "template" and self.resolved then
      inspect(self, item, function(target)
        templates.lineage(target.expansion, item.name, item)
      end)
    end
    if item.body then
      inspect_body(self, item.body, statements.FORM_OF[item.op].holds --[[@as ScopeName]])
    end
  end
  return self.problems
end

return inspection
