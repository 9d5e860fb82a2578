-- What each tree statement does. engine/running/interpreter.lua runs them.
local Frame = require("qmldiff.engine.running.frame")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local runs = require("qmldiff.engine.expanding.runs")
local selection = require("qmldiff.engine.selecting.selection")

local bindings = lazy("qmldiff.engine.running.bindings") ---@module "qmldiff.engine.running.bindings"
local calls = lazy("qmldiff.engine.selecting.calls") ---@module "qmldiff.engine.selecting.calls"
local choices = lazy("qmldiff.engine.running.choices") ---@module "qmldiff.engine.running.choices"
local explain = lazy("qmldiff.engine.explaining.explain") ---@module "qmldiff.engine.explaining.explain"
local imports = lazy("qmldiff.engine.running.imports") ---@module "qmldiff.engine.running.imports"
local stacking = lazy("qmldiff.engine.running.stacking") ---@module "qmldiff.engine.running.stacking"
local rebuild = lazy("qmldiff.engine.running.rebuild") ---@module "qmldiff.engine.running.rebuild"

---@class TreeStatement
---@field run fun(frame: Frame, statement: Statement): Site? a block gives the site for its body
---@field finish? fun(inner: any, statement: Statement) runs after that body
---@field inspect? fun(target: Target, statement: Statement) raises what is wrong whatever the QML

---@type table<string, TreeStatement>
local STATEMENTS = {}

---Only the QML can tell whether the code goes into an object, an enum or the file, so any will do.
---@param target Target a file whose root object has only an enum
---@param statement Statement
local function inspect_members(target, statement)
  local made, file = target.expansion:content(statement), target:root()
  local object = assert(file:first())
  local _, problem = diagnostic.catch(target.insert, target, { parent = object, before = true }, made)
  local function fits(parent)
    return target.document:insert({ parent = parent, before = true }, made.text) ~= nil
  end
  local may_be_values = not made.text:find("^%s*[%l_]")
  if problem and not (may_be_values and fits(object:first()) or fits(file)) then
    error(problem, 0)
  end
end

STATEMENTS.affect = {
  inspect = function(target, statement)
    Frame.of_file(target, statement.body)
  end,
  run = function(site, statement)
    site.target.path = site.target.path or statement.path
    return Frame.of_file(site.target, statement.body)
  end,
  finish = function(inner)
    inner.target:finish_step()
  end,
}

STATEMENTS.affect_rebuild = {
  run = function(site, statement)
    return rebuild.open_file(site.target, statement)
  end,
  finish = function(state, statement)
    local _ <close> = state.tokens
    rebuild.close(state, statement)
    state.target:finish_step()
  end,
}

STATEMENTS.traverse = {
  run = function(frame, statement)
    frame:live_roots(statement)
    local roots = frame:matches(statement)
    if statement.body then
      return Frame.new(frame.target, roots, statement, frame)
    end
    -- It overlaps with a branch, so it lasts until an END TRAVERSE is reached.
    frame.left = frame.left or {}
    table.insert(frame.left, { roots = frame.roots, cursor = frame.cursor, opener = frame.opener })
    frame.roots, frame.cursor, frame.opener = roots, nil, statement
    return nil
  end,
}

STATEMENTS.end_traverse = {
  run = function(frame, statement)
    local left = table.remove(frame.left or {})
    diagnostic.raise_unless(statement, left, "END TRAVERSE closes nothing here, with the branches that were taken")
    frame.roots, frame.cursor, frame.opener = left.roots, left.cursor, left.opener
  end,
}

STATEMENTS.assert = {
  run = function(frame, statement)
    frame:live_roots(statement)
    local kept = frame:subjects(statement)
    if not kept[1] then
      error(explain.no_match(frame.target, frame.roots, statement.tree, "member"), 0)
    end
    frame.roots = kept
  end,
}

STATEMENTS.locate_all = {
  run = function(frame, statement)
    local root = frame:only_root(statement)
    frame.cursor = { parent = root, before = not statement.before }
    -- The imports are not members, so the file's start is just before its root object.
    if statement.before and not root:parent() then
      local object = frame.target:root_object()
      frame.cursor = { parent = root, anchor = object, before = object ~= nil }
    end
  end,
}

STATEMENTS.locate = {
  run = function(frame, statement)
    local member = frame:located(statement)
    frame.cursor = { parent = assert(member:parent()), anchor = member, before = statement.before }
  end,
}

STATEMENTS.insert = {
  inspect = inspect_members,
  run = function(frame, statement)
    local cursor, range = frame:insert(frame:valid_cursor(statement), frame.target.expansion:content(statement))
    if range.last then
      cursor = { parent = cursor.parent, anchor = range.last }
    end
    frame.cursor = cursor
  end,
}

STATEMENTS.remove = {
  run = function(frame, statement)
    local target = frame.target
    frame:only_root(statement)
    local found = selection.strict(target, frame.roots, statement.tree, "remove")
    if not found[1] and not target:has_warned_enough() then
      target:add_warning(explain.no_removal(target, frame.roots, statement.tree))
    end
    for _, node in ipairs(found) do
      if node:is_attached() then
        local holds_cursor = frame:cursor_rests_on(node)
        local hole = target:remove(node)
        if holds_cursor then
          frame.cursor = hole
        end
      end
    end
  end,
}

STATEMENTS.replace = {
  inspect = inspect_members,
  run = function(frame, statement)
    local target, member, match = frame.target, frame:located(statement)
    if member ~= match then
      local message = ("REPLACE takes all of %s, though the match lies deeper"):format(explain.name(member))
      target:warn(statement, message, {
        target:note(match, "the match is here; to replace only this, TRAVERSE to its parent first"),
      })
    end
    local made = target.expansion:content(statement)
    -- `diff` changes a value in this way, and that should not break up an object of one line.
    local stays_on_its_line = statement.pin and not (member:lead() .. made.text):find("[\r\n]") and member:name()
    if stays_on_its_line and made.text:find("%S") and not member:holds() then
      frame.cursor = {
        parent = assert(member:parent()),
        anchor = target:overwrite(member, 0, made.text:match("^%s*(.*%S)"), made).last,
      }
    else
      frame.cursor = target:replace(member, made)
    end
  end,
}

STATEMENTS.rename = {
  run = function(frame, statement)
    local member = frame:located(statement)
    frame.target:rename(member, statement.new_name)
    frame.cursor = { parent = assert(member:parent()), anchor = member }
  end,
}

---The members of a scratch root, which keep the statements and templates that made them.
---@param scratch Target
---@param root CoreNode
---@return Code
local function contents(scratch, root)
  local opening, text = root:text():match("^([^{]*{)(.*)}$")
  return {
    text = text,
    runs = runs.append({}, 0, root:origins(), core.ink(opening), math.huge),
    origins = scratch.origins,
  }
end

-- The copy lives in a document of its own, where no selector of the file can see it.
STATEMENTS.replicate = {
  run = function(frame, statement)
    frame:only_root(statement)
    local target, original = frame.target, frame:only_match(statement, "REPLICATE copies one member")
    local in_enum = original:kind() == "value"
    local wrapping = in_enum and "Copy { enum Copy {\n%s%s\n} }" or "Copy {\n%s%s\n}"
    local source = Source.new(target.source.name, wrapping:format(original:indentation(), original:text()))
    local scratch = Target.new(target.engine, target.expansion, source)
    scratch.warnings, scratch.copied_from = target.warnings, target:place(original)
    scratch.outer = target
    local root = assert(scratch:root():first())
    return Frame.new(scratch, { in_enum and root:first() or root }, statement, frame)
  end,
  finish = function(inner, statement)
    local scratch <close>, outer = inner.target, assert(inner.outer)
    if inner.left and inner.left[1] then
      diagnostic.raise(inner.opener, "this TRAVERSE has no END TRAVERSE before END REPLICATE")
    end
    for _, layer in ipairs(scratch.layers or {}) do
      scratch.statement = layer.statement
      stacking.carry_out(scratch, layer)
    end
    local closer = { source = statement.source, at = statement.closed_at }
    local root, cursor = inner:only_root(closer), outer:valid_cursor(closer)
    scratch.touched[root] = nil
    scratch:finish_step()
    outer.target.statement = statement
    local went, range = outer:insert(cursor, contents(scratch, root))
    if range.first then
      went = { parent = went.parent, anchor = range.first, before = true }
    end
    outer.cursor = went
  end,
}

STATEMENTS.import = {
  inspect = function(_, statement)
    imports.read(statement)
  end,
  run = function(frame, statement)
    if frame.left and frame.left[1] then
      diagnostic.raise(statement, "IMPORT may only stand outside TRAVERSE and REPLICATE")
    end
    imports.add(frame.target, statement)
  end,
}

STATEMENTS.rebuild = {
  run = function(frame, statement)
    local member = frame:located(statement)
    local state = rebuild.open_member(frame.target, member, statement)
    state.outer, state.holds_cursor = frame, frame:cursor_rests_on(member)
    return state
  end,
  finish = function(state, statement)
    local frame, parent = state.outer, assert(state.node:parent())
    local _ <close> = state.tokens
    local range = rebuild.close(state, statement)
    local cursor_was_after = frame.cursor and frame.cursor.anchor == state.node and not frame.cursor.before
    if state.holds_cursor and (cursor_was_after or not range.first) then
      frame.cursor = { parent = parent, anchor = range.last }
    end
  end,
}

STATEMENTS.redefine = STATEMENTS.rebuild

---@param target Target
---@param statement Statement a SET
---@return Code
local function value_of(target, statement)
  local value = target.expansion:content(statement)
  if not statement.name:find("^[%a_$\128-\255][%w_$.\128-\255]*$") then
    diagnostic.raise(statement, diagnostic.code(statement.name) .. " is not a name in QML")
  elseif not core.uncomment(value.text):find("[^%s;]") then
    diagnostic.raise(statement, "SET needs a value; to take a binding away, use REMOVE")
  end
  return value
end

STATEMENTS.set = {
  inspect = function(target, statement)
    bindings.set(target, assert(target:root():first()), statement.name, value_of(target, statement))
  end,
  run = function(frame, statement)
    local target, root = frame.target, frame:only_root(statement)
    if not root:parent() then
      diagnostic.raise(statement, "SET needs an object: TRAVERSE to one first")
    end
    bindings.set(target, root, statement.name, value_of(target, statement))
  end,
}

STATEMENTS.hook = {
  inspect = function(target, statement)
    stacking.read(target, statement)
  end,
  run = function(frame, statement)
    stacking.run(frame, statement)
  end,
}
STATEMENTS.wrap = STATEMENTS.hook

STATEMENTS.move = {
  run = function(frame, statement)
    local cursor, node = frame:valid_cursor(statement), frame:only_match(statement, "MOVE takes one member")
    if cursor.anchor ~= node then
      frame.target:move(node, cursor)
    end
    frame.cursor = { parent = assert(node:parent()), anchor = node }
  end,
}

STATEMENTS.retype = {
  run = function(frame, statement)
    local node = frame:only_match(statement, "RETYPE changes one object")
    local old, new = node:type(), statement.new_name
    if not old or node:is_group() then
      diagnostic.raise(statement, "this is no object, so it has no type", { frame.target:note(node, "it is here") })
    elseif not ("." .. new):find("^[%w_.\128-\255]*%.[%u\128-\255][%w_\128-\255]*$") then
      diagnostic.raise(statement, diagnostic.code(new) .. " is not a type in QML")
    end
    local text, is_value = node:text(), node:kind() ~= "object" and node:kind() ~= "on"
    local from = is_value and node:value_offset() or node:annotations_size()
    local stop = text:match("^[%w_$\128-\255]+()", from + 1)
    for _ in assert(old):gmatch("%.") do
      stop = text:match("^%s*%.%s*[%w_$\128-\255]+()", stop) or stop
    end
    frame.target:splice(node, from, stop - 1, new)
  end,
}

STATEMENTS["if"] = {
  run = function(frame, statement)
    local is_taken = choices.is_taken(frame, statement --[[@as Branch]], function(test)
      local roots = test.kind == "EXISTS" and { frame:only_root(test) } or frame:live_roots(test)
      return selection.select(frame.target, roots, test.tree, "member", 1)[1] ~= nil
    end)
    return is_taken and frame or nil
  end,
}
STATEMENTS.elif = STATEMENTS["if"]
STATEMENTS["else"] = STATEMENTS["if"]

STATEMENTS.info = {
  run = function(frame, statement)
    choices.inform(frame, statement)
  end,
}

STATEMENTS.error = {
  run = function(frame, statement)
    choices.refuse(frame, statement)
  end,
}

STATEMENTS.run = {
  inspect = function(target, statement)
    calls.resolve(target.engine, "action", statement.call)
  end,
  run = function(frame, statement)
    calls.action(frame.target, frame:live_roots(statement), statement.call)
  end,
}

return STATEMENTS
