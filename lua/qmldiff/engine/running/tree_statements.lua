-- What each tree statement does. engine/running/interpreter.lua runs them, and `check` reads the same definitions.
local Frame = require("qmldiff.engine.running.frame")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local selection = require("qmldiff.engine.selecting.selection")

---@class TreeStatement
---@field run fun(frame: Frame, statement: Statement): Frame? a block gives the frame for its body
---@field finish? fun(inner: Frame, statement: Statement) runs after that body
---@field inspect? fun(target: Target, statement: Statement) raises what is wrong whatever the QML
---@field needs_cursor? boolean
---@field sets_cursor? boolean
---@field is_branch? boolean its body runs in the same frame, if at all
---@field narrows_roots? boolean if it fails, so would what follows it

-- What only some statements need is loaded when one of those runs.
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

STATEMENTS.traverse = {
  run = function(frame, statement)
    frame:live_roots(statement)
    return Frame.new(frame.target, frame:matches(statement, "enter"), statement, frame)
  end,
}

STATEMENTS.assert = {
  narrows_roots = true,
  run = function(frame, statement)
    local function roots_that_pass(pass)
      local kept = {}
      for _, root in ipairs(frame:live_roots(statement)) do
        if pass(frame.target, { root }, statement.tree, "member", 1)[1] then
          table.insert(kept, root)
        end
      end
      return kept
    end
    local kept = roots_that_pass(selection.strict)
    if not kept[1] then
      kept = roots_that_pass(selection.lenient)
    end
    if not kept[1] then
      diagnostic.raise_as("not_found", Frame.explain().no_match(frame.target, frame.roots, statement.tree, "member"))
    end
    if frame.target.engine.watcher then
      frame:report(statement, "member", selection.select(frame.target, kept, statement.tree, "member"))
    end
    frame.roots = kept
  end,
}

STATEMENTS.locate_all = {
  sets_cursor = true,
  run = function(frame, statement)
    local root = frame:only_root(statement)
    frame.cursor = { parent = root, before = not statement.before }
    -- The imports are not members, so the file's start is just before its root object.
    if statement.before and not root:parent() then
      local object = require("qmldiff.engine.running.imports").root_object(root)
      frame.cursor = { parent = root, anchor = object, before = object ~= nil }
    end
  end,
}

STATEMENTS.locate = {
  sets_cursor = true,
  run = function(frame, statement)
    local member = frame:located(statement)
    frame.cursor = { parent = assert(member:parent()), anchor = member, before = statement.before }
  end,
}

STATEMENTS.insert = {
  needs_cursor = true,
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
    frame:report(statement, "remove", found)
    if not found[1] and not target:has_warned_enough() then
      target:warn(Frame.explain().no_removal(target, frame.roots, statement.tree))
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
  sets_cursor = true,
  inspect = inspect_members,
  run = function(frame, statement)
    local target, member, match = frame.target, frame:located(statement)
    if member ~= match then
      local message = ("REPLACE takes all of %s, though the match lies deeper"):format(Frame.explain().name(member))
      target:warn(statement, message, {
        target:note(match, "the match is here; to replace only this, TRAVERSE to its parent first"),
      })
    end
    frame.cursor = target:replace(member, target.expansion:content(statement))
  end,
}

STATEMENTS.rename = {
  sets_cursor = true,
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
  local runs, skipped = root:origins(), core.ink(opening)
  for index = 1, #runs, 2 do
    runs[index] = math.max(runs[index] - skipped, 0)
  end
  return { text = text, runs = runs, origins = scratch.origins }
end

-- The copy lives in a document of its own, where no selector of the file can see it.
STATEMENTS.replicate = {
  needs_cursor = true,
  run = function(frame, statement)
    frame:only_root(statement)
    local target, original = frame.target, frame:only_match(statement, "copy", "REPLICATE copies one member")
    local in_enum = original:kind() == "value"
    local wrapping = in_enum and "Copy { enum Copy {\n%s%s\n} }" or "Copy {\n%s%s\n}"
    local source = Source.new(target.source.name, wrapping:format(original:indentation(), original:text()))
    local scratch = Target.new(target.engine, target.expansion, source)
    scratch.warnings, scratch.copied_from = target.warnings, target:place(original)
    local root = assert(scratch:root():first())
    return Frame.new(scratch, { in_enum and root:first() or root }, statement, frame)
  end,
  finish = function(inner, statement)
    local scratch <close>, outer = inner.target, assert(inner.outer)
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
    require("qmldiff.engine.running.imports").read(statement)
  end,
  run = function(frame, statement)
    require("qmldiff.engine.running.imports").add(frame.target, statement)
  end,
}

STATEMENTS.rebuild = {
  run = function(frame, statement)
    local member, cursor = frame:located(statement), frame.cursor
    local parent, holds_cursor = assert(member:parent()), frame:cursor_rests_on(member)
    local range = require("qmldiff.engine.running.kept_stream").rebuild(frame.target, member, statement)
    local cursor_was_after = cursor and cursor.anchor == member and not cursor.before
    if holds_cursor and (cursor_was_after or not range.first) then
      frame.cursor = { parent = parent, anchor = range.last }
    end
  end,
}

STATEMENTS.redefine = STATEMENTS.rebuild

---The new binding as code whose faults can be traced to their place.
---@param target Target
---@param statement Statement
---@return Code binding
---@return string value
local function binding_of(target, statement)
  local value = target.expansion:content(statement)
  if not statement.name:find("^[%a_$\128-\255][%w_$.\128-\255]*$") then
    diagnostic.raise(statement, diagnostic.code(statement.name) .. " is not a name in QML")
  elseif not core.uncomment(value.text):find("[^%s;]") then
    diagnostic.raise(statement, "SET needs a value; to take a binding away, use REMOVE")
  end
  local code = require("qmldiff.engine.expanding.code")
  local head = { text = statement.name .. ": " }
  local parts = { code.part(head, statement), code.part(value, statement) }
  return { text = head.text .. value.text, parts = parts }, value.text
end

STATEMENTS.set = {
  inspect = function(target, statement)
    target:insert({ parent = assert(target:root():first()), before = true }, (binding_of(target, statement)))
  end,
  run = function(frame, statement)
    local target, root = frame.target, frame:only_root(statement)
    if not root:parent() then
      diagnostic.raise(statement, "SET needs an object: TRAVERSE to one first")
    end
    local binding, value = binding_of(target, statement)
    local set, problem = diagnostic.catch(
      require("qmldiff.engine.running.bindings").set,
      target,
      root,
      statement.name,
      (core.reindent(value, ""))
    )
    if not set then
      -- If the fault is in the code itself, this raises it at its place.
      target:insert({ parent = root, before = true }, binding)
      error(problem, 0)
    end
  end,
}

STATEMENTS.move = {
  needs_cursor = true,
  run = function(frame, statement)
    local cursor, node = frame:valid_cursor(statement), frame:only_match(statement, "copy", "MOVE takes one member")
    if cursor.anchor ~= node then
      frame.target:move(node, cursor)
    end
    frame.cursor = { parent = assert(node:parent()), anchor = node }
  end,
}

STATEMENTS.retype = {
  run = function(frame, statement)
    local node = frame:only_match(statement, "enter", "RETYPE changes one object")
    local old, new = node:type(), statement.new_name
    if not old or node:is_group() then
      diagnostic.raise(statement, "this is no object, so it has no type", { frame.target:note(node, "it is here") })
    elseif not ("." .. new):find("^[%w_.\128-\255]*%.[%u\128-\255][%w_\128-\255]*$") then
      diagnostic.raise(statement, diagnostic.code(new) .. " is not a type in QML")
    end
    local text, is_value = node:text(), node:kind() ~= "object" and node:kind() ~= "on"
    local from = is_value and node:value_offset() or node:annotations_size()
    local stop = text:match("^[%w_$\128-\255]+()", from + 1)
    for _ in old:gmatch("%.") do
      stop = text:match("^%s*%.%s*[%w_$\128-\255]+()", stop) or stop
    end
    frame.target:rewrite(node, text:sub(1, from) .. new .. text:sub(stop))
  end,
}

STATEMENTS["if"] = {
  is_branch = true,
  run = function(frame, statement)
    local is_taken = require("qmldiff.engine.loading.branches").is_taken(frame, statement, function(branch)
      return selection.select(frame.target, frame:live_roots(branch), branch.tree, "member", 1)[1] ~= nil
    end)
    return is_taken and frame or nil
  end,
}

STATEMENTS["else"] = STATEMENTS["if"]

STATEMENTS.run = {
  inspect = function(target, statement)
    require("qmldiff.engine.selecting.calls").resolve(target.engine, "action", statement.call)
  end,
  run = function(frame, statement)
    require("qmldiff.engine.selecting.calls").action(frame.target, frame:live_roots(statement), statement.call)
  end,
}

return STATEMENTS
