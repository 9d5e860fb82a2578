-- The diff language's tokens, as LPeg patterns. Each takes the layout before it, so a node ends with
-- its last token. The first extra argument of a match is the Reading, through which hashes resolve.
--
-- LPeg copies a pattern into each place that uses it, which made start-up slow. So the shared ones are
-- rules of a grammar, and a pattern that uses them needs `tokens.grammar` around it.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local lpeg = require("lpeg")
local matcher = require("qmldiff.syntax.matcher")

local causes = lazy("qmldiff.base.causes") ---@module "qmldiff.base.causes"

local C, Carg, Cmt, Cp, P, R, S = lpeg.C, lpeg.Carg, lpeg.Cmt, lpeg.Cp, lpeg.P, lpeg.R, lpeg.S
local V = lpeg.V

---@class Reading
---@field source Source
---@field hashtab? Hashtab
---@field missing MissingHash[]
---@field keyword_stops? table<integer, boolean> receives the position after each keyword that is not reserved

---@class MissingHash: Place
---@field hash string

---@class Marker
---@field slot? string
---@field hash? string one that did not resolve
---@field at integer in the diff
---@field from integer offsets in the block's text
---@field to integer

---@class Block: Place, Code
---@field text string with its hashes resolved
---@field markers? Marker[]
---@field is_stream boolean
---@field from integer the position of its `{`, its STREAM or its FILE; `at` is that of a STREAM's delimiter
---@field file? string the path after FILE; the loader then fills in the rest
---@field named_at? Place where that FILE stands
---@field modules? string[] what that file imports
---@field is_unused? boolean that FILE is in a branch that is not taken
---@field hashtab? Hashtab

---@class Quoted
---@field quote string
---@field raw string what stands between the quotes
---@field text string the same, less its backslashes

---@class QueryText: Quoted, Place

local tokens = {}

---@type table<string, boolean>
tokens.RESERVED = {}
local RESERVED = [[AFFECT AFTER ALL ARGUMENT ASSERT AT BEFORE END EXTERNAL IMPORT INSERT LOAD LOCATE LOCATED MULTIPLE
  REBUILD REDEFINE REMOVE RENAME REPLACE REPLICATE SLOT STREAM TEMPLATE TO TRAVERSE UNTIL VERSION WITH]]
for word in RESERVED:gmatch("%u+") do
  tokens.RESERVED[word] = true
end

local lexical, syntactic = {}, {}

---@param name string
---@param pattern Pattern
---@return Pattern
local function lexical_rule(name, pattern)
  lexical[name] = pattern
  return V(name)
end

---Makes the pattern a rule, and returns a reference to it.
---@param name string
---@param pattern Pattern
---@return Pattern
function tokens.rule(name, pattern)
  syntactic[name] = pattern
  return V(name)
end

---@param start Pattern|fun(): Pattern a function is called when the grammar is first needed
---@param sets table<string, Pattern>[]
---@return fun(text: string, at: integer?, reading: Reading?): ...
local function grammar_of(start, sets)
  return matcher(function()
    local rules = { type(start) == "function" and start() or start }
    for _, set in ipairs(sets) do
      for name, pattern in pairs(set) do
        rules[name] = pattern
      end
    end
    return P(rules)
  end)
end

---@param start Pattern|fun(): Pattern
---@return fun(text: string, at: integer?, reading: Reading?, statement: table?): ...
function tokens.grammar(start)
  return grammar_of(start, { lexical, syntactic })
end

---The same for a pattern that uses none but the raw ones, which is quicker to make.
---@param start Pattern|fun(): Pattern
---@return fun(text: string, at: integer?): ...
function tokens.raw_grammar(start)
  return grammar_of(start, { lexical })
end

-- Unicode's white space beyond ASCII, and the byte-order mark.
local wide_space = lexical_rule(
  "wide_space",
  "\194" * S("\133\160")
    + "\u{1680}"
    + "\226\128" * (R("\128\138") + S("\168\169\175"))
    + "\u{205F}"
    + "\u{3000}"
    + "\u{FEFF}"
)
local ascii_letter = R("az", "AZ", "09") + S("_-/.")
local wide_letter = #R("\128\255") * -wide_space * 1 --[[@as Pattern]]
local blank = S(" \t\r\n\v\f")
local word_end = lexical_rule("word_end", -(ascii_letter + wide_letter) --[[@as Pattern]])
local quote_mark = S("\"'`")
local digits = R("09") ^ 1
local escape = P("\\") * 1
local dotted_digits = digits * ("." * digits) ^ 0

---@param quote string
---@return Pattern
local function quoted_by(quote)
  local mark = P(quote)
  return mark * ((1 - S(quote .. "\\")) ^ 1 + escape) ^ 0 * mark
end

-- The raw patterns, which capture nothing and take no layout.
tokens.blanks = lexical_rule("blanks", (blank ^ 1 + wide_space) ^ 0)
tokens.skip = lexical_rule("skip", blank ^ 0 * ((";" * (1 - S("\r\n")) ^ 0 + wide_space) * blank ^ 0) ^ 0)
tokens.raw_path = lexical_rule("raw_path", (ascii_letter ^ 1 + wide_letter) ^ 1)
tokens.raw_word = -P(".") * tokens.raw_path
tokens.raw_string = lexical_rule("raw_string", quoted_by('"') + quoted_by("'") + quoted_by("`"))
tokens.raw_hash = lexical_rule("raw_hash", "[[" * quote_mark ^ -1 * dotted_digits * "]]")

local skip = tokens.skip

-- Every run compiles this grammar, so it gets no rule that it does not use.
local word_rules = { skip = lexical.skip, raw_path = lexical.raw_path, wide_space = lexical.wide_space }

---Returns the position of the next token, the word there, and the position after that.
tokens.next_word = grammar_of(skip * Cp() * C(tokens.raw_word + "") * Cp(), { word_rules })

---@param stop integer
---@param reading Reading
---@return true
local function note_keyword(_, stop, reading)
  if reading.keyword_stops then
    reading.keyword_stops[stop] = true
  end
  return true
end

---@param word string
---@return Pattern
function tokens.keyword(word)
  if tokens.RESERVED[word] then
    return skip * P(word) * word_end
  end
  return skip * P(word) * word_end * Cmt(Carg(1), note_keyword)
end

---@param text string
---@return Pattern
function tokens.symbol(text)
  return skip * P(text)
end

---Captures the position of the next token.
tokens.here = skip * Cp()

local any_token = tokens.raw_grammar(function()
  local any_character = P(1) * R("\128\191") ^ 0
  return C(tokens.raw_hash + tokens.raw_word + tokens.raw_string + any_character)
end)
local unclosed_string = tokens.raw_grammar(function()
  return #quote_mark * -tokens.raw_string
end)

---@param text string
---@param at integer
---@return integer stop the position after the token there
function tokens.stop_of(text, at)
  return at + #(any_token(text, at) or "")
end

---What stands at a position, for a message.
---@param text string
---@param at integer
---@return string
function tokens.describe(text, at)
  local found = any_token(text, at)
  return found and diagnostic.code(found) or "the end of the file"
end

local the_reading = Carg(1)

---What the grammar could have taken where it failed, for completion.
---@class Wanted
---@field keywords? string[]
---@field operand? string

---@class SyntaxError: Diagnostic
---@field wanted? Wanted

---Raises "expected ..." where it is reached.
---@param what string
---@param wanted? Wanted
---@return Pattern
function tokens.expected(what, wanted)
  return Cmt(the_reading, function(text, before, reading)
    local at = tokens.next_word(text, before)
    local place = { source = reading.source, at = at }
    if unclosed_string(text, at) then
      diagnostic.raise_as("unclosed", place, "this string is never closed")
    end
    local message = ("expected %s, found %s"):format(what, tokens.describe(text, at))
    message = causes.explained(message, causes.in_diff(text, at))
    local problem = diagnostic.new("error", place, message) --[[@as SyntaxError]]
    problem.wanted = wanted
    error(problem, 0)
  end)
end

---What stands in for a word whose hash is unknown, so that reading can go on.
tokens.UNRESOLVED = "\u{FFFD}"

---@param reading Reading
---@param at integer
---@param hash string
---@return string
function tokens.look_up(reading, at, hash)
  local text = reading.hashtab and reading.hashtab:get(hash)
  if not text then
    table.insert(reading.missing, { source = reading.source, at = at, hash = hash })
  end
  return text or tokens.UNRESOLVED
end

---@param reading Reading
---@param at integer
---@param hashes string one, or several joined by dots
---@return string
function tokens.resolve(reading, at, hashes)
  local text = reading.hashtab and reading.hashtab:get(hashes)
  if text then
    return text
  end
  return (hashes:gsub("%d+", function(hash)
    return tokens.look_up(reading, at, hash)
  end))
end

---Reads the block at a `{`, or at the delimiter after STREAM.
---@param reading Reading
---@param at integer
---@param is_stream boolean
---@return integer stop the position after it
---@return Block
function tokens.read_block(reading, at, is_stream)
  local block =
    { source = reading.source, at = at, from = at, text = "", is_stream = is_stream, hashtab = reading.hashtab }
  local stop, failure = core.read_block(block)
  if not stop then
    local place = { source = reading.source, at = failure.offset + 1 }
    diagnostic.raise_as("unclosed", place, causes.explained(failure.message, causes.in_block(place)))
  end
  block.stop = stop
  if block.markers then
    for _, marker in ipairs(block.markers) do
      if marker.hash then
        tokens.look_up(reading, marker.at, marker.hash)
      end
    end
  end
  ---@cast stop -nil
  return stop, block
end

---@param quote string
---@param raw string
---@return Quoted
local function quoted(quote, raw)
  return { quote = quote, raw = raw, text = (raw:gsub("\\(.)", "%1")) }
end

-- Only words of capitals can be reserved, and so only they cost a call.
local reserved = tokens.rule(
  "reserved",
  Cmt(R("AZ") ^ 2 * word_end, function(_, _, word)
    return tokens.RESERVED[word]
  end)
)
local hashed_word = tokens.rule("hashed_word", Carg(1) * Cp() * "[[" * C(dotted_digits) * "]]" / tokens.resolve)
local plain_string = C(tokens.raw_string) / function(text)
  return quoted(text:sub(1, 1), text:sub(2, -2))
end
local hashed_string = (Carg(1) * Cp() * "[[" * C(quote_mark) * C(dotted_digits) * "]]")
  / function(reading, at, quote, hashes)
    return quoted(quote, tokens.resolve(reading, at, hashes))
  end

---Captures a string.
tokens.word = tokens.rule("word", skip * (-reserved * C(tokens.raw_word) + hashed_word))
---Captures a Quoted.
tokens.string = tokens.rule("string", skip * (plain_string + hashed_string))
---Captures a string, or a Quoted.
tokens.word_or_string =
  tokens.rule("word_or_string", skip * (-reserved * C(tokens.raw_path) + hashed_word) + tokens.string)
---Captures a string: a path or a version.
tokens.text = tokens.word_or_string / function(found)
  return found.text or found
end

---Captures a QueryText, in which hashes stand as they do in blocks.
tokens.query = (Carg(1) * tokens.here * tokens.string * Cp())
  / function(reading, at, query, stop)
    query.text = query.text:gsub("~&(%d+)&~", function(hash)
      return tokens.look_up(reading, at, hash)
    end)
    query.source, query.at, query.stop = reading.source, at, stop
    return query
  end

local in_braces = #P("{") * Cmt(Carg(1), function(_, at, reading)
  return tokens.read_block(reading, at, false)
end)

local in_stream = Cmt(Cp() * "STREAM" * word_end * tokens.blanks * Carg(1), function(_, at, from, reading)
  local stop, block = tokens.read_block(reading, at, true)
  block.from = from
  return stop, block
end)

---@param reading Parser
---@param at integer
---@param path string
---@param stop integer
---@return Block
local function file_block(reading, at, path, stop)
  local stand_in =
    { source = reading.source, at = at, from = at, stop = stop, text = "", is_stream = false, file = path }
  reading.file_blocks = reading.file_blocks or {}
  table.insert(reading.file_blocks, stand_in)
  return stand_in
end

local file_path = tokens.text + tokens.expected("a path", { operand = "file" })
local in_file = Carg(1) * Cp() * tokens.keyword("FILE") * file_path * Cp() / file_block

---Captures a Block.
tokens.block = tokens.rule("block", skip * (in_braces + in_stream + in_file))

return tokens
