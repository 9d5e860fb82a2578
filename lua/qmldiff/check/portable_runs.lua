-- What keeps a diff from being portable on one firmware. It looks at each statement just before that runs.
local FORM_OF = require("qmldiff.syntax.statements").FORM_OF
local TokenList = require("qmldiff.compare.token_list")
local code = require("qmldiff.engine.expanding.code")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local imports = require("qmldiff.engine.running.imports")
local interpreter = require("qmldiff.engine.running.interpreter")
local lists = require("qmldiff.base.lists")
local portable_code = require("qmldiff.check.portable_code")
local searching = require("qmldiff.engine.selecting.stream_search")
local selection = require("qmldiff.engine.selecting.selection")
local walk = require("qmldiff.syntax.walk")

local portable_runs = {}

local USE_LOCATE = "LOCATE the pattern, then REMOVE and INSERT"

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

---@param breaches Breaches
---@param frame Frame
---@param statement Statement
local function inspect_selector(breaches, frame, statement)
  local target, tree, purpose = frame.target, statement.tree, FORM_OF[statement.op].purpose
  local subject = frame:subjects(statement)[1]
  if not subject then
    return
  elseif not selection.strict(target, frame.roots, tree, purpose, 1)[1] then
    local advice = "name an object by its type, and REDEFINE or REBUILD the owner of a list or a Behavior"
    breaches:add(tree[1], "has no lenient pass, and finds nothing here", advice)
  elseif statement.op == "rebuild" and not portable_code.can_rebuild(subject) then
    breaches:add(statement, "cannot REBUILD a function unless it has plain parameters on one line", "use REDEFINE")
  end
  for length, step in ipairs(tree) do
    local start = lists.slice(tree, 1, length)
    local match = step[1] and selection.select(target, frame.roots, start, length == #tree and purpose or "enter", 1)[1]
    if match and compares_object(match, step) then
      breaches:add(step, "takes any `=` or `~` on an object or a function for true", "test with `!name`")
    end
  end
end

---@param breaches Breaches
---@param frame Frame
---@param statement Statement
local function inspect_import(breaches, frame, statement)
  local import = imports.read(statement)
  for _, node in ipairs(frame.target:root():members_named(import.module)) do
    local version, alias = imports.version_and_alias(node)
    if node:kind() == "import" and (alias ~= import.alias or version and version ~= import.version) then
      local problem = "refuses to import a module that the file has with another version or alias"
      breaches:add(statement, problem, "use the file's own import, or change that with AFFECT REBUILD")
    end
  end
end

---@param cursor Cursor
---@param node CoreNode
---@return boolean
local function stands_before(cursor, node)
  if not cursor.anchor then
    return not cursor.before
  end
  local following = cursor.before and cursor.anchor or cursor.anchor:next()
  while following and following ~= node do
    following = following:next()
  end
  return following ~= nil
end

---@param breaches Breaches
---@param frame Frame
---@param statement Statement
---@param moved_by table<Frame, string> what has left the original's cursor elsewhere
local function inspect_cursor(breaches, frame, statement, moved_by)
  local form, cursor = FORM_OF[statement.op], frame.cursor
  if form.cursor == "sets" or not cursor then
    moved_by[frame] = nil
  elseif statement.op == "remove" or statement.op == "redefine" then
    for _, node in ipairs(frame:subjects(statement)) do
      if not stands_before(frame:valid_cursor(statement), node) then
        moved_by[frame] = form.words
      end
    end
  elseif form.cursor == "needs" then
    cursor = frame:valid_cursor(statement)
    if moved_by[frame] then
      breaches:add(statement, "has its cursor elsewhere after " .. moved_by[frame], "LOCATE again first")
      moved_by[frame] = nil
    end
    local is_at_end = cursor.before
    if cursor.anchor then
      is_at_end = not cursor.before and not cursor.anchor:next()
    end
    if cursor.parent:kind() == "enum" and not is_at_end then
      breaches:add(statement, "puts new enum values at the end", "LOCATE AFTER ALL, or REDEFINE the enum")
    end
  end
end

---Code with slots or templates can be judged only once those are filled in.
---@param breaches Breaches
---@param frame Frame
---@param statement Statement
local function inspect_expanded(breaches, frame, statement)
  local made = frame.target.expansion:content(statement)
  if not made.parts then
    return
  end
  for _, limit in ipairs(portable_code.in_members(made.text)) do
    local place = code.locate(made, core.ink(made.text:sub(1, limit.at - 1)))
    breaches:add(place or statement, limit.problem, limit.advice, not limit.value)
  end
end

---@param breaches Breaches
---@param frame Frame
---@param statement Statement
---@param moved_by table<Frame, string>
local function inspect_tree_statement(breaches, frame, statement, moved_by)
  frame:live_roots(statement)
  if statement.op == "import" then
    inspect_import(breaches, frame, statement)
  elseif statement.op == "insert" or statement.op == "replace" then
    inspect_expanded(breaches, frame, statement)
  end
  for _, search in ipairs(walk.searches(statement)) do
    if search.tree and search.kind ~= "HAS" then
      inspect_selector(breaches, frame, setmetatable({ tree = search.tree }, { __index = statement }))
    end
  end
  inspect_cursor(breaches, frame, statement, moved_by)
end

---@param breaches Breaches
---@param state StreamState
---@param statement Statement
---@param pattern TokenList
---@param found Matches
local function inspect_replace(breaches, state, statement, pattern, found)
  if found[3] then
    return breaches:add(statement, "may miss the later matches of a REPLACE", "LOCATE each one, then REMOVE and INSERT")
  end
  local rest = TokenList.of_text(state.tokens:text(found[2], state.tokens:count()))
  for length = 1, math.min(#pattern - 1, #rest) do
    if rest:has_at(#rest - length + 1, pattern, 1, length) then
      breaches:add(statement, "takes the start of a REPLACE's pattern at the stream's end for a match", USE_LOCATE)
    end
  end
  -- It goes on inside its own replacement, about as far in as the pattern is long.
  local new = TokenList.of_text(state.target.expansion:content(statement, state.captures).text)
  for _, start in ipairs(new:occurrences(pattern, 1, #pattern)) do
    if start > 1 and new.places[start] >= #pattern then
      breaches:add(statement, "may match again inside the new code of a REPLACE", USE_LOCATE)
    end
  end
end

---@param breaches Breaches
---@param state StreamState
---@param statement Statement
local function inspect_search(breaches, state, statement)
  local finder, scope = searching.prepare(state, statement, statement.pattern), searching.ahead(state)
  scope.anchored, scope.all = statement.op == "remove_code", statement.op == "replace_code"
  local found = not finder.query and searching.search(state, statement, finder, scope)
  if not (found and found[1]) then
    return
  elseif scope.lenient then
    local advice = "LOCATE a pattern beside it, and guard a hidden name with `[.x~a.b]`"
    return breaches:add(statement, "cannot match a hidden token, such as a dotted name that starts a value", advice)
  end
  local pattern = TokenList.of_text(state.tokens:text(found[1], found[2]))
  -- Only what lies just before the match can be a partial one.
  local start = math.max(scope.anchored and found[1] or scope.from, found[1] - 4 * (found[2] - found[1]) - 40)
  local with_context = TokenList.of_text(state.tokens:text(start, found[2]))
  if not pattern:are_plain(1, #pattern) then
    breaches:add(statement, "misses a match that has a comment in it", "end the pattern before the comment")
  elseif pattern[1] and with_context:follow_partial_match(#with_context - #pattern + 1, #with_context) then
    breaches:add(
      statement,
      "misses a match that starts inside a failed partial one",
      "start the pattern a token earlier"
    )
  end
  if statement.op == "replace_code" and pattern[1] then
    inspect_replace(breaches, state, statement, pattern, found)
  end
end

---Whether a statement does the same when the cursor stands before the last few tokens of the latest INSERT.
---@param state StreamState
---@param statement Statement
---@param start integer that earlier place
---@return boolean
local function does_the_same_from(state, statement, start)
  local tail = TokenList.of_text(state.tokens:text(start, state.cursor))
  if statement.op == "insert" then
    local new = table.concat(TokenList.of_text(state.target.expansion:content(statement, state.captures).text), " ")
    local passed = table.concat(tail, " ")
    return new == "" or new .. " " .. passed == passed .. " " .. new
  elseif statement.op ~= "locate_code" and statement.op ~= "replace_code" then
    return false
  end
  local finder, scope = searching.prepare(state, statement, statement.pattern), searching.ahead(state)
  local found = searching.search(state, statement, finder, scope)
  scope.from = start
  if not found[1] or searching.search(state, statement, finder, scope)[1] ~= found[1] then
    return not found[1]
  end
  local pattern = TokenList.of_text(state.tokens:text(found[1], found[2]))
  local passed = TokenList.of_text(state.tokens:text(start, found[2]))
  return not passed:follow_partial_match(#passed - #pattern + 1, #passed)
end

---After an INSERT whose block does not end in a line break, the original's cursor is two tokens short of the end of
---the new code. Its layout may be among those two, so both places are tried.
---@param breaches Breaches
---@param state StreamState
---@param statement Statement
---@param inserted table<StreamState, string> that new code, while the cursor stays there
local function inspect_stream_cursor(breaches, state, statement, inserted)
  local cursor, text = FORM_OF[statement.op].cursor, inserted[state]
  if not cursor then
    return
  elseif statement.op ~= "replace_code" then
    inserted[state] = nil
  end
  if statement.op == "insert" then
    local new = state.target.expansion:content(statement, state.captures).text
    inserted[state] = not new:find("[\r\n][ \t]*$") and new or nil
  end
  local start, left = state.cursor, text and statement.op ~= "locate_all" and math.min(#TokenList.of_text(text), 2) or 0
  while left > 0 and start > 0 do
    start = start - 1
    if TokenList.of_text(state.tokens:text(start, start + 1))[1] then
      left = left - 1
      if not does_the_same_from(state, statement, start) then
        local advice = "LOCATE again first, or end the new code with a line break"
        return breaches:add(statement, "has its cursor elsewhere after INSERT", advice)
      end
    end
  end
end

---@param breaches Breaches
---@param state StreamState
---@param statement Statement
---@param inserted table<StreamState, string>
local function inspect_stream_statement(breaches, state, statement, inserted)
  inspect_stream_cursor(breaches, state, statement, inserted)
  if statement.index and state.node and state.node:kind() == "binding" then
    breaches:add(statement, "edits the arguments of no handler or other binding", "edit them as tokens")
  elseif statement.pattern then
    inspect_search(breaches, state, statement)
  end
end

---@param breaches Breaches
---@return Hooks
function portable_runs.hooks(breaches)
  local moved_by, inserted = setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "k" })
  local function start(site, statement)
    -- Whatever is wrong here, running the statement says. It also gives the warnings.
    local target = site.target
    local warnings, warned = target.warnings, target.expansion.warned
    target.statement, target.warnings, target.expansion.warned = statement, {}, nil
    if site.tokens then
      diagnostic.catch(inspect_stream_statement, breaches, site, statement, inserted)
    elseif site.roots then
      diagnostic.catch(inspect_tree_statement, breaches, site, statement, moved_by)
    end
    target.warnings, target.expansion.warned = warnings, warned
    return interpreter.start(site, statement)
  end
  return { start = start, finish = interpreter.finish }
end

return portable_runs
