-- HOOK and WRAP. Each waits until all other statements for its file have run, and then goes round its member.
local bindings = require("qmldiff.engine.running.bindings")
local brackets = require("qmldiff.engine.expanding.brackets")
local causes = require("qmldiff.base.causes")
local code = require("qmldiff.engine.expanding.code")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local selection = require("qmldiff.engine.selecting.selection")
local shapes = require("qmldiff.engine.expanding.shapes")
local surrounded = require("qmldiff.engine.running.surrounded")
local surroundings = require("qmldiff.engine.expanding.surroundings")
local type_names = require("qmldiff.base.type_names")

local culprits = lazy("qmldiff.engine.explaining.culprits") ---@module "qmldiff.engine.explaining.culprits"
local explain = lazy("qmldiff.engine.explaining.explain") ---@module "qmldiff.engine.explaining.explain"
local spelling = lazy("qmldiff.base.spelling") ---@module "qmldiff.base.spelling"

local stacking = {}

---What stands for `~{old}~` while the code of a WRAP is read.
stacking.OLD = "qmldiffOld"

---A HOOK or a WRAP that is yet to be carried out.
---@class CodeLayer
---@field statement? Statement
---@field kind "before"|"after"|"wrap"
---@field object CoreNode
---@field name string of the member
---@field code Code
---@field frame? Frame in which the statement stood
---@field mark? Mark the state of the file then

---@param made Code
---@param offset integer
---@param message string
---@param statement? Statement
local function refuse_at(made, offset, message, statement)
  local place, notes = code.locate(made, core.ink(made.text:sub(1, offset)))
  diagnostic.raise(place or statement, causes.explained(message, causes.character_in(made.text)), notes)
end

---@param made Code of a WRAP
---@param statement? Statement
local function check_expression(made, statement)
  local text, count = "(" .. made.text .. "\n)", 0
  for _, token in ipairs(core.script_tokens(text)) do
    count = count + (token.word == stacking.OLD and 1 or 0)
  end
  if count ~= 1 then
    local message = "WRAP needs `~{old}~` exactly once, where the old value goes, but this code has it %d times"
    diagnostic.raise(statement, message:format(count))
  end
  local extents, failure = core.extents(text)
  for _, extent in ipairs(extents or {}) do
    if extent.kind == "group" and extent.at == 1 and extent.stop == #text + 1 then
      return
    end
  end
  local message = "the code of a WRAP must be one expression" .. (failure and ": " .. failure.message or "")
  refuse_at(made, math.min(failure and failure.offset or 1, #made.text) - 1, message, statement)
end

---Raises what is wrong with a layer's code, whatever its member is.
---@param layer { kind: string, code: Code, statement: Statement? }
function stacking.check_code(layer)
  if layer.kind == "wrap" then
    return check_expression(layer.code, layer.statement)
  end
  local script, failure = core.read_script(layer.code.text)
  if not script then
    refuse_at(layer.code, failure.offset or 0, "this hook is not well-formed: " .. failure.message, layer.statement)
  end
end

---@param target Target
---@param statement Statement a HOOK or a WRAP
---@return CodeLayer layer without its object
function stacking.read(target, statement)
  if not statement.name:find("^[%a_$\128-\255][%w_$.\128-\255]*$") then
    diagnostic.raise(statement, diagnostic.code(statement.name) .. " is not a name in QML")
  end
  local layer = { statement = statement, name = statement.name, kind = statement.before and "before" or "after" }
  if statement.op == "wrap" then
    layer.kind, layer.code = "wrap", target.expansion:block(statement.block, { old = stacking.OLD }, true)
  else
    layer.code = target.expansion:content(statement)
  end
  stacking.check_code(layer)
  return layer
end

---@param object CoreNode
---@param name string
---@return CoreNode?
function stacking.member(object, name)
  for _, member in ipairs(object:members_named(name)) do
    if member:kind() == "function" then
      return member
    end
  end
  return bindings.find(object, name)
end

---If another mod has replaced the object, the selectors that led to it may lead to the new one.
---@param target Target
---@param frame Frame
---@return CoreNode[]
local function select_again(target, frame)
  if not frame.outer or frame.outer.target ~= target then
    return { target:root() }
  end
  return selection.select(target, select_again(target, frame.outer), assert(frame.opener).tree, "enter")
end

---@param target Target
---@param layer CodeLayer
---@param what string
---@param is_there fun(): boolean
---@return Diagnostic? problem if another mod has taken it away
local function taken_away(target, layer, what, is_there)
  local culprit = culprits.of_change(target, is_there)
  if not culprit then
    return nil
  end
  local message = ("%s is gone, because %s removed it"):format(what, culprit.source.mod.name)
  return diagnostic.new("error", layer.statement, message, { diagnostic.note(culprit, "it was removed here") })
end

---@param target Target
---@param layer CodeLayer
---@return CoreNode
local function object_of(target, layer)
  if layer.object:is_attached() then
    return layer.object
  end
  local found = layer.frame and select_again(target, layer.frame) or {}
  local is_new = #found == 1
    and target:read_at(assert(layer.mark), function()
      return not found[1]:is_attached()
    end)
  if is_new then
    return found[1]
  end
  local what = ("the object that has `%s`"):format(layer.name)
  local problem = taken_away(target, layer, what, function()
    return layer.object:is_attached()
  end)
  error(problem or diagnostic.new("error", layer.statement, what .. " is removed by a later statement"), 0)
end

---@param target Target
---@param layer CodeLayer
---@param object CoreNode
local function refuse_missing(target, layer, object)
  local problem = taken_away(target, layer, diagnostic.code(layer.name), function()
    return object:is_attached() and stacking.member(object, layer.name) ~= nil
  end)
  if not problem then
    local names, wanted = {}, layer.kind == "wrap" and "value" or "function"
    for _, member in ipairs(object:members()) do
      names[member:name() or ""] = true
    end
    local message = ("%s has no %s `%s`"):format(explain.name(object), wanted, layer.name)
    problem = diagnostic.new("error", layer.statement, message, { target:note(object, "the object is here") })
    local statement = layer.statement
    local range
    if statement and statement.name and statement.operand_at then
      local source, at = statement.source, statement.operand_at
      range = { source = source, at = at, stop = source.text:match("^%S*()", at) }
    end
    diagnostic.suggest(problem, spelling.near(layer.name, names), range)
  end
  error(problem, 0)
end

---Qt ignores the functions of a Connections that has any handler in the form of a binding.
---@param object CoreNode
---@param name string
---@return string head
local function head_of_new_handler(object, name)
  if type_names.is(object, "Connections") and not name:find(".", 1, true) then
    for _, member in ipairs(object:members()) do
      if member:kind() == "function" and shapes.names_handler(assert(member:name())) then
        return ("function %s() "):format(name)
      end
    end
  end
  return name .. ": "
end

---@param target Target
---@param layer CodeLayer
---@param member CoreNode
---@return MemberShape
local function shape_of(target, layer, member)
  local function refuse(message)
    diagnostic.raise(layer.statement, message:format(layer.name), { target:note(member, "it is here") })
  end
  if member:holds() then
    refuse("`%s` holds an object or a list of objects, and no code; TRAVERSE into it")
  elseif not member:has_value() then
    refuse("`%s` has no value here; give it one with SET")
  elseif layer.name == "id" or member:head().is_alias or member:kind() == "value" then
    refuse("the value of `%s` is no code that Qt runs, so nothing can go round it")
  end
  local shape = shapes.of(member, layer.kind ~= "wrap")
  if not shape then
    refuse("the code of `%s` is not well-formed")
  elseif shape.is_generator then
    refuse("`%s` is a generator, which does not run from start to end; edit it with REBUILD")
  elseif layer.kind ~= "wrap" and (shape.kind == "expression" or shape.kind == "statements") then
    refuse("`%s` is a value, and HOOK takes a function or a handler; use WRAP")
  end
  return assert(shape)
end

---@param layer CodeLayer
---@param shape MemberShape
---@param at integer of the old value in the code
local function refuse_capture(layer, shape, at)
  for _, own in ipairs(assert(core.read_script("(" .. layer.code.text .. "\n)")).names) do
    local is_around = own.scope_at and own.scope_at <= at + 1 and at + 1 < own.scope_stop
    for _, name in ipairs(shape.names) do
      if is_around and name.word == own.word and name.role == "use" and not name.declaration then
        local message = ("this `%s` would hide the one that the old value uses; give it another name"):format(own.word)
        refuse_at(layer.code, own.at - 2, message, layer.statement)
      end
    end
  end
end

---How a layer goes round a member.
---@class Surrounding
---@field shape MemberShape
---@field form string see engine/expanding/surroundings.lua
---@field texts table<string, string> the mod's code, by the marks of the form
---@field edits InnerEdit[]

---@param target Target
---@param layer CodeLayer
---@param shape MemberShape
---@return Surrounding
local function wrapping(target, layer, shape)
  local text, ends_in_comment = core.reindent(layer.code.text, "")
  local function extents_of(expression)
    return core.extents(expression, "value")
  end
  -- A comment could end the `return` before it, and a brace would start a block.
  local is_enclosed = not shapes.operand(extents_of(text) or {}, 1, #text + 1)
  text = text .. (ends_in_comment and "\n" or "")
  local at
  for _, token in ipairs(core.script_tokens("=" .. text)) do
    at = token.word == stacking.OLD and token.at - 1 or at
  end
  refuse_capture(layer, shape, assert(layer.code.text:find(stacking.OLD, 1, true)))
  local old = { at = at, stop = at + #stacking.OLD, code = shape.text:sub(shape.from + 1, shape.to) }
  if shape.kind == "expression" then
    brackets.fit(text, { old }, extents_of)
  end
  local is_bracketed = old.is_bracketed or is_enclosed or target.engine.is_for_strangers == true
  local form, edits = surroundings.wrap(shape, is_bracketed, is_enclosed)
  local texts = { [surroundings.NEW] = text:sub(1, at - 1), [surroundings.REST] = text:sub(old.stop) }
  return { shape = shape, form = form, texts = texts, edits = edits }
end

---@param text string some statements
---@return string text at the left margin, and closed so that no later line can go on from it
local function closed(text)
  local trimmed, ends_in_comment = core.reindent(text, "")
  if core.compact(trimmed):find("[^;]$") then
    return trimmed .. (ends_in_comment and "\n;" or ";")
  end
  return trimmed
end

---@param target Target
---@param layer CodeLayer
---@param member CoreNode
---@return Surrounding
function stacking.surrounding(target, layer, member)
  local shape = shape_of(target, layer, member)
  if layer.kind == "wrap" then
    return wrapping(target, layer, shape)
  end
  local form = surroundings[layer.kind](shape, surroundings.read(layer.code.text))
  return { shape = shape, form = form, texts = { [surroundings.NEW] = closed(layer.code.text) }, edits = {} }
end

---@param target Target
---@param layer CodeLayer
---@return CoreNode? member nil for a handler that does not exist yet
---@return CoreNode object
function stacking.find(target, layer)
  local object = object_of(target, layer)
  local member = stacking.member(object, layer.name)
  if not member and (layer.kind == "wrap" or not shapes.names_handler(layer.name)) then
    refuse_missing(target, layer, object)
  end
  return member, object
end

---@param target Target
---@param layer CodeLayer
---@return CoreNode member
function stacking.carry_out(target, layer)
  local member, object = stacking.find(target, layer)
  local is_new = not member
  if not member then
    local empty = code.after(head_of_new_handler(object, layer.name), { text = "{ }" }, layer.statement)
    member = assert(target:insert({ parent = object, before = true }, empty).first)
  end
  local surrounding = stacking.surrounding(target, layer, member)
  if is_new then
    surrounding.form = surroundings.alone(surrounding.shape, surroundings.read(layer.code.text), layer.kind == "after")
  end
  local written, head = target:runs_of(layer.code), core.ink(surrounding.texts[surroundings.NEW])
  return surrounded.put(target, member, surrounding, {
    [surroundings.NEW] = { runs = written, from = 0 },
    [surroundings.REST] = { runs = written, from = head + #stacking.OLD },
  })
end

---@param target Target
---@param layer CodeLayer
function stacking.defer(target, layer)
  target.layers = target.layers or {}
  table.insert(target.layers, layer)
end

---@param frame Frame
---@param statement Statement
function stacking.run(frame, statement)
  local target, layer = frame.target, stacking.read(frame.target, statement)
  layer.object, layer.frame, layer.mark = frame:only_root(statement), frame, target:mark()
  if not layer.object:parent() then
    diagnostic.raise(statement, statement.op:upper() .. " needs an object: TRAVERSE to one first")
  end
  stacking.defer(target, layer)
end

return stacking
