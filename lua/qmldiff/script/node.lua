-- The nodes that scripts see. Each is an empty, sealed table that stands for one of the core's.
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local loader = require("qmldiff.engine.loader")
local selection = require("qmldiff.engine.selection")
local selector = require("qmldiff.syntax.selector")
local steps = require("qmldiff.script.steps")
local toolkit = require("qmldiff.script.toolkit")

local expect = toolkit.expect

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

---@param target Target
---@param node? CoreNode
---@return Node?
function nodes.wrap(target, node)
  if not node then
    return nil
  end
  target.proxies = target.proxies or {}
  if not target.proxies[node] then
    local proxy = setmetatable({}, Node)
    handles[proxy] = { target = target, node = node }
    target.proxies[node] = proxy
  end
  return target.proxies[node]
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
  local handle = handles[proxy] or error("expected a node; call its methods with `:`", 3)
  if not handle.node:attached() then
    error("this node has been removed from its document", 3)
  end
  return handle.node, handle.target
end

local unwrap = nodes.unwrap

---@param target Target
---@param list CoreNode[]
---@return Node[]
function nodes.wrap_all(target, list)
  for index, node in ipairs(list) do
    list[index] = nodes.wrap(target, node)
  end
  return list
end

---Whether the node is one of those that a template's body has at its top.
---@param target Target
---@param node CoreNode
---@param template string
---@return boolean
function nodes.is_instance(target, node, template)
  local origin = target:origin(node)
  return origin and origin.templates and origin.templates[template] and origin ~= target:origin(node:parent()) or false
end

---@param node CoreNode
---@return CoreNode[]
function nodes.members(node)
  local list, member = {}, node:first()
  while member do
    list[#list + 1], member = member, member:next()
  end
  return list
end

---The binding or property of that name, preferring one that has a value.
---@param node CoreNode
---@param name string
---@return CoreNode?
local function property(node, name)
  local member, found = node:search(nil, name), nil
  while member and not (found and found:offsets()) do
    local kind, its_name = member:describe()
    found = its_name == name and (kind == "binding" or kind == "property" or kind == "value") and member or found
    member = node:search(member, name)
  end
  return found
end

function fields.kind(node)
  return (node:describe())
end

function fields.name(node)
  return (select(2, node:describe()))
end

function fields.type(node)
  return (select(3, node:describe()))
end

function fields.id(node)
  local id = property(node, "id")
  return id and id:compact()
end

function fields.parent(node, target)
  local parent = node:parent()
  return parent:parent() and nodes.wrap(target, parent)
end

function fields.line(node)
  return (node:position())
end

function fields.column(node)
  return (select(2, node:position()))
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
  if name ~= nil then
    node = property(node, expect(name, "string", "the name"))
  end
  return node and node:value() or nil
end

---@return string
function methods:text()
  return unwrap(self):text()
end

---@return Node[]
function methods:members()
  local node, target = unwrap(self)
  return nodes.wrap_all(target, nodes.members(node))
end

---@param target Target
---@param text string
---@return Tree
function nodes.parse_selector(target, text)
  local reading = { source = Source.new("(selector)", text), hashtab = target.engine.hashtab, missing = {} }
  local tree = selector.parse(reading)
  if reading.missing[1] then
    error(loader.hash_errors(reading.missing, reading.hashtab)[1], 0)
  end
  -- In a diff's script, the selector's predicates are that diff's.
  reading.source.mod = target.statement and target.statement.source.mod
  return tree
end

---@param text string
---@return Node[]
function methods:select(text)
  local node, target = unwrap(self)
  local tree = steps.for_script(nodes.parse_selector, target, expect(text, "string", "the selector"))
  return nodes.wrap_all(target, steps.for_script(selection.select, target, { node }, tree, "member"))
end

---@return Tokens
function methods:tokens()
  local node, target = unwrap(self)
  local mod = target.statement and target.statement.source.mod
  return require("qmldiff.script.tokens").new(node:text(), target.engine, mod, node:position())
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
  if not select(4, parent:describe()) then
    error("this node cannot have members", 3)
  elseif index == nil then
    return { parent = parent, before = true }
  end
  local member, left = parent:first(), math.tointeger(index) or 0
  while member and (left > 1 or member == moving) do
    member, left = member:next(), left - (member == moving and 0 or 1)
  end
  if left ~= 1 then
    error(("there is no position %s among the members"):format(tostring(index)), 3)
  end
  return { parent = parent, anchor = member, before = true }
end

---The members from `first` to `last`, either of which may be only layout.
---@param target Target
---@param first? CoreNode
---@param last? CoreNode
---@return Node ...
local function wrap_range(target, first, last)
  local list, stop = {}, last and last:next()
  while first and first ~= stop do
    list[#list + 1] = first:describe() ~= "gap" and first or nil
    first = first:next()
  end
  return table.unpack(nodes.wrap_all(target, list))
end

---@param code string
---@param index? integer the position that the first new member gets; by default the last
---@return Node ...
function methods:insert(code, index)
  local node, target = unwrap(self)
  steps.require_writable(target)
  local cursor, made = cursor_at(node, index), { text = expect(code, "string", "the code") }
  return edit(target, function()
    return wrap_range(target, target:insert(cursor, made))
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
    return wrap_range(target, select(2, target:replace(node, { text = code })))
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
    target:move(node, cursor)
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
  end
  local member, cursor = property(node, name), cursor_at(node)
  local sign = node:describe() == "enum" and " = " or ": "
  return edit(target, function()
    local first, last
    if member then
      local text, value_at = member:text(), member:offsets()
      local value = core.reindent(code, member:indentation(), target:line_ending())
      first, last = target:rewrite(member, (value_at and text:sub(1, value_at) or text .. sign) .. value)
    else
      first, last = target:insert(cursor, { text = name .. sign .. code })
    end
    if first:next() ~= last:next() then
      diagnostic.raise(nil, "the code is more than one value")
    end
    return nodes.wrap(target, first)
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
  return handles[self].node:attached() and handles[self].node:text() or "(a removed node)"
end

return nodes
