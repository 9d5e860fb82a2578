-- Runs a file's blocks, and writes what they do. Each HOOK and WRAP becomes an insertion at either end of its member,
-- which the original can put round those of other mods.
local Source = require("qmldiff.base.source")
local differ = require("qmldiff.diff.differ")
local interpreter = require("qmldiff.engine.running.interpreter")
local naming = require("qmldiff.compare.naming")
local portable_code = require("qmldiff.check.portable_code")
local printer = require("qmldiff.syntax.printer")
local rebuild = require("qmldiff.engine.running.rebuild")
local stacking = require("qmldiff.engine.running.stacking")
local surroundings = require("qmldiff.engine.expanding.surroundings")

local layers = {}

---@param code string
---@return boolean
local function is_balanced(code)
  return not code:gsub("%b()", ""):gsub("%b{}", ""):gsub("%b[]", ""):find("[][(){}]")
end

---@param surrounding Surrounding
---@return NewStatement[]
local function insertions(surrounding)
  local texts = setmetatable({ [surroundings.OLD] = "" }, { __index = surrounding.texts })
  local ends, body = { "" }, {}
  for _, part in ipairs(surroundings.lay_out(surrounding.form, texts, "", "\n")) do
    if part.mark == surroundings.OLD then
      ends[2] = ""
    else
      ends[#ends] = ends[#ends] .. part.text
    end
  end
  for index, text in ipairs(ends) do
    local code = text:match("^%s*(.*%S)")
    if code then
      code = text:find("\n") and "\n" .. code .. "\n" or code
      table.insert(body, { op = "locate_all", before = index == 1 })
      table.insert(body, { op = "insert", code = code, is_stream = not is_balanced(code) })
    end
  end
  return body
end

---@param target Target
---@param layer CodeLayer
---@return NewStatement? traverse
---@return string reason why there is none
local function stacking_form(target, layer)
  local member = stacking.find(target, layer)
  if not member then
    return nil, "the handler does not exist yet"
  end
  local surrounding = stacking.surrounding(target, layer, member)
  local shape, extent = surrounding.shape, rebuild.extent(member, member:text())
  local path =
    naming.path(target, assert(member:parent()), target:root(), { portable = true, changing = { [member] = true } })
  local step = naming.step(target, member, "member", { portable = true })
  if surrounding.edits[1] then
    return nil, "the old block has a value without a `return`"
  elseif not (path and step) then
    return nil, "the original has no selector for its object"
  elseif shape.from ~= extent.from or shape.to ~= extent.to or not portable_code.can_rebuild(member) then
    return nil, "the original cannot REBUILD just this code"
  end
  local body = { { op = "rebuild", tree = { step }, body = insertions(surrounding) } }
  return { op = "traverse", tree = path, body = body }, ""
end

---@class LayerWriting
---@field path string
---@field style DiffStyle
---@field tidy fun(text: string): string gives the text that a diff is to make
---@field warn fun(statement: Statement, message: string)
---@field package written Source the file as the blocks so far make it
---@field package blocks (string|NewStatement)[]

---Writes whatever has changed since the latest block, as `diff` would.
---@param self LayerWriting
---@param target Target
local function write_plainly(self, target)
  local made =
    differ.write(self.path, self.written, Source.new(self.written.name, self.tidy(target:text())), self.style)
  self.written = Source.new(self.written.name, made.result)
  if made.text ~= "" then
    table.insert(self.blocks, made.text)
  end
end

---@param self LayerWriting
---@param traverse NewStatement
local function add_traverse(self, traverse)
  if type(self.blocks[#self.blocks]) ~= "table" then
    table.insert(self.blocks, { op = "affect", path = self.path, body = {} })
  end
  local body = self.blocks[#self.blocks].body --[[@as NewStatement[] ]]
  if body[1] and printer.selector(body[#body].tree) == printer.selector(traverse.tree) then
    table.insert(body[#body].body, traverse.body[1])
  else
    table.insert(body, traverse)
  end
end

---@param self LayerWriting
---@param target Target
---@param layer CodeLayer
local function write_layer(self, target, layer)
  write_plainly(self, target)
  local traverse, reason = stacking_form(target, layer)
  stacking.carry_out(target, layer)
  local text = traverse and printer.statement({ op = "affect", path = self.path, body = { traverse } })
  local made = text and differ.prove(self.path, self.written, Source.new(self.written.name, target:text()), text)
  if layer.code.text:find(self.style.tree_word, 1, true) then
    reason = "the original reads no slot in a stream"
  elseif made then
    self.written = Source.new(self.written.name, made.result)
    return add_traverse(self, traverse --[[@as NewStatement]])
  elseif traverse then
    reason = "insertions at its ends would give other code"
  end
  local message = "%s, so this is written in a plain form, which may clash with other mods that change `%s`"
  self.warn(assert(layer.statement), message:format(reason, layer.name))
end

---@param self LayerWriting
---@param target Target with its source
---@param blocks Statement[]
---@return string
function layers.write(self, target, blocks)
  self.written, self.blocks = target.source, {}
  local function start(site, statement)
    if not site.layer then
      return interpreter.start(site, statement)
    end
    target.statement = statement
    write_layer(self, target, site.layer)
    return nil
  end
  interpreter.run_blocks(target, blocks, { start = start, finish = interpreter.finish })
  write_plainly(self, target)
  local texts = {}
  for index, block in ipairs(self.blocks) do
    texts[index] = type(block) == "string" and block or printer.statement(block --[[@as NewStatement]]) .. "\n"
  end
  return table.concat(texts, "\n")
end

return layers
