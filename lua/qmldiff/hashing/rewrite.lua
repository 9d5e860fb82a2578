-- Hashes a diff's text, and reverts it. It works on tokens alone, and copies every other byte.
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lpeg = require("lpeg")
local statements = require("qmldiff.syntax.statements")
local tokens = require("qmldiff.syntax.tokens")

local KEYWORDS = statements.keywords()

local Cc, Cp, P, S = lpeg.Cc, lpeg.Cp, lpeg.P, lpeg.S

local rewrite = {}

local BEFORE_PATH = { AFFECT = true, REBUILD = true, LOAD = true, EXTERNAL = true, LUA = true, IMPORT = true }
BEFORE_PATH.FILE, BEFORE_PATH.REQUIRE = true, true

local STARTS_TEST = { NOT = true, HAS = true, VERSION = true }

local reserved_table = core.new_hashtab()
for word in pairs(tokens.RESERVED) do
  reserved_table:add(word)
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
  return tokens.raw_grammar(tokens.skip * Cp() * token * Cp())
end

local next_token, next_token_or_path = token_reader(tokens.raw_word), token_reader(tokens.raw_path)
local blanks = tokens.raw_grammar(tokens.blanks)
local is_one_word = tokens.raw_grammar(tokens.raw_path * -1)

---What to do with each kind of token; a missing function or a nil result leaves it as it is.
---@class Rewriter
---@field hash? fun(text: string, at: integer): string
---@field word? fun(text: string): string?
---@field string? fun(text: string, at: integer): string?
---@field query fun(text: string, at: integer): string
---@field block fun(block: Block): string

---Whether the word IF is a statement, and not a name or the end of ELSE IF.
---@param text string
---@param at integer
---@param stop integer
---@return boolean
local function starts_chain(text, at, stop)
  local following, _, following_stop = next_token(text, stop)
  return following ~= nil
    and STARTS_TEST[text:sub(following, following_stop - 1)]
    and not text:sub(math.max(at - 200, 1), at - 1):find("ELSE[ \t]+$")
end

---@param reading Reading
---@param rewriter Rewriter
---@return string
local function transform(reading, rewriter)
  local source = reading.source
  local text, out, copied, previous, in_arguments = source.text, {}, 1, nil, false
  local function replace(from, stop, new)
    if new then
      out[#out + 1], out[#out + 2], copied = text:sub(copied, from - 1), new, stop
    end
  end
  local at, kind, stop = next_token(text, 1)
  local open_branches = 0
  while at do
    local token, missing_before = text:sub(at, stop - 1), #reading.missing
    if token == "IF" and previous == "END" then
      open_branches = open_branches - 1
    elseif token == "IF" and starts_chain(text, at, stop) then
      open_branches = open_branches + 1
    end
    if kind == "unclosed" then
      diagnostic.raise({ source = source, at = at }, "this string is never closed")
    elseif kind == "block" or token == "STREAM" then
      local block
      stop, block = tokens.read_block(reading, blanks(text, stop), kind ~= "block")
      local from, to = core.block_extent(block)
      replace(from, to, rewriter.block(block))
    elseif kind == "string" and previous == "QUERY" then
      replace(at, stop, rewriter.query(token, at))
    elseif rewriter[kind] and not (kind == "word" and (previous == "RUN" or in_arguments)) then
      replace(at, stop, rewriter[kind](token, at))
    end
    -- A branch may be for another firmware, so its unknown hashes stay as they are.
    if open_branches > 0 and #reading.missing > missing_before then
      table.move({}, 1, #reading.missing - missing_before, missing_before + 1, reading.missing)
      out[#out] = kind == "hash" and token or out[#out]
    end
    if token == "(" or token == ")" then
      in_arguments = token == "("
    end
    previous = token
    local read_next = BEFORE_PATH[token] and next_token_or_path or next_token
    at, kind, stop = read_next(text, stop)
  end
  return table.concat(out) .. text:sub(copied)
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
    local text = tokens.resolve(reading, at, hashes)
    if quote == "" and (tokens.RESERVED[text] or not is_one_word(text)) then
      return "`" .. text:gsub("[`\\]", "\\%0") .. "`"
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
  return transform(reading, rewriter), reading.missing
end

---@param words Hashtab
---@param word string
---@return string?
local function hash_of_word(words, word)
  -- A hash in a keyword's place would not be read as one.
  if tokens.RESERVED[word] or KEYWORDS[word] or core.is_keyword(word) then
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
  function rewriter.word(token)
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
