-- Reads a diff into statements. After a mistake it goes on at the next line that starts one, so that
-- a run reports every mistake and every missing hash.
local Nesting = require("qmldiff.syntax.nesting")
local diagnostic = require("qmldiff.base.diagnostic")
local statements = require("qmldiff.syntax.statements")
local tokens = require("qmldiff.syntax.tokens")

local diff = {}

local READERS, STARTERS, next_word = statements.READERS, Nesting.STARTERS, tokens.next_word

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
      _, parser.at, word = READERS[word](text, at, parser, statement)
      nesting:add(statement)
    elseif word == "END" then
      local closed, stop, following = READERS.END(text, at, parser)
      if nesting:close(source, at, closed) then
        parser.at, word = stop, following
      end
    elseif word == "AFFECT" and nesting.top.scope ~= "file" and nesting.top.outermost.form then
      nesting:abandon(here(parser), word)
    else
      require("qmldiff.syntax.mistakes").refuse(parser, here(parser), word, scope)
    end
  end
  return true
end

---@param parser Parser
local function read(parser)
  while true do
    local done, problem = diagnostic.catch(read_statements, parser)
    if done then
      return
    end
    require("qmldiff.syntax.mistakes").recover(parser, here(parser), problem)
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
