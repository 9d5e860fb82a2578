-- Matches a pattern of JavaScript against code. The pattern's tokens must stand in the code as they are, and each
-- `$NAME` must be a whole sub-expression there. So a match has the pattern's structure, and no tree is needed.
local core = require("qmldiff.core")

local code_patterns = {}

local MOST_TOKENS, MOST_STEPS = 200, 1000000
local IS_OPENER, IS_CLOSER = { ["("] = true, ["["] = true, ["{"] = true }, { [")"] = true, ["]"] = true, ["}"] = true }
-- Stands after each statement, whether the code has a `;` there or not.
local END = ";"
local NONE = {}

---Tokens, without what makes no difference: a `;` that may be left out, and a comma before a closing bracket.
---@class ReadCode
---@field text string
---@field ends { operand: table<integer, integer[]>, statement: table<integer, integer[]> } by their first tokens
---@field is_lone table<integer, boolean> a statement starts there which cannot become several without braces
---@field [integer] { word: string, kind: string, at: integer, stop: integer, name: string?, is_list: boolean? }

---@param text string
---@param offset integer of the code in it
---@param extents CodeExtent[]
---@return ReadCode
function code_patterns.read(text, offset, extents)
  local code, ends_statement, first_at, last_before = { text = text, is_lone = {} }, {}, {}, {}
  for _, extent in ipairs(extents) do
    ends_statement[extent.stop] = ends_statement[extent.stop] or extent.kind == "statement" or extent.kind == "value"
  end
  -- After an operator, a `/` starts a regular expression.
  local tokens = core.script_tokens("=" .. text:sub(offset + 1))
  for index = 2, #tokens do
    local token, following = tokens[index], tokens[index + 1]
    token.at = token.at + offset - 1
    token.stop = token.at + #token.word
    local is_last_comma = token.word == "," and following and IS_CLOSER[following.word]
    if not (is_last_comma or token.word == END and ends_statement[token.stop]) then
      table.insert(code, token)
      first_at[token.at] = #code
    end
    last_before[token.stop] = code[#code] and code[#code].word == END and #code - 1 or #code
    if ends_statement[token.stop] and code[1] and code[#code].word ~= END then
      table.insert(code, { word = END, at = code[#code].stop, stop = code[#code].stop })
    end
  end
  code.ends = { operand = {}, statement = {} }
  for _, extent in ipairs(extents) do
    local first, last = first_at[extent.at], last_before[extent.stop]
    local ends = code.ends[(extent.kind == "value" or extent.kind == "body") and "statement" or extent.kind]
    if ends and first and last then
      -- The longest comes first.
      ends[first] = ends[first] or {}
      if ends[first][1] ~= last then
        table.insert(ends[first], 1, last)
      end
      code.is_lone[first] = code.is_lone[first] or extent.kind == "value" or extent.kind == "body"
    end
  end
  return code
end

---@class CodePattern: ReadCode
---@field kind "operand"|"statement"
---@field anchor? string a text that all matching code has
---@field has table<string, boolean> the names of its captures

---@param word string
---@return string? name
---@return boolean is_list
function code_patterns.variable(word)
  local dollars, name = word:match("^(%$+)([%u_][%u%d_]*)$")
  return (dollars == "$" or dollars == "$$$") and name or nil, dollars == "$$$"
end

---@param text string
---@return CodeExtent[]? extents nil unless it is one expression
function code_patterns.as_expression(text)
  local extents, is_whole = core.extents("(" .. text .. "\n)"), false
  for _, extent in ipairs(extents or {}) do
    is_whole = is_whole or extent.kind == "group" and extent.at == 1 and extent.stop == #text + 4
    extent.at, extent.stop = extent.at - 1, extent.stop - 1
    extent.operator_at = extent.operator_at and extent.operator_at - 1
  end
  return is_whole and extents or nil
end

---@param text string
---@return CodePattern? pattern
---@return string? problem
function code_patterns.compile(text)
  local as_expression = code_patterns.as_expression(text)
  local extents, failure = core.extents(text)
  extents = as_expression or extents
  if not extents then
    return nil, ("the pattern is no JavaScript: %s, at character %d"):format(failure.message, (failure.offset or 0) + 1)
  end
  local pattern = code_patterns.read(text, 0, extents) --[[@as CodePattern]]
  pattern.kind, pattern.has = as_expression and "operand" or "statement", {}
  if not as_expression and pattern[1] and pattern[#pattern].word == END then
    table.remove(pattern)
  end
  if not pattern[1] or pattern[MOST_TOKENS + 1] then
    return nil, ("a pattern has between 1 and %d tokens"):format(MOST_TOKENS)
  elseif not as_expression and (pattern.ends.statement[1] or {})[1] ~= #pattern then
    return nil, "a pattern is one expression or one statement"
  end
  for _, token in ipairs(pattern) do
    token.name, token.is_list = code_patterns.variable(token.word)
    if token.name then
      pattern.has[token.name] = true
    elseif token.word ~= END and #token.word > #(pattern.anchor or "") then
      pattern.anchor = token.word
    end
  end
  return pattern
end

---@class CodeMatch
---@field first integer tokens
---@field last integer
---@field captures table<string, { first: integer, last: integer }>

---@class Matching
---@field pattern CodePattern
---@field code ReadCode
---@field last integer the token at which the match must end
---@field captures table<string, { first: integer, last: integer }>
---@field steps integer

---Where a variable may end, if it starts at this token.
---@param self Matching
---@param index integer in the pattern
---@param first integer
---@return integer[] lasts
local function ends_for(self, index, first)
  local pattern, code, lasts = self.pattern, self.code, {}
  if pattern[index].is_list then
    local depth = 0
    for last = first, self.last do
      depth = depth + (IS_OPENER[code[last].word] and 1 or IS_CLOSER[code[last].word] and -1 or 0)
      local following = code[last + 1] and code[last + 1].word or END
      if depth < 0 then
        break
      elseif
        depth == 0
        and (following == "," or following == END or IS_CLOSER[following])
        and code[last].word ~= END
      then
        table.insert(lasts, last)
      end
    end
  elseif (pattern.ends.statement[index] or {})[1] == index and #pattern > 1 then
    return code.ends.statement[first] or lasts
  elseif pattern.ends.operand[index] and pattern.ends.operand[index][#pattern.ends.operand[index]] == index then
    return code.ends.operand[first] or lasts
  elseif code[first] and code[first].kind == "word" then
    -- It stands for a name that is no expression, as after a dot or after `let`.
    lasts[1] = first
  end
  return lasts
end

---@param code ReadCode
---@param a { first: integer, last: integer }
---@param b { first: integer, last: integer }
---@return boolean
local function are_same(code, a, b)
  for offset = 0, a.last - a.first do
    if not code[b.first + offset] or code[a.first + offset].word ~= code[b.first + offset].word then
      return false
    end
  end
  return a.last - a.first == b.last - b.first
end

local match_from

---@param self Matching
---@param name string
---@param range { first: integer, last: integer }
---@param index integer of the pattern's next token
---@return boolean
local function capture(self, name, range, index)
  local earlier = self.captures[name]
  if earlier and not are_same(self.code, earlier, range) then
    return false
  end
  self.captures[name] = earlier or range
  if match_from(self, index, range.last + 1) then
    return true
  end
  self.captures[name] = earlier
  return false
end

---@param self Matching
---@param index integer in the pattern
---@param at integer in the code
---@return boolean
function match_from(self, index, at)
  local token, following = self.pattern[index], self.pattern[index + 1]
  self.steps = self.steps + 1
  if self.steps > MOST_STEPS then
    error("this pattern can match in too many ways", 0)
  elseif not token then
    return at == self.last + 1
  end
  -- An empty list takes the comma or the end of the statement beside it along.
  local nothing = { first = at, last = at - 1 }
  if token.word == "," and following and following.is_list and capture(self, following.name, nothing, index + 2) then
    return true
  elseif not token.name then
    return at <= self.last and token.word == self.code[at].word and match_from(self, index + 1, at + 1)
  end
  local is_separated = following and (following.word == "," or following.word == END)
  if token.is_list and capture(self, token.name, nothing, index + (is_separated and 2 or 1)) then
    return true
  end
  for _, last in ipairs(ends_for(self, index, at)) do
    if last <= self.last and capture(self, token.name, { first = at, last = last }, index + 1) then
      return true
    end
  end
  return false
end

---@param pattern CodePattern
---@param code ReadCode
---@return CodeMatch[] matches in the order of the text; one comes before those inside it
function code_patterns.matches(pattern, code)
  local found, head = {}, pattern[1]
  for first, token in ipairs(code) do
    local lasts = (head.name or head.word == token.word) and code.ends[pattern.kind][first]
    for _, last in ipairs(lasts or NONE) do
      local matching = { pattern = pattern, code = code, last = last, captures = {}, steps = 0 }
      if match_from(matching, 1, first) then
        table.insert(found, { first = first, last = last, captures = matching.captures })
      end
    end
  end
  return found
end

return code_patterns
