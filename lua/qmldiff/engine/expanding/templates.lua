-- Makes an instance of a template. Values come in layers: each ancestor's defaults, the template's
-- own, and then those given. A name means its topmost layer, and `~{@}~` the layer below.
local code = require("qmldiff.engine.expanding.code")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local limits = require("qmldiff.base.limits")
local spelling = require("qmldiff.base.spelling")

local templates = {}

---The bindings of a block of values.
---@class ValueLayer
---@field block Block
---@field names string[]
---@field values table<string, string[]>
---@field markers table<string, string> the name that each disguised marker stands for

-- A marker is disguised as an identifier of its own length while the block is parsed as QML.
local OPEN, CLOSE = "\u{340}", "\u{341}"

---@param block Block
---@param markers table<string, string>
---@return string
local function disguised(block, markers)
  local texts, copied = {}, 0
  for _, marker in ipairs(block.markers or {}) do
    local inner = block.text:sub(marker.from + 3, marker.to - 2)
    local name = OPEN .. inner:gsub("[@-]", "$"):gsub("[ ./\"'`]", "_") .. CLOSE
    markers[name] = marker.slot
    texts[#texts + 1] = block.text:sub(copied + 1, marker.from) .. name
    copied = marker.to
  end
  return table.concat(texts) .. block.text:sub(copied + 1)
end

---@param block Block
---@param text string
---@return CoreDocument
local function parse_values(block, text)
  local document = core.parse("Values {" .. text .. "\n}")
  if document then
    return document
  end
  -- Inserting is slower and stricter about JavaScript, but it repairs slips and places its errors.
  document = assert(core.parse("Values {}"))
  local range, failure = document:insert({ parent = assert(document:root():first()) }, text)
  if not range then
    local place = failure.ink and code.locate(block, failure.ink) or block
    diagnostic.raise(place, "the template's values are not QML bindings: " .. failure.message)
  end
  return document
end

local layers_of_blocks = setmetatable({}, { __mode = "k" })

---@param block Block
---@return ValueLayer
local function read_layer(block)
  if layers_of_blocks[block] then
    return layers_of_blocks[block]
  end
  local layer = { block = block, names = {}, values = {}, markers = {} }
  local document <close> = parse_values(block, disguised(block, layer.markers))
  for _, node in ipairs(assert(document:root():first()):members()) do
    local kind, name = node:kind(), node:name() or ""
    if kind ~= "binding" then
      diagnostic.raise(block, "a template's values are written `name: value`, not " .. diagnostic.code(node:text()))
    elseif not layer.values[name] then
      layer.values[name] = {}
      table.insert(layer.names, name)
    end
    table.insert(layer.values[name], core.uncomment(node:value() or ""))
  end
  layers_of_blocks[block] = layer
  return layer
end

---The template and its ancestors, the oldest first.
---@param expansion Expansion
---@param name string
---@param place Statement
---@return Statement[]
function templates.lineage(expansion, name, place)
  local lineage, seen, known = {}, {}, expansion.catalog.templates
  while name do
    local template = known[name]
    if not template or expansion.dropped and expansion.dropped[template.source.mod] then
      local message = template and "the template `%s` went with its diff" or "there is no template `%s`"
      error(
        spelling.unknown(place, message:format(name), name, known, { source = place.source, at = place.operand_at }),
        0
      )
    elseif seen[name] then
      diagnostic.raise(place, ("the template `%s` extends itself: this is a cycle"):format(name))
    end
    expansion:enter(place)
    table.insert(lineage, 1, template)
    seen[name], name, place = true, template.parent, template
  end
  for _ = 1, #lineage do
    expansion:leave()
  end
  return lineage
end

---@class Instance
---@field expansion Expansion
---@field layers ValueLayer[]
---@field resolved table<string, Code>[] for each layer
---@field asked table<string, boolean>

-- Stands for a value while it is being worked out.
local IN_PROGRESS = { text = "" }

---@param instance Instance
---@param name string
---@param top integer the highest layer to look at
---@param place Place
---@return Code
local function resolve(instance, name, top, place)
  instance.asked[name] = true
  while top > 0 and not instance.layers[top].values[name] do
    top = top - 1
  end
  if top == 0 then
    return { text = "" }
  end
  local layer, resolved, expansion = instance.layers[top], instance.resolved[top], instance.expansion
  if resolved[name] == IN_PROGRESS then
    diagnostic.raise(layer.block, ("the value `%s` depends on itself: this is a cycle"):format(name))
  elseif not resolved[name] then
    expansion:enter(place)
    resolved[name] = IN_PROGRESS
    local parts = {}
    for index, value in ipairs(layer.values[name]) do
      local texts, copied = {}, 1
      -- Not gsub, whose callback would make this recursion use up the C stack.
      for from, marker, stop in value:gmatch("()(" .. OPEN .. ".-" .. CLOSE .. ")()") do
        local other, text = layer.markers[marker], marker
        if other == "@" then
          text = resolve(instance, name, top - 1, layer.block).text
        elseif other then
          text = resolve(instance, other, #instance.layers, layer.block).text
        end
        table.insert(texts, value:sub(copied, from - 1) .. text)
        copied = stop
      end
      parts[index] = code.part({ text = table.concat(texts) .. value:sub(copied) }, layer.block)
    end
    resolved[name] = code.join(parts)
    if #resolved[name].text > limits.template_value then
      diagnostic.raise(
        layer.block,
        ("the value `%s` is over the expansion limit of %d MiB for one value"):format(name, limits.template_value >> 20)
      )
    end
    expansion:leave()
  end
  return expansion:charge(resolved[name], place)
end

---@param expansion Expansion
---@param statement Statement an INSERT TEMPLATE
---@return Code
function templates.instantiate(expansion, statement)
  local lineage = templates.lineage(expansion, statement.template, statement)
  local instance = { expansion = expansion, layers = {}, resolved = {}, asked = {} }
  local function add_layer(block)
    table.insert(instance.layers, read_layer(block))
    table.insert(instance.resolved, {})
  end
  local names, parts = {}, {}
  for _, template in ipairs(lineage) do
    names[template.name] = true
    if template.defaults then
      add_layer(template.defaults)
    end
  end
  add_layer(statement.block)
  local function value_of(name, place)
    return resolve(instance, name, #instance.layers, place), ("from the value `%s`, used here"):format(name)
  end
  for index, template in ipairs(lineage) do
    local body = code.fill(expansion:charge(assert(template.block), statement), value_of, expansion)
    parts[index] = code.part(body, statement, ("in the template `%s`, inserted here"):format(template.name))
  end
  for _, name in ipairs(read_layer(statement.block).names) do
    if not instance.asked[name] then
      local message = ("the template `%s` never uses the value `%s`"):format(statement.template, name)
      local problem =
        diagnostic.new("error", statement, message, { diagnostic.note(lineage[#lineage], "the template is here") })
      error(diagnostic.suggest(problem, spelling.near(name, instance.asked), statement.block), 0)
    end
  end
  local result = code.join(parts)
  result.templates = names
  return result
end

return templates
