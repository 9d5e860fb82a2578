-- A stream's significant tokens as a list, with their brackets and their statements.
local core = require("qmldiff.core")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")

---@class TokenList
---@field text string
---@field from integer[] the position of each in the text
---@field places integer[] the stream's index before each
---@field joined table<integer, boolean> it and the one before are one token of JavaScript, or one hidden name
---@field hidden table<integer, boolean>
---@field after_comment table<integer, boolean>
---@field starts table<integer, "statement"|"body"> a member counts as a statement
---@field ends table<integer, boolean> the last token of each statement
---@field operands Operand[] each after those inside it
---@field starts_operand table<integer, boolean>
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

---A whole sub-expression.
---@class Operand: Stretch
---@field operator? integer the token of its outermost one
---@field precedence? integer

local CLOSER_OF = { ["("] = ")", ["["] = "]", ["{"] = "}" }
-- A line break after one of these ends its statement.
local ENDS_AT_LINE_BREAK = { ["return"] = true, throw = true, ["break"] = true, continue = true, yield = true }

---@param stream CoreStream
---@return TokenList
function TokenList.of(stream)
  local self = setmetatable(stream:significant(), TokenList)
  self.text, self.starts, self.partner, self.margin = stream:text(0, stream:count()), {}, {}, ""
  self.ends, self.operands, self.starts_operand = {}, {}, {}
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

---The extents of all the code in a file. A member counts as a statement, and a list of objects as an operand.
---@param root CoreNode of a document that has not been edited
---@return CodeExtent[]
local function extents_in(root)
  local extents = {}
  for _, member in ipairs(root:descendants()) do
    local at = member:source_position()
    local stop = at + #member:text()
    if not member:list_name() and member:kind() ~= "value" then
      table.insert(extents, { kind = "statement", at = at, stop = stop })
    end
    if member:holds() == "elements" then
      table.insert(extents, { kind = "operand", at = at + member:value_offset(), stop = stop })
    end
    for _, extent in ipairs(member:extents() or {}) do
      extent.at, extent.stop = extent.at + at - 1, extent.stop + at - 1
      extent.operator_at = extent.operator_at and extent.operator_at + at - 1
      table.insert(extents, extent)
    end
  end
  return extents
end

---@param kind CodeKind
---@param text string
---@return CodeExtent[]
local function extents_of(kind, text)
  if kind == "member" or kind == "qml" then
    local document <close> = core.parse(text)
    return document and extents_in(document:root()) or {}
  end
  return kind ~= "lines" and core.extents(text, kind == "json" and "value" or kind --[[@as ScriptForm]]) or {}
end

---@alias CodeKind "member"|"qml"|"script"|"module"|"json"|"lines"

---Learns from the parsers where statements and operands start and end.
---@param kind CodeKind of the whole text
---@param prefix string what stands before the stream in that
---@param suffix string and after it
---@return TokenList self
function TokenList:read_statements(kind, prefix, suffix)
  if kind == "member" then
    prefix, suffix = "Members { " .. prefix, suffix .. "\n}"
  end
  prefix = prefix:gsub("^\u{FEFF}", "   ")
  local token_at, token_before = {}, {}
  for index = 1, #self do
    token_at[#prefix + self.from[index]], token_before[#prefix + self:stop(index)] = index, index
    if kind == "lines" and self:starts_line(index) then
      self.starts[index] = "statement"
    end
  end
  for _, extent in ipairs(extents_of(kind, prefix .. self.text .. suffix)) do
    local from, to = token_at[extent.at], token_before[extent.stop]
    if from and (extent.kind == "body" or extent.kind == "statement") then
      local is_body = extent.kind == "body" or self.starts[from] == "body"
      self.starts[from], self.ends[to or 0] = is_body and "body" or "statement", true
    elseif from and to and extent.kind == "operand" then
      local operator = token_at[extent.operator_at]
      table.insert(self.operands, { from = from, to = to, operator = operator, precedence = extent.precedence })
      self.starts_operand[from] = true
    end
  end
  return self
end

---@param path string
---@return CodeKind
function TokenList.kind_of_file(path)
  return files.language_of(path) or "lines"
end

---@param from integer
---@param to integer
---@return boolean
function TokenList:is_operand(from, to)
  return lists.filter(self.operands, function(operand)
    return operand.from == from and operand.to == to
  end)[1] ~= nil
end

---@return CodeExtent[] extents of its operands, by positions in its text
function TokenList:operand_extents()
  return lists.map(self.operands, function(operand)
    local at, operator_at = self.from[operand.from], self.from[operand.operator]
    return { kind = "operand", at = at, stop = self:stop(operand.to), operator_at = operator_at }
  end)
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
