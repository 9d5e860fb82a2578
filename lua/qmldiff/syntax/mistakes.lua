-- What the reader of diffs does about a mistake: it says what is wrong, and finds where to go on.
local Nesting = require("qmldiff.syntax.nesting")
local causes = require("qmldiff.base.causes")
local diagnostic = require("qmldiff.base.diagnostic")
local limits = require("qmldiff.base.limits")
local lpeg = require("lpeg")
local spelling = require("qmldiff.base.spelling")
local tokens = require("qmldiff.syntax.tokens")

local mistakes = {}

local STARTERS, next_word = Nesting.STARTERS, tokens.next_word
local WHERE = {
  file = "at the top of a diff",
  tree = "inside AFFECT",
  slot = "inside SLOT",
  stream = "inside REBUILD or REDEFINE",
}

local line_break = lpeg.S("\r\n")
local rest_of_line = (1 - line_break) ^ 0

local next_line_in_capitals = tokens.raw_grammar(
  rest_of_line
    * (line_break ^ 1 * tokens.blanks * -(lpeg.R("AZ") ^ 3 * -lpeg.R("az")) * rest_of_line) ^ 0
    * tokens.blanks
)

---@param parser Parser
---@param place Place where it stands
---@param word string
---@param scope ScopeName
function mistakes.refuse(parser, place, word, scope)
  local starters = STARTERS[scope]
  local found = tokens.describe(parser.source.text, parser.at)
  local cause = causes.in_diff(parser.source.text, parser.at)
  if cause then
    diagnostic.raise(place, ("%s cannot start a statement: %s"):format(found, cause))
  elseif word == "MULTIPLE" then
    diagnostic.raise(place, "MULTIPLE is reserved, and means nothing")
  elseif word ~= word:upper() and (starters[word:upper()] or word:upper() == "END") then
    local problem =
      diagnostic.new("error", place, ("keywords are upper case: write %s, not %s"):format(word:upper(), found))
    problem.suggestions = { word:upper() }
    error(problem, 0)
  end
  local allowed = {}
  for each in pairs(starters) do
    table.insert(allowed, each)
  end
  table.sort(allowed)
  local message = ("%s cannot start a statement %s"):format(found, WHERE[scope])
  local problem = spelling.unknown(place, message, word, starters)
  table.insert(problem.notes, 1, diagnostic.note(nil, "the statements here are " .. table.concat(allowed, ", ")))
  error(problem, 0)
end

---Goes on after a mistake.
---@param parser Parser
---@param place Place where it stands
---@param problem Diagnostic
function mistakes.recover(parser, place, problem)
  table.insert(parser.problems, problem)
  local text, nesting = parser.source.text, parser.nesting
  nesting.damaged, nesting.top.body.is_damaged, parser.failed_at = true, true, parser.at
  local _, word, after = next_word(text, parser.at)
  if STARTERS[nesting.top.scope][word] then
    local _, second_word = next_word(text, after)
    nesting:open_broken(place, word, second_word)
  end
  local failed_at = math.max(diagnostic.place(problem).at, parser.at + 1)
  local _, word_there = next_word(text, failed_at)
  local starts_line = text:sub(parser.at, failed_at - 1):find("[\r\n][ \t]*$")
  if problem.kind == "unclosed" or #parser.problems >= limits.problems then
    parser.at = #text + 1
  elseif tokens.RESERVED[word_there] and starts_line then
    parser.at = failed_at --[[@as integer]]
  else
    parser.at = next_line_in_capitals(text, failed_at)
  end
end

return mistakes
