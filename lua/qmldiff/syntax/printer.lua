-- Writes text in the diff language so that it reads back as the same text.
local core = require("qmldiff.core")
local tokens = require("qmldiff.syntax.tokens")

local notation = {}

notation.INDENT = "    "

local DELIMITERS = { "|", "?", "\\", "/", "#", "@", "^", "%", "END_OF_STREAM" }

---@param text string
---@return boolean
function notation.is_word(text)
  return text:find("^[%w_/\128-\255-][%w_/.\128-\255-]*$") ~= nil
    and not tokens.RESERVED[text]
    and core.compact(text) == text
end

---@param path string
---@return string
function notation.path(path)
  return notation.is_word(path) and path or '"' .. path:gsub('["\\]', "\\%0") .. '"'
end

---@param name string of a slot or a template
---@return string
function notation.name(name)
  return notation.is_word(name) and name or "`" .. name:gsub("[`\\]", "\\%0") .. "`"
end

---Whether the original can test for this value: it is one word, dotted name, number or string.
---@param value string
---@return boolean
function notation.is_plain_value(value)
  if value:find('^"[^"\\%c]*"$') or value:find("^'[^'\\%c]*'$") then
    return true
  end
  return (value:find("^[%a_][%w_.]*$") or value:find("^%d[%d.]*$")) ~= nil and not tokens.RESERVED[value]
end

---@param text string
---@param open integer
---@param is_stream boolean
---@return boolean
local function reads_back(text, open, is_stream)
  local block = { source = { text = text }, at = open, is_stream = is_stream }
  return core.read_block(block) == #text + 1 and not block.markers
end

---@param code string at the left margin; a line break or a blank line at either end is kept
---@return string? block nil if no block can hold the code
function notation.block(code)
  local text, ends_in_comment = core.reindent("\n" .. code, notation.INDENT)
  local opening, closing = code:match("^\n\n?"), code:sub(-2):match("\n\n?$")
  local inside = (opening and opening .. notation.INDENT or " ") .. text .. (closing or ends_in_comment and "\n" or " ")
  if text == "" then
    return "{ }"
  elseif reads_back("{" .. inside .. "}", 1, false) then
    return "{" .. inside .. "}"
  end
  for _, delimiter in ipairs(DELIMITERS) do
    if reads_back(delimiter .. inside .. delimiter, 1, true) then
      return "STREAM " .. delimiter .. inside .. delimiter
    end
  end
end

---A statement, some statements indented below it, and its END.
---@param opening string
---@param body string[]
---@param closing string
---@return string
function notation.section(opening, body, closing)
  local lines = { opening }
  for _, statement in ipairs(body) do
    lines[#lines + 1] = notation.INDENT .. notation.indented(statement)
  end
  return table.concat(lines, "\n") .. "\n" .. closing
end

---Indents every later line of a statement, except inside the strings of its blocks.
---@param statement string
---@return string
function notation.indented(statement)
  return (core.reindent("\n" .. statement, notation.INDENT))
end

return notation
