-- A stream's significant tokens as a list, with their brackets and their statements.
local core = require("qmldiff.core")

---@class TokenList
---@field text string
---@field from integer[] the position of each in the text
---@field places integer[] the stream's index before each
---@field joined table<integer, boolean> it and the one before are one token of JavaScript, or one hidden name
---@field hidden table<integer, boolean>
---@field after_comment table<integer, boolean>
---@field starts table<integer, "statement"|"body"> a member counts as a statement
---@field partner table<integer, integer> for each bracket, the other one
---@field margin string the indentation of the first line
---@field package positions? table<string, integer[]>
---@field [integer] string
local TokenList = {}
TokenList.__index = TokenList

---Some tokens in a row. If there are none, `to` is `from - 1`.
---@class Stretch
---@field from integer
---@field to integer

local CLOSER_OF = { ["("] = ")", ["["] = "]", ["{"] = "}" }
-- A line break after one of these ends its statement.
local ENDS_AT_LINE_BREAK = { ["return"] = true, throw = true, ["break"] = true, continue = true, yield = true }

---@param stream CoreStream
---@return TokenList
function TokenList.of(stream)
  local self = setmetatable(stream:significant(), TokenList)
  self.text, self.starts, self.partner, self.margin = stream:text(0, stream:count()), {}, {}, ""
  local open = {}
  for index, token in ipairs(self) do
    local is_in_regex = self.joined[index] or self.joined[index + 1]
    if CLOSER_OF[token] and not is_in_regex then
      table.insert(open, index)
    elseif token == CLOSER_OF[self[open[#open]]] and not is_in_regex then
      local opener = table.remove(open)
      self.partner[opener], self.partner[index] = index, opener
    end
  end
  return self
end

---@param text string
---@return TokenList
function TokenList.of_text(text)
  local stream <close> = assert(core.stream(text))
  return TokenList.of(stream)
end

---Where statements and members start in a node's text.
---@param node CoreNode of a document that has not been edited
---@return table<integer, "statement"|"body">
local function starts_in(node)
  local starts = {}
  for _, member in ipairs(node:descendants()) do
    local at, script = member:source_position(), member:script()
    if not member:list_name() and member:kind() ~= "value" then
      starts[at] = "statement"
    end
    if script then
      for position, role in pairs(script.starts) do
        starts[at + position - 1] = role
      end
    end
  end
  return starts
end

---@alias CodeKind "member"|"qml"|"script"|"lines"

---Learns from the parsers where statements start.
---@param kind CodeKind of the whole text
---@param prefix string what stands before the stream in that
---@param suffix string and after it
---@return TokenList self
function TokenList:read_statements(kind, prefix, suffix)
  local starts = {}
  if kind == "member" then
    prefix, suffix = "Members { " .. prefix, suffix .. "\n}"
  end
  if kind == "script" then
    -- A QML script may start with lines such as `.pragma library`.
    local code = ("\n" .. prefix .. self.text):gsub("\n%.%f[%a]([pi])", "\n//"):sub(2)
    starts = (core.read_script(code) or { starts = {} }).starts
  elseif kind ~= "lines" then
    local document <close> = core.parse(prefix .. self.text .. suffix)
    starts = document and starts_in(document:root()) or {}
  end
  for index = 1, #self do
    self.starts[index] = starts[#prefix + self.from[index]]
    if kind == "lines" and self:starts_line(index) then
      self.starts[index] = "statement"
    end
  end
  return self
end

---@param path string
---@return CodeKind
function TokenList.kind_of_file(path)
  if path:find("%.qml$") then
    return "qml"
  elseif path:find("%.m?js$") or path:find("%.json$") then
    return "script"
  end
  return "lines"
end

---@param state StreamState
---@param path string of its file
---@return TokenList
function TokenList.of_state(state, path)
  local self = TokenList.of(state.tokens)
  self.margin = state.prefix:match("\n([ \t]*)[^\n]*$") or state.node and state.node:indentation() or ""
  return self:read_statements(state.node and "member" or TokenList.kind_of_file(path), state.prefix, state.suffix)
end

---The position just past a token, or 1 for token 0.
---@param index integer
---@return integer
function TokenList:stop(index)
  return self[index] and self.from[index] + #self[index] or 1
end

---The layout and comments before a token, or after the last.
---@param index integer
---@return string
function TokenList:gap(index)
  return self.text:sub(self:stop(index - 1), (self.from[index] or 0) - 1)
end

---@param index integer
---@return boolean
function TokenList:starts_line(index)
  return self:gap(index):find("[\r\n]") ~= nil
end

---@param from integer
---@param to integer
---@return string text with its layout and comments
function TokenList:text_of(from, to)
  return from <= to and self.text:sub(self.from[from], self:stop(to) - 1) or ""
end

---@param from integer
---@param to integer
---@return boolean
function TokenList:are_on_one_line(from, to)
  return not self:text_of(from, to):find("[\r\n]")
end

---Gives code that starts at a token the left margin.
---@param index integer
---@param code string
---@return string
function TokenList:unindented(index, code)
  local at = self.from[index] or #self.text
  local indentation = self.text:sub(math.max(at - 500, 1), at):match("^.*[\r\n]([ \t]*)") or self.margin
  return (core.reindent("\n" .. indentation .. code, ""))
end

---Whether the original can match these tokens: none is hidden, and no comment lies among them.
---@param from integer
---@param to integer
---@return boolean
function TokenList:are_plain(from, to)
  for index = from, to do
    if not self[index] or self.hidden[index] or index > from and self.after_comment[index] then
      return false
    end
  end
  return true
end

---Whether the tokens `from` to `to` of `other` stand here too.
---@param start integer
---@param other TokenList
---@param from integer
---@param to integer
---@return boolean
function TokenList:has_at(start, other, from, to)
  for offset = 0, to - from do
    if self[start + offset] ~= other[from + offset] then
      return false
    end
  end
  return true
end

---When a partial match fails, the original goes on after the token that failed. So it misses a match
---that starts inside one, or at that token.
---@param from integer
---@param to integer
---@return boolean
function TokenList:follow_partial_match(from, to)
  for length = 1, math.min(to - from, from - 1) do
    if self:has_at(from - length, self, from, from + length - 1) then
      return true
    end
  end
  return false
end

---@param token string
---@return integer[]
function TokenList:positions_of(token)
  if not self.positions then
    local positions = {}
    for index, each in ipairs(self) do
      positions[each] = positions[each] or {}
      table.insert(positions[each], index)
    end
    self.positions = positions
  end
  return self.positions[token] or {}
end

---Where the tokens `from` to `to` of `other` occur here, hidden or not.
---@param other TokenList
---@param from integer
---@param to integer
---@return integer[] starts
function TokenList:occurrences(other, from, to)
  local rarest, starts = from, {}
  for index = from + 1, to do
    if #self:positions_of(other[index]) < #self:positions_of(other[rarest]) then
      rarest = index
    end
  end
  for _, position in ipairs(self:positions_of(other[rarest])) do
    local start = position - (rarest - from)
    if self:has_at(start, other, from, to) then
      table.insert(starts, start)
    end
  end
  return starts
end

---A token as it is compared: a line break that ends a `return` is a part of the next one.
---@param index integer
---@return string
function TokenList:key(index)
  if ENDS_AT_LINE_BREAK[self[index - 1]] and self:starts_line(index) then
    return "\n" .. self[index]
  end
  return self[index]
end

---@param from? integer
---@param to? integer
---@return string[]
function TokenList:keys(from, to)
  local keys = {}
  for index = from or 1, to or #self do
    table.insert(keys, self:key(index))
  end
  return keys
end

return TokenList
