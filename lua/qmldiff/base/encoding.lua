-- The one place where a file's bytes become text. UTF-16 that announces itself is decoded, and any
-- encoding that would be a guess is refused by name.
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

local encoding = {}

local UTF16_UNITS = { ["\255\254"] = "<I2", ["\254\255"] = ">I2" }

---@param bytes string
---@param unit string a format for string.unpack
---@return string? text nil if the bytes are not UTF-16
local function from_utf16(bytes, unit)
  local high, damaged = nil, #bytes % 2 == 1
  local text = bytes:gsub("..", function(pair)
    local code = unit:unpack(pair)
    damaged = damaged or code == 0 or (high ~= nil) ~= (code >> 10 == 0x37)
    if code >> 10 == 0x36 then
      high = code
      return ""
    end
    if high then
      code, high = 0x10000 + ((high & 0x3FF) << 10 | code & 0x3FF), nil
    end
    return utf8.char(code)
  end)
  if damaged or high then
    return nil
  end
  return text
end

---Gives UTF-8 the encoding that `decode` found.
---@param text string
---@param unit? string
---@return string
function encoding.encode(text, unit)
  if not unit then
    return text
  end
  return (
    text:gsub(utf8.charpattern, function(character)
      local code = utf8.codepoint(character)
      if code < 0x10000 then
        return unit:pack(code)
      end
      return unit:pack(0xD800 | (code - 0x10000) >> 10) .. unit:pack(0xDC00 | code & 0x3FF)
    end)
  )
end

---Bytes that are not UTF-8 pass, since a patched file only copies them.
---@param name string
---@param bytes string
---@return Source
---@return string? unit set if the bytes were UTF-16
function encoding.decode(name, bytes)
  local unit = UTF16_UNITS[bytes:sub(1, 2)]
  local text = unit and from_utf16(bytes, unit)
  if text then
    return Source.new(name, text), unit
  end
  local source = Source.new(name, bytes)
  local nul = bytes:find("\0", 1, true)
  if unit or nul then
    diagnostic.raise(
      { source = source, at = nul or 1 },
      "this is not UTF-8 text: it looks like UTF-16, UTF-32 or binary data; save it as UTF-8"
    )
  end
  return source
end

---For diffs, rules and scripts, whose text goes into other files.
---@param name string
---@param bytes string
---@return Source
---@return string? unit
function encoding.decode_strictly(name, bytes)
  local source, unit = encoding.decode(name, bytes)
  local at = core.invalid_utf8(source.text)
  if at then
    local message = "the byte 0x%02X is not UTF-8: the file seems to be in a legacy code page; save it as UTF-8"
    diagnostic.raise({ source = source, at = at }, message:format(source.text:byte(at)))
  end
  return source, unit
end

return encoding
