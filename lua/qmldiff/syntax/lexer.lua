-- A diff's tokens as a list, for the tools that must work on a text that may not parse.
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local lpeg = require("lpeg")
local statements = require("qmldiff.syntax.statements")
local tokens = require("qmldiff.syntax.tokens")
local walk = require("qmldiff.syntax.walk")

local Cc, Cp, P, S = lpeg.Cc, lpeg.Cp, lpeg.P, lpeg.S

local lexer = {}

---@class DiffToken
---@field kind "hash"|"word"|"string"|"call"|"block"|"symbol"|"unclosed"
---@field at integer
---@field stop integer
---@field text string empty for a block
---@field block? Block
---@field problem? Diagnostic why it is unclosed

-- Only after these may a word start with a dot.
local BEFORE_PATH = { FILE = true }
for _, form in ipairs(statements.FORMS) do
  local operand = (form.rest or ""):match("^<(%l+)>")
  if operand == "target" or operand == "file" or operand == "script" or operand == "import" then
    BEFORE_PATH[form.words:match("%u+$")] = true
  end
end

---@param word Pattern
---@return function
local function token_reader(word)
  local token = Cc("hash") * tokens.raw_hash
    + Cc("word") * word
    + Cc("string") * tokens.raw_string
    + Cc("call") * "@" * (tokens.raw_word + tokens.raw_string)
    + Cc("block") * #P("{")
    + Cc("unclosed") * S("\"'`")
    + Cc("symbol") * 1
  return tokens.raw_grammar(tokens.here * token * Cp())
end

local next_token, next_token_or_path = token_reader(tokens.raw_word), token_reader(tokens.raw_path)
local blanks = tokens.raw_grammar(tokens.blanks)

---A string or a block that is never closed is the last token, and runs to the end.
---@param reading Reading gets the hashes that its blocks miss
---@param from? integer
---@return DiffToken[]
function lexer.read(reading, from)
  local text, list = reading.source.text, {}
  local at, kind, stop = next_token(text, from or 1)
  while at do
    local token = { kind = kind, at = at, stop = stop, text = text:sub(at, stop - 1) }
    table.insert(list, token)
    if kind == "unclosed" then
      token.problem = diagnostic.new("error", { source = reading.source, at = at }, "this string is never closed")
    elseif kind == "block" or token.text == "STREAM" then
      local block_stop, found = diagnostic.catch(tokens.read_block, reading, blanks(text, stop), kind ~= "block")
      if block_stop then
        token.kind, token.stop, token.text, token.block = "block", block_stop, "", found
      else
        token.problem = found
      end
    end
    if token.problem then
      token.kind, token.stop = "unclosed", #text + 1
    end
    local read_next = BEFORE_PATH[token.text] and next_token_or_path or next_token
    at, kind, stop = read_next(text, token.stop)
  end
  return list
end

---The words that are spelt like a keyword, and that the parser takes for a name. A faulty diff has none.
---@param source Source
---@return DiffToken[]
function lexer.names_like_keywords(source)
  local parser, keywords, names = diff.open(source), statements.keywords(), {}
  parser.keyword_stops = {}
  diff.finish(parser)
  if parser.problems[1] then
    return names
  end
  local stops = assert(parser.keyword_stops)
  walk.statements(parser.list, function(statement)
    stops[statement.at + #statements.FORM_OF[statement.op].first_word] = true
    stops[statement.closed_stop or 0] = true
  end)
  for _, token in ipairs(lexer.read({ source = source, missing = {} })) do
    if keywords[token.text] and not tokens.RESERVED[token.text] and not stops[token.stop] then
      table.insert(names, token)
    end
  end
  return names
end

---@class WrittenHash
---@field at integer
---@field stop integer
---@field quote string empty for a word
---@field digits string one hash, or several joined by dots

local any_hash = tokens.raw_hash + "~&" * S("\"'`") ^ -1 * lpeg.R("09") ^ 1 * "&~"
local next_hash = tokens.raw_grammar((1 - any_hash) ^ 0 * Cp() * any_hash * Cp())

---The hashes that start in a part of a text: in statements and blocks, and in those that are commented out or unclosed.
---@param text string
---@param from integer
---@param last integer
---@return WrittenHash[]
function lexer.hashes(text, from, last)
  local found = {}
  local at, stop = next_hash(text, from)
  while at and at <= last do
    local quote, digits = text:match("^..(%D?)([%d.]+)", at)
    table.insert(found, { at = at, stop = stop, quote = quote, digits = digits })
    at, stop = next_hash(text, stop)
  end
  return found
end

return lexer
