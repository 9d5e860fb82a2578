-- The grammar of each statement, by where it may stand and by its first word. A pattern starts after
-- that word, and captures one table whose `op` names the statement.
local lpeg = require("lpeg")
local selector = require("qmldiff.syntax.selector")
local tokens = require("qmldiff.syntax.tokens")

local Cc, Cg, Ct, P = lpeg.Cc, lpeg.Cg, lpeg.Ct, lpeg.P
local expected, keyword = tokens.expected, tokens.keyword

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

local name = tokens.word + expected("a name")
local path = Cg(tokens.text + expected("a path"), "path")
local block = tokens.block + expected("a block: `{ ... }` or STREAM")
local tree = Cg(selector.tree, "tree")
local node = Cg(Ct(selector.step), "tree")
local side = Cg(keyword("BEFORE") * Cc(true) + keyword("AFTER") * Cc(false) + expected("BEFORE or AFTER"), "before")

local content = Cg(tokens.block, "block")
  + keyword("SLOT") * Cg(name, "slot")
  + keyword("TEMPLATE") * Cg(name, "template") * Cg(block, "block")
  + expected("a block, SLOT or TEMPLATE")

local stream_pattern = tokens.block
  + keyword("LOCATED") * Cc("located")
  + keyword("QUERY") * (tokens.query + expected("a query in quotes"))
  + expected("a block, LOCATED or QUERY")
local pattern = Cg(stream_pattern, "pattern")
local argument = keyword("ARGUMENT") * Cg(name, "name") * must("AT") * Cg(tokens.word + expected("a position"), "index")

local insert = statement("insert", content)
local locate_all = statement("locate_all", side * keyword("ALL"))
local run_statement = keyword("RUN") * tokens.word

local statements = {}

statements.file = {
  VERSION = statement("version", Cg(tokens.text + expected("a version"), "name")),
  LOAD = keyword("EXTERNAL") * statement("external", path)
    + keyword("LUA") * statement("lua", Cg(tokens.text, "path"))
    + statement("load", path),
  AFFECT = keyword("REBUILD") * statement("affect_rebuild", path) + statement("affect", path),
  SLOT = statement("slot", Cg(name, "name")),
  TEMPLATE = statement(
    "template",
    Cg(name, "name")
      * (keyword("EXTENDS") * Cg(name, "parent")) ^ -1
      * (keyword("DEFAULTS") * Cg(block, "defaults")) ^ -1
      * Cg(block, "block")
  ),
}

statements.tree = {
  TRAVERSE = statement("traverse", tree),
  ASSERT = statement("assert", tree),
  LOCATE = locate_all + statement("locate", side * tree),
  INSERT = insert,
  REMOVE = statement("remove", node),
  REPLACE = statement("replace", tree * must("WITH") * content),
  RENAME = statement("rename", tree * must("TO") * Cg(name, "new_name")),
  REPLICATE = statement("replicate", tree),
  IMPORT = statement(
    "import",
    Cg(Ct((tokens.word_or_string + expected("a module")) * (tokens.word_or_string - run_statement) ^ -3), "words")
  ),
  REBUILD = statement("rebuild", node),
  REDEFINE = statement("redefine", node),
  RUN = statement("run", Cg(selector.call + expected("an action's name"), "call")),
}

statements.stream = {
  LOCATE = locate_all + statement("locate", side * pattern),
  INSERT = statement("insert_argument", argument) + insert,
  REMOVE = statement("remove_argument", argument)
    + keyword("UNTIL") * (keyword("END") * statement("remove_rest", P(true)) + statement("remove_until", pattern))
    + statement("remove", pattern),
  REPLACE = statement(
    "replace",
    pattern * (keyword("UNTIL") * Cg(stream_pattern, "limit")) ^ -1 * must("WITH") * content
  ),
  RENAME = statement("rename_argument", (argument + expected("ARGUMENT")) * must("TO") * Cg(name, "new_name")),
}

statements.slot = { INSERT = insert }

return statements
