-- Describes what surrounds each piece of a mod's code, before and after the update, and reports what differs.
-- The mod's own names may be just as they were, and still mean something else.
local core = require("qmldiff.core")
local declarations = require("qmldiff.names.one_file.declarations")
local diagnostic = require("qmldiff.base.diagnostic")
local qml_types = require("qmldiff.names.qml_types")
local runs = require("qmldiff.engine.expanding.runs")
local scope = require("qmldiff.names.scope")
local sets = require("qmldiff.base.sets")
local shapes = require("qmldiff.engine.expanding.shapes")
local type_names = require("qmldiff.base.type_names")

local surroundings = {}

local OF_DELEGATES = sets.of_words("index model modelData")
local LEAVES = sets.of_words("return throw break continue")
local PLACES_ITS_CHILDREN = sets.of_words("Row Column Grid Flow RowLayout ColumnLayout GridLayout StackLayout")
local UNKNOWN = "is not defined by anything that is known"

---One thing that is true of a word which a mod has written.
---@class Circumstance
---@field text string completes a sentence that starts with the word
---@field place Place
---@field word string
---@field is_unknown? boolean the mod cannot have relied on it, so a change from it does no harm
---@field is_welcome? boolean a change to it does no harm
---@field is_mild? boolean a change may well be harmless

---By the mod, the word and the question, in the order of the patched files.
---@alias Circumstances table<string, Circumstance[]>

---@param object CoreNode
---@return boolean
local function requires_properties(object)
  for _, member in ipairs(object:members()) do
    if member:kind() == "required" or member:kind() == "property" and member:head().is_required then
      return true
    end
  end
  return false
end

---@param parameters string[]
---@return string
local function as_function(parameters)
  return ("is a function with %d parameter%s"):format(#parameters, #parameters == 1 and "" or "s")
end

---@param member? Member
---@return string? text if it is a function that a file declares, or a signal
local function describe_callable(member)
  local shape = member and member.kind == "method" and member.node and shapes.of(member.node, true)
  local parameters = shape and shape.parameters or member and member.kind == "signal" and member.parameters
  return parameters and as_function(parameters) or nil
end

---What can be said of a name that nothing declares.
---@param file QmlFile
---@param node CoreNode
---@param word string
---@return Circumstance|table
local function describe_undeclared(file, node, word)
  local objects = scope.objects(file, node)
  for index, object in ipairs(objects) do
    if object:member(word) then
      return { text = ("is set by %s"):format(index == 1 and "its own object" or "the root object"), is_mild = true }
    end
  end
  local delegate = objects[2] and objects[2] ~= file.object and objects[2] or objects[1]
  local is_delegate = delegate:name() == "delegate" or type_names.is(delegate:owner(), "Repeater")
  if not (is_delegate or OF_DELEGATES[word]) then
    return { text = UNKNOWN, is_unknown = true }
  elseif requires_properties(delegate) then
    return { text = "does not come from the model, since the delegate has required properties", is_unknown = true }
  end
  return { text = "may come from the model", is_mild = not OF_DELEGATES[word] }
end

---@param file QmlFile
---@param node CoreNode
---@param name ScriptName
---@return Circumstance|table
local function describe_name(file, node, name)
  local meaning = not name.declaration and scope.meaning(file, node, name.word)
  local shape = meaning and meaning.kind == "parameter" and shapes.of(node, true)
  if name.declaration or shape and shape.kind == "handler" then
    return { text = "is a parameter or a variable" }
  elseif not meaning or shape or meaning.kind == "global" and OF_DELEGATES[name.word] then
    return describe_undeclared(file, node, name.word)
  elseif meaning.kind == "member" then
    local is_own = meaning.object == scope.objects(file, node)[1]
    local as_called = name.is_called and not name[1] and describe_callable(meaning.member)
    return { text = as_called or is_own and "is a member of its own object" or "is a member of the root object" }
  elseif meaning.kind == "id" then
    local member = name.is_called and name[1] and not name[2] and qml_types.member(assert(meaning.type), name[1].word)
    local as_called = describe_callable(member or nil)
    return { text = as_called and ("has `%s`, which %s"):format(name[1].word, as_called) or "is an id" }
  end
  return { text = "is a type, an import or a global" }
end

---@param file QmlFile
---@param node CoreNode a binding of an anchor
---@param name ScriptName
---@return Circumstance|table?
local function describe_anchor(file, node, name)
  local object, other = scope.objects(file, node)[1], file:object_with_id(node, name.word)
  if other then
    local is_near = other == object:owner() or other:owner() == object:owner()
    return {
      text = is_near and "is the parent or a sibling" or "is too far away to anchor to",
      is_unknown = not is_near,
    }
  end
  return nil
end

---@param file QmlFile
---@param node CoreNode
---@param written string its name, with that of its group
---@return Circumstance|table?
local function describe_binding(file, node, written)
  local object = scope.objects(file, node)[1]
  local type, holder = type_names.last_part(assert(object:type())), assert(object:owner()):type()
  if type == "PropertyChanges" and not file:object_with_id(node, written:match("^[^.]*")) then
    return { text = object:member("target") and "applies to the `target` beside it" or "has no `target` to apply to" }
  elseif written:find("^anchors%.") or written == "x" or written == "y" then
    local is_free = not PLACES_ITS_CHILDREN[type_names.last_part(holder or "")]
    local text = is_free and "is free to place its object" or "is in an object that its parent places"
    return { text = text, is_welcome = is_free, is_mild = true }
  elseif written:find("^Layout%.") then
    local is_heeded = (holder or ""):find("Layout$") ~= nil
    return { text = is_heeded and "is in a layout" or "is in no layout", is_welcome = is_heeded, is_mild = true }
  elseif not scope.follow(file, file:type_of(object), written).member then
    return { text = ("is set on a %s, which is not known to have it"):format(type), is_mild = true }
  end
  return { text = "is a member that its object is known to have", is_welcome = true }
end

---@param node CoreNode
---@return table<integer, boolean> is_reached by the start of each statement of its code
local function reached_statements(node)
  local text, ending_at, is_reached = node:text(), {}, {}
  for _, extent in ipairs(node:extents() or {}) do
    -- Of the statements that end in one place, the outermost comes last.
    if extent.kind == "statement" then
      ending_at[core.ink(text:sub(1, extent.stop - 1))] = extent
    end
  end
  for _, extent in pairs(ending_at) do
    local previous = ending_at[core.ink(text:sub(1, extent.at - 1))]
    is_reached[extent.at] = not (previous and LEAVES[text:match("^%w*", previous.at)])
  end
  return is_reached
end

---@param file QmlFile
---@param node CoreNode
---@param note fun(offset: integer, word: string, question: string, circumstance: table?)
local function describe_member(file, node, note)
  local written = node:kind() == "binding" and not declarations.id(node) and node:name()
  if written then
    written = (node:parent():is_group() and node:parent():type() .. "." or "") .. written
    note(0, written, "binding", describe_binding(file, node, written))
  end
  local script = not declarations.id(node) and node:script()
  if not script then
    return
  end
  for _, name in ipairs(script.names) do
    if name.role == "use" then
      note(name.at - 1, name.word, "name", describe_name(file, node, name))
      if written and written:find("^anchors%.") then
        note(name.at - 1, name.word, "anchor", describe_anchor(file, node, name))
      end
    end
  end
  local is_reached = reached_statements(node)
  for _, at in ipairs(sets.sorted(is_reached)) do
    local text = is_reached[at] and "can be reached" or "follows a statement that leaves, so it never runs"
    note(at - 1, node:text():match("^[%w_$]*", at), "statement", { text = text, is_unknown = not is_reached[at] })
  end
end

---@param names Names of the patched root
---@param targets table<string, Target> the patched files, still open
---@return Circumstances
function surroundings.of(names, targets)
  local all = {}
  for _, path in ipairs(sets.sorted(targets)) do
    local file, target = names:file(path), targets[path]
    local all_runs, ink, counted = target:all_runs(), 0, 1
    local nodes = file and file:nodes() or {}
    for _, node in ipairs(nodes) do
      local position, text = node:source_position(), node:text()
      ink, counted = ink + core.ink(assert(file).source.text:sub(counted, position - 1)), position
      local function note(offset, word, question, circumstance)
        local place = circumstance and target:written_at(all_runs, ink + core.ink(text:sub(1, offset)))
        if place and circumstance then
          local key = table.concat({ place.source.name, question, word }, "\0")
          circumstance.place, circumstance.word = place, word
          all[key] = all[key] or {}
          table.insert(all[key], circumstance)
        end
      end
      if runs.has_edit(all_runs, ink, ink + core.ink(text)) then
        describe_member(assert(file), node, note)
      end
    end
  end
  return all
end

---@param before Circumstances
---@param after Circumstances
---@return Diagnostic[]
function surroundings.differences(before, after)
  local found = {}
  for _, key in ipairs(sets.sorted(after)) do
    -- A merge may have added some of the update's own uses, so the lists are compared by what they say.
    local old, was_said = before[key] or {}, {}
    for _, circumstance in ipairs(old) do
      was_said[circumstance.text] = true
    end
    for index, now in ipairs(after[key]) do
      local was = old[math.min(index, #old)]
      if was and not (was.is_unknown or now.is_welcome or was_said[now.text]) then
        local message = ("in the update, `%s` %s"):format(now.word, now.text)
        local note = diagnostic.note(nil, "in the old version, it " .. was.text)
        local problem =
          diagnostic.new((was.is_mild or now.is_mild) and "warning" or "error", now.place, message, { note })
        problem.word, was_said[now.text] = now.word, true
        table.insert(found, problem)
      end
    end
  end
  return found
end

return surroundings
