-- Every statement's form: its words, where it may stand, the rest of its grammar, and its block.
-- The parser, its messages and `hash-diffs` all work from this list. docs/design.md shows how to add one.
local lpeg = require("lpeg")
local selector = require("qmldiff.syntax.selector")
local tokens = require("qmldiff.syntax.tokens")

local Cc, Cg, Ct, P = lpeg.Cc, lpeg.Cg, lpeg.Ct, lpeg.P
local expected, keyword, rule = tokens.expected, tokens.keyword, tokens.rule

---@class Statement: Place
---@field op string
---@field path string
---@field name string
---@field new_name string
---@field index string an argument's position
---@field tree Tree
---@field before? boolean
---@field block? Block
---@field slot? string
---@field template? string
---@field parent? string the template that a template extends
---@field defaults? Block
---@field pattern? StreamPattern
---@field limit? StreamPattern
---@field words (string|Quoted)[] of an import
---@field call Call
---@field body? Body
---@field closed_at? integer the position of its END

---The statements of a block. A fault in how they nest is kept until the block runs, because
---published mods hold faulty blocks for files that are never loaded.
---@class Body
---@field fault? { place: Place, message: string, note: Note? }
---@field [integer] Statement

---A block, a query, or whatever was located last.
---@alias StreamPattern Block|QueryText|"located"

---@alias ScopeName "file"|"tree"|"slot"|"stream"

---@class Form
---@field op string
---@field words string the keywords that start it
---@field within string the names of the scopes in which it may stand
---@field rest Pattern|fun(): Pattern captures the statement's other fields, each with `field`. A rare
---statement gives a function, which only a diff that has one pays for. It shares no first word with others.
---@field holds? ScopeName|"same" what its block holds; "same" for more statements of the scope around it
---@field ends? string the words that may follow END to close the block, the usual one first
---@field may_stay_open? boolean the end of the block around it closes it too
---@field outermost? boolean it may not stand inside a "same" block, other than a branch
---@field is_branch? boolean

local statements = {}

---@param word string
---@return Pattern
local function must(word)
  return keyword(word) + expected(word)
end

---@param key string
---@param value Pattern
---@return Pattern
local function field(key, value)
  return Cg(Cc(key) * value)
end

local in_backticks = #P("`") * tokens.text
local name = rule("name", tokens.word + in_backticks + expected("a name"))
local path = rule("path", field("path", tokens.text + expected("a path")))
local block = rule("required_block", tokens.block + expected("a block: `{ ... }` or STREAM"))
local tree = rule("tree_field", field("tree", selector.tree))
local node = rule("node_field", field("tree", Ct(selector.step)))
local named = rule("name_field", field("name", name))
local version = rule("version", tokens.text + expected("a version"))
local before = keyword("BEFORE") * Cc(true) + keyword("AFTER") * Cc(false) + expected("BEFORE or AFTER")
local side = rule("side", field("before", before))

local content = rule(
  "content",
  field("block", tokens.block)
    + keyword("SLOT") * field("slot", name)
    + keyword("TEMPLATE") * field("template", name) * field("block", block)
    + expected("a block, SLOT or TEMPLATE")
)

local stream_pattern = rule(
  "stream_pattern",
  tokens.block
    + keyword("LOCATED") * Cc("located")
    + keyword("QUERY") * (tokens.query + expected("a query in quotes"))
    + expected("a block, LOCATED or QUERY")
)
local pattern = rule("pattern_field", field("pattern", stream_pattern))
local limit = (keyword("UNTIL") * field("limit", stream_pattern)) ^ -1
local argument = rule("parameter", named * must("AT") * field("index", tokens.word + expected("a position")))
local new_name = rule("new_name", must("TO") * field("new_name", name))
local with_content = rule("with_content", must("WITH") * content)

---@param condition fun(parser: Parser): boolean?
---@return Pattern
local function only_if(condition)
  return lpeg.Cmt(lpeg.Carg(1), function(_, _, parser)
    return condition(parser)
  end)
end

-- An alias is followed only by a reserved word, so these start a statement.
local after_import = (keyword("RUN") + keyword("SET") + keyword("MOVE") + keyword("RETYPE"))
    * (tokens.word + lpeg.S("?`"))
  + keyword("IF") * (keyword("NOT") + keyword("HAS") + keyword("VERSION"))
  + keyword("ELSE") * only_if(function(parser)
    return parser.nesting:is_in_branch()
  end)
local import_word = rule("import_word", tokens.word_or_string - after_import - "//" - "/*")
local import_words = Ct((tokens.word_or_string + expected("a module")) * import_word ^ -3)

-- Starts a stream statement whose words are also those of a tree statement.
local in_stream = rule(
  "in_stream",
  only_if(function(parser)
    return parser.nesting.top.scope == "stream"
  end)
)

---@return Pattern
local function after_template()
  local parent = keyword("EXTENDS") * field("parent", name)
  local defaults = keyword("DEFAULTS") * field("defaults", block)
  return named * parent ^ -1 * defaults ^ -1 * field("block", block)
end

---@return Pattern
local function branch_test()
  local in_tree = only_if(function(parser)
    return parser.nesting.top.scope == "tree"
  end)
  local question = keyword("VERSION") * field("version", version)
    + keyword("HAS") * (in_stream * pattern + in_tree * tree)
    + expected("VERSION, or inside AFFECT or REBUILD also HAS")
  return (keyword("NOT") * field("negated", Cc(true))) ^ -1 * question
end

---@return Pattern
local function after_if()
  return branch_test() * field("test_stop", lpeg.Cp())
end

---@return Pattern
local function after_else()
  -- An IF on the next line is a statement of the ELSE, with an END IF of its own.
  local same_line = lpeg.Cmt(#P("IF"), function(text, at)
    return text:sub(math.max(at - 200, 1), at - 1):find("ELSE[ \t]+$") ~= nil
  end)
  return (same_line * keyword("IF") * branch_test()) ^ -1 * field("test_stop", lpeg.Cp())
end

---@return Pattern
local function after_run()
  return field("call", selector.call + expected("an action's name"))
end

---@return Pattern
local function after_set()
  return named * must("TO") * content
end

---@return Pattern
local function after_move()
  return tree
end

---@return Pattern
local function after_retype()
  return tree * new_name
end

local ANYWHERE = "file tree stream slot"

local ENDS_OF_AFFECT, ENDS_OF_STREAM = "AFFECT SLOT TEMPLATE", "REBUILD REDEFINE"

---Of the forms that share a first word, the first that fits is taken. The commonest words come first.
---@type Form[]
statements.FORMS = {
  {
    op = "traverse",
    words = "TRAVERSE",
    within = "tree",
    rest = tree,
    holds = "same",
    ends = "TRAVERSE",
    may_stay_open = true,
  },

  { op = "locate_all", words = "LOCATE", within = "tree stream", rest = side * keyword("ALL") },
  { op = "locate", words = "LOCATE", within = "stream", rest = in_stream * side * pattern },
  { op = "locate", words = "LOCATE", within = "tree", rest = side * tree },

  { op = "insert_argument", words = "INSERT ARGUMENT", within = "stream", rest = in_stream * argument },
  { op = "insert", words = "INSERT", within = "tree stream slot", rest = content },

  {
    op = "affect_rebuild",
    words = "AFFECT REBUILD",
    within = "file",
    rest = path,
    holds = "stream",
    ends = ENDS_OF_STREAM,
  },
  { op = "affect", words = "AFFECT", within = "file", rest = path, holds = "tree", ends = ENDS_OF_AFFECT },

  { op = "rebuild", words = "REBUILD", within = "tree", rest = node, holds = "stream", ends = ENDS_OF_STREAM },
  { op = "redefine", words = "REDEFINE", within = "tree", rest = node, holds = "stream", ends = "REDEFINE REBUILD" },

  { op = "replace", words = "REPLACE", within = "stream", rest = in_stream * pattern * limit * with_content },
  { op = "replace", words = "REPLACE", within = "tree", rest = tree * with_content },

  { op = "remove_argument", words = "REMOVE ARGUMENT", within = "stream", rest = in_stream * argument },
  { op = "remove_rest", words = "REMOVE UNTIL END", within = "stream", rest = in_stream },
  { op = "remove_until", words = "REMOVE UNTIL", within = "stream", rest = in_stream * pattern },
  { op = "remove", words = "REMOVE", within = "stream", rest = in_stream * pattern },
  { op = "remove", words = "REMOVE", within = "tree", rest = node },

  {
    op = "rename_argument",
    words = "RENAME",
    within = "stream",
    rest = in_stream * must("ARGUMENT") * argument * new_name,
  },
  { op = "rename", words = "RENAME", within = "tree", rest = tree * new_name },

  { op = "import", words = "IMPORT", within = "tree", rest = field("words", import_words), outermost = true },
  { op = "assert", words = "ASSERT", within = "tree", rest = tree },
  { op = "replicate", words = "REPLICATE", within = "tree", rest = tree, holds = "same", ends = "REPLICATE" },

  { op = "run", words = "RUN", within = "tree", rest = after_run },
  { op = "set", words = "SET", within = "tree", rest = after_set },
  { op = "move", words = "MOVE", within = "tree", rest = after_move },
  { op = "retype", words = "RETYPE", within = "tree", rest = after_retype },
  { op = "if", words = "IF", within = ANYWHERE, rest = after_if, holds = "same", ends = "IF", is_branch = true },
  { op = "else", words = "ELSE", within = ANYWHERE, rest = after_else, holds = "same", ends = "IF", is_branch = true },

  { op = "require", words = "REQUIRE", within = "file", rest = path },
  {
    op = "slot",
    words = "SLOT",
    within = "file",
    rest = named,
    holds = "slot",
    ends = "SLOT AFFECT TEMPLATE",
  },
  { op = "template", words = "TEMPLATE", within = "file", rest = after_template },
  { op = "version", words = "VERSION", within = "file", rest = field("name", version) },
  { op = "external", words = "LOAD EXTERNAL", within = "file", rest = path },
  { op = "lua", words = "LOAD LUA", within = "file", rest = field("path", tokens.text) },
  { op = "load", words = "LOAD", within = "file", rest = path },
}

---All of a form after its first word.
---@param form Form
---@return Pattern
local function after_first_word(form)
  local rest = type(form.rest) == "function" and form.rest() or form.rest
  local fields = field("op", Cc(form.op)) * rest
  if not form.words:find(" ", 1, true) then
    return fields
  end
  local later_words = P(true)
  for word in form.words:gmatch(" (%u+)") do
    later_words = later_words * keyword(word)
  end
  return later_words * fields
end

---@param forms Form[]
---@return Pattern
local function choice_among(forms)
  local first_words, alternatives = {}, {}
  for _, form in ipairs(forms) do
    local first = form.words:match("%u+")
    if alternatives[first] then
      alternatives[first] = alternatives[first] + after_first_word(form)
    else
      alternatives[first] = after_first_word(form)
      table.insert(first_words, first)
      tokens.note_keyword(first)
    end
  end
  local choice = P(false)
  for index = #first_words, 1, -1 do
    local word = first_words[index]
    choice = P(word) * rule(word, tokens.skip * alternatives[word]) + choice
  end
  return choice
end

---Takes a position where a statement starts, or an END; the Parser; and a table for the statement.
---Returns that Statement, or the word after END, and then the position and the first word of what follows.
---@alias StatementReader fun(text: string, at: integer, parser: Parser, statement: table?): any, integer, string

---@param forms Form[]
---@return StatementReader
local function reader_of(forms)
  return tokens.grammar(function()
    local word = lpeg.C(tokens.raw_word + "")
    -- A table capture would grow field by field, so the caller gives a table that has room.
    local filled_in = lpeg.Cf(lpeg.Carg(2) * choice_among(forms), rawset)
    return (P("END") * tokens.skip * word * tokens.skip + filled_in) * lpeg.Cp() * word
  end)
end

local usual_forms, rare_forms = {}, {}
local read_usual, read_rare = reader_of(usual_forms), reader_of(rare_forms)

---By the first word.
---@type table<string, StatementReader>
statements.READERS = { END = read_usual }

for _, form in ipairs(statements.FORMS) do
  local is_rare = type(form.rest) == "function"
  table.insert(is_rare and rare_forms or usual_forms, form)
  statements.READERS[form.words:match("%u+")] = is_rare and read_rare or read_usual
end

---Every word that the grammar takes as a keyword somewhere, reserved or not.
---@return table<string, boolean>
function statements.keywords()
  choice_among(statements.FORMS)
  return tokens.KEYWORDS
end

return statements
