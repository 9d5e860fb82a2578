-- Ways to compare text that do not rest on the code under test.
local lpeg = require("lpeg")

local C, P, R, S = lpeg.C, lpeg.P, lpeg.R, lpeg.S

local text = {}

local function quoted(mark)
  return mark * ("\\" * P(1) + (1 - P(mark))) ^ 0 * mark
end

local ignored = S(" \t\r\n;") + "\u{FEFF}" + "//" * (1 - S("\r\n")) ^ 0 + "/*" * (1 - P("*/")) ^ 0 * "*/"
local regex_class = "/[" * (1 - S("]\n")) ^ 1 * "]/"
local token = regex_class
  + quoted('"')
  + quoted("'")
  + quoted("`")
  + (R("az", "AZ", "09", "\128\255") + S("_$")) ^ 1
  + 1
local all_tokens = lpeg.Ct((ignored + C(token)) ^ 0)

---The words, strings and punctuation of some code, without `;` and a `,` before `}`.
function text.tokens(code)
  return (table.concat(all_tokens:match(code), " "):gsub(", }", "}"))
end

function text.utf16(code, unit)
  return (
    ("\u{FEFF}" .. code):gsub(utf8.charpattern, function(character)
      local point = utf8.codepoint(character) - 0x10000
      return point < 0 and unit:pack(point + 0x10000)
        or unit:pack(0xD800 + (point >> 10)) .. unit:pack(0xDC00 + (point & 1023))
    end)
  )
end

---Lines from a format, in which #N is the line's number and #M the next.
function text.numbered(format, count)
  local lines = {}
  for index = 1, count do
    lines[index] = format:gsub("#N", index):gsub("#M", index + 1)
  end
  return table.concat(lines, "\n") .. "\n"
end

---Fails unless the text holds `part`, as it stands.
function text.assert_has(whole, part)
  assert(tostring(whole):find(part, 1, true), ("expected %q in:\n%s"):format(part, tostring(whole)))
end

return text
