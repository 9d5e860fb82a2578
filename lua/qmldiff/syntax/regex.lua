-- Vets a regular expression and translates it for libc: POSIX extended, plus `\d`, `\w` and `\s`.
-- libc works on bytes here, so a step over one character becomes a group that takes all its bytes.
local core = require("qmldiff.core")
local limits = require("qmldiff.base.limits")

---@class Regex
---@field groups integer[] libc's number for each group of the expression
---@field compiled CoreRegex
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

---One character inside brackets, or else a class of them as libc writes it.
---@param self Translation
---@return string
---@return boolean is_class
local function bracket_item(self)
  if self.text:find("^\\", self.at) then
    return escape(self)
  end
  local class = self.text:match("^%[:%a+:%]", self.at)
  local wrapped, inner = self.text:match("^(%[[.=](.)[.=]%])", self.at)
  local written = class or wrapped or self.text:sub(self.at, self.at)
  if written:find("[\128-\255]") then
    refuse(self, "only ASCII may stand in brackets: write `(é|è)` instead")
  end
  self.at = self.at + #written
  return inner or written, class ~= nil
end

---POSIX brackets have no escapes, and musl has no `[.-.]`, so each special character has its place.
---@param negated boolean
---@param characters table<string, boolean>
---@param classes string
---@return string
local function write_bracket(negated, characters, classes)
  local function if_present(character)
    return characters[character] and character or ""
  end
  local ordinary = {}
  for character in pairs(characters) do
    if not character:find("[][^-]") then
      table.insert(ordinary, character)
    end
  end
  table.sort(ordinary)
  local start = if_present("]") .. table.concat(ordinary) .. classes .. if_present("[")
  if start == "" and characters["^"] and not negated then
    return characters["-"] and "[-^]" or "\\^"
  end
  return (negated and "[^" or "[") .. start .. if_present("^") .. if_present("-") .. "]"
end

---@param self Translation
---@return string
---@return boolean wide it may match a byte of a longer character
local function bracket(self)
  local start, characters, classes = self.at, {}, ""
  local negated = self.text:find("^%[%^", start) ~= nil
  self.at = start + (negated and 2 or 1)
  repeat
    if self.at > #self.text then
      self.at = start
      refuse(self, "this `[` is never closed")
    end
    local first, is_class = bracket_item(self)
    if is_class then
      classes = classes .. first
    else
      local last = first
      if self.text:find("^%-[^]]", self.at) then
        self.at = self.at + 1
        last = bracket_item(self)
      end
      if #last > 1 or last:byte() < first:byte() then
        refuse(self, "this range must go up from one character to another")
      end
      for code = first:byte(), last:byte() do
        characters[string.char(code)] = true
      end
    end
  until self.text:find("^%]", self.at)
  self.at = self.at + 1
  return write_bracket(negated, characters, classes), negated ~= (classes:find("\128") ~= nil)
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
---@return number copies how many times libc writes the atom out
---@return boolean optional
local function quantifier(self)
  local text = self.text:match("^[*+?]", self.at) or self.text:match("^{%d+,?%d*}", self.at) or ""
  self.at = self.at + #text
  if self.text:find("^[*+?{]", self.at) then
    refuse(self, text == "" and "expected a count, as in `{2,5}`" or "a repeat cannot be repeated, or made lazy")
  end
  local least, most = text:match("(%d+),?(%d*)")
  if least then
    return text, math.max(tonumber(least) + 1, tonumber(most) or 0), tonumber(least) == 0
  elseif text == "+" then
    return text, 2, false
  end
  return text, 1, text ~= ""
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
  ---@cast failure { at: integer, message: string }
  if not ok and type(failure) ~= "table" then
    error(failure, 0)
  elseif not ok then
    return nil, failure.message, failure.at
  elseif translation.at <= #text then
    return nil, "this `)` closes nothing", translation.at
  end
  local compiled, problem = core.regex(table.concat(translation.out), any_case)
  if not compiled then
    return nil, problem, 1
  end
  return setmetatable({ compiled = compiled, groups = translation.groups }, Regex)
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
  if not found then
    return nil
  end
  for index = 1, #self.groups do
    found[index] = found[self.groups[index]]
  end
  return found
end

return Regex
