-- Finds what keeps the original from giving the same tokens for a diff, and says the way round it.
-- docs/portability.md has the rules.
local TokenList = require("qmldiff.compare.token_list")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local imports = require("qmldiff.engine.running.imports")
local notation = require("qmldiff.syntax.printer")
local selection = require("qmldiff.engine.selecting.selection")
local version_pattern = require("qmldiff.base.version_pattern")

local portability = {}

---@param breaches Diagnostic[]
---@param place Place
---@param problem string goes on from "the original"
---@param advice string
local function breach(breaches, place, problem, advice)
  local message, key = ("the original %s; %s"):format(problem, advice), ("%s:%d:"):format(place.source.name, place.at)
  if not breaches[key .. message] then
    breaches[key .. message] = true
    table.insert(breaches, diagnostic.new("error", place, message))
  end
end

---Whether the original can REBUILD the member: a function's parameters must be plain names on one line.
---@param node CoreNode
---@return boolean
function portability.can_rebuild(node)
  if node:kind() ~= "function" then
    return true
  end
  local head = node:text():sub(1, node:value_offset())
  local parameters = head:match("%(([%w_$, \t\128-\255]*)%)%s*$")
  for name in (parameters or ""):gmatch("[^, \t]+") do
    if core.is_keyword(name) then
      return false
    end
  end
  return parameters ~= nil
end

---@param value string|Quoted
---@return boolean
local function is_one_token(value)
  if type(value) == "string" then
    return not value:find(".[-/]") or value:find("^[%w_.]+$") ~= nil
  end
  return value.quote ~= "`" or notation.is_plain_value(value.text)
end

---@param breaches Diagnostic[]
---@param statement Statement
local function inspect_selector(breaches, statement)
  for _, step in ipairs(statement.tree) do
    local tested = {}
    for _, test in ipairs(step) do
      if test.call then
        breach(breaches, test.call, "has no `@` tests", "select by an id or a value")
      elseif test.kind ~= ":" then
        if tested[test.name] then
          breach(
            breaches,
            step,
            ("keeps only the last of two tests of `%s`"):format(test.name),
            "keep one, or ASSERT the other"
          )
        elseif test.value and not is_one_token(test.value) then
          local advice = "test for one word, dotted name, number or string, as in `[.x~a.b]`"
          breach(breaches, step, "compares longer code with its own re-printing", advice)
        end
        tested[test.name] = true
      end
    end
  end
  if statement.op == "remove" and not statement.tree[1].word then
    breach(breaches, statement, "ignores `REMOVE ?...`", "TRAVERSE to the owner, and REMOVE there")
  end
end

---@param breaches Diagnostic[]
---@param statement Statement
local function inspect_import(breaches, statement)
  local import, words = diagnostic.catch(imports.read, statement), statement.words
  if import and (not import.version or import.module:find("^[\"']") or words[3] == "as") then
    breach(breaches, statement, "only takes `IMPORT module version [Alias]`", "for anything else, use AFFECT REBUILD")
  end
end

---@param breaches Diagnostic[]
---@param statement Statement
local function inspect_stream_code(breaches, statement)
  local reads_slot = statement.slot
  for _, field in ipairs({ "block", "pattern", "limit" }) do
    local block = statement[field]
    if type(block) == "table" and block.quote then
      breach(breaches, block, "has no QUERY", "write the pattern as a block")
    elseif type(block) == "table" and not statement.template then
      for _, marker in ipairs(block.markers or {}) do
        reads_slot = reads_slot or marker.slot
      end
      if
        field ~= "block"
        and block.text:find("/[/*]")
        and core.uncomment(block.text):gsub("%s", "") ~= block.text:gsub("%s", "")
      then
        breach(breaches, block, "matches no comments", "leave them out of the pattern")
      end
    end
  end
  if reads_slot then
    breach(breaches, statement, "does not expand slots in a stream", "write the code in, or insert a whole member")
  end
  if statement.limit then
    breach(breaches, statement, "may run past the UNTIL of a REPLACE", "LOCATE the pattern, then REMOVE and INSERT")
  end
end

local OUR_STATEMENTS =
  { run = "RUN", lua = "LOAD LUA", set = "SET", move = "MOVE", retype = "RETYPE", require = "REQUIRE" }
local USE_BUNDLE = "`qmldiff bundle` writes plain statements for one firmware"
local EDITS_AT_CURSOR =
  { insert = true, remove = true, remove_until = true, remove_rest = true, replace = true, replicate = true }

---@param breaches Diagnostic[]
---@param body Statement[]
---@param in_stream? boolean
local function inspect_body(breaches, body, in_stream)
  local unsettled_by
  for _, statement in ipairs(body) do
    local op = statement.op
    if OUR_STATEMENTS[op] then
      breach(breaches, statement, "has no " .. OUR_STATEMENTS[op], USE_BUNDLE)
    elseif op == "version" and version_pattern.is_one(statement.name) then
      breach(breaches, statement, "has no version patterns", "give a VERSION for each, or `bundle` for one")
    elseif op == "replace" and statement.template then
      breach(
        breaches,
        statement,
        "has no REPLACE ... WITH TEMPLATE",
        "LOCATE the member, INSERT TEMPLATE, and REMOVE it"
      )
    elseif op == "template" and (statement.parent or statement.defaults) then
      breach(breaches, statement, "has no EXTENDS or DEFAULTS", "write the template out in full")
    elseif op == "import" then
      inspect_import(breaches, statement)
    end
    for _, field in ipairs({ "block", "pattern", "limit" }) do
      local named_at = type(statement[field]) == "table" and statement[field].named_at
      if named_at then
        breach(breaches, named_at, "has no FILE", USE_BUNDLE)
      end
    end
    if statement.tree then
      inspect_selector(breaches, statement)
    end
    if in_stream then
      inspect_stream_code(breaches, statement)
    end
    local uses_cursor = in_stream and EDITS_AT_CURSOR[op] or op == "insert" or op == "replicate"
    if unsettled_by and uses_cursor then
      breach(breaches, statement, "has its cursor elsewhere after " .. unsettled_by, "LOCATE again first")
      unsettled_by = nil
    elseif op:find("^locate") or not in_stream and (op == "replace" or op == "rename") then
      unsettled_by = nil
    end
    if in_stream and op == "insert" or not in_stream and (op == "remove" or op == "redefine") then
      unsettled_by = op:upper()
    end
    if statement.body then
      inspect_body(breaches, statement.body, in_stream or op:find("rebuild$") ~= nil or op == "redefine")
    end
  end
end

---Adds the breaches that need no QML.
---@param mod Mod
---@param breaches Diagnostic[]
---@param affected? table<string, boolean> the files that earlier diffs have a plain AFFECT of
function portability.inspect(mod, breaches, affected)
  affected = affected or {}
  for _, source in ipairs(mod.sources) do
    for _, branch in ipairs(source.branches or {}) do
      breach(breaches, branch, "has no IF", USE_BUNDLE)
    end
    inspect_body(breaches, source.statements)
  end
  for _, item in ipairs(mod.items) do
    if item.op == "affect" then
      affected[item.path] = true
    elseif item.op == "affect_rebuild" and affected[item.path] then
      breach(breaches, item, "refuses AFFECT REBUILD after an AFFECT of the same file", "put it first")
    end
  end
end

---@param node CoreNode a match of the step
---@param step Step
---@return boolean
local function compares_object(node, step)
  for _, test in ipairs(step) do
    local member = (test.kind == "=" or test.kind == "~") and node:member(test.name)
    if member and (member:type() or member:kind() == "function") then
      return true
    end
  end
  return false
end

---A watcher that adds the breaches which depend on the QML.
---@param breaches Diagnostic[]
---@return Watcher
function portability.watcher(breaches)
  local watcher = {}
  function watcher.selected(target, roots, statement, purpose, found)
    local tree = statement.tree
    if found[1] and not selection.strict(target, roots, tree, purpose, 1)[1] then
      local advice = "name an object by its type, and REDEFINE or REBUILD the owner of a list or a Behavior"
      breach(breaches, tree[1], "has no lenient pass, and finds nothing here", advice)
    elseif statement.op == "rebuild" and not portability.can_rebuild(found[1]) then
      breach(
        breaches,
        statement,
        "cannot REBUILD a function unless it has plain parameters on one line",
        "use REDEFINE"
      )
    end
    for length, step in ipairs(tree) do
      local matches = length == #tree and found
        or step[1] and selection.select(target, roots, table.move(tree, 1, length, 1, {}), "enter")
      if matches and matches[1] and compares_object(matches[1], step) then
        breach(breaches, step, "takes any `=` or `~` on an object or a function for true", "test with `!name`")
      end
    end
  end
  function watcher.matched(state, statement, scope, found)
    local advice = "LOCATE a pattern beside it, and guard a hidden name with `[.x~a.b]`"
    if scope.lenient then
      return breach(
        breaches,
        statement,
        "cannot match a hidden token, such as a dotted name that starts a value",
        advice
      )
    elseif found[3] then
      breach(breaches, statement, "may miss the later matches of a REPLACE", "LOCATE each one, then REMOVE and INSERT")
    end
    -- Only what lies just before the match can be a partial one.
    local start = math.max(scope.anchored and found[1] or scope.from, found[1] - 4 * (found[2] - found[1]) - 40)
    local units = TokenList.of_text(state.tokens:text(start, found[2]))
    local size = #TokenList.of_text(state.tokens:text(found[1], found[2]))
    for index = #units - size + 2, #units do
      if units.after_comment[index] then
        breach(breaches, statement, "misses a match that has a comment in it", "end the pattern before the comment")
      end
    end
    if size > 0 and units:follow_partial_match(#units - size + 1, #units) then
      breach(
        breaches,
        statement,
        "misses a match that starts inside a failed partial one",
        "start the pattern a token earlier"
      )
    end
  end
  function watcher.inserting(cursor, statement)
    local at_end = cursor.anchor and not cursor.before and not cursor.anchor:next()
      or not cursor.anchor and cursor.before
    if cursor.parent:kind() == "enum" and not at_end then
      breach(breaches, statement, "puts new enum values at the end", "LOCATE AFTER ALL, or REDEFINE the enum")
    end
  end
  return watcher
end

return portability
