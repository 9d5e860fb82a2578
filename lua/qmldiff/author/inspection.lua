-- Finds what is wrong with a mod without any QML: its structure, its code, and the names it uses.
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.target")
local calls = require("qmldiff.script.calls")
local diagnostic = require("qmldiff.base.diagnostic")
local imports = require("qmldiff.engine.imports")
local structure = require("qmldiff.engine.structure")
local templates = require("qmldiff.engine.templates")

local inspection = {}

---@class Inspection
---@field engine Engine
---@field resolved boolean every hash is known, so the code can be read
---@field problems Diagnostic[]

---@param self Inspection
---@param statement Statement
---@param check fun(target: Target)
local function inspect(self, statement, check)
  local target <close> = Target.open(self.engine, Source.new("(check)", "Members { enum Values { First } }"))
  target.statement = statement
  local _, problem = diagnostic.catch(check, target)
  if problem then
    target:blame(problem)
    table.insert(self.problems, problem)
  end
end

---Only the QML can tell whether the code goes into an object, an enum or the file, so any will do.
---@param target Target
---@param statement Statement
local function check_members(target, statement)
  local made, object = target.expansion:content(statement), target:root():first()
  local _, problem = diagnostic.catch(function()
    target:insert({ parent = object, before = true }, made)
  end)
  local may_be_values = not made.text:find("^%s*[%l_]")
  if
    problem
    and not (
      may_be_values and object:first():insert(nil, true, made.text) or target:root():insert(nil, true, made.text)
    )
  then
    error(problem, 0)
  end
end

---@param target Target
---@param statement Statement
---@param pattern? StreamPattern
local function check_pattern(target, statement, pattern)
  if type(pattern) == "table" and pattern.quote then
    calls.query(target.engine, pattern)
  elseif type(pattern) == "table" and not target.expansion:block(pattern).text:find("%S") and not pattern.markers then
    diagnostic.raise(statement, "the pattern is empty")
  end
end

---@param self Inspection
---@param statement Statement
local function no_cursor(self, statement)
  inspect(self, statement, function()
    diagnostic.raise(statement, "there is no cursor: use LOCATE first")
  end)
end

---@param self Inspection
---@param statements Statement[]
local function stream_statements(self, statements)
  local has_cursor = false
  for _, statement in ipairs(statements) do
    if not (has_cursor or statement.op:find("^locate") or statement.op:find("argument$")) then
      no_cursor(self, statement)
    end
    has_cursor = has_cursor or not statement.op:find("argument$")
    if self.resolved then
      inspect(self, statement, function(target)
        check_pattern(target, statement, statement.pattern)
        check_pattern(target, statement, statement.limit)
        if statement.block or statement.slot then
          target.expansion:content(statement)
        end
      end)
    end
  end
end

---@param target Target
---@param statement Statement
local function check_tree_statement(target, statement)
  calls.resolve_all(target.engine, statement.tree or {})
  if statement.op == "run" then
    calls.resolve(target.engine, "action", statement.call)
  elseif statement.op == "import" then
    imports.read(statement)
  elseif statement.block or statement.slot then
    check_members(target, statement)
  end
end

local SETS_CURSOR =
  { locate = true, locate_all = true, replace = true, rename = true, insert = true, end_replicate = true }

---@param self Inspection
---@param block Statement
local function tree_statements(self, block)
  inspect(self, block, function()
    structure.check(block.body)
  end)
  local cursors = { false }
  for _, statement in ipairs(block.body) do
    local op = statement.op
    if op:find("^end_") and #cursors > 1 then
      cursors[#cursors] = nil
    end
    if (op == "insert" or op == "end_replicate") and not cursors[#cursors] then
      no_cursor(self, statement)
    end
    cursors[#cursors] = cursors[#cursors] or SETS_CURSOR[op] or false
    if op == "traverse" or op == "replicate" then
      cursors[#cursors + 1] = false
    end
    if self.resolved then
      inspect(self, statement, function(target)
        check_tree_statement(target, statement)
      end)
    end
    stream_statements(self, statement.body or {})
  end
end

---@param engine Engine which has the mods whose slots and templates this one may use
---@param mod Mod
---@return Diagnostic[]
function inspection.run(engine, mod)
  local self = { engine = engine, resolved = not mod.missing[1], problems = {} }
  for _, item in ipairs(mod.items) do
    if item.op == "affect" then
      tree_statements(self, item)
    elseif item.op == "affect_rebuild" then
      stream_statements(self, item.body)
    elseif item.op == "template" and self.resolved then
      inspect(self, item, function(target)
        templates.lineage(target.expansion, item.name, item)
      end)
    end
    for _, insert in ipairs(item.op == "slot" and self.resolved and item.body or {}) do
      inspect(self, insert, function(target)
        target.expansion:content(insert)
      end)
    end
  end
  return self.problems
end

return inspection
