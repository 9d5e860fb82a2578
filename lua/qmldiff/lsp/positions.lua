-- The protocol's places: URIs, lines from 0, and columns in UTF-16 units.
local files = require("qmldiff.base.files")
local tokens = require("qmldiff.syntax.tokens")

local positions = {}

---@alias LspPosition { line: integer, character: integer }
---@alias LspRange { start: LspPosition, ["end"]: LspPosition }

local FIRST_OF_FOUR_BYTES = 0xF0

---@param uri string
---@return string path the URI itself, for a text that is no file
function positions.path_of(uri)
  local path = uri:match("^file://[^/]*(/.*)")
  if not path then
    return uri
  end
  return (path:gsub("%%(%x%x)", function(digits)
    return string.char(tonumber(digits, 16))
  end))
end

---@param path string
---@return string
function positions.uri_of(path)
  return "file://"
    .. files.absolute(path):gsub("[^%w/._~-]", function(byte)
      return ("%%%02X"):format(byte:byte())
    end)
end

---@param source Source
---@param at integer
---@return LspPosition
function positions.of(source, at)
  local file = source.file
  if file then
    source, at = file, math.max(at - 1, 1)
  end
  local line, column = source:position(at)
  local _, pairs_of_units = source.text:sub(source:line_starts()[line], at - 1):gsub("[\240-\244]", "")
  return { line = line - 1, character = column - 1 + pairs_of_units }
end

---@param source Source
---@param position LspPosition
---@return integer at no further than the line's end
function positions.in_text(source, position)
  local text, units = source.text, 0
  local at = source:line_starts()[math.max(position.line, 0) + 1] or #text + 1
  while units < position.character and text:find("^[^\r\n]", at) do
    units = units + (text:byte(at) >= FIRST_OF_FOUR_BYTES and 2 or 1)
    at = text:match("^.[\128-\191]*()", at)
  end
  return at
end

---@param source Source
---@param from integer
---@param stop? integer the default is the end of the token there
---@return LspRange
function positions.range(source, from, stop)
  stop = stop or math.min(tokens.stop_of(source.text, from), source.text:match("^[^\r\n]*()", from) or from)
  return { start = positions.of(source, from), ["end"] = positions.of(source, stop) }
end

return positions
