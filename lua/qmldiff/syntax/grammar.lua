-- The operands of statements, and the readers that the rows of syntax/statements.lua make of them.
local lazy = require("qmldiff.base.lazy")
local lpeg = require("lpeg")
local selector = require("qmldiff.syntax.selector")
local statements = require("qmldiff.syntax.statements")
local tokens = require("qmldiff.syntax.tokens")

local condition_grammar = lazy("qmldiff.syntax.condition_grammar") ---@module "qmldiff.syntax.condition_grammar"

local Cc, Cg, Cp, Ct, P = lpeg.Cc, lpeg.Cg, lpeg.Cp, lpeg.Ct, lpeg.P
local expected, keyword, rule, skip = tokens.expected, tokens.keyword, tokens.rule, tokens.skip

local grammar = {}

---@param key string
---@param value Pattern
---@return Pattern
local function field(key, value)
  return Cg(Cc(key) * value)
end

---@param scope ScopeName
---@return Pattern
local function only_in(scope)
  return lpeg.Cmt(lpeg.Carg(1), function(_, _, parser)
    return parser.nesting.top.scope == scope
  end)
end

local in_stream = rule("in_stream", only_in("stream"))
local operand_at = field("operand_at", tokens.here)
local any_name = rule("name", tokens.word + skip * #P("`") * tokens.text)

---@param key string
---@param operand? string
---@return Pattern
local function name(key, operand)
  return field(key, any_name + expected("a name", { operand = operand }))
end

---@param operand string
---@return Pattern
local function path(operand)
  return operand_at * field("path", tokens.text + expected("a path", { operand = operand }))
end

local block = rule("required_block", tokens.block + expected("a block: `{ ... }` or STREAM", { keywords = { "FILE" } }))
local stream_pattern = rule(
  "stream_pattern",
  tokens.block
    + keyword("LOCATED") * Cc("located")
    + keyword("QUERY") * (tokens.query + expected("a query in quotes"))
    + expected("a block, LOCATED or QUERY", { keywords = { "LOCATED", "QUERY", "STREAM" } })
)

---An import's alias is followed only by a reserved word, so another keyword before an operand starts a statement.
---@return Pattern
local function next_statement()
  local starter = P(false)
  for _, form in ipairs(statements.FORMS) do
    if not (tokens.RESERVED[form.first_word] or statements.continues_chain(form.op)) and form.within:find("tree") then
      starter = starter + P(form.first_word)
    end
  end
  local operand = tokens.word + tokens.string + skip * lpeg.S("?(") + keyword("VERSION") + keyword("SLOT")
  local in_branch = lpeg.Cmt(lpeg.Carg(1), function(_, _, parser)
    return parser.nesting:is_in_branch()
  end)
  return skip * starter * -tokens.raw_path * operand + (keyword("ELSE") + keyword("ELIF")) * in_branch
end

---@return Pattern
local function condition()
  return condition_grammar.new({
    in_tree = only_in("tree"),
    in_stream = in_stream,
    name = any_name,
    pattern = stream_pattern,
  })
end

---Each captures some of a statement's fields.
---@type table<string, fun(): Pattern>
-- stylua: ignore
local OPERANDS = {
  tree = function() return field("tree", selector.tree) end,
  step = function() return field("tree", Ct(selector.step)) end,
  all = function() return keyword("ALL") end,
  pattern = function() return field("pattern", stream_pattern) end,
  limit = function() return field("limit", stream_pattern) end,
  block = function() return field("block", block) end,
  defaults = function() return field("defaults", block) end,
  name = function() return name("name") end,
  new_name = function() return name("new_name") end,
  member = function() return operand_at * name("name", "member") end,
  slot = function() return operand_at * name("name", "slot") end,
  parent = function() return operand_at * name("parent", "template") end,
  index = function() return field("index", tokens.word + expected("a position")) end,
  target = function() return path("target") end,
  file = function() return path("file") end,
  own_file = function() return field("own_file", tokens.text + expected("a path", { operand = "file" })) end,
  -- Without a path after it, LUA is itself the path of a LOAD.
  script = function() return operand_at * field("path", tokens.text) end,
  version = function() return operand_at * field("name", tokens.text + expected("a version")) end,
  call = function() return field("call", selector.call + expected("an action's name")) end,
  text = function() return field("text", tokens.text + expected("a text")) end,
  condition = condition,
}

function OPERANDS.side()
  local wanted = { keywords = { "AFTER", "BEFORE" } }
  return field(
    "before",
    keyword("BEFORE") * Cc(true) + keyword("AFTER") * Cc(false) + expected("BEFORE or AFTER", wanted)
  )
end

function OPERANDS.content()
  return field("block", tokens.block)
    + keyword("SLOT") * operand_at * name("slot", "slot")
    + keyword("TEMPLATE") * operand_at * name("template", "template") * field("block", block)
    + expected("a block, SLOT or TEMPLATE", { keywords = { "FILE", "SLOT", "STREAM", "TEMPLATE" } })
end

function OPERANDS.import()
  local later_word = rule("import_word", skip * -(next_statement() + "//" + "/*") * tokens.word_or_string)
  return field("words", Ct((tokens.word_or_string + expected("a module")) * later_word ^ -3))
end

function OPERANDS.further_test()
  local is_joined = lpeg.Cmt(lpeg.Carg(1) * lpeg.Carg(2), function(_, _, parser, branch)
    return not parser.nesting.readings.nested_ifs[branch.at]
  end)
  -- An IF on the next line is a statement of the ELSE, with an END IF of its own.
  return (lpeg.S(" \t") ^ 1 * #P("IF") * keyword("IF") * is_joined * condition()) ^ -1
end

---@type table<string, Pattern>
local made = {}

---@param text string a keyword, or an operand in its brackets
---@return Pattern
local function item(text)
  if not made[text] then
    local operand = OPERANDS[text:match("^<(.*)>$")]
    made[text] = rule(text, operand and operand() or keyword(text) + expected(text, { keywords = { text } }))
  end
  return made[text]
end

---All of a form after its first word.
---@param form Form
---@return Pattern
local function after_first_word(form)
  local pattern = field("op", Cc(form.op))
  if form.within == "stream" then
    pattern = in_stream * pattern
  end
  local further_words = P(true)
  for word in form.words:gmatch(" (%u+)") do
    further_words = further_words * keyword(word)
  end
  local optional_word
  for opener, text in (form.rest or ""):gmatch("(%[?)([^%s%]]+)%]?") do
    if opener ~= "" then
      optional_word = text
    elseif optional_word then
      pattern, optional_word = pattern * (keyword(optional_word) * item(text)) ^ -1, nil
    else
      pattern = pattern * item(text)
    end
  end
  return further_words * pattern
end

---@param forms Form[]
---@return Pattern
local function choice_among(forms)
  local first_words, alternatives = {}, {}
  for _, form in ipairs(forms) do
    local first = form.first_word
    if alternatives[first] then
      alternatives[first] = alternatives[first] + after_first_word(form)
    else
      alternatives[first] = after_first_word(form)
      table.insert(first_words, first)
    end
  end
  local choice = P(false)
  for index = #first_words, 1, -1 do
    local word = first_words[index]
    choice = rule(word, P(word) * alternatives[word]) + choice
  end
  return choice
end

---Takes a position where a statement starts, or an END; the Parser; and a table for the statement.
---Returns that Statement, or the word after END; the position after that; and the position and the
---first word of what follows.
---@alias StatementReader fun(text: string, at: integer, parser: Parser, into: table?): any, integer, integer, string

---@param forms Form[]
---@return StatementReader
local function reader_of(forms)
  return tokens.grammar(function()
    local word = lpeg.C(tokens.raw_word + "")
    local filled_in = lpeg.Cf(lpeg.Carg(2) * choice_among(forms), rawset)
    return (P("END") * skip * word + filled_in) * Cp() * tokens.here * word
  end)
end

---By the first word, as far as they have been made.
---@type table<string, StatementReader>
grammar.READERS = {}

-- A longer diff is likely to use most statements, and is slow to search for them.
local SHORT_DIFF_BYTES = 4 << 10

---Grammars are made as they are needed, which saves the one-file workload 28% of its instructions. A short first
---diff gets one of only the statements that it may have. Any other takes the rest of the original's, or of ours.
---@param word string END, or a first word, that has no reader yet
---@param text string the diff in which it stands
---@return StatementReader
function grammar.new_reader(word, text)
  local readers, forms = grammar.READERS, {}
  local is_short_first = next(readers) == nil and #text <= SHORT_DIFF_BYTES
  for _, form in ipairs(statements.FORMS) do
    local is_wanted
    if is_short_first then
      is_wanted = text:find(form.first_word, 1, true)
    else
      is_wanted = tokens.RESERVED[form.first_word] == tokens.RESERVED[word]
    end
    if is_wanted and not readers[form.first_word] then
      table.insert(forms, form)
    end
  end
  local read = reader_of(forms)
  for _, form in ipairs(forms) do
    readers[form.first_word] = read
  end
  readers.END = read
  return readers[word]
end

return grammar
