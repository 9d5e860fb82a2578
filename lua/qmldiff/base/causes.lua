-- Recognises the usual causes of a mistake, so that a message can name the cause and not its symptom.
local core = require("qmldiff.core")

local causes = {}

local CHARACTERS = {
  { 0xAB, 0xAB, 'a typographic quote; write `"`' },
  { 0xAD, 0xAD, "an invisible soft hyphen; delete it" },
  { 0xBB, 0xBB, 'a typographic quote; write `"`' },
  { 0xD7, 0xD7, "a multiplication sign; write `*`" },
  { 0x37E, 0x37E, "a Greek question mark; write `;`" },
  { 0x200B, 0x200F, "an invisible, zero-width character; delete it" },
  { 0x2010, 0x2015, "a dash; write `-`" },
  { 0x2018, 0x201B, "a curly quote; write `'`" },
  { 0x201C, 0x201F, 'a curly quote; write `"`' },
  { 0x2026, 0x2026, "an ellipsis; write `...`" },
  { 0x202A, 0x202E, "an invisible mark of direction; delete it" },
  { 0x2060, 0x206F, "an invisible character; delete it" },
  { 0x2212, 0x2212, "a typographic minus, or dash; write `-`" },
  { 0x3001, 0x3002, "full-width punctuation; write `,` or `.`" },
  { 0x3164, 0x3164, "an invisible character; delete it" },
  { 0xFE00, 0xFE0F, "an invisible variation selector; delete it" },
  { 0xFEFF, 0xFEFF, "an invisible byte-order mark; delete it" },
}

local FULL_WIDTH_FIRST, FULL_WIDTH_LAST, FULL_WIDTH_OFFSET = 0xFF01, 0xFF5E, 0xFEE0

---Names the first pasted character outside the code's strings and comments.
---@param code string
---@return string?
function causes.character_in(code)
  local at = core.foreign_character(code)
  if not at then
    return nil
  end
  local point = utf8.codepoint(code, at)
  if point >= FULL_WIDTH_FIRST and point <= FULL_WIDTH_LAST then
    return ("U+%04X is full-width punctuation; write `%s`"):format(point, string.char(point - FULL_WIDTH_OFFSET))
  end
  for _, known in ipairs(CHARACTERS) do
    if point >= known[1] and point <= known[2] then
      return ("U+%04X is %s"):format(point, known[3])
    end
  end
  return ("U+%04X (%s) is no part of QML"):format(point, utf8.char(point))
end

causes.DIFF_COMMENT = "a comment in a diff starts with `;`, and runs to the end of the line"
causes.BACKSLASH = "a path has forward slashes, not backslashes"

---Why the text at a position of a diff, outside any block, cannot be read.
---@param text string
---@param at integer
---@return string?
function causes.in_diff(text, at)
  if text:find("^/[/*]", at) or text:find("^#", at) or text:find("^%-%-%s", at) then
    return causes.DIFF_COMMENT
  elseif text:find("^\\", at) then
    return causes.BACKSLASH
  end
  return causes.character_in(text:match("^%S*", at))
end

---Why the code at a place in a block cannot be read.
---@param place Place
---@return string?
function causes.in_block(place)
  local before, after = place.source:excerpt(place.at)
  local line = before .. after
  if after:find("^[\128-\255]") and core.foreign_character(after) then
    return causes.character_in(after)
  elseif line:find("^%s*;%s*%a") or (before .. after:sub(1, 1)):find("%s;%s+%a[%a ]*['%a]$") then
    return "inside a block, a comment starts with `//`, not `;`"
  end
  return nil
end

---@param message string
---@param cause? string
---@return string
function causes.explained(message, cause)
  return cause and message .. ": " .. cause or message
end

---@param text string
---@return boolean
function causes.is_web_page(text)
  local start = text:sub(1, 300):gsub("^\u{FEFF}", ""):lower()
  return (start:find("^%s*<!doctype html") or start:find("^%s*<html") or start:find("^404: not found")) ~= nil
end

return causes
