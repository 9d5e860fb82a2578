-- The one printer of diff text. What it writes reads back as the same.
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local statements = require("qmldiff.syntax.statements")
local tokens = require("qmldiff.syntax.tokens")

local printer = { INDENT = "    " }

local DELIMITERS = { "|", "?", "\\", "/", "#", "@", "^", "%", "END_OF_STREAM" }

---@param text string
---@return boolean
function printer.is_word(text)
  return text:find("^[%w_/\128-\255-][%w_/.\128-\255-]*$") ~= nil
    and not tokens.RESERVED[text]
    and core.compact(text) == text
end

---@param text string
---@param quote string
---@return string
function printer.quoted(text, quote)
  return quote .. text:gsub("[\\" .. quote .. "]", "\\%0") .. quote
end

---A path, a version or a name. The original would take other quotes than backticks for a part of it.
---@param text string
---@return string
function printer.word(text)
  return printer.is_word(text) and text or printer.quoted(text, "`")
end

---@param call Call
---@return string
local function call_text(call)
  if not call.name then
    return printer.quoted(call.expression, "`")
  elseif call.arguments[1] == nil then
    return call.name
  end
  local written = {}
  for index, argument in ipairs(call.arguments) do
    written[index] = type(argument) == "string" and printer.quoted(argument, '"') or tostring(argument)
  end
  return ("%s(%s)"):format(call.name, table.concat(written, ", "))
end

---@param test Test
---@return string
function printer.test(test)
  local kind, value = test.kind, test.value
  if test.call then
    return ("[@%s]"):format(call_text(test.call))
  elseif kind == "!" then
    return ("[!%s]"):format(test.name)
  elseif kind == ":" then
    return ":" .. test.name
  elseif type(value) == "table" then
    value = value.quote .. value.raw .. value.quote
  end
  if kind == "#" then
    return "#" .. value
  end
  return ("[.%s%s%s]"):format(test.name, kind, value)
end

---@param step Step
---@return string
function printer.step(step)
  local parts = { step.word or "?" }
  for index, test in ipairs(step) do
    parts[index + 1] = printer.test(test)
  end
  return table.concat(parts)
end

---@param tree Tree
---@return string text with its hashes resolved
function printer.selector(tree)
  local steps = {}
  for index, step in ipairs(tree) do
    steps[index] = printer.step(step)
  end
  return table.concat(steps, " > ")
end

---@param text string
---@param is_stream boolean
---@param may_have_slots? boolean
---@return boolean
local function reads_back(text, is_stream, may_have_slots)
  local block = { source = Source.new("", text), at = 1, from = 1, text = "", is_stream = is_stream }
  return core.read_block(block) == #text + 1 and (may_have_slots or not block.markers)
end

---@param code string at the left margin; a line break or a blank line at either end is kept
---@param may_have_slots? boolean what looks like a slot's marker is meant as one
---@param is_stream? boolean braces would be misread, because the code's brackets do not balance
---@return string? block nil if no block can hold the code
function printer.block(code, may_have_slots, is_stream)
  local text, ends_in_comment = core.reindent("\n" .. code, printer.INDENT)
  if text == "" then
    return "{ }"
  end
  local opening, closing = code:match("^\n\n?"), code:sub(-2):match("\n\n?$")
  if not closing then
    closing = ends_in_comment and "\n" or " "
  end
  local inside = (opening and opening .. printer.INDENT or " ") .. text .. closing
  if not is_stream and reads_back("{" .. inside .. "}", false, may_have_slots) then
    return "{" .. inside .. "}"
  end
  for _, delimiter in ipairs(DELIMITERS) do
    if reads_back(delimiter .. inside .. delimiter, true, may_have_slots) then
      return "STREAM " .. delimiter .. inside .. delimiter
    end
  end
  return nil
end

---Indents every later line, except inside the strings of blocks.
---@param text string
---@param indentation string
---@return string
function printer.indented(text, indentation)
  return (core.reindent("\n" .. text, indentation))
end

---A statement that a tool has made. It has a Statement's fields, but its code is a text.
---@class NewStatement
---@field op string
---@field tree? Tree
---@field before? boolean
---@field pattern? string nil for LOCATED
---@field code? string
---@field has_slots? boolean in its code
---@field is_stream? boolean see `printer.block`
---@field slot? string
---@field name? string
---@field new_name? string
---@field index? integer
---@field path? string
---@field own_file? string
---@field text? string
---@field words? string[]
---@field pin? string
---@field body? NewStatement[]

---Each gives nil if it cannot be written.
---@type table<string, fun(statement: NewStatement): string?>
-- stylua: ignore
local OPERANDS = {
  tree = function(statement) return printer.selector(statement.tree) end,
  side = function(statement) return statement.before and "BEFORE" or "AFTER" end,
  all = function() return "ALL" end,
  name = function(statement) return printer.word(statement.name) end,
  new_name = function(statement) return printer.word(statement.new_name) end,
  index = function(statement) return tostring(statement.index) end,
  target = function(statement) return printer.word(statement.path) end,
  own_file = function(statement) return printer.word(statement.own_file) end,
  text = function(statement) return printer.quoted(statement.text, "`") end,
  import = function(statement) return table.concat(statement.words, " ") end,
}
OPERANDS.step, OPERANDS.file, OPERANDS.slot, OPERANDS.version =
  OPERANDS.tree, OPERANDS.target, OPERANDS.name, OPERANDS.name

OPERANDS.member = OPERANDS.name

function OPERANDS.block(statement)
  return printer.block(statement.code, statement.has_slots)
end

function OPERANDS.pattern(statement)
  if statement.pattern then
    return printer.block(statement.pattern)
  end
  return "LOCATED"
end

function OPERANDS.content(statement)
  if statement.slot then
    return "SLOT " .. printer.word(statement.slot)
  end
  return printer.block(statement.code, statement.has_slots, statement.is_stream)
end

---@param list NewStatement[]
---@return string? lines nil if no block can hold some of the code
function printer.statements(list)
  local lines = {}
  for index, statement in ipairs(list) do
    lines[index] = printer.statement(statement)
    if not lines[index] then
      return nil
    end
  end
  return table.concat(lines, "\n")
end

---@param statement NewStatement
---@return string? text nil if no block can hold its code
function printer.statement(statement)
  local form = statements.FORM_OF[statement.op]
  local parts = { form.words }
  for item in (form.rest or ""):gsub("%b[]", ""):gmatch("%S+") do
    local operand = OPERANDS[item:match("^<(.*)>$")]
    local text = item --[[@as string?]]
    if operand then
      text = operand(statement)
    end
    if not text then
      return nil
    end
    table.insert(parts, text)
  end
  local lines = { table.concat(parts, " ") }
  for _, inner in ipairs(statement.body or {}) do
    local text = printer.statement(inner)
    if not text then
      return nil
    end
    table.insert(lines, printer.INDENT .. printer.indented(text, printer.INDENT))
  end
  if form.ends then
    table.insert(lines, "END " .. form.ends:match("%u+"))
  end
  return table.concat(lines, "\n") .. (statement.pin and " ;pin:" .. statement.pin or "")
end

return printer
