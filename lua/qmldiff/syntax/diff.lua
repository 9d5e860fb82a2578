-- Reads a diff into statements. After a mistake it goes on at the next line that starts one, so that
-- a run reports every mistake and every missing hash.
local Nesting = require("qmldiff.syntax.nesting")
local diagnostic = require("qmldiff.base.diagnostic")
local grammar = require("qmldiff.syntax.grammar")
local lazy = require("qmldiff.base.lazy")
local statements = require("qmldiff.syntax.statements")
local tokens = require("qmldiff.syntax.tokens")

local mistakes = lazy("qmldiff.syntax.mistakes") ---@module "qmldiff.syntax.mistakes"

local diff = {}

local READERS, STARTERS, next_word = grammar.READERS, Nesting.STARTERS, tokens.next_word

-- The first pass may find the IFs that are nested, and the second the blocks that overlap.
local MOST_PASSES = 3

---@class Parser: Reading
---@field scope ScopeName of the text as a whole
---@field branches? Branch[] every IF
---@field at integer
---@field nesting Nesting
---@field problems Diagnostic[]
---@field list Body the statements at the top
---@field only_versions? boolean
---@field has_pins? boolean
---@field destroyer? Statement the latest that could have a pin
---@field failed_at? integer the start of the latest statement that could not be read
---@field file_blocks? Block[] one for each FILE

---@param parser Parser
---@return Place
local function here(parser)
  return { source = parser.source, at = math.min(parser.at, #parser.source.text) }
end

---A pin belongs to the last statement on its line that takes code away.
---@param parser Parser
---@param ended? Statement one that ends at `stop`
---@param stop integer
local function note_pin(parser, ended, stop)
  local source, form = parser.source, ended and statements.FORM_OF[ended.op]
  if form and form.destroys ~= "nothing" and form.within ~= "stream" then
    parser.destroyer = ended
  end
  local destroyer = parser.destroyer
  local comment, comment_stop = source.text:match("^[ \t]*(;[^\r\n]*)()", stop)
  local digits, after = (comment or ""):match(";pin:(%x%x%x%x%x%x%x%x)([ \t]*)$")
  if not (digits and destroyer) then
    return
  end
  local rest_of_line = source.text:sub(destroyer.closed_stop or destroyer.stop, stop - 1)
  if not rest_of_line:find("[\r\n]") then
    local digits_stop = comment_stop - #after
    destroyer.pin = { source = source, at = digits_stop - #digits, stop = digits_stop, digits = digits:lower() }
  end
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
      -- A `nil` in a constructor makes room. With the others, it saves the tree workload 3.1% of its instructions.
      local statement = { source = source, at = at, op = "", stop = at, body = nil }
      local read = READERS[word] or grammar.new_reader(word, text)
      _, statement.stop, parser.at, word = read(text, at, parser, statement)
      nesting:add(statement)
      if parser.has_pins then
        note_pin(parser, not statement.body and statement or nil, statement.stop)
      end
    elseif word == "END" then
      local opener = nesting.top.opener
      local read = READERS.END or grammar.new_reader(word, text)
      local closed, stop, next_at, following = read(text, at, parser)
      if nesting:close(source, at, stop, closed) then
        parser.at, word = next_at, following
        if parser.has_pins then
          note_pin(parser, opener, stop)
        end
      end
    elseif word == "AFFECT" and nesting.top.scope ~= "file" and nesting.top.outermost.form then
      nesting:abandon(here(parser), word)
    else
      mistakes.refuse(parser, here(parser), word, scope)
    end
  end
  return true
end

---Puts the parser at the start of its text.
---@param parser Parser
---@param readings? Readings
local function rewind(parser, readings)
  parser.problems, parser.missing = {}, {}
  parser.nesting = Nesting.new(parser.scope, parser.problems, readings)
  parser.at, parser.list = next_word(parser.source.text), parser.nesting.top.body
  parser.destroyer, parser.failed_at, parser.file_blocks = nil, nil, nil
end

---@param parser Parser
local function read_past_mistakes(parser)
  local passes = 1
  while true do
    local done, problem = diagnostic.catch(read_statements, parser)
    local branching = parser.nesting.branching
    local readings = done and branching and passes < MOST_PASSES and branching:better_readings()
    if readings then
      passes = passes + 1
      rewind(parser, readings)
    elseif done then
      parser.branches = branching and branching.chains
      return
    else
      mistakes.recover(parser, here(parser), problem)
    end
  end
end

---@param source Source
---@param hashtab? Hashtab
---@param scope ScopeName
---@return Parser
local function new_parser(source, hashtab, scope)
  local parser = { source = source, hashtab = hashtab, scope = scope }
  parser.has_pins = source.text:find(";pin:", 1, true) ~= nil
  rewind(parser)
  return parser
end

---Reads only the VERSION statements at the top, since a diff for another version may not resolve.
---@param source Source
---@param hashtab? Hashtab
---@return Parser
function diff.open(source, hashtab)
  local parser = new_parser(source, hashtab, "file")
  parser.only_versions = true
  read_past_mistakes(parser)
  return parser
end

---Reads the rest.
---@param parser Parser
function diff.finish(parser)
  parser.only_versions = false
  read_past_mistakes(parser)
  parser.nesting:finish(here(parser))
end

---Reads the start of a diff, and leaves its last blocks open.
---@param source Source
---@param hashtab? Hashtab
---@return Parser
function diff.read_start(source, hashtab)
  local parser = new_parser(source, hashtab, "file")
  read_past_mistakes(parser)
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
