-- What is being typed at a place. The lexer tells the word, and the parser what it wants there.
local Source = require("qmldiff.base.source")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local lexer = require("qmldiff.syntax.lexer")

local typing = {}

---@class Typing
---@field from integer the start of what an offer replaces
---@field stop integer
---@field start integer where its statement starts
---@field before DiffToken[] that statement's tokens before `from`
---@field wanted? Wanted nil where a statement may start
---@field nesting Nesting
---@field code? string set in a block: its text up to the place

---@param text string
---@param hashtab? Hashtab
---@return DiffToken[]
local function tokens_of(text, hashtab)
  return lexer.read({ source = Source.new("(typed)", text), hashtab = hashtab, missing = {} })
end

---@param list DiffToken[]
---@param at integer
---@return integer from where the tokens start that touch each other and the place
local function start_of_run(list, at)
  for index = #list, 1, -1 do
    if list[index].stop ~= at or list[index].text == ">" or list[index].kind == "block" then
      break
    end
    at = list[index].at
  end
  return at
end

---What an editor has closed by itself, or the rest of a word, goes with what is typed.
---@param text string
---@param at integer
---@param quote? string that is open
---@return integer
local function end_of_run(text, at, quote)
  local after_string = quote and text:match("^[^\r\n" .. quote .. "]*" .. quote .. "()", at)
  return text:match("^[^%s>;{}]*()", after_string or at)
end

---@param text string
---@param at integer of a `{` or a STREAM
---@return integer
local function start_of_code(text, at)
  return text:match("^{()", at) or text:match("^STREAM%s*[%w_]+()", at) or text:match("^STREAM%s*.?()", at)
end

---@param text string
---@param at integer
---@param hashtab? Hashtab
---@return Typing? typing nil in a comment
function typing.at(text, at, hashtab)
  local list = tokens_of(text:sub(1, at - 1), hashtab)
  local last, self = list[#list], {}
  if text:sub(last and last.stop or 1, at - 1):find(";[^\r\n]*$") then
    return nil
  end
  local opening = last and last.kind == "unclosed" and text:sub(last.at, last.at)
  if opening and not opening:find("[\"'`]") then
    self.from, self.stop = last.at, at
    self.code = text:sub(start_of_code(text, last.at), at - 1)
  else
    -- The brackets of a condition belong to no word, unlike those of a call.
    self.from, self.stop = text:match("^%(*()", start_of_run(list, at)), end_of_run(text, at, opening or nil)
    self.from = math.min(self.from, at)
    while self.stop > at and text:sub(self.from, self.stop - 1):gsub("%b()", ""):find("%)$") do
      self.stop = self.stop - 1
    end
  end
  local function read_before(stop)
    return diff.read_start(Source.new("(typed)", text:sub(1, stop - 1)), hashtab)
  end
  local parser = read_before(self.from)
  local problem = parser.problems[#parser.problems] --[[@as SyntaxError?]]
  local is_unfinished = problem and diagnostic.place(problem).at >= self.from
  self.start, self.before = self.from, {}
  if problem and is_unfinished then
    self.start, self.wanted = parser.failed_at, problem.wanted or {}
    parser = read_before(self.start)
  end
  for index, token in ipairs(list) do
    local following = list[index + 1]
    local is_just_before = token.at < self.from and (not following or following.at == self.from)
    if token.text == "END" and is_just_before then
      self.start, self.wanted = token.at, { operand = "end" }
      parser = read_before(self.start)
    end
    if self.start <= token.at and token.at < self.from then
      table.insert(self.before, token)
    end
  end
  self.nesting = parser.nesting
  return self
end

return typing
