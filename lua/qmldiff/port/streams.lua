-- Ports a REBUILD. Its statements stay if they give what a merge of the mod's and the update's changes gives.
-- Otherwise they are written anew, from that merge.
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local TokenList = require("qmldiff.compare.token_list")
local comments = require("qmldiff.compare.comments")
local conflict = require("qmldiff.port.conflict")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local interpreter = require("qmldiff.engine.running.interpreter")
local merge = require("qmldiff.port.merge")
local rebuild = require("qmldiff.engine.running.rebuild")
local renaming = require("qmldiff.port.renaming")
local stream_edits = require("qmldiff.compare.stream_edits")
local stream_statements = require("qmldiff.engine.running.stream_statements")
local walk = require("qmldiff.syntax.walk")

local streams = {}

---@class Opened
---@field list TokenList
---@field prefix string
---@field suffix string
---@field result? string all of the text, after some statements

---@param self Porting
---@param text string a member, or a file
---@param target Target whose slots any statements read
---@param body? Statement[] to run on it
---@return Opened
local function open(self, text, target, body)
  local statement, is_file = self.statement, self.statement.op == "affect_rebuild"
  local source = Source.new(target.source.name, is_file and text or "Members {\n" .. text .. "\n}")
  local scratch <close> = Target.new(target.engine, target.expansion, source)
  local state
  if is_file then
    state = rebuild.open_file(scratch, statement)
  else
    state = rebuild.open_member(scratch, assert(assert(scratch:root():first()):first()), statement)
  end
  local _ <close> = state.tokens
  local opened = { list = TokenList.of_state(state, self.file.new_path), prefix = state.prefix, suffix = state.suffix }
  if body then
    interpreter.run(state, body)
    opened.result = stream_statements.finish(state, statement)
  end
  return opened
end

---@param self Porting
---@param text string
---@return boolean
local function is_well_formed(self, text)
  if self.statement.op ~= "affect_rebuild" then
    local document <close> = core.parse_with_scripts("Members {\n" .. text .. "\n}")
    return document ~= nil and assert(document:root():first()):first() ~= nil
  end
  return self.file.new_path:sub(-4) ~= ".qml" or core.parse_with_scripts(text) ~= nil
end

---@param body Statement[]
---@return boolean is_plain nothing is lost if it is written anew
---@return table<string, boolean> ops
local function survey(body)
  local is_plain, ops = true, {}
  walk.statements(body, function(statement)
    ops[statement.op] = true
    local says_more = statement.chain or statement.index or statement.text
    is_plain = is_plain and not (statement.slot or statement.template or says_more)
    for _, block in ipairs(walk.blocks(statement)) do
      is_plain = is_plain and not (block.markers or block.file)
    end
  end)
  return is_plain, ops
end

---@param self Porting
---@param merged Merged
---@param update Opened
---@param had_effect boolean the statements as they are written apply to the update
---@return boolean done
local function write_anew(self, merged, update, had_effect)
  local file, statement = self.file, self.statement
  local is_plain, ops = survey(statement.body)
  local known = comments.keys_of(update.list.text)
  local edits = is_plain
    and (
      stream_edits.write(update.list, merged.list, known) or stream_edits.write(update.list, merged.list, known, true)
    )
  if not edits then
    return false
  elseif not edits[1] then
    file:drop(self, "the update has this change already")
    return true
  end
  file:note_merge(statement, merged)
  if had_effect and (ops.replace_code or ops.remove_until or ops.remove_rest) then
    file:warn(
      statement,
      "as it was written, this would also take code that the update has brought, which is now left alone"
    )
  end
  return file:set_body(self, edits)
end

---@param self Porting
---@param text string
---@return Opened? opened nil unless it is well-formed
local function read(self, text)
  if not is_well_formed(self, text) then
    return nil
  end
  return (diagnostic.catch(open, self, text, self.new.target))
end

---@param self Porting
---@param base Opened?
---@param mod Opened?
---@param update Opened
---@return Merged[]
---@return boolean? changes_parameters_twice the mod and the update have each changed them
local function merges_of(self, base, mod, update)
  if not (base and mod) then
    return {}
  end
  local merges = merge.all({ base = base.list, mod = mod.list, update = update.list }, function(text)
    local opened = read(self, update.prefix .. text .. update.suffix)
    return opened and opened.list
  end)
  local head = core.compact(base.prefix)
  return merges, head ~= core.compact(mod.prefix) and head ~= core.compact(update.prefix)
end

---@param list TokenList
---@param merges Merged[]
---@return boolean
local function is_among(list, merges)
  local keys = table.concat(list:keys(), "\0")
  for _, merged in ipairs(merges) do
    if not merged.is_loose and table.concat(merged.list:keys(), "\0") == keys then
      return true
    end
  end
  return false
end

---@param self Porting
---@param old? CoreNode nil for a whole file
---@param new? CoreNode
function streams.port(self, old, new)
  local file, old_target, new_target = self.file, self.old.target, self.new.target
  local in_member = old and new and file:renames_in(old, new) or file.renames
  self.ported.body = file:renamed_body(self.statement.body, in_member)
  local old_text, new_text = (old or old_target):text(), (new or new_target):text()
  local before = open(self, old_text, old_target, self.twin.body)
  local has_other_branches = #self.twin.body ~= #self.statement.body
  if old_text == new_text or has_other_branches then
    return
  end
  local base = read(self, renaming.firmware_code(old_text, in_member))
  local mod = read(self, renaming.firmware_code(before.result, in_member))
  local update = open(self, new_text, new_target)
  local as_written = diagnostic.catch(open, self, new_text, new_target, self.ported.body)
  local given = as_written and read(self, as_written.result)
  local merges, changes_parameters_twice = merges_of(self, base, mod, update)
  if given and not changes_parameters_twice and is_among(given.list, merges) then
    return
  end
  if not (merges[1] and write_anew(self, merges[1], update, given ~= nil)) then
    conflict.raise(self, self.statement, "the update has changed the code that this changes", old, new)
  end
end

return streams
