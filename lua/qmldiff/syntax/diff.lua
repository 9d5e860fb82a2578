-- Reads a diff into statements. After a mistake it goes on at the next line that starts one, so that
-- a run reports every mistake and every missing hash.
local Nesting = require("qmldiff.syntax.nesting")
local diagnostic = require("qmldiff.base.diagnostic")
local limits = require("qmldiff.base.limits")
local lpeg = require("lpeg")
local statements = require("qmldiff.syntax.statements")
local tokens = require("qmldiff.syntax.tokens")

local diff = {}

local STARTERS = Nesting.STARTERS
local WHERE = {
  file = "at the top of a diff",
  tree = "inside AFFECT",
  slot = "inside SLOT",
  stream = "inside REBUILD or REDEFINE",
}

local line_break = lpeg.S("\r\n")
local rest_of_line = (1 - line_break) ^ 0

---Returns the position of the next token, the word there, and the position after that.
local next_word = tokens.raw_grammar(tokens.skip * lpeg.Cp() * lpeg.C(tokens.raw_word + "") * lpeg.Cp())
local next_line_in_capitals = tokens.raw_grammar(
  rest_of_line
    * (line_break ^ 1 * tokens.blanks * -(lpeg.R("AZ") ^ 3 * -lpeg.R("az")) * rest_of_line) ^ 0
    * tokens.blanks
)

---@class Parser: Reading
---@field at integer
---@field nesting Nesting
---@field problems Diagnostic[]
---@field list Body the statements at the top
---@field only_versions? boolean
---@field file_blocks? Block[] one for each FILE

---@param parser Parser
---@return Place
local function here(parser)
  return { source = parser.source, at = math.min(parser.at, #parser.source.text) }
end

---@param parser Parser
---@param word string
---@param scope ScopeName
local function refuse(parser, word, scope)
  local place, starters = here(parser), STARTERS[scope]
  local found = tokens.describe(parser.source.text, parser.at)
  local cause = require("qmldiff.base.causes").in_diff(parser.source.text, parser.at)
  if cause then
    diagnostic.raise(place, ("%s cannot start a statement: %s"):format(found, cause))
  elseif word == "MULTIPLE" then
    diagnostic.raise(place, "MULTIPLE is reserved, and means nothing")
  elseif word ~= word:upper() and (starters[word:upper()] or word:upper() == "END") then
    diagnostic.raise(place, ("keywords are upper case: write %s, not %s"):format(word:upper(), found))
  end
  local allowed = {}
  for each in pairs(starters) do
    table.insert(allowed, each)
  end
  table.sort(allowed)
  local message = ("%s cannot start a statement %s"):format(found, WHERE[scope])
  diagnostic.raise(place, require("qmldiff.base.spelling").with_suggestion(message, word, starters), {
    diagnostic.note(nil, "the statements here are " .. table.concat(allowed, ", ")),
  })
end

---@param parser Parser
---@return true
local function read_statements(parser)
  local source, nesting = parser.source, parser.nesting
  local text, size = source.text, #source.text
  local _, word = next_word(text, parser.at)
  while parser.at <= size do
    local at, scope = parser.at, nesting.top.scope
    if parser.only_versions and word ~= "VERSION" then
      break
    elseif STARTERS[scope][word] then
      -- Naming the fields that are still to come makes room for them.
      local statement = { source = source, at = at, op = nil, tree = nil, body = nil, closed_at = nil }
      _, parser.at, word = statements.read(text, at, parser, statement)
      nesting:add(statement)
    elseif word == "END" then
      local closed, stop, following = statements.read(text, at, parser)
      if nesting:close(source, at, closed) then
        parser.at, word = stop, following
      end
    elseif word == "AFFECT" and nesting.top.scope ~= "file" and nesting.top.outermost.form then
      nesting:abandon(here(parser), word)
    else
      refuse(parser, word, scope)
    end
  end
  return true
end

---Goes on after a mistake.
---@param parser Parser
---@param problem Diagnostic
local function recover(parser, problem)
  table.insert(parser.problems, problem)
  local text, nesting = parser.source.text, parser.nesting
  nesting.damaged = true
  local _, word, after = next_word(text, parser.at)
  if STARTERS[nesting.top.scope][word] then
    local _, second_word = next_word(text, after)
    nesting:open_broken(here(parser), word, second_word)
  end
  local failed_at = math.max(diagnostic.place(problem).at, parser.at + 1)
  local _, word_there = next_word(text, failed_at)
  local starts_line = text:sub(parser.at, failed_at - 1):find("[\r\n][ \t]*$")
  if problem.message:find("never closed") or #parser.problems >= limits.problems then
    parser.at = #text + 1
  elseif tokens.RESERVED[word_there] and starts_line then
    parser.at = failed_at
  else
    parser.at = next_line_in_capitals(text, failed_at)
  end
end

---@param parser Parser
local function read(parser)
  while true do
    local done, problem = diagnostic.catch(read_statements, parser)
    if done then
      return
    end
    recover(parser, problem)
  end
end

---@param source Source
---@param hashtab? Hashtab
---@param scope ScopeName
---@return Parser
local function new_parser(source, hashtab, scope)
  local problems = {}
  local nesting = Nesting.new(scope, problems)
  return {
    source = source,
    hashtab = hashtab,
    at = next_word(source.text),
    nesting = nesting,
    only_versions = false,
    list = nesting.top.body,
    missing = {},
    problems = problems,
  }
end

---Reads only the VERSION statements at the top, since a diff for another version may not resolve.
---@param source Source
---@param hashtab? Hashtab
---@return Parser
function diff.open(source, hashtab)
  local parser = new_parser(source, hashtab, "file")
  parser.only_versions = true
  read(parser)
  return parser
end

---Reads the rest.
---@param parser Parser
function diff.finish(parser)
  parser.only_versions = false
  read(parser)
  parser.nesting:finish(here(parser))
end

---Reads the start of a diff, and leaves its last blocks open.
---@param source Source
---@param hashtab? Hashtab
---@return Parser
function diff.read_start(source, hashtab)
  local parser = new_parser(source, hashtab, "file")
  read(parser)
  return parser
end

---Reads what would stand inside an AFFECT block.
---@param source Source
---@param hashtab? Hashtab
---@return Parser
function diff.read_tree_statements(source, hashtab)
  local parser = new_parser(source, hashtab, "tree")
  diff.finish(parser)
  return parser
end

return diff
