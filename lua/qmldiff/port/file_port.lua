-- The two versions of one file, and the changes that their difference makes to the text of the diffs.
local Counterparts = require("qmldiff.compare.counterparts")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local encoding = require("qmldiff.base.encoding")
local lists = require("qmldiff.base.lists")
local printer = require("qmldiff.syntax.printer")
local renames = require("qmldiff.port.renames")
local renaming = require("qmldiff.port.renaming")
local tokens = require("qmldiff.syntax.tokens")
local walk = require("qmldiff.syntax.walk")
local written = require("qmldiff.engine.expanding.written")

---@class FilePort
---@field port Port
---@field old Target
---@field new Target
---@field new_path string
---@field counterparts Counterparts
---@field renames Renames
---@field copied table<CoreNode, boolean> what the mod copies, so that removing it loses nothing
---@field removed Removed[]
---@field has_run table<Statement, boolean> the blocks whose statements have run on the new file
local FilePort = {}
FilePort.__index = FilePort

local read_block = tokens.grammar(tokens.block)

---@param port Port
---@param path string
---@param new_path string
---@param place Place that names the file
---@return FilePort
function FilePort.open(port, path, new_path, place)
  local self =
    { port = port, new_path = new_path, counterparts = Counterparts.new(), renames = renames.none(), copied = {} }
  self.has_run, self.removed = {}, {}
  self.old = Target.open(port.old_engine, (encoding.decode(port.old_names.shelf.root:read(path, place))))
  self.new = Target.open(port.new_engine, (encoding.decode(port.new_names.shelf.root:read(new_path, place))))
  self.old.path, self.new.path = path, new_path
  if path:sub(-4) == ".qml" then
    self.counterparts:match(self.old:root(), self.new:root())
    self.renames = renames.in_file(self.old:root(), self.new:root(), self.counterparts)
    for name, likely in pairs(self.renames.likely) do
      port.likely[name] = likely
    end
    self.renames.likely = port.likely
  end
  return setmetatable(self, FilePort)
end

---@param old CoreNode
---@param new CoreNode
---@return Renames renames for code that goes into that member
function FilePort:renames_in(old, new)
  return renames.in_member(self.renames, old, new, self.old:meanings():injected(old))
end

---@param statement Statement
---@param message string
function FilePort:warn(statement, message)
  table.insert(self.port.warnings, diagnostic.new("warning", statement, message))
end

---Reports a conflict for which the output has a proposal.
---@param statement Statement
---@param message string
---@param note? Note
function FilePort:doubt(statement, message, note)
  table.insert(self.port.conflicts, diagnostic.new("error", statement, message, { note }))
end

---@param statement Statement
---@param merged Merged
function FilePort:note_merge(statement, merged)
  local function doubt(message)
    self:doubt(statement, message)
  end
  if not merged.placed[1] then
    self:warn(statement, "the update has this change already")
  elseif merged.is_partly_there then
    doubt("the update has a part of this change; only the rest is made now, so see that it is still right")
  elseif merged.is_loose then
    doubt("the update has changed the code right beside this change; both are made now, so see that they fit together")
  elseif merged.has_tie then
    doubt("the update has added code at the same place; this now comes first, so see that the order is right")
  end
end

---@param porting Porting
---@param reason string
function FilePort:drop(porting, reason)
  porting.is_dropped = true
  self.port.splices:remove(porting.statement)
  self:warn(porting.statement, reason .. ", so this is left out")
end

---@param statement Statement one without a body
---@param new Statement
function FilePort:rewrite(statement, new)
  local text = assert(printer.statement(new --[[@as NewStatement]]))
  self.port.splices:replace(statement.source, statement.at, statement.stop, text)
end

---@param text string
---@param beside Place in the mod that it is for
---@return Source
local function source_beside(text, beside)
  local source = Source.new(beside.source.name, text)
  source.mod = beside.source.mod
  return source
end

---@param text string a block with what encloses it
---@param beside Place
---@return Block
local function block_of(text, beside)
  return read_block(text, 1, { source = source_beside(text, beside), missing = {} })
end

---@param porting Porting
---@param text? string a block with what encloses it
---@return boolean done
function FilePort:set_block(porting, text)
  local statement = porting.statement
  if text then
    porting.ported.block = block_of(text, statement)
    self.port.splices:rewrite(statement, statement.block.from, statement.block.stop, text)
  end
  return text ~= nil
end

---@param porting Porting
---@param body NewStatement[] for a stream
---@return boolean done
function FilePort:set_body(porting, body)
  local statement, text = porting.statement, printer.statements(body)
  if not text then
    return false
  end
  local first, last = statement.body[1], statement.body[#statement.body]
  self.port.splices:rewrite(first, first.at, walk.stop_of(last), text)
  local parser = diff.read_tree_statements(source_beside(("REBUILD it\n%s\nEND REBUILD"):format(text), statement))
  porting.ported.body = parser.list[1].body
  return true
end

---@param block Block
---@param its_renames Renames
---@param is_pattern? boolean it quotes the firmware
---@return Block renamed
function FilePort:rename_in(block, its_renames, is_pattern)
  local edits, captured = renaming.edits(written.without_slots(block), its_renames, is_pattern)
  if captured and not is_pattern then
    local place = { source = block.source, at = core.block_position(block, captured.at - 1) }
    local message = "in the update this would be `%s`, which here is a local variable"
    diagnostic.raise(place, message:format(captured.new))
  elseif block.file and edits[1] then
    diagnostic.raise(
      block.named_at,
      ("%s uses `%s`, which is now `%s`; change it there"):format(block.file, edits[1].old, edits[1].new)
    )
  end
  local code, earlier = renaming.edited(block.text, edits), self.port.renamed[block]
  if earlier and earlier ~= code then
    diagnostic.raise(
      block,
      "this code goes into several places, and the update has renamed its names differently in them"
    )
  end
  self.port.renamed[block] = code
  if not edits[1] then
    return block
  end
  for _, edit in ipairs(edits) do
    edit.at = core.block_position(block, edit.at - 1) - block.from + 1
  end
  local text = renaming.edited(block.source.text:sub(block.from, block.stop - 1), edits)
  self.port.splices:replace(block.source, block.from, block.stop, text)
  return block_of(text, block)
end

---Follows renames into a statement's code, and into the slots and templates that it uses.
---@param statement Statement
---@param its_renames Renames
---@return Block? block its own
function FilePort:renamed_block(statement, its_renames)
  local head = setmetatable({ body = false }, { __index = statement })
  for _, block in ipairs(written.blocks(self.port.new_engine:catalog(), head)) do
    if block ~= statement.block then
      self:rename_in(block, its_renames)
    end
  end
  return statement.block and self:rename_in(statement.block, its_renames)
end

---@param body Statement[] of a stream
---@param its_renames Renames
---@return Statement[]
function FilePort:renamed_body(body, its_renames)
  local function with_patterns(holder)
    local copy = setmetatable({}, { __index = holder })
    for _, field in ipairs({ "pattern", "limit" }) do
      local pattern = holder[field]
      if type(pattern) == "table" and not pattern.quote then
        copy[field] = self:rename_in(pattern, its_renames, true)
      end
    end
    return copy
  end
  local renamed = {}
  for index, statement in ipairs(body) do
    local copy = with_patterns(statement)
    copy.block = self:renamed_block(statement, its_renames)
    copy.body = statement.body and self:renamed_body(statement.body, its_renames)
    copy.tests = statement.tests and lists.map(statement.tests, with_patterns)
    renamed[index] = copy
  end
  return renamed
end

return FilePort
