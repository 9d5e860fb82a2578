-- What keeps a diff from being portable, whatever the QML.
local Source = require("qmldiff.base.source")
local code = require("qmldiff.engine.expanding.code")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local imports = require("qmldiff.engine.running.imports")
local lexer = require("qmldiff.syntax.lexer")
local naming = require("qmldiff.compare.naming")
local portable_branches = require("qmldiff.check.portable_branches")
local portable_code = require("qmldiff.check.portable_code")
local statements = require("qmldiff.syntax.statements")
local tokens = require("qmldiff.syntax.tokens")
local version_pattern = require("qmldiff.base.version_pattern")
local walk = require("qmldiff.syntax.walk")

local portable_text = {}

local FORM_OF = statements.FORM_OF
local USE_BUNDLE = "`qmldiff bundle` writes plain statements for one firmware"

---@param value string|Quoted
---@return boolean
local function is_one_token(value)
  if type(value) == "string" then
    return not value:find(".[-/]")
  end
  return value.quote ~= "`" or naming.is_plain_value(value.text) or value.text == tokens.UNRESOLVED
end

---@param breaches Breaches
---@param step Step
local function inspect_spelling(breaches, step)
  local source = step.source
  local written = Source.new(source.name, source.text:sub(step.at, step.stop - 1))
  local previous
  for _, token in ipairs(lexer.read({ source = written, missing = {} })) do
    if previous and token.at > previous.stop and (token.text == "[" or token.text == "#") then
      breaches:add(step, ("cannot read a space before `%s` in a selector"):format(token.text), "take it out")
    end
    previous = token
  end
  if step.is_split then
    breaches:add(step, "cannot read a test that follows a type without brackets", "write it as in `Text[.x=1]`")
  end
end

---@param breaches Breaches
---@param step Step
local function inspect_tests(breaches, step)
  local tested = {}
  for _, test in ipairs(step) do
    if test.call then
      breaches:add(test.call, "has no `@` tests", "select by an id or a value")
    elseif test.kind ~= ":" then
      if tested[test.name] then
        breaches:add(
          step,
          ("keeps only the last of two tests of `%s`"):format(test.name),
          "keep one, or ASSERT the other"
        )
      elseif test.value and not is_one_token(test.value) then
        local advice = "test for one word, dotted name, number or string, as in `[.x~a.b]`"
        breaches:add(step, "compares longer code with its own re-printing", advice)
      end
      -- Without a table, two hashed names cannot be told apart.
      tested[test.name] = not test.name:find(tokens.UNRESOLVED, 1, true)
    end
  end
end

---@param breaches Breaches
---@param statement Statement
local function inspect_selector(breaches, statement)
  local tree, op = statement.tree, statement.op
  for _, step in ipairs(tree) do
    inspect_spelling(breaches, step)
    inspect_tests(breaches, step)
  end
  if op == "remove" and not tree[1].word then
    breaches:add(statement, "ignores `REMOVE ?...`", "TRAVERSE to the owner, and REMOVE there")
  elseif op == "locate" and not tree[1].word then
    breaches:add(statement, "takes no `?` after LOCATE", "name the member's type, as in `Text#note`")
  elseif op == "replicate" and tree[2] then
    for _, test in ipairs(tree[#tree]) do
      if test.kind == "#" then
        breaches:add(statement, "cannot REPLICATE `A > B#id`", "select the object by another test")
      end
    end
  end
end

---@param breaches Breaches
---@param block Block
---@param limits CodeLimit[]
local function add_limits(breaches, block, limits)
  for _, limit in ipairs(limits) do
    breaches:add(
      code.locate(block, core.ink(block.text:sub(1, limit.at - 1))) or block,
      limit.problem,
      limit.advice,
      not limit.value
    )
  end
end

---@param breaches Breaches
---@param statement Statement
local function inspect_stream_statement(breaches, statement)
  if statement.template then
    breaches:add(statement, "takes no TEMPLATE in a stream", "write the code in")
  end
  walk.slot_reads({ statement }, function()
    breaches:add(statement, "does not expand slots in a stream", "write the code in, or insert a whole member")
  end)
  for _, field in ipairs({ "pattern", "limit" }) do
    local pattern = statement[field]
    if type(pattern) == "table" and pattern.quote then
      breaches:add(pattern, "has no QUERY", "write the pattern as a block")
    elseif type(pattern) == "table" and core.ink(core.uncomment(pattern.text)) ~= core.ink(pattern.text) then
      breaches:add(pattern, "matches no comments", "leave them out of the pattern")
    end
  end
  if statement.limit then
    breaches:add(statement, "may run past the UNTIL of a REPLACE", "LOCATE the pattern, then REMOVE and INSERT")
  end
end

---@param breaches Breaches
---@param statement Statement
local function inspect_head(breaches, statement)
  local op, form = statement.op, FORM_OF[statement.op]
  if not (form.in_original or form.is_branch or statement.text) then
    breaches:add(statement, "has no " .. form.words, USE_BUNDLE)
  elseif op == "version" and version_pattern.is_one(statement.name) then
    breaches:add(statement, "has no version patterns", "give a VERSION for each, or `bundle` for one")
  elseif op == "replace" and statement.template then
    breaches:add(statement, "has no REPLACE ... WITH TEMPLATE", "LOCATE the member, INSERT TEMPLATE, and REMOVE it")
  elseif op == "template" and (statement.parent or statement.defaults) then
    breaches:add(statement, "has no EXTENDS or DEFAULTS", "write the template out in full")
  elseif statement.path and statement.source.text:find("^%[?%[?[\"']", statement.operand_at) then
    breaches:add(statement, "takes the quotes for a part of the path", "write it bare, or in backticks")
  elseif op == "import" then
    local import = diagnostic.catch(imports.read, statement)
    local is_resolved = import and not (import.version or import.alias or ""):find(tokens.UNRESOLVED, 1, true)
    if is_resolved and (not import.version or import.module:find("^[\"']") or statement.words[3] == "as") then
      breaches:add(statement, "only takes `IMPORT module version [Alias]`", "for anything else, use AFFECT REBUILD")
    end
  end
end

---After an INSERT whose block does not end in a line break, the original's cursor is short of its end. Only the QML
---can tell whether that matters, and check/portable_runs.lua finds out.
---@param breaches Breaches
---@param body Statement[] of a stream
local function inspect_stream_cursor(breaches, body)
  local is_short = false
  for _, statement in ipairs(body) do
    local cursor = FORM_OF[statement.op].cursor
    if is_short and cursor == "needs" and not breaches.has_runs then
      local message = "the original has its cursor elsewhere after INSERT, which may matter here; "
      breaches:remark("hint", statement, message .. "give --root to find out, or LOCATE again first")
    end
    if cursor then
      is_short = statement.op == "insert" and not (statement.block and statement.block.text:find("[\r\n][ \t]*$"))
    end
  end
end

---Only the QML can tell whether a cursor beside a member stands before what goes, but one at the end does not.
---@param breaches Breaches
---@param body Statement[] of tree statements
local function inspect_tree_cursor(breaches, body)
  local is_at_end, moved_by = false, nil
  for _, statement in ipairs(body) do
    local form = FORM_OF[statement.op]
    if form.cursor == "sets" then
      is_at_end, moved_by = statement.op == "locate_all" and not statement.before, nil
    elseif form.cursor == "needs" and moved_by then
      breaches:add(statement, "has its cursor elsewhere after " .. moved_by, "LOCATE again first")
      moved_by = nil
    elseif is_at_end and (statement.op == "remove" or statement.op == "redefine") then
      moved_by = form.words
    end
  end
end

---Adds the breaches of some statements, and of all that they hold.
---@param list Statement[]
---@param breaches Breaches
function portable_text.inspect_statements(list, breaches)
  local is_stream = {}
  walk.statements(list, function(statement, outer)
    local holds, is_in_stream = FORM_OF[statement.op].holds, outer and is_stream[outer]
    is_stream[statement] = holds == "stream" or is_in_stream
    inspect_head(breaches, statement)
    for _, search in ipairs(walk.searches(statement)) do
      if search.tree then
        inspect_selector(breaches, search --[[@as Statement]])
      end
    end
    for _, block in ipairs(walk.blocks(statement)) do
      if block.named_at then
        breaches:add(block.named_at, "has no FILE", USE_BUNDLE)
      end
      add_limits(breaches, block, portable_code.in_any_block(block.text))
    end
    if is_in_stream then
      inspect_stream_statement(breaches, statement)
    elseif statement.block and not statement.name and not statement.template or statement.op == "template" then
      add_limits(breaches, statement.block, portable_code.in_members(statement.block.text))
    end
    if statement.body then
      local inspect_cursor = is_stream[statement] and inspect_stream_cursor or inspect_tree_cursor
      inspect_cursor(breaches, statement.body)
    end
  end)
end

---@param mod Mod
---@param breaches Breaches
function portable_text.inspect(mod, breaches)
  for _, source in ipairs(mod.sources) do
    portable_branches.inspect(source, breaches)
    portable_text.inspect_statements(source.statements, breaches)
  end
  for _, item in ipairs(mod.items) do
    if item.op == "affect" then
      breaches.affected[item.path] = not item.path:find(tokens.UNRESOLVED, 1, true)
    elseif item.op == "affect_rebuild" and breaches.affected[item.path] then
      breaches:add(item, "refuses AFFECT REBUILD after an AFFECT of the same file", "put it first")
    end
  end
end

return portable_text
