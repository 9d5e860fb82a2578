-- Ports what tree statements add and take away, where the update has changed the same members.
local FORM_OF = require("qmldiff.syntax.statements").FORM_OF
local TokenList = require("qmldiff.compare.token_list")
local conflict = require("qmldiff.port.conflict")
local core = require("qmldiff.core")
local imports = require("qmldiff.engine.running.imports")
local lists = require("qmldiff.base.lists")
local merge = require("qmldiff.port.merge")
local pins = require("qmldiff.engine.running.pins")
local printer = require("qmldiff.syntax.printer")
local renaming = require("qmldiff.port.renaming")

local members = {}

members.OPENING = "Members {\n"

---@param code string
---@return CoreNode? object one that holds the code, if that is members
function members.holder_of(code)
  local document = core.parse_with_scripts(members.OPENING .. code .. "\n}")
  return document and document:root():first()
end

---@param code string
---@return TokenList? list nil unless it is members
function members.list_of(code)
  local holder = members.holder_of(code)
  if not holder then
    return nil
  end
  local text = holder:text()
  local stream <close> = assert(core.node_stream(holder, { from = #members.OPENING, to = #text - #"\n}" }))
  return TokenList.of(stream):read_statements("member", "", "")
end

---@param statement Statement
---@param block? Block its own, as it is now
---@return string? code that the statement adds, if it is all written in that block
function members.own_code(statement, block)
  if not block or block.markers or block.file or statement.template then
    return nil
  end
  return block.text
end

---@param node CoreNode
---@return string text at the left margin
function members.unindented(node)
  return (core.reindent("\n" .. node:indentation() .. node:text(), ""))
end

---@param self Porting
---@param code string at the left margin
---@param as_written string the code that it takes the place of
---@return boolean done
function members.set_code(self, code, as_written)
  local text = code:match("^%s*(.*%S)") or ""
  local opening = (as_written:find("^[ \t]*\r?\n") or text:find("\n")) and "\n" or ""
  return self.file:set_block(self, printer.block(opening .. text .. opening))
end

---Puts the update's change of a member into the code that takes its place.
---@param self Porting
---@param old CoreNode
---@param new CoreNode
---@return boolean done
local function merge_into_block(self, old, new)
  local list_of, head = members.list_of, self.statement.op == "set" and "value: " or nil
  local code = members.own_code(self.statement, self.ported.block)
  if not code or head and not (old:has_value() and new:has_value()) then
    return false
  end
  local in_member = self.file:renames_in(old, new)
  local function list(text)
    return list_of(renaming.firmware_code(text, in_member))
  end
  local function text_of(node)
    return head and head .. node:value() or members.unindented(node)
  end
  local sides =
    { base = list(text_of(old)), mod = list((head or "") .. core.reindent(code, "")), update = list_of(text_of(new)) }
  local merged = sides.base and sides.mod and sides.update and merge.all(sides --[[@as Sides]], list_of)[1]
  if not merged then
    return false
  end
  self.file:note_merge(self.statement, merged)
  return members.set_code(self, merged.text:sub(#(head or "") + 1), code)
end

---@param self Porting
---@param old CoreNode
---@param new CoreNode
---@return boolean
local function is_unchanged(self, old, new)
  if FORM_OF[self.statement.op].destroys == "type" then
    return old:type() == new:type() or new:type() == self.statement.new_name
  end
  local renamed = renaming.firmware_code(old:text(), self.file.renames)
  return old:tokens() == new:tokens() or core.pin(renamed) == core.pin(new:text())
end

---Whether all that the update has changed in a member lives on in copies that the mod makes.
---@param self Porting
---@param old CoreNode
---@param new CoreNode
---@return boolean
local function is_kept(self, old, new)
  if self.file.copied[old] or is_unchanged(self, old, new) then
    return true
  elseif not old:holds() or old:type() ~= new:type() or #old:members() ~= #new:members() then
    return false
  end
  for _, member in ipairs(new:members()) do
    local before = self.file.counterparts.old_of[member]
    if not (before and before:parent() == old and is_kept(self, before, member)) then
      return false
    end
  end
  return true
end

---A statement may take away only what its author has seen.
---@param self Porting
function members.check_destroyed(self)
  local before, after = pins.destroyed(self.old, self.twin), pins.destroyed(self.new, self.ported)
  for _, new in ipairs(after) do
    local old = self.statement.op == "set" and before[1] or self.file.counterparts.old_of[new]
    local is_lost = not old or not is_kept(self, old, new)
    if is_lost and not (old and merge_into_block(self, old, new)) then
      local message = "the update has changed the code that this takes away"
      conflict.raise(self, self.statement, message, old or self.old.roots[1], new)
    end
  end
end

---@param self Porting an INSERT
function members.check_inserted(self)
  local holder, root = members.holder_of(members.own_code(self.statement, self.ported.block) or ""), self.new.roots[1]
  local gained = {}
  for _, member in ipairs(root:members()) do
    gained[member:tokens()] = (gained[member:tokens()] or 0) + 1
  end
  for _, member in ipairs(self.old.roots[1]:members()) do
    gained[member:tokens()] = (gained[member:tokens()] or 0) - 1
  end
  local inserted = holder and holder:members() or {}
  local present = #lists.filter(inserted, function(member)
    return (gained[member:tokens()] or 0) > 0
  end)
  if present > 0 and present == #inserted then
    self.file:drop(self, "the update has this code already")
  elseif present > 0 then
    self.file:warn(self.statement, "the update has some of this code already")
  end
end

---@param target Target
---@param import Import
---@return CoreNode?
local function import_in(target, import)
  for _, node in ipairs(target:root():members_named(import.module)) do
    local _, alias = imports.version_and_alias(node)
    if node:kind() == "import" and alias == import.alias then
      return node
    end
  end
  return nil
end

---An import follows the file's own, if the update has changed that.
---@param self Porting an IMPORT
function members.follow_import(self)
  local import = imports.read(self.statement)
  local old, new = import_in(self.old.target, import), import_in(self.new.target, import)
  local old_version, version = old and imports.version_and_alias(old), new and imports.version_and_alias(new)
  if not (new and import.version) or old and old_version == version then
    return
  end
  -- Qt takes another minor version beside the file's, but the original does not.
  local has_same_major = (version or ""):match("^%d+") == import.version:match("^%d+")
  if has_same_major and old_version ~= import.version then
    return
  elseif not version then
    return self.file:drop(self, "the update imports this module without a version")
  end
  self.ported.words = { import.module, version, import.alias }
  self.file:rewrite(self.statement, self.ported)
end

return members
