-- Reads a diff into statements. After a mistake it goes on at the next line that starts one, so that
-- a run reports every mistake and every missing hash.
local diagnostic = require("qmldiff.base.diagnostic")
local limits = require("qmldiff.base.limits")
local lpeg = require("lpeg")
local spelling = require("qmldiff.base.spelling")
local read_statement = require("qmldiff.syntax.statements")
local tokens = require("qmldiff.syntax.tokens")

local diff = {}

---@class Scope
---@field starters table<string, boolean> the words that may start its statements
---@field closers table<string, boolean> the words that may follow its END
---@field where string

---@param words string
---@return table<string, boolean>
local function set_of(words)
  local set = {}
  for word in words:gmatch("%u+") do
    set[word] = true
  end
  return set
end

---@param where string
---@param starters string
---@param closers string
---@return Scope
local function scope(where, starters, closers)
  return { where = where, starters = set_of(starters), closers = set_of(closers) }
end

local EDITS = "LOCATE INSERT REMOVE REPLACE RENAME"
local FILE = scope("at the top of a diff", "VERSION LOAD AFFECT SLOT TEMPLATE", "")
local TREE =
  scope("inside AFFECT", EDITS .. " TRAVERSE ASSERT REPLICATE IMPORT REBUILD REDEFINE RUN", "AFFECT SLOT TEMPLATE")
local SLOT = scope("inside SLOT", "INSERT", "AFFECT SLOT TEMPLATE")
local STREAM = scope("inside REBUILD or REDEFINE", EDITS, "REBUILD REDEFINE")

local BODIES = { affect = TREE, affect_rebuild = STREAM, slot = SLOT, rebuild = STREAM, redefine = STREAM }
local ENDS =
  { affect = "AFFECT", affect_rebuild = "REBUILD", slot = "SLOT", rebuild = "REBUILD", redefine = "REDEFINE" }
local TREE_ENDS = { TRAVERSE = "end_traverse", REPLICATE = "end_replicate" }

local line_break = lpeg.S("\r\n")
local rest_of_line = (1 - line_break) ^ 0

---Returns the position of the next token, the word there, and the position after that.
local next_word = tokens.grammar(tokens.skip * lpeg.Cp() * lpeg.C(tokens.raw_word + "") * lpeg.Cp(), true)
local next_line_in_capitals = tokens.grammar(
  rest_of_line
    * (line_break ^ 1 * tokens.blanks * -(lpeg.R("AZ") ^ 3 * -lpeg.R("az")) * rest_of_line) ^ 0
    * tokens.blanks,
  true
)

---@class Parser: Reading
---@field at integer
---@field open { scope: Scope, list: Statement[], opener: Statement? }[]
---@field problems Diagnostic[]
---@field list Statement[]
---@field in_stream? boolean
---@field damaged? boolean some text was passed over

---@param parser Parser
---@param word string
---@param within Scope
local function refuse(parser, word, within)
  local place = { source = parser.source, at = parser.at }
  local found = tokens.describe(parser.source.text, parser.at)
  if word == "MULTIPLE" then
    diagnostic.raise(place, "MULTIPLE is reserved, and means nothing")
  elseif word ~= word:upper() and (within.starters[word:upper()] or word:upper() == "END") then
    diagnostic.raise(place, ("keywords are upper case: write %s, not %s"):format(word:upper(), found))
  end
  local allowed = {}
  for each in pairs(within.starters) do
    allowed[#allowed + 1] = each
  end
  table.sort(allowed)
  local message = ("%s cannot start a statement %s"):format(found, within.where)
  diagnostic.raise(place, spelling.with_suggestion(message, word, within.starters), {
    diagnostic.note(nil, "the statements here are " .. table.concat(allowed, ", ")),
  })
end

---@param opener Statement
---@param found string
---@return string
local function unclosed(opener, found)
  return ("expected END %s, found %s"):format(ENDS[opener.op], found)
end

---Reports the innermost open block as unclosed, and closes it.
---@param parser Parser
---@param found string
local function abandon(parser, found)
  local opener = table.remove(parser.open).opener
  local notes = { diagnostic.note(opener, "the block starts here") }
  local place = { source = parser.source, at = math.min(parser.at, #parser.source.text) }
  table.insert(parser.problems, diagnostic.new("error", place, unclosed(opener, found), notes))
end

---@param parser Parser
---@param word string what follows END
---@param stop integer
local function read_end(parser, word, stop)
  local open = parser.open
  local top = open[#open]
  if top.scope.closers[word] and top.opener then
    open[#open] = nil
  elseif top.scope == TREE and TREE_ENDS[word] then
    top.list[#top.list + 1] = { op = TREE_ENDS[word], source = parser.source, at = parser.at }
  elseif top.scope == STREAM and top.opener and (TREE_ENDS[word] or TREE.closers[word]) then
    local whole_file = top.opener.op == "affect_rebuild"
    abandon(parser, "END " .. word)
    stop = whole_file and stop or parser.at
  else
    local found = "END " .. word
    local message = top.opener and unclosed(top.opener, found) or found .. " closes nothing"
    diagnostic.raise({ source = parser.source, at = parser.at }, message)
  end
  parser.at = stop
end

local BROKEN_OPENERS = { AFFECT = "affect", SLOT = "slot", REBUILD = "rebuild", REDEFINE = "redefine" }

---@param parser Parser
---@param only_versions? boolean
---@return true
local function read_statements(parser, only_versions)
  local source, open = parser.source, parser.open
  local text = source.text
  local _, word = next_word(text, parser.at)
  while parser.at <= #text do
    local at, top = parser.at, open[#open]
    if only_versions and word ~= "VERSION" then
      break
    elseif top.scope.starters[word] then
      local statement
      parser.in_stream = top.scope == STREAM
      statement, parser.at, word = read_statement(text, at, parser)
      statement.source, statement.at = source, at
      top.list[#top.list + 1] = statement
      if BODIES[statement.op] then
        statement.body = {}
        open[#open + 1] = { scope = BODIES[statement.op], list = statement.body, opener = statement }
      end
    elseif word == "END" then
      local closed, stop, following = read_statement(text, at, parser)
      read_end(parser, closed, stop)
      word = parser.at == stop and following or word
    elseif top.opener and word == "AFFECT" then
      abandon(parser, word)
    else
      refuse(parser, word, top.scope)
    end
  end
  return true
end

---Goes on after a mistake. A block whose first line was wrong still has a body and an END.
---@param parser Parser
---@param problem Diagnostic
local function recover(parser, problem)
  table.insert(parser.problems, problem)
  local text, open = parser.source.text, parser.open
  local _, word, after = next_word(text, parser.at)
  local op = open[#open].scope.starters[word] and BROKEN_OPENERS[word]
  if op then
    op = op == "affect" and select(2, next_word(text, after)) == "REBUILD" and "affect_rebuild" or op
    open[#open + 1] = { scope = BODIES[op], list = {}, opener = { op = op, source = parser.source, at = parser.at } }
  end
  local failed_at = math.max(diagnostic.place(problem).at, parser.at + 1)
  local starts_statement = tokens.RESERVED[select(2, next_word(text, failed_at))]
    and text:sub(parser.at, failed_at - 1):find("[\r\n][ \t]*$")
  parser.at = starts_statement and failed_at or next_line_in_capitals(text, failed_at)
  parser.damaged = true
  if problem.message:find("never closed") or #parser.problems >= limits.problems then
    parser.at, parser.open = #text + 1, { open[1] }
  end
end

---@param parser Parser
---@param only_versions? boolean
local function read(parser, only_versions)
  while true do
    local done, problem = diagnostic.catch(read_statements, parser, only_versions)
    if done then
      break
    end
    recover(parser, problem)
  end
  -- A mistake may have hidden the END on its line.
  while #parser.open > 1 and not parser.damaged do
    abandon(parser, "the end of the file")
  end
end

---@param source Source
---@param hashtab? Hashtab
---@param within Scope
---@return Parser
local function new_parser(source, hashtab, within)
  local list = {}
  return {
    source = source,
    hashtab = hashtab,
    at = next_word(source.text),
    open = { { scope = within, list = list } },
    list = list,
    missing = {},
    problems = {},
  }
end

---Reads only the VERSION statements at the top, since a diff for another version may not resolve.
---@param source Source
---@param hashtab? Hashtab
---@return Parser
function diff.open(source, hashtab)
  local parser = new_parser(source, hashtab, FILE)
  read(parser, true)
  return parser
end

---Reads the rest.
---@param parser Parser
function diff.finish(parser)
  read(parser)
end

---Reads what would stand inside an AFFECT block.
---@param source Source
---@param hashtab? Hashtab
---@return Parser
function diff.read_tree_statements(source, hashtab)
  local parser = new_parser(source, hashtab, TREE)
  read(parser)
  return parser
end

return diff
