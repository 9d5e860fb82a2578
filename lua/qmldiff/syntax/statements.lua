-- The grammar of one statement, which captures a table whose `op` names it. The caller knows which
-- statements may stand where, and sets `in_stream` for those that have two forms.
local lpeg = require("lpeg")
local selector = require("qmldiff.syntax.selector")
local tokens = require("qmldiff.syntax.tokens")

local Cc, Cg, Ct, P = lpeg.Cc, lpeg.Cg, lpeg.Ct, lpeg.P
local expected, keyword, rule = tokens.expected, tokens.keyword, tokens.rule

---@class Statement: Place
---@field op string
---@field path? string
---@field name? string
---@field new_name? string
---@field index? string an argument's position
---@field tree? Tree
---@field before? boolean
---@field block? Block
---@field slot? string
---@field template? string
---@field parent? string the template that a template extends
---@field defaults? Block
---@field pattern? StreamPattern
---@field limit? StreamPattern
---@field words? (string|Quoted)[] of an import
---@field call? Call
---@field body? Statement[]

---A block, a query's text, or whatever was located last.
---@alias StreamPattern Block|Quoted|"located"

---@param op string
---@param fields Pattern
---@return Pattern
local function statement(op, fields)
  return Ct(Cg(Cc(op), "op") * fields)
end

---@param word string
---@return Pattern
local function must(word)
  return keyword(word) + expected(word)
end

local in_backticks = #P("`") * tokens.text
local name = rule("name", tokens.word + in_backticks + expected("a name"))
local path = rule("path", Cg(tokens.text + expected("a path"), "path"))
local block = rule("required_block", tokens.block + expected("a block: `{ ... }` or STREAM"))
local tree = Cg(selector.tree, "tree")
local node = Cg(Ct(selector.step), "tree")
local before = keyword("BEFORE") * Cc(true) + keyword("AFTER") * Cc(false) + expected("BEFORE or AFTER")
local side = rule("side", Cg(before, "before"))

local content = rule(
  "content",
  Cg(tokens.block, "block")
    + keyword("SLOT") * Cg(name, "slot")
    + keyword("TEMPLATE") * Cg(name, "template") * Cg(block, "block")
    + expected("a block, SLOT or TEMPLATE")
)

local stream_pattern = rule(
  "stream_pattern",
  tokens.block
    + keyword("LOCATED") * Cc("located")
    + keyword("QUERY") * (tokens.query + expected("a query in quotes"))
    + expected("a block, LOCATED or QUERY")
)
local pattern = Cg(stream_pattern, "pattern")
local position = Cg(tokens.word + expected("a position"), "index")
local argument = rule("parameter", keyword("ARGUMENT") * Cg(name, "name") * must("AT") * position)
local new_name = rule("new_name", must("TO") * Cg(name, "new_name"))
local with_content = rule("with_content", must("WITH") * content)

-- An alias cannot be followed by a word, so this RUN is no alias.
local import_word = rule("import_word", tokens.word_or_string - keyword("RUN") * tokens.word)
local import_words = Ct((tokens.word_or_string + expected("a module")) * import_word ^ -3)

local in_stream = rule(
  "in_stream",
  lpeg.Cmt(lpeg.Carg(1), function(_, _, parser)
    return parser.in_stream
  end)
)

local template = Cg(name, "name")
  * (keyword("EXTENDS") * Cg(name, "parent")) ^ -1
  * (keyword("DEFAULTS") * Cg(block, "defaults")) ^ -1
  * Cg(block, "block")

local stream_remove = statement("remove_argument", argument)
  + keyword("UNTIL") * (statement("remove_rest", keyword("END")) + statement("remove_until", pattern))
  + statement("remove", pattern)

local limit = (keyword("UNTIL") * Cg(stream_pattern, "limit")) ^ -1

-- The commonest come first.
local FORMS = {
  { "TRAVERSE", statement("traverse", tree) },
  {
    "LOCATE",
    statement("locate_all", side * keyword("ALL")) + statement("locate", side * (in_stream * pattern + tree)),
  },
  { "INSERT", #P("A") * in_stream * statement("insert_argument", argument) + statement("insert", content) },
  { "AFFECT", keyword("REBUILD") * statement("affect_rebuild", path) + statement("affect", path) },
  { "REBUILD", statement("rebuild", node) },
  { "REPLACE", statement("replace", (in_stream * pattern * limit + tree) * with_content) },
  { "REMOVE", in_stream * stream_remove + statement("remove", node) },
  { "IMPORT", statement("import", Cg(import_words, "words")) },
  { "ASSERT", statement("assert", tree) },
  { "REDEFINE", statement("redefine", node) },
  { "REPLICATE", statement("replicate", tree) },
  {
    "RENAME",
    in_stream * statement("rename_argument", (argument + expected("ARGUMENT")) * new_name)
      + statement("rename", tree * new_name),
  },
  { "RUN", statement("run", Cg(selector.call + expected("an action's name"), "call")) },
  { "SLOT", statement("slot", Cg(name, "name")) },
  { "TEMPLATE", statement("template", template) },
  { "VERSION", statement("version", Cg(tokens.text + expected("a version"), "name")) },
  {
    "LOAD",
    keyword("EXTERNAL") * statement("external", path)
      + keyword("LUA") * statement("lua", Cg(tokens.text, "path"))
      + statement("load", path),
  },
}

local any_statement = P(false)
for index = #FORMS, 1, -1 do
  any_statement = FORMS[index][1] * rule(FORMS[index][1], tokens.skip * FORMS[index][2]) + any_statement
end

local next_word = lpeg.Cp() * lpeg.C(tokens.raw_word + "")

---Takes a position where one of these statements starts, or an END. Returns the Statement, or the
---word after END, and then the position and the first word of what follows.
return tokens.grammar(("END" * tokens.skip * lpeg.C(tokens.raw_word + "") * tokens.skip + any_statement) * next_word)
