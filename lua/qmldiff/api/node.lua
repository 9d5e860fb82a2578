-- The nodes that scripts see. Each is an empty, sealed table that stands for one of the core's.
local bindings = require("qmldiff.engine.running.bindings")
local conflicts = require("qmldiff.engine.explaining.conflicts")
local core = require("qmldiff.core")
local declarations = require("qmldiff.names.one_file.declarations")
local diagnostic = require("qmldiff.base.diagnostic")
local selection = require("qmldiff.engine.selecting.selection")
local steps = require("qmldiff.api.steps")
local expect = require("qmldiff.api.expect")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")

local references = lazy("qmldiff.api.references") ---@module "qmldiff.api.references"
local rewrites = lazy("qmldiff.api.rewrites") ---@module "qmldiff.api.rewrites"
local shapes = lazy("qmldiff.engine.expanding.shapes") ---@module "qmldiff.engine.expanding.shapes"
local stacking = lazy("qmldiff.engine.running.stacking") ---@module "qmldiff.engine.running.stacking"
local token_views = lazy("qmldiff.api.tokens") ---@module "qmldiff.api.tokens"

local nodes = {}

---@class Node
---@field kind string
---@field type? string
---@field name? string
---@field id? string
---@field parent? Node
---@field line integer
---@field column integer
---@field origin? { file: string, line: integer, column: integer }
local methods = {}

local fields = {}
local Node = { __metatable = false, __name = "qmldiff.node" }

local handles = setmetatable({}, { __mode = "k" })

---@type table<CoreNode, Node>
local proxies = setmetatable({}, { __mode = "k" })

---@param target Target
---@param node? CoreNode
---@return Node?
function nodes.wrap(target, node)
  if not node then
    return nil
  end
  if not proxies[node] then
    local proxy = setmetatable({}, Node)
    handles[proxy] = { target = target, node = node }
    proxies[node] = proxy
  end
  return proxies[node]
end

---Lets a document be given wherever the node of its whole file would do.
---@param document Document
---@param target Target
function nodes.register_document(document, target)
  handles[document] = { target = target, node = target:root() }
end

---@param proxy Node|Document
---@return CoreNode
---@return Target
function nodes.unwrap(proxy)
  local handle = handles[proxy]
  if not handle then
    error("expected a node; call its methods with `:`", 3)
  elseif not handle.node:is_attached() then
    error("this node has been removed from its document", 3)
  end
  return handle.node, handle.target
end

local unwrap = nodes.unwrap

---@param target Target
---@param list CoreNode[]
---@return Node[]
function nodes.wrap_all(target, list)
  local wrapped = {}
  for index, node in ipairs(list) do
    wrapped[index] = nodes.wrap(target, node)
  end
  return wrapped
end

function fields.kind(node)
  return (node:kind())
end

function fields.name(node)
  return node:name()
end

function fields.type(node)
  return node:type()
end

function fields.id(node)
  local id = bindings.find(node, "id")
  return id and id:compact_value()
end

function fields.parent(node, target)
  local parent = node:parent()
  if parent:kind() == "document" then
    return nil
  end
  return nodes.wrap(target, parent)
end

function fields.line(node)
  return node:line()
end

function fields.column(node)
  return node:column()
end

local Origin = { __metatable = false }

function Origin:__tostring()
  return ("%s:%d"):format(self.file, self.line)
end

function fields.origin(node, target)
  local statement = (target:origin(node) or {}).statement
  if statement then
    local line, column = statement.source:position(statement.at)
    return setmetatable({ file = statement.source.name, line = line, column = column }, Origin)
  end
end

---The source text of a member's value or, with no name, of the node's own.
---@param name? string
---@return string?
function methods:value(name)
  local node = unwrap(self)
  if name == nil then
    return node:value()
  end
  local member = bindings.find(node, expect(name, "string", "the name"))
  return member and member:value()
end

---@return string
function methods:text()
  return unwrap(self):text()
end

---@return Node[]
function methods:members()
  local node, target = unwrap(self)
  return nodes.wrap_all(target, node:members())
end

---@param text string
---@return Node[]
function methods:select(text)
  local node, target = unwrap(self)
  local tree = steps.for_script(target.read_selector, target, expect(text, "string", "the selector"))
  tree.sees_lists = "any"
  return nodes.wrap_all(target, steps.for_script(selection.select, target, { node }, tree, "member"))
end

---@return Node[] nodes every member below it, in the order of the text
function methods:descendants()
  local node, target = unwrap(self)
  -- The core's search passes over the values of enums.
  if node:kind() == "enum" then
    return nodes.wrap_all(target, node:members())
  end
  local all = {}
  for _, member in ipairs(node:descendants()) do
    table.insert(all, member)
    if member:kind() == "enum" then
      lists.append(all, member:members())
    end
  end
  return nodes.wrap_all(target, all)
end

---Whether the object's type is this one, or derives from it.
---@param type string
---@return boolean
function methods:is(type)
  local node, target = unwrap(self)
  expect(type, "string", "the type")
  return steps.for_script(function()
    return target:meanings():is(node, type)
  end)
end

---@return string[] names of the parameters of a function, a signal or a handler
function methods:parameters()
  local node, target = unwrap(self)
  if node:kind() == "signal" then
    return declarations.parameters(node)
  end
  local shape = node:has_value() and not node:holds() and shapes.of(node, true)
  if shape and shape.kind == "handler" then
    return { table.unpack(steps.for_script(target.meanings, target):injected(node)) }
  end
  return shape and shape.parameters or {}
end

---@param target Target
---@return Listing
local function listing_for(target)
  local function wrap(node, file)
    if file then
      return target.engine.node_in and target.engine.node_in(file, node)
    end
    return nodes.wrap(target, node)
  end
  return { target = target, wrap = wrap }
end

---@return Reference[] references the names that its code uses, in the order of the text
function methods:references()
  local node, target = unwrap(self)
  return steps.for_script(references.within, listing_for(target), node)
end

---@return Reference[] references those in the document that mean this declaration, or this object's id
function methods:uses()
  local node, target = unwrap(self)
  return steps.for_script(references.to, listing_for(target), node)
end

---@param pattern string
---@return PatternMatch[]
function methods:find(pattern)
  return rewrites.find((unwrap(self)), expect(pattern, "string", "the pattern"))
end

---@param pattern string
---@param replacement string|fun(match: PatternMatch): string?
---@return integer count of the matches that were replaced
function methods:rewrite(pattern, replacement)
  local node, target = unwrap(self)
  expect(pattern, "string", "the pattern")
  if type(replacement) ~= "function" then
    expect(replacement, "string", "the replacement")
  end
  return steps.for_script(steps.run, target, rewrites.rewrite, target, node, pattern, replacement)
end

---@return Tokens
function methods:tokens()
  local node, target = unwrap(self)
  local mod = target.statement and target.statement.source.mod
  return token_views.new(node:text(), target.engine, mod, node:line(), node:column())
end

---@param target Target
---@param fn function
---@return any ...
local function edit(target, fn)
  return steps.for_script(steps.run, target, fn)
end

---@param parent CoreNode
---@param index? integer
---@param moving? CoreNode a member that does not count
---@return Cursor
local function cursor_at(parent, index, moving)
  if not parent:holds() and parent:compact_value() ~= "[]" then
    error("this node cannot have members", 3)
  elseif index == nil then
    return { parent = parent, before = true }
  end
  local member, left = parent:first(), math.tointeger(index) or 0
  while member and (left > 1 or member == moving) do
    if member ~= moving then
      left = left - 1
    end
    member = member:next()
  end
  if left ~= 1 then
    error(("there is no position %s among the members"):format(tostring(index)), 3)
  end
  return { parent = parent, anchor = member, before = true }
end

---@param target Target
---@param range Range
---@return Node ...
local function wrap_range(target, range)
  local list, node, stop = {}, range.first, range.last and range.last:next()
  while node and node ~= stop do
    if node:kind() ~= "gap" then
      table.insert(list, node)
    end
    node = node:next()
  end
  return table.unpack(nodes.wrap_all(target, list))
end

---A diff's duplicates are reported when its file is done. A program's document has no such end, so it is warned at
---once, unless a transaction may yet remove the other one.
---@param target Target
---@param range Range of an insertion
local function warn_of_clashes(target, range)
  local timeline = steps.timelines[target]
  if not (timeline and timeline.depth == 1 and range.first) then
    return
  end
  local origin = range.first:origin()
  for _, clash in ipairs(conflicts.all(target)) do
    if clash.certain and (clash.first:origin() == origin or clash.second:origin() == origin) then
      local place = ("%s:%d:%d"):format(target.source.name, clash.second:line(), clash.second:column())
      io.stderr:write(("%s: warning: %s, so Qt will refuse the file\n"):format(place, clash.what))
    end
  end
end

---@param code string
---@param index? integer the position that the first new member gets; by default the last
---@return Node ...
function methods:insert(code, index)
  local node, target = unwrap(self)
  steps.require_writable(target)
  local cursor, made = cursor_at(node, index), { text = expect(code, "string", "the code") }
  return edit(target, function()
    local range = bindings.with_list_open(target, node, function()
      return target:insert(cursor, made)
    end)
    warn_of_clashes(target, range)
    return wrap_range(target, range)
  end)
end

function methods:remove()
  local node, target = unwrap(self)
  edit(target, function()
    target:remove(node)
  end)
end

---@param code string
---@return Node ...
function methods:replace(code)
  local node, target = unwrap(self)
  expect(code, "string", "the code")
  return edit(target, function()
    local _, range = target:replace(node, { text = code })
    return wrap_range(target, range)
  end)
end

---@param name string
function methods:rename(name)
  local node, target = unwrap(self)
  expect(name, "string", "the name")
  edit(target, function()
    target:rename(node, name)
  end)
end

---@param parent Node
---@param index? integer the position that it gets; by default the last
function methods:move(parent, index)
  local node, target = unwrap(self)
  local destination, its_target = unwrap(parent)
  if its_target ~= target then
    error("a node can only move within its document", 2)
  end
  local cursor = cursor_at(destination, index, node)
  edit(target, function()
    bindings.with_list_open(target, destination, function()
      return target:move(node, cursor)
    end)
  end)
end

---Gives a member a value, adding a binding if there is no such member.
---@param name string
---@param code string
---@return Node member
function methods:set(name, code)
  local node, target = unwrap(self)
  expect(code, "string", "the code")
  if not expect(name, "string", "the name"):find("^[%a_$\128-\255][%w_$.\128-\255]*$") then
    error(diagnostic.code(name) .. " is not a name in QML", 2)
  elseif not node:holds() then
    error("this node cannot have members", 2)
  end
  return edit(target, function()
    return nodes.wrap(target, bindings.set(target, node, name, { text = code }))
  end)
end

---In a diff's action, the layer waits for the other mods as that of a statement does.
---@param node CoreNode
---@param target Target
---@param wanted { kind: string, code: Code }
local function add_layer(node, target, wanted)
  local kind = node:kind()
  if kind ~= "function" and kind ~= "binding" and kind ~= "property" then
    error("this node is no function, handler or value", 3)
  end
  local layer =
    { kind = wanted.kind, code = wanted.code, object = node:parent(), name = node:name(), statement = target.statement }
  edit(target, function()
    stacking.check_code(layer)
    if layer.statement then
      stacking.surrounding(target, layer, node)
      stacking.defer(target, layer)
    else
      stacking.carry_out(target, layer)
    end
  end)
end

---Runs code before or after this function or handler, as HOOK does.
---@param where "before"|"after"
---@param code string
function methods:hook(where, code)
  local node, target = unwrap(self)
  local kind = expect(where, "string", "the place"):lower()
  if kind ~= "before" and kind ~= "after" then
    error(('a hook runs "before" or "after", and not %s'):format(diagnostic.code(where)), 2)
  end
  add_layer(node, target, { kind = kind, code = { text = expect(code, "string", "the code") } })
end

---Makes a new value from this member's, as WRAP does.
---@param code string an expression in which `~{old}~` stands for the old value
function methods:wrap(code)
  local node, target = unwrap(self)
  local text = expect(code, "string", "the code")
  local tokens, copied, parts = core.script_tokens("=" .. text), 1, {}
  for _, token in ipairs(tokens) do
    if token.word == "~" and text:find("^~{old}~", token.at - 1) then
      table.insert(parts, text:sub(copied, token.at - 2) .. stacking.OLD)
      copied = token.at - 1 + #"~{old}~"
    end
  end
  add_layer(node, target, { kind = "wrap", code = { text = table.concat(parts) .. text:sub(copied) } })
end

---Gives this binding or property a new value.
---@param code string
---@return Node member
function methods:set_value(code)
  local node, target = unwrap(self)
  expect(code, "string", "the code")
  if node:kind() ~= "binding" and node:kind() ~= "property" then
    error("only a binding or a property has a value to set", 2)
  end
  return edit(target, function()
    return nodes.wrap(target, bindings.set(target, assert(node:parent()), assert(node:name()), { text = code }, node))
  end)
end

function Node:__index(key)
  if fields[key] then
    return fields[key](unwrap(self))
  end
  return methods[key]
end

function Node.__newindex()
  error("a node's fields are read-only; change it with its methods", 2)
end

function Node:__tostring()
  return handles[self].node:is_attached() and handles[self].node:text() or "(a removed node)"
end

return nodes
