-- What the names in a block of new code mean. The code up to the cursor is closed, put into the file with a
-- stand-in for the name there, and handed to the stage that resolves names.
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local declarations = require("qmldiff.names.one_file.declarations")
local diagnostic = require("qmldiff.base.diagnostic")
local lists = require("qmldiff.base.lists")
local qml_types = require("qmldiff.names.qml_types")
local scope = require("qmldiff.names.scope")
local sets = require("qmldiff.base.sets")
local shapes = require("qmldiff.engine.expanding.shapes")
local stacking = require("qmldiff.engine.running.stacking")
local statements = require("qmldiff.syntax.statements")
local tokens = require("qmldiff.syntax.tokens")
local type_names = require("qmldiff.base.type_names")
local usage = require("qmldiff.names.usage")
local written = require("qmldiff.engine.expanding.written")

local new_code = {}

local STAND_IN, DELIMITER = "qmldiffCursor", "END_OF_TYPED_CODE"
local CLOSER_OF = { ["("] = ")", ["["] = "]", ["{"] = "}" }

---A name at the cursor.
---@class Spot
---@field file QmlFile
---@field stored Names of the root without the mods, which keeps what it has read
---@field node CoreNode the member that it stands in
---@field path string[] the names that dots join to it, before it
---@field word string
---@field is_member boolean it starts a member, and is not in JavaScript
---@field locals ScriptName[]
---@field was_there? table<CoreNode, boolean> the nodes of the probe's file, before the typed code was put in

---@param typed string some code as it is written
---@param hashtab? Hashtab
---@return string? code without hashes; nil if it ends inside a string or a comment
local function resolved(typed, hashtab)
  local source = Source.new("(typed)", ("%s %s %s"):format(DELIMITER, typed, DELIMITER))
  local stop, block = diagnostic.catch(tokens.read_block, { source = source, hashtab = hashtab, missing = {} }, 1, true)
  return stop and written.without_slots(block):sub(1, -2) or nil
end

---@param code string
---@return string closers for the brackets that it leaves open
local function closers_of(code)
  local open = {}
  for _, token in ipairs(core.script_tokens(code)) do
    if CLOSER_OF[token.word] then
      table.insert(open, 1, CLOSER_OF[token.word])
    elseif token.word == open[1] then
      table.remove(open, 1)
    end
  end
  return table.concat(open, "\n")
end

---@param probe Probe
---@param is_it fun(node: CoreNode, index: integer): boolean
---@param spot Spot gets the file as the probe has patched it, and the last of its nodes that is wanted
local function find_in_file(probe, spot, is_it)
  local path, target = assert(probe.path), assert(probe.target)
  local file = probe.names:with({ [path] = Source.new(target.source.name, target:text()) }):file(path)
  if not file then
    return
  end
  for index, node in ipairs(file:nodes()) do
    if is_it(node, index) then
      spot.file, spot.node = file, node:holds() and node:last() or node
    end
  end
end

---@param probe Probe
---@param before string the code before the name
---@param spot Spot
local function place_among_members(probe, before, spot)
  local root, closers = assert(probe.frame).roots[1], closers_of(before)
  spot.was_there = sets.of_list(probe.target:root():descendants())
  -- The name may be in a value, start a member, or be in the head of an `if`.
  local with_body = "\n" .. closers:sub(1, 1) .. " { }" .. closers:sub(2)
  for _, ending in ipairs({ "\n" .. closers, ": 0\n" .. closers, with_body }) do
    if
      root:is_attached()
      and probe.target.document:insert({ parent = root, before = true }, before .. STAND_IN .. ending)
    then
      find_in_file(probe, spot, function(node)
        return not node:holds() and node:text():find(STAND_IN, 1, true) ~= nil
      end)
      spot.is_member = spot.node ~= nil and spot.node:name() == STAND_IN
      return
    end
  end
end

---In the stream of a whole file, the name is put at the cursor.
---@param probe Probe
---@param before string the code before the name
---@param spot Spot
local function place_in_file(probe, before, spot)
  local state, path = assert(probe.state), assert(probe.path)
  local cursor = state.cursor or 0
  local start, rest = state.tokens:text(0, cursor) .. " " .. before, state.tokens:text(cursor, state.tokens:count())
  for _, ending in ipairs({ "\n", ": 0\n" }) do
    local source = Source.new(probe.target.source.name, start .. STAND_IN .. ending .. closers_of(before) .. rest)
    local file = probe.names:with({ [path] = source }):code_file(path)
    if file then
      local nodes = file.object and file:nodes() or { file.root }
      for _, node in ipairs(nodes) do
        if node:script() and node:text():find(STAND_IN, 1, true) then
          spot.file, spot.node, spot.is_member = file, node, file.object ~= nil and node:name() == STAND_IN
        end
      end
    end
    if spot.node then
      return
    end
  end
end

---@param probe Probe
---@param spot Spot
local function place_in_stream(probe, spot)
  local opened, position = assert(probe.state).node, nil
  for index, node in ipairs(probe.target:root():descendants()) do
    position = node == opened and index or position
  end
  find_in_file(probe, spot, function(_, index)
    return index == position
  end)
end

---The start of a member in which a statement's code sees the names that it will really see.
---@param probe Probe
---@param statement { op: string?, name: string?, before: boolean? }
---@return string
local function head_for(probe, statement)
  local form = statements.FORM_OF[statement.op]
  if not (form and form.surrounds and probe.frame and probe.frame.roots[1]:is_attached()) then
    return statement.op == "set" and "value: " or ""
  end
  local member = stacking.member(probe.frame.roots[1], statement.name)
  local shape = member and member:has_value() and not member:holds() and shapes.of(member, statement.op == "hook")
  local head = ("function qmldiffLayer(%s) { "):format(shape and table.concat(shape.parameters, ", ") or "")
  if shapes.names_handler(statement.name) and (not shape or shape.kind == "handler") then
    head = statement.name .. ": { "
  end
  if statement.op == "wrap" then
    return head .. "return ("
  end
  return statement.before and head or head .. "let result; "
end

---@param probe Probe at the statement that has the block
---@param typed string the block's code up to the end of the name, as it is written
---@param hashtab? Hashtab
---@param statement { op: string?, name: string?, before: boolean? } as far as it is written
---@return Spot?
function new_code.spot(probe, typed, hashtab, statement)
  probe.frame = probe.frame or probe.fallback
  local code, head = resolved(typed, hashtab), head_for(probe, probe.reader or statement) .. (probe.lead or "")
  if not code then
    return nil
  end
  local before, dotted = (head .. code):match("^(.*)%f[%w_$.]([%a_$][%w_$.]*)$")
  if not before and code:find("[%w.]$") then
    return nil
  end
  local spot = { path = {}, word = type_names.last_part(dotted or ""), is_member = false, stored = probe.names }
  for name in (dotted or ""):gmatch("([^.]*)%.") do
    table.insert(spot.path, name)
  end
  before = before or head .. code
  if probe.frame then
    place_among_members(probe, before, spot)
  elseif probe.state and probe.state.node then
    place_in_stream(probe, spot)
  elseif probe.state then
    place_in_file(probe, before, spot)
  end
  if not spot.node then
    return nil
  end
  local at = spot.node:text():find(STAND_IN, 1, true)
  spot.locals = lists.filter(declarations.locals(spot.node:script()), function(name)
    return not (at and name.scope_at) or name.scope_at <= at and at <= name.scope_stop
  end)
  if probe.state then
    local typed_script = core.read_script(before .. STAND_IN .. "\n" .. closers_of(before))
    lists.append(spot.locals, declarations.locals(typed_script))
  end
  return spot
end

---@param members table<string, Member>
---@return table<string, Meaning>
local function as_meanings(members)
  local meanings = {}
  for name, member in pairs(members) do
    meanings[name] = { kind = "member", member = member, place = member.place }
  end
  return meanings
end

---@param file QmlFile
---@param alias? string
---@param meanings table<string, Meaning>
---@return table<string, Meaning>
local function with_types(file, alias, meanings)
  for name, type in pairs(file:types_as(alias)) do
    if name:find("^%u") then
      meanings[name] = { kind = "type", type = type }
    end
  end
  return meanings
end

---@param spot Spot
---@return table<string, Meaning>
local function before_colon(spot)
  local file, path = spot.file, table.concat(spot.path, ".")
  local owner = scope.bound_type(file, assert(spot.node:parent()))
  if file:import_as(path) then
    return with_types(file, path, {})
  elseif path ~= "" then
    local followed = scope.follow(file, owner, path .. ".?")
    return followed.is_last and followed.owner and as_meanings(qml_types.bindable(followed.owner)) or {}
  end
  return with_types(file, nil, owner and as_meanings(qml_types.bindable(owner)) or {})
end

---@param meaning Meaning
---@return QmlType? type whose members follow its dot
local function type_after(meaning)
  if meaning.kind == "type" then
    return scope.as_named(assert(meaning.type))
  end
  local member = meaning.member
  return meaning.type or member and member.type and member.type()
end

---A type's name leads to its enums and to what it attaches, and an object to everything else.
---@param meaning Meaning
---@param name string
---@param member Member
---@return boolean
local function leads_to(meaning, name, member)
  if member.kind == "value" or member.kind == "enum" then
    return meaning.kind == "type"
  elseif meaning.kind ~= "type" or assert(meaning.type).is_singleton then
    return true
  end
  local attached = qml_types.inherited(assert(meaning.type), "attached")
  return attached ~= nil and qml_types.member(attached, name) ~= nil
end

---@param file QmlFile
---@param name string
---@param meaning? Meaning of that name
---@return table<string, Meaning>
local function after_dot(file, name, meaning)
  if not meaning then
    return {}
  elseif meaning.kind == "import" then
    return with_types(file, name, {})
  end
  local type = type_after(meaning)
  local meanings = type and as_meanings(qml_types.members(type)) or {}
  for each, found in pairs(meanings) do
    if not leads_to(meaning, each, assert(found.member)) then
      meanings[each] = nil
    end
  end
  return meanings
end

---All the names that could stand at a spot.
---@param spot Spot
---@return table<string, Meaning>
function new_code.meanings(spot)
  if spot.is_member then
    return before_colon(spot)
  end
  local file, first = spot.file, spot.path[1] or spot.word
  local meanings = file.object and scope.all(file, spot.node) or {}
  if file.object or not assert(spot.node:script()).stands_alone then
    for name, meaning in pairs(usage.outer_meanings(spot.stored, file.path)) do
      meanings[name] = meanings[name] or meaning
    end
    -- If it is not known what creates the file, only a name that the file itself uses is looked for everywhere.
    if not meanings[first] and sets.of_list(declarations.used_in(file.root))[first] then
      meanings[first] = usage.outer_meaning(spot.stored, file.path, first)
    end
  end
  for _, name in ipairs(spot.locals) do
    meanings[name.word] =
      { kind = "parameter", place = not file.object and { source = file.source, at = name.at } or nil }
  end
  for _, name in ipairs(scope.parameters(file, spot.node)) do
    meanings[name] = { kind = "parameter" }
  end
  for _, name in ipairs(spot.path) do
    meanings = after_dot(spot.file, name, meanings[name])
  end
  return meanings
end

---@param name string
---@param meaning Meaning
---@return string line that says what it is
function new_code.describe(name, meaning)
  local member = meaning.member
  if not member then
    return meaning.kind == "id" and ("%s { id: %s }"):format(assert(meaning.type).name, name) or name
  elseif member.kind == "property" then
    local type = member.is_list and ("list<%s>"):format(member.type_name) or member.type_name
    return ("%sproperty %s %s"):format(member.is_readonly and "readonly " or "", type, member.name)
  elseif member.kind == "value" then
    return ("%s.%s"):format(member.type_name, member.name)
  end
  local keyword = member.kind == "method" and "function" or member.kind
  if member.parameters then
    return ("%s %s(%s)"):format(keyword, member.name, table.concat(member.parameters, ", "))
  end
  return ("%s %s"):format(keyword, member.name)
end

return new_code
