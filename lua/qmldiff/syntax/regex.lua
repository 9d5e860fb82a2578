-- Vets a regular expression and translates it for libc: POSIX extended, plus `\d`, `\w` and `\s`.
-- libc works on bytes here, so a step over one character becomes a group that takes all its bytes.
local core = require("qmldiff.core")
local limits = require("qmldiff.base.limits")

---@class Regex
---@field groups integer[] libc's number for each group of the expression
---@field compiled userdata
local Regex = {}
Regex.__index = Regex

local CLASSES = { d = "0-9", w = "A-Za-z0-9_\128-\255", s = " \t\r\n\v\f" }
local LATER_BYTES = "[\128-\191]*"

---@class Translation
---@field text string
---@field at integer
---@field out string[]
---@field groups integer[]
---@field group_count integer libc's count, which includes those that we add

---@param self Translation
---@param message string
local function refuse(self, message)
  error({ at = self.at, message = message })
end

---@param self Translation
---@return string class for inside brackets
---@return boolean is_class rather than one character
local function escape(self)
  local character = self.text:match("^\\(.?)", self.at)
  if not CLASSES[character] and not character:find("^%p") then
    refuse(self, ("`\\%s` is not supported: the escapes are \\d, \\w, \\s and punctuation"):format(character))
  end
  self.at = self.at + 2
  return CLASSES[character] or character, CLASSES[character] ~= nil
end

---@param self Translation
---@return string
---@return boolean wide it may match a byte of a longer character
local function bracket(self)
  local start = self.at
  local negated, bracket_first = self.text:match("^%[(%^?)(%]?)", start)
  local parts = { "[", negated, bracket_first }
  self.at = start + 1 + #negated + #bracket_first
  while not self.text:find("^%]", self.at) do
    local part = self.text:match("^%[:%a+:%]", self.at) or self.text:sub(self.at, self.at)
    if part == "" then
      self.at = start
      refuse(self, "this `[` is never closed")
    elseif part:byte() > 127 then
      refuse(self, "only ASCII may stand in brackets: write `(é|è)` instead")
    elseif part == "\\" then
      local class, is_class = escape(self)
      part = is_class and class or "[." .. class .. ".]"
    else
      self.at = self.at + #part
    end
    parts[#parts + 1] = part
  end
  self.at = self.at + 1
  local text = table.concat(parts) .. "]"
  return text, (negated ~= "") ~= (text:find("\128") ~= nil)
end

---@param self Translation
---@return string
---@return boolean? wide
local function single(self)
  local character = self.text:match("^.[\128-\191]*", self.at)
  if character == "[" then
    return bracket(self)
  elseif character == "\\" then
    local class, is_class = escape(self)
    if is_class then
      return "[" .. class .. "]", class == CLASSES.w
    end
    return (class:find("[][.^$|()*+?{}\\]") and "\\" or "") .. class
  elseif character:find("^[*+?{]") then
    refuse(self, ("`%s` has nothing to repeat"):format(character))
  end
  self.at = self.at + #character
  return character, character == "."
end

---@param self Translation
---@return string quantifier
---@return integer copies how many times libc writes the atom out
---@return boolean optional
local function quantifier(self)
  local text = self.text:match("^[*+?]", self.at) or self.text:match("^{%d+,?%d*}", self.at) or ""
  self.at = self.at + #text
  if self.text:find("^[*+?{]", self.at) then
    refuse(self, text == "" and "expected a count, as in `{2,5}`" or "a repeat cannot be repeated, or made lazy")
  end
  local least, most = text:match("(%d+),?(%d*)")
  local copies = least and math.max(tonumber(least) + 1, tonumber(most) or 0) or text == "+" and 2 or 1
  return text, copies, text == "*" or text == "?" or tonumber(least or "") == 0
end

local alternatives

---@param self Translation
---@param depth integer
---@return number size
---@return boolean can_be_empty
local function group(self, depth)
  local start = self.at
  if self.text:find("^%(%?", start) then
    refuse(self, "`(?` is not POSIX: there are only plain groups")
  elseif depth >= limits.regex_nesting then
    refuse(self, ("this is deeper than the nesting limit of %d groups"):format(limits.regex_nesting))
  end
  self.at, self.group_count = start + 1, self.group_count + 1
  table.insert(self.groups, self.group_count)
  table.insert(self.out, "(")
  local size, can_be_empty = alternatives(self, depth + 1)
  if not self.text:find("^%)", self.at) then
    self.at = start
    refuse(self, "this `(` is never closed")
  end
  self.at = self.at + 1
  table.insert(self.out, ")")
  return size + 1, can_be_empty
end

---@param self Translation
---@param depth integer
---@return number size
---@return boolean can_be_empty
local function repeated(self, depth)
  local size, can_be_empty, atom, wide = 1, self.text:find("^[$^]", self.at) ~= nil, "", false
  if self.text:find("^%(", self.at) then
    size, can_be_empty = group(self, depth)
  else
    atom, wide = single(self)
  end
  local suffix, copies, optional = quantifier(self)
  -- libc takes exponential time over such loops, and they say nothing that a plainer one could not.
  if can_be_empty and suffix ~= "" and (suffix ~= "?" or atom ~= "") then
    refuse(self, "what is repeated here can be empty")
  end
  if wide and suffix ~= "*" and suffix ~= "+" then
    atom, size = ("(%s%s)"):format(atom == "." and "[^\128-\191]" or atom, LATER_BYTES), 3
    self.group_count = self.group_count + 1
  elseif suffix ~= "" and atom:find("^[\128-\255]") then
    atom, size, self.group_count = "(" .. atom .. ")", 5, self.group_count + 1
  end
  table.insert(self.out, atom .. suffix)
  return (size + 0.0) * copies, can_be_empty or optional
end

---@param self Translation
---@param depth integer
---@return number size
---@return boolean can_be_empty
function alternatives(self, depth)
  local size, any_empty, this_empty = 0, false, true
  while self.text:find("^[^)]", self.at) do
    if self.text:find("^|", self.at) then
      self.at, size, any_empty, this_empty = self.at + 1, size + 1, any_empty or this_empty, true
      table.insert(self.out, "|")
    else
      local part, can_be_empty = repeated(self, depth)
      size, this_empty = size + part, this_empty and can_be_empty
    end
    if size > limits.regex_size then
      refuse(self, ("it is over the size limit of %d atoms"):format(limits.regex_size))
    end
  end
  return size, any_empty or this_empty
end

---@param text string
---@param any_case? boolean
---@return Regex?
---@return string? problem
---@return integer? at where in the text
function Regex.new(text, any_case)
  local translation = { text = text, at = 1, out = {}, groups = { [0] = 0 }, group_count = 0 }
  local ok, failure = pcall(alternatives, translation, 0)
  if not ok and type(failure) ~= "table" then
    error(failure, 0)
  elseif not ok then
    return nil, failure.message, failure.at
  elseif translation.at <= #text then
    return nil, "this `)` closes nothing", translation.at
  end
  local compiled, problem = core.regex(table.concat(translation.out), any_case)
  return compiled and setmetatable({ compiled = compiled, groups = translation.groups }, Regex), problem, 1
end

---@param text string
---@return boolean
function Regex:test(text)
  return self.compiled:test(text)
end

---@param text string
---@return string[]? groups with the whole match at 0
function Regex:match(text)
  local found = self.compiled:match(text)
  for index = 1, found and #self.groups or 0 do
    found[index] = found[self.groups[index]]
  end
  return found
end

return Regex
