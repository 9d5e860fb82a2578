-- What the names and the types mean in a document that is being edited. Scripts and the `@is` test ask this, and it
-- asks the same stage as `check`.
local Brought = require("qmldiff.names.brought")
local Names = require("qmldiff.names")
local QmlFile = require("qmldiff.names.qml_file")
local core = require("qmldiff.core")
local declarations = require("qmldiff.names.one_file.declarations")
local qml_types = require("qmldiff.names.qml_types")
local scope = require("qmldiff.names.scope")
local set_of = require("qmldiff.base.sets").of_words
local shapes = require("qmldiff.engine.expanding.shapes")
local type_names = require("qmldiff.base.type_names")
local type_sources = require("qmldiff.names.type_sources")
local usage = require("qmldiff.names.usage")

---@class Meanings
---@field file QmlFile
---@field mark integer the state of the document for which they hold
---@field with_code? CoreNode[] the members that have any
---@field texts table<CoreNode, string> of the members that have been searched
---@field package outer? Meanings of the file that a REPLICATE copies from
local Meanings = {}
Meanings.__index = Meanings

-- A view gives these to its delegates, so nothing declares them.
local OF_DELEGATES = set_of("index model modelData")

---Lets an engine's scripts ask what names mean.
---@param engine Engine
---@param get_names fun(target: Target): Names
function Meanings.provide(engine, get_names)
  function engine.meanings_of(target)
    local names, root, known = get_names(target), target:root(), target.known_meanings
    if not (known and known.mark == target.document:mark() and known.file.names == names) then
      local file = QmlFile.of_tree(names, names.shelf, target.path or "/(source).qml", target.source, root)
      local outer = target.outer and engine.meanings_of(target.outer)
      target.known_meanings =
        setmetatable({ file = file, mark = target.document:mark(), texts = {}, outer = outer }, Meanings)
      -- Reading the imports is work that a script's budget does not see.
      core.spend(#file:nodes() * 10)
    end
    return target.known_meanings
  end
end

---The same for a root that is read only if a script asks.
---@param engine Engine
---@param root Root
---@param types? string[]
function Meanings.provide_from(engine, root, types)
  local names
  Meanings.provide(engine, function()
    if not names then
      local whole = Brought.over(root, engine:catalog())
      names = Names.new(whole, type_sources.of(whole, types or {}))
    end
    return names
  end)
end

---@param node CoreNode
---@param wanted string
---@return boolean
function Meanings:is(node, wanted)
  local written = not node:is_group() and node:type()
  if not written then
    return false
  end
  wanted = type_names.last_part(wanted)
  local type = (self.outer or self).file:type(written)
  for _, each in ipairs(qml_types.lineage(type or qml_types.unknown(written))) do
    if type_names.last_part(each.name) == wanted or each.exported_as and each.exported_as[wanted] then
      return true
    end
  end
  return type_names.last_part(written) == wanted
end

---@param node CoreNode a handler
---@return string[] parameters those that its signal gives it, if it declares none
function Meanings:injected(node)
  local parameters = shapes.is_handler(node) and scope.parameters(self.file, node) or {}
  local shape = parameters[1] and shapes.of(node, true)
  return shape and shape.kind == "handler" and parameters or {}
end

---@alias ReferenceKind "local"|"parameter"|"member"|"root"|"id"|"outer"|"import"|"type"|"global"|"unknown"

---@class Resolved
---@field kind ReferenceKind
---@field target? CoreNode what declares it
---@field file? QmlFile that has the target, if it is another
---@field owner? CoreNode the object whose member it is
---@field is_injected? boolean
---@field is_certain? boolean nothing that is unknown could give the name another meaning

---@param node CoreNode
---@param meaning Meaning of a member
---@return Resolved
function Meanings:as_member(node, meaning)
  local member, objects, ties = assert(meaning.member), scope.objects(self.file, node)
  local found = { kind = meaning.object == objects[1] and "member" or "root", owner = meaning.object }
  found.target, found.file = member.node, member.file ~= self.file and member.file or nil
  found.is_certain = found.kind == "member" or meaning.object == objects[2] and ties[meaning.object] == "apart"
  if found.kind == "root" and found.is_certain then
    -- In a delegate, a role of the model would come first.
    local is_open = qml_types.inherited(self.file:type_of(objects[1]), "is_open")
    found.is_certain = not is_open and ties[objects[1]] ~= "apart"
  end
  return found
end

---What a name means that the code does not declare, as far as its file can tell.
---@param node CoreNode
---@param word string
---@return Resolved
function Meanings:resolve(node, word)
  for _, parameter in ipairs(self:injected(node)) do
    if parameter == word then
      return { kind = "parameter", is_injected = true, is_certain = true }
    end
  end
  local meaning = scope.meaning(self.file, node, word) or { kind = "unknown" }
  if meaning.kind == "member" then
    return self:as_member(node, meaning)
  elseif meaning.kind == "import" or meaning.kind == "script" then
    return { kind = "import", target = assert(self.file:import_as(word)).node, is_certain = true }
  elseif meaning.kind == "type" then
    return { kind = "type", target = self.file:inline_components()[word], is_certain = true }
  elseif meaning.kind == "id" or meaning.kind == "global" and not OF_DELEGATES[word] then
    return {
      kind = meaning.kind --[[@as ReferenceKind]],
      target = meaning.object,
      is_certain = true,
    }
  end
  return { kind = "unknown", is_certain = false }
end

---@param word string one that the file does not define
---@return Resolved
function Meanings:resolve_outside(word)
  local names = self.file.names
  local meaning, path = usage.outer_meaning(names, self.file.path, word, true)
  if not (meaning and path) then
    return { kind = "unknown", is_certain = false }
  end
  local file, member = assert(names:file(path)), meaning.member
  local target = member and member.node or not member and file:first_with_id(word) or nil
  return { kind = "outer", target = target, file = member and member.file or file, is_certain = false }
end

---The name by which code uses a declaration, or an object.
---@param node CoreNode
---@return table<string, boolean>
function Meanings.names_for(node)
  local id = node:holds() == "members" and node:member("id")
  local names = {}
  if id and declarations.id(id) then
    names[declarations.id(id)] = true
  end
  if declarations.is_one(node) then
    names[node:name()] = true
  end
  return names
end

return Meanings
