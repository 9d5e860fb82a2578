-- Hashes a diff's text, and reverts it. It works on tokens alone, and copies every other byte.
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local lexer = require("qmldiff.syntax.lexer")
local printer = require("qmldiff.syntax.printer")
local statements = require("qmldiff.syntax.statements")
local tokens = require("qmldiff.syntax.tokens")

local KEYWORDS = statements.keywords()

local rewrite = {}

local reserved_table = core.new_hashtab()
for word in pairs(tokens.RESERVED) do
  reserved_table:add(word)
end

local is_one_word = tokens.raw_grammar(tokens.raw_path * -1)

---What to do with each kind of token; a missing function or a nil result leaves it as it is.
---@class Rewriter
---@field hash? fun(text: string, at: integer): string
---@field word? fun(text: string, at: integer): string?
---@field string? fun(text: string, at: integer): string?
---@field query fun(text: string, at: integer): string
---@field block fun(block: Block): string

---@param reading Reading
---@param rewriter Rewriter
---@return string
local function transform(reading, rewriter)
  local text, out, copied, previous, in_arguments = reading.source.text, {}, 1, nil, false
  local follows_call = false
  local function replace(from, stop, new)
    if new then
      table.insert(out, text:sub(copied, from - 1) .. new)
      copied = stop
    end
  end
  for _, token in ipairs(lexer.read(reading)) do
    local is_for_script = token.kind == "word" and (previous == "RUN" or in_arguments)
    if token.problem then
      error(token.problem, 0)
    elseif token.block then
      local from, to = core.block_extent(token.block)
      replace(from, to, rewriter.block(token.block))
    elseif token.kind == "string" and previous == "QUERY" then
      replace(token.at, token.stop, rewriter.query(token.text, token.at))
    elseif rewriter[token.kind] and not is_for_script then
      replace(token.at, token.stop, rewriter[token.kind](token.text, token.at))
    end
    if token.text == "(" or token.text == ")" then
      in_arguments = token.text == "(" and follows_call
    end
    follows_call = token.kind == "call" or previous == "RUN" or previous == "@"
    previous = token.text
  end
  return table.concat(out) .. text:sub(copied)
end

---A branch may be for another firmware, so its unknown hashes may stay as they are.
---@param source Source
---@param missing MissingHash[]
---@return MissingHash[] needed in the order of the text
local function outside_branches(source, missing)
  if not missing[1] then
    return missing
  end
  local parser, needed = diff.open(source), {}
  diff.finish(parser)
  for _, place in ipairs(missing) do
    local is_in_branch = false
    for _, first in ipairs(parser.branches or {}) do
      is_in_branch = is_in_branch or first.at <= place.at and place.at < (first.chain[#first.chain].closed_at or 0)
    end
    if not is_in_branch then
      table.insert(needed, place)
    end
  end
  table.sort(needed, function(a, b)
    return a.at < b.at
  end)
  return needed
end

---@param source Source
---@param hashtab Hashtab
---@return string text
---@return MissingHash[] missing
function rewrite.revert(source, hashtab)
  local reading = { source = source, hashtab = hashtab, missing = {} }
  local rewriter = {}
  function rewriter.hash(token, at)
    local quote, hashes = token:match("^%[%[(%p?)(.-)%]%]$")
    local known_missing = #reading.missing
    local text = tokens.resolve(reading, at, hashes)
    if #reading.missing > known_missing then
      return token
    end
    if quote == "" and (tokens.RESERVED[text] or not is_one_word(text)) then
      return printer.quoted(text, "`")
    end
    return quote .. text .. quote
  end
  function rewriter.query(token, at)
    return (
      token:gsub("~&(%d+)&~", function(hash)
        tokens.look_up(reading, at, hash)
        return hashtab:get(hash)
      end)
    )
  end
  function rewriter.block(block)
    return block.text
  end
  local text = transform(reading, rewriter)
  return text, outside_branches(source, reading.missing)
end

---@param words Hashtab
---@param word string
---@return string?
local function hash_of_word(words, word)
  if tokens.RESERVED[word] or core.is_keyword(word) then
    return nil
  end
  return words:hash_of(word)
end

---@param words Hashtab
---@param word string
---@return string?
local function hashed_word(words, word)
  if word:find("^%-?%d[%d.]*$") or word:find("^%-?%d") and tonumber(word) then
    return nil
  end
  local parts = {}
  for part in (word .. "."):gmatch("(.-)%.") do
    local hash = part ~= "" and hash_of_word(words, part)
    if not hash then
      parts = { hash_of_word(words, word) }
      break
    end
    parts[#parts + 1] = hash
  end
  return parts[1] and "[[" .. table.concat(parts, ".") .. "]]"
end

---@param words Hashtab
---@param code string
---@return string?
local function first_known_name(words, code)
  for name in code:gmatch("[%a_\128-\255][%w_\128-\255]*") do
    if hash_of_word(words, name) then
      return name
    end
  end
  for text in code:gmatch("[\"']([^\"']+)[\"']") do
    if words:hash_of(text) then
      return text
    end
  end
  return nil
end

---@param list DiffToken[]
---@return table<integer, boolean>
local function positions_of(list)
  local positions = {}
  for _, token in ipairs(list) do
    positions[token.at] = true
  end
  return positions
end

---@param source Source
---@param hashtab Hashtab resolves what is hashed already
---@param words? Hashtab the entries that may be used, if not all of them
---@return string? text nil if a hash is missing
---@return MissingHash[] missing
---@return Diagnostic[] warnings of names that stay readable
function rewrite.hash(source, hashtab, words)
  words = words or hashtab
  local plain, missing = rewrite.revert(source, hashtab)
  if missing[1] then
    return nil, missing, {}
  end
  local rewriter, warnings = {}, {}
  local is_name
  function rewriter.word(token, at)
    -- A hash in a keyword's place would not be read as one.
    if KEYWORDS[token] and hash_of_word(words, token) then
      is_name = is_name or positions_of(lexer.names_like_keywords(source))
      return is_name[at] and hashed_word(words, token) or nil
    end
    return hashed_word(words, token)
  end
  function rewriter.string(token, at)
    local hash = #token > 2 and words:hash_of(token:sub(2, -2))
    if hash then
      return "[[" .. token:sub(1, 1) .. hash .. "]]"
    end
    local readable = token:sub(1, 1) == "`" and first_known_name(words, token)
    if readable then
      local message = "`%s` stays readable, since code in backticks cannot be hashed; test for one name or string"
      table.insert(warnings, diagnostic.new("warning", { source = source, at = at }, message:format(readable)))
    end
    return nil
  end
  function rewriter.query(token)
    return (
      token:gsub("`([%a_][%w_]*)`", function(word)
        local hash = hash_of_word(words, word)
        return hash and "`~&" .. hash .. "&~`"
      end)
    )
  end
  function rewriter.block(block)
    return core.hash_block(block, words, reserved_table)
  end
  local hashed = transform({ source = source, hashtab = hashtab, missing = {} }, rewriter)
  if diagnostic.catch(rewrite.revert, Source.new(source.name, hashed), hashtab) ~= plain then
    diagnostic.raise({ source = source }, "this diff has text that would read as a hash once its neighbours are hashed")
  end
  return hashed, missing, warnings
end

return rewrite
