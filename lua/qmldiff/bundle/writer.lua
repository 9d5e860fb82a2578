-- Writes mods as one diff for the original. A file's blocks stay as their author wrote them if the original
-- can run them all. Otherwise they are run, and what they did is written as `diff` would write it.
local Engine = require("qmldiff.engine")
local Source = require("qmldiff.base.source")
local StandIns = require("qmldiff.bundle.stand_ins")
local Target = require("qmldiff.engine.running.target")
local choices = require("qmldiff.engine.running.choices")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local differ = require("qmldiff.diff.differ")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local installations = require("qmldiff.bundle.installations")
local kept_branches = require("qmldiff.bundle.kept_branches")
local layers = require("qmldiff.bundle.layers")
local lists = require("qmldiff.base.lists")
local portable_branches = require("qmldiff.check.portable_branches")
local portable_code = require("qmldiff.check.portable_code")
local printer = require("qmldiff.syntax.printer")
local statements = require("qmldiff.syntax.statements")
local walk = require("qmldiff.syntax.walk")

local writer = {}

---@param blocks Statement[] each an AFFECT of either kind
---@param splices? Splices
---@return string
local function as_written(blocks, splices)
  local texts = {}
  for index, block in ipairs(blocks) do
    local source, last = block.source, (block.pin and block.pin.stop or block.closed_stop) - 1
    local rest = splices and splices:apply(source, block.stop, last) or source.text:sub(block.stop, last)
    texts[index] = source.text:sub(block.at, block.operand_at - 1) .. printer.word(block.name) .. rest .. "\n"
  end
  return table.concat(texts, "\n")
end

---@param block Block
---@return string
local function block_as_written(block)
  local text = portable_code.with_braces(block.text)
  if block.is_stream then
    local contents = core.block_extent(block)
    local delimiter = block.source.text:sub(block.at, contents - 1)
    return "STREAM " .. delimiter .. text .. delimiter
  end
  return "{" .. text .. "}"
end

---@param self Bundling
---@param slot Statement
---@return string
local function slot_text(self, slot)
  local inserts, stand_ins = {}, StandIns.new()
  for index, insert in ipairs(slot.body) do
    inserts[index] = { op = "insert", slot = insert.slot }
    if not insert.slot then
      local target <close> = Target.new(self.engine, stand_ins:expansion(self.engine:catalog()), Source.new("(bundle)"))
      target.statement = insert
      local text = target.expansion:content(insert).text
      local code = portable_code.with_braces((core.reindent(text, "")))
      inserts[index].code = text:find("\n") and "\n" .. code .. "\n" or code
    end
  end
  local text = printer.statement({ op = "slot", name = slot.name, body = inserts })
  return stand_ins:restore(diagnostic.raise_unless(slot, text, "no block can hold this slot's code")) .. "\n"
end

---The templates that the original can read, since other mods may use them, and the slots.
---@param self Bundling
---@param mods Mod[]
---@return string
local function definitions_of(self, mods)
  local texts = {}
  for _, mod in ipairs(mods) do
    for _, item in ipairs(mod.items) do
      if item.op == "template" and not (item.parent or item.defaults) then
        table.insert(texts, ("TEMPLATE %s %s\n"):format(printer.word(item.name), block_as_written(item.block)))
      elseif item.op == "slot" then
        table.insert(texts, slot_text(self, item))
      end
    end
  end
  return table.concat(texts, "\n")
end

---@class BundledFile
---@field path string
---@field blocks Statement[] the bundle's
---@field before Source as the required mods leave it
---@field installations Installation[]
---@field is_warned table<Statement, boolean>

---Tries some blocks as the original would run them, with no Lua.
---@param self Bundling
---@param file BundledFile
---@param installation Installation
---@param text string
---@return string? objection
---@return Breach[] limits what the original cannot read in the code itself, which no other statements would cure
local function try_in(self, file, installation, text)
  local options = {}
  function options.overrule(test, holds)
    return holds or test.name ~= nil and installation.answers[choices.key_of(test)] == true
  end
  local wanted, expected = installation.wanted or file.before, installation.problem
  local made, problem = differ.prove(file.path, file.before, wanted, self.definitions .. "\n" .. text, options)
  if expected and problem and problem.kind == expected.kind then
    return nil, {}
  elseif expected or not made then
    local breach = problem --[[@as Breach?]]
    return breach and (breach.problem or diagnostic.bare_message(breach)) or "it would give other tokens", {}
  end
  for _, breach in ipairs(made.breaches) do
    if not breach.is_in_code then
      return breach.problem, {}
    end
  end
  return nil, made.breaches
end

---@param self Bundling
---@param file BundledFile
---@param text string
---@return string? objection
---@return Breach[] limits
local function try(self, file, text)
  local limits = {}
  for _, installation in ipairs(file.installations) do
    local objection, its_limits = try_in(self, file, installation, text)
    if objection then
      return objection, {}
    end
    lists.append(limits, its_limits)
  end
  return nil, limits
end

---@param self Bundling
---@param file BundledFile
---@param stand_ins StandIns
---@return string
local function effect(self, file, stand_ins)
  local target <close> = Target.new(self.engine, stand_ins:expansion(self.engine:catalog()), file.before)
  local writing = { path = file.path, style = { tree_word = StandIns.WORD } }
  function writing.tidy(text)
    return self.hashtab and differ.without_old_comments(file.path, file.before.text, text) or text
  end
  function writing.warn(statement, message)
    if not file.is_warned[statement] then
      file.is_warned[statement] = true
      self.report(diagnostic.new("warning", statement, message))
    end
  end
  return stand_ins:restore(layers.write(writing, target, file.blocks))
end

---@param file BundledFile
---@return Place? place of the first test or message that only the tablet can settle or show
local function first_kept(file)
  local first = file.installations[1]
  return first.asked[1] and first.asked[1].test or first.infos[1]
end

---@param self Bundling
---@param file BundledFile
---@param as_objects boolean see StandIns
---@return string?
local function rewritten(self, file, as_objects)
  if not first_kept(file) then
    return effect(self, file, StandIns.new(as_objects))
  end
  for _, installation in ipairs(file.installations) do
    if installation.problem and installation.problem.kind ~= "authors_error" then
      return nil
    end
  end
  return kept_branches.one_for_each(file.path, file.installations, function(installation)
    local text, problem = installations.within(self.engine, installation, effect, self, file, StandIns.new(as_objects))
    return text or error(problem, 0)
  end)
end

---@param self Bundling
---@param path string
---@return BundledFile
local function open_file(self, path)
  local catalog, is_bundled = self.engine:catalog(), {}
  for _, mod in ipairs(self.mods) do
    is_bundled[mod] = true
  end
  local blocks = catalog:blocks(path, self.required)
  local name, bytes = self.root:read(path, blocks[1])
  local original = encoding.decode(name, bytes)
  local target <close> = Target.open(self.engine, original)
  local before = Source.new(name, Engine.run_blocks(target, catalog:blocks(path, is_bundled), name, bytes))
  local all = installations.of(self.engine, catalog:blocks(path), original)
  local works = false
  for _, installation in ipairs(all) do
    local problem = installation.problem
    works = works or not problem or problem.kind ~= "authors_error"
    if problem and problem.kind ~= "authors_error" then
      local message = "with a mod that is not at hand, the bundle cannot be tried past this: "
      self.report(diagnostic.new("warning", diagnostic.place(problem), message .. problem.message))
    end
  end
  if not works then
    error(all[1].problem, 0)
  end
  return { path = path, blocks = blocks, before = before, installations = all, is_warned = {} }
end

---@param text string some blocks
---@return string? keyword of the first condition or message in them
local function needs_newer_host(text)
  local parser, keyword = diff.open(Source.new("(bundle)", text)), nil
  diff.finish(parser)
  walk.statements(parser.list, function(statement)
    if statement.chain or statement.text then
      keyword = keyword or statements.FORM_OF[statement.op].words
    end
  end)
  return keyword
end

---@param self Bundling
---@param path string
---@return string
local function file_text(self, path)
  local file = open_file(self, path)
  local text = as_written(file.blocks, kept_branches.settled(self, file.blocks, file.installations))
  local objection, limits = try(self, file, text)
  for _, as_objects in ipairs({ false, true }) do
    local other = objection and diagnostic.catch(rewritten, self, file, as_objects)
    if other then
      local its_objection, its_limits = try(self, file, other)
      if not (its_objection and as_objects) then
        text, objection, limits = other, its_objection, its_limits
      end
    end
  end
  if objection then
    -- A slot is what most often cannot be expressed, so it is the best place to point at.
    local reads = {}
    walk.slot_reads(file.blocks, function(_, place)
      table.insert(reads, place)
    end)
    diagnostic.raise(reads[1] or file.blocks[1], "this cannot be written for the original: " .. objection)
  end
  local kept, is_said = needs_newer_host(text), {}
  if kept then
    self.report(diagnostic.new("warning", first_kept(file) or file.blocks[1], portable_branches.needs_newer_host(kept)))
  end
  for _, limit in ipairs(limits) do
    if not is_said[limit.message] then
      is_said[limit.message] = true
      self.report(diagnostic.new("warning", file.blocks[1], "for the new code of this file, " .. limit.message))
    end
  end
  return text
end

---The comments that an author has put before a diff's first real statement, such as its licence.
---@param source Source
---@return string
local function heading_of(source)
  local parser, parts, from = diff.open(source), {}, 1
  for _, version in ipairs(parser.list) do
    table.insert(parts, source.text:sub(from, version.at - 1))
    from = source.text:match("^[ \t]*\r?\n?()", version.stop)
  end
  table.insert(parts, source.text:sub(from, parser.at - 1))
  local text = table.concat(parts):match(";.*%S")
  return text and text:gsub("\r\n?", "\n") .. "\n" or ""
end

---@param self Bundling
---@return string[]
local function heading(self)
  local parts, seen = {}, { [""] = true }
  for _, mod in ipairs(self.mods) do
    for _, source in ipairs(mod.sources) do
      local text = heading_of(source)
      if not seen[text] then
        seen[text] = true
        table.insert(parts, text)
      end
    end
  end
  for _, statement in ipairs(self.requirements) do
    table.insert(parts, ("; Requires %s\n"):format((statement.path:gsub("%c", " "))))
  end
  if self.engine.version then
    table.insert(parts, printer.statement({ op = "version", name = self.engine.version }) .. "\n")
  end
  return parts
end

---@param self Bundling
---@return string
function writer.write(self)
  local parts, done = heading(self), {}
  local function add(text)
    if text ~= "" then
      table.insert(parts, text)
    end
  end
  self.definitions = definitions_of(self, self.engine:catalog().mods)
  add(definitions_of(self, self.mods))
  for _, mod in ipairs(self.mods) do
    local folder = files.split(mod.name)
    for _, info in ipairs(mod.infos or {}) do
      self.report(diagnostic.new("warning", info, "the original has INFO only inside AFFECT, so this one is left out"))
    end
    for _, item in ipairs(mod.items) do
      if item.op == "external" then
        local path = item.path:sub(1, #folder) == folder and item.path:sub(#folder + 1):gsub("^/", "") or item.path
        add(printer.statement({ op = "external", path = path }) .. "\n")
      elseif statements.affects_file(item) and not done[item.path] then
        done[item.path] = true
        add(file_text(self, item.path))
      end
    end
  end
  return table.concat(parts, "\n")
end

return writer
