-- Where two pieces of code meet, in a slot or a template. JavaScript ends statements at some line
-- breaks and not at others, so what goes between the pieces decides what they mean.
local core = require("qmldiff.core")

local seams = {}

-- How much of the text beside a seam is looked at, in bytes.
seams.NEARBY = 200

---@param text string
---@return boolean
function seams.starts_with_break(text)
  return text:find("^[ \t]*[\r\n]") ~= nil
end

---@param text string
---@return boolean
function seams.ends_with_break(text)
  return text:sub(-seams.NEARBY):find("[\r\n][ \t]*$") ~= nil
end

---@param text string
---@return boolean
local function clings_left(text)
  return (text:find("^%s*%+%+%s*;?%s*$") or text:find("^%s*%-%-%s*;?%s*$") or text:find("^%s*=>")) ~= nil
end

---Whether the code is a statement that would go on from an operand before it.
---@param text string
---@return boolean
local function would_fuse(text)
  if not (text:find("^%s*[%(%[`/]") and core.uncomment(text):find("^[%(%[`/]")) then
    return false
  end
  return core.snippet_kind(text) == "statements"
end

---A line comment cannot stand between `return` and its value.
---@param value string
---@return string
local function without_leading_comments(value)
  return value:find("^%s*/[/*]") and core.uncomment(value) or value
end

---@param left string
---@param right string
---@return boolean
local function is_value_of_return(left, right)
  if not core.ends_in_restricted_word(left) then
    return false
  end
  local kind = core.snippet_kind(right)
  if kind == "expression" then
    return true
  end
  return not seams.ends_with_break(left) and (kind == "fragment" or left:find("^%s*%l+%s*$") ~= nil)
end

---The next part of a slot, with what parts it from the one before.
---@param left string as it was written
---@param right string as it was written
---@return string
function seams.next_part(left, right)
  local _, ends_in_comment = core.reindent(left, "")
  if not ends_in_comment and is_value_of_return(left, right) then
    return " " .. core.reindent(without_leading_comments(right), "")
  end
  local text = core.reindent(right, "")
  if not ends_in_comment and clings_left(right) then
    return text
  elseif would_fuse(right) and core.ends_in_operand(left) then
    return "\n;" .. text
  end
  return "\n" .. text
end

---A value as it goes between two texts. Its line breaks survive where they could part statements.
---@param value string
---@param before string
---@param after string
---@param indentation string
---@return string
function seams.fit(value, before, after, indentation)
  local is_returned = not seams.ends_with_break(before) and core.ends_in_restricted_word(before)
  local text, ends_in_comment = core.reindent(is_returned and without_leading_comments(value) or value, indentation)
  local line = "\n" .. indentation
  local follows_on_line = before:sub(-seams.NEARBY):find("%S[ \t]+$")
  local starts_line = seams.starts_with_break(value) and follows_on_line and not is_returned and not clings_left(value)
  if (starts_line or seams.ends_with_break(before)) and would_fuse(value) and core.ends_in_operand(before) then
    text = ";" .. text
  end
  if starts_line then
    text = line .. text
  end
  local line_goes_on = after:find("^[ \t]+%S") and not (after:find("^%s*=>") or after:find("^%s*([+-])%1%s*[;)\r\n]"))
  if seams.ends_with_break(value) and line_goes_on or ends_in_comment and not seams.starts_with_break(after) then
    text = text .. line
  end
  if
    after:find("^[ \t]*[\r\n]%s*[%(%[`]")
    and core.ends_in_operand(value)
    and core.snippet_kind(value) == "statements"
  then
    text = text .. (ends_in_comment and line or "") .. ";"
  end
  return text
end

---Whether the next line would take the place of a value that is empty.
---@param before string
---@param after string
---@return boolean
function seams.swallows_next_line(before, after)
  local line = before:sub(-seams.NEARBY):match("[^\r\n]*$")
  local next_line = after:match("^[ \t]*[\r\n]%s*(.*)") or after:match("^[ \t]*//[^\r\n]*%s*(.*)")
  if
    not (next_line and core.uncomment(next_line):find("^[%a_]"))
    or line:find("%f[%w]case%s")
    or line:find("%f[%w]default%s*:")
  then
    return false
  end
  local awaits_body = line:find("%)%s*$") and not core.ends_in_operand(line) or line:find("%f[%w]else%s*$")
  return (line:find("[:=&|?]%s*$") or awaits_body) and true or false
end

return seams
