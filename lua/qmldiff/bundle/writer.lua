-- Writes mods as one diff for the original. A file's blocks stay as their author wrote them if the original
-- can run them all. Otherwise they are run, and what they did is written as `diff` would write it.
local Catalog = require("qmldiff.engine.loading.catalog")
local Engine = require("qmldiff.engine")
local Source = require("qmldiff.base.source")
local StandIns = require("qmldiff.bundle.stand_ins")
local Target = require("qmldiff.engine.running.target")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local differ = require("qmldiff.diff.differ")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local loader = require("qmldiff.engine.loading.loader")
local notation = require("qmldiff.syntax.printer")
local portability = require("qmldiff.check.portability")

local writer = {}

---@class Bundling
---@field engine Engine with the mods that are required, and then those of the bundle
---@field mods Mod[] those of the bundle
---@field required table<Mod, boolean>
---@field root Root
---@field package definitions string the bundle's templates and slots

---@param block Statement
---@return string
local function as_written(block)
  local text = block.source.text
  return text:sub(block.at, text:match("^END.-%f[%u]%u+()", block.closed_at) - 1) .. "\n"
end

---@param block Block
---@return string
local function block_as_written(block)
  if block.is_stream then
    local contents = core.block_extent(block)
    local delimiter = block.source.text:sub(block.at, contents - 1)
    return "STREAM " .. delimiter .. block.text .. delimiter
  end
  return "{" .. block.text .. "}"
end

---@param self Bundling
---@param slot Statement
---@return string
local function slot_text(self, slot)
  local inserts = {}
  for index, insert in ipairs(slot.body) do
    if insert.slot then
      inserts[index] = "INSERT SLOT " .. notation.name(insert.slot)
    else
      local stand_ins = StandIns.new()
      local target <close> = Target.new(self.engine, stand_ins:expansion(self.engine:catalog()), Source.new("(bundle)"))
      target.statement, target.is_stand_in = insert, true
      local text = target.expansion:content(insert).text
      local code = core.reindent(text, "")
      local block = notation.block(text:find("\n") and "\n" .. code .. "\n" or code)
      inserts[index] = "INSERT "
        .. stand_ins:restore(diagnostic.raise_unless(insert, block, "no block can hold this code"))
    end
  end
  return notation.section("SLOT " .. notation.name(slot.name), inserts, "END SLOT\n")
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
        table.insert(texts, ("TEMPLATE %s %s\n"):format(notation.name(item.name), block_as_written(item.block)))
      elseif item.op == "slot" then
        table.insert(texts, slot_text(self, item))
      end
    end
  end
  return table.concat(texts, "\n")
end

---@param path string
---@param text string
---@return string
local function tokens_of(path, text)
  local document <close> = path:sub(-4) == ".qml" and core.parse(text) or nil
  return document and document:root():tokens() or core.canonical(text)
end

---Why the original, with no Lua, would not make the wanted text with these blocks.
---@param self Bundling
---@param blocks string
---@param path string
---@param before Source
---@param wanted string
---@return string? objection
local function objection_to(self, blocks, path, before, wanted)
  local breaches = {}
  local engine = Engine.new({ watcher = portability.watcher(breaches) })
  local mod = engine:read("(bundle)", self.definitions .. "\n" .. blocks)
  local problem = loader.errors(mod)[1]
  portability.inspect(mod, breaches)
  if problem or breaches[1] then
    return (problem or breaches[1]).message:match("^[^;]*")
  end
  engine:add(mod)
  local patch = engine:patch(path, before.name, before.text)
  if not patch.text or breaches[1] then
    return (patch.problem or breaches[1]).message:match("^[^;]*")
  end
  return tokens_of(path, patch.text) ~= tokens_of(path, wanted) and "it would give other tokens" or nil
end

---@param self Bundling
---@param blocks Statement[]
---@param before Source
---@param stand_ins StandIns
---@return string
local function rewritten(self, blocks, before, stand_ins)
  local target <close> = Target.new(self.engine, stand_ins:expansion(self.engine:catalog()))
  local after = Source.new(before.name, Engine.run_blocks(target, blocks, before.name, before.text))
  return stand_ins:restore(differ.write(blocks[1].path, before, after).text)
end

---A slot is what most often cannot be expressed, so it is the best place to point at.
---@param blocks Statement[]
---@return Place?
local function first_slot_read(blocks)
  local first
  Catalog.each_read(blocks, function(_, place)
    first = first or place
  end)
  return first
end

---@param self Bundling
---@param path string
---@return string
local function file_text(self, path)
  local catalog, others, texts = self.engine:catalog(), {}, {}
  local blocks = catalog:blocks(path, self.required)
  for _, mod in ipairs(self.mods) do
    others[mod] = true
  end
  for index, block in ipairs(blocks) do
    texts[index] = as_written(block)
  end
  local name, bytes = self.root:read(path, blocks[1])
  local before = encoding.decode(name, bytes)
  local function outcome(of_blocks)
    local target <close> = Target.open(self.engine, before)
    return Engine.run_blocks(target, of_blocks, name, before.text)
  end
  local wanted = outcome(catalog:blocks(path))
  if catalog:blocks(path, others)[1] then
    before = Source.new(name, outcome(catalog:blocks(path, others)))
  end
  local objection = objection_to(self, table.concat(texts, "\n"), path, before, wanted)
  if not objection then
    return table.concat(texts, "\n")
  end
  for _, as_objects in ipairs({ false, true }) do
    local text = diagnostic.catch(rewritten, self, blocks, before, StandIns.new(as_objects))
    local its_objection = text and objection_to(self, text, path, before, wanted)
    if text and not its_objection then
      return text
    end
    objection = not as_objects and its_objection or objection
  end
  error(
    diagnostic.new(
      "error",
      first_slot_read(blocks) or blocks[1],
      "this cannot be written for the original: " .. objection
    ),
    0
  )
end

---@param self Bundling
---@return string[]
local function heading(self)
  local lines = {}
  for _, mod in ipairs(self.mods) do
    for _, statement in ipairs(mod.requirements or {}) do
      table.insert(lines, ("; Requires %s\n"):format((statement.path:gsub("%c", " "))))
    end
  end
  if self.engine.version then
    table.insert(lines, ("VERSION %s\n"):format(notation.path(self.engine.version)))
  end
  return lines
end

---@param self Bundling
---@return string
function writer.write(self)
  local parts, done, all = heading(self), {}, self.engine:catalog().mods
  self.definitions = definitions_of(self, all)
  local own = definitions_of(self, self.mods)
  table.insert(parts, own ~= "" and own or nil)
  for _, mod in ipairs(self.mods) do
    local folder = files.split(mod.name)
    for _, item in ipairs(mod.items) do
      if item.op == "external" then
        local path = item.path:sub(1, #folder) == folder and item.path:sub(#folder + 1):gsub("^/", "") or item.path
        table.insert(parts, ("LOAD EXTERNAL %s\n"):format(notation.path(path)))
      elseif item.op:find("^affect") and not done[item.path] then
        done[item.path] = true
        local text = file_text(self, item.path)
        table.insert(parts, text ~= "" and text or nil)
      end
    end
  end
  return table.concat(parts, "\n")
end

return writer
