-- The names that code uses, as scripts see them.
local code_edits = require("qmldiff.api.code_edits")
local core = require("qmldiff.core")
local expect = require("qmldiff.api.expect")
local set_of = require("qmldiff.base.sets").of_words
local steps = require("qmldiff.api.steps")

local references = {}

local IS_KEYWORD = set_of("false null super this true yield")

---The replacements in one member since its references were listed, which move those that follow them.
---@class EditLog
---@field text string what the member has after the last
---@field [integer] { at: integer, growth: integer }

---@type table<CoreNode, EditLog>
local logs = setmetatable({}, { __mode = "k" })

---@class ReferenceState
---@field target Target
---@field node CoreNode
---@field name ScriptName
---@field log EditLog
---@field seen integer how many of the log's edits came before it
---@field resolved Resolved
---@field wrap fun(node: CoreNode, file: QmlFile?): Node?
---@field has_looked_outside? boolean
---@field is_replaced? boolean

---@type table<Reference, ReferenceState>
local states = setmetatable({}, { __mode = "k" })

---@class Reference
---@field name string
---@field line integer
---@field column integer
---@field kind ReferenceKind
---@field target? Node
---@field owner? Node
---@field is_injected boolean
---@field is_certain boolean
local methods = {}

local Reference = { __metatable = false, __name = "qmldiff.reference" }

---@param state ReferenceState
---@return integer at in the member's text as it is now
local function position_of(state)
  if not state.node:is_attached() or state.node:text() ~= state.log.text then
    error("this reference's code has been changed in another way; ask for the references again", 3)
  end
  local at = state.name.at
  for index = state.seen + 1, #state.log do
    at = at + (state.log[index].at < at and state.log[index].growth or 0)
  end
  return at
end

---@param code string
function methods:replace(code)
  local state = states[self] or error("expected a reference; call its methods with `:`", 2)
  expect(code, "string", "the code")
  if state.is_replaced then
    error("this reference has been replaced already", 2)
  end
  local at, word, log = position_of(state), state.name.word, state.log
  local replacement = { at = at, stop = at + #word, code = code }
  -- In `{ size }`, the name is a key too.
  if state.name.is_shorthand then
    replacement = { at = replacement.stop, stop = replacement.stop, code = ": " .. code }
  end
  local text = steps.for_script(steps.run, state.target, code_edits.apply, state.target, state.node, { replacement })
  table.insert(log, { at = at, growth = #text - #log.text })
  log.text, state.is_replaced = text, true
end

function Reference:__index(key)
  local state = states[self]
  if key == "name" then
    return state.name.word
  elseif key == "line" or key == "column" then
    return (select(key == "line" and 1 or 2, code_edits.position(state.node, state.log.text, position_of(state))))
  elseif methods[key] then
    return methods[key]
  end
  -- Reading the files that create this one takes time, so that waits until a script needs it.
  local is_known_here = state.resolved.kind ~= "unknown" or key == "is_certain" or key == "is_injected"
  if not (is_known_here or state.has_looked_outside) then
    state.resolved, state.has_looked_outside = state.target:meanings():resolve_outside(state.name.word), true
  end
  local resolved = state.resolved
  if key == "target" or key == "owner" then
    return resolved[key] and state.wrap(resolved[key], key == "target" and resolved.file or nil)
  elseif key == "is_injected" or key == "is_certain" then
    return resolved[key] == true
  end
  return key == "kind" and resolved.kind or nil
end

function Reference.__newindex()
  error("a reference is read-only; change it with `replace`", 2)
end

function Reference:__tostring()
  return states[self].name.word
end

---@class Listing
---@field target Target
---@field wrap fun(node: CoreNode, file: QmlFile?): Node?
---@field words? table<string, boolean> only the free uses of these
---@field declaration? CoreNode only those that resolve to it

---@param listing Listing
---@param node CoreNode
---@param list Reference[]
local function add_those_of(listing, node, list)
  local meanings, text, script = listing.target:meanings(), node:text(), node:script() or { names = {} }
  core.spend(#text)
  if not logs[node] or logs[node].text ~= text then
    logs[node] = { text = text }
  end
  for _, name in ipairs(script.names) do
    local declared, resolved = script.names[name.declaration], nil
    local is_wanted = name.role == "use" and not IS_KEYWORD[name.word]
    if is_wanted and declared and not listing.words then
      resolved = { kind = declared.role == "parameter" and "parameter" or "local", is_certain = true }
    elseif is_wanted and not declared and (not listing.words or listing.words[name.word]) then
      resolved = meanings:resolve(node, name.word)
    end
    if resolved and (not listing.declaration or resolved.target == listing.declaration) then
      local reference = setmetatable({}, Reference)
      states[reference] = {
        target = listing.target,
        wrap = listing.wrap,
        node = node,
        name = name,
        resolved = resolved,
        log = logs[node],
        seen = #logs[node],
      }
      table.insert(list, reference)
    end
  end
end

---@param listing Listing
---@param node CoreNode
---@return Reference[]
function references.within(listing, node)
  local list = {}
  listing.target:meanings()
  for _, member in ipairs(code_edits.members_with_code(node)) do
    add_those_of(listing, member, list)
  end
  return list
end

---@param listing Listing
---@param declaration CoreNode
---@return Reference[]
function references.to(listing, declaration)
  local meanings, list = listing.target:meanings(), {}
  listing.words, listing.declaration = meanings.names_for(declaration), declaration
  meanings.with_code = meanings.with_code or code_edits.members_with_code(listing.target:root())
  for _, member in ipairs(meanings.with_code) do
    meanings.texts[member] = meanings.texts[member] or member:text()
    for word in pairs(listing.words) do
      if meanings.texts[member]:find(word, 1, true) then
        add_those_of(listing, member, list)
        break
      end
    end
  end
  return list
end

return references
