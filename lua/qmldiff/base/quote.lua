-- Writes any text as a string literal of QML.
local core = require("qmldiff.core")

local ESCAPES = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }

---@param character string
---@return string
local function escape(character)
  return ESCAPES[character] or ("\\u%04X"):format(#character == 1 and character:byte() or utf8.codepoint(character))
end

---A byte that is not UTF-8 is taken as Latin-1.
---@param text string
---@return string
return function(text)
  local escaped = text:gsub('[\0-\31\127"\\]', escape):gsub("\226\128[\168\169]", escape)
  local parts, from = {}, 1
  local bad = core.invalid_utf8(escaped)
  while bad do
    table.insert(parts, escaped:sub(from, bad - 1) .. escape(escaped:sub(bad, bad)))
    from = bad + 1
    bad = core.invalid_utf8(escaped, bad)
  end
  return '"' .. table.concat(parts) .. escaped:sub(from) .. '"'
end
