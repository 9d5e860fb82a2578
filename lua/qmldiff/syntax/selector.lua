-- The grammar of selectors, and of the calls that predicates and actions share.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lpeg = require("lpeg")
local tokens = require("qmldiff.syntax.tokens")

local C, Carg, Cc, Cp, Ct, P, R, S = lpeg.C, lpeg.Carg, lpeg.Cc, lpeg.Cp, lpeg.Ct, lpeg.P, lpeg.R, lpeg.S
local rule = tokens.rule
local expected, skip, symbol, word = tokens.expected, tokens.skip, tokens.symbol, tokens.word

---@class Call: Place
---@field name string unset for an inline predicate
---@field arguments (string|number|boolean)[]
---@field expression? string the code of an inline predicate

---@class Test
---@field kind ":"|"#"|"!"|"="|"~"|"@"
---@field name string of the object for `:`, and otherwise of its member
---@field value? string|Quoted
---@field strict string[] the texts that the value stands for
---@field lenient? string[] if they are others
---@field call? Call

---A list of tests.
---@class Step: Place
---@field word? string nil for `?`
---@field [integer] Test

---@alias Tree Step[]

local selector = {}

---@param list string[]
---@param text string
local function add_once(list, text)
  for _, present in ipairs(list) do
    if present == text then
      return
    end
  end
  list[#list + 1] = text
end

---Adds the forms in which a piece of code may appear in a compacted value.
---@param list string[]
---@param kind string
---@param code string
local function add_code(list, kind, code)
  if kind == "~" then
    -- The text may be a part of a string, where spaces and `//` count.
    add_once(list, code)
  else
    add_once(list, (core.compact(code):gsub("(.);$", "%1")))
  end
end

---@param name string
---@param kind "="|"~"|"#"
---@param value string|Quoted
---@return Test
local function value_test(name, kind, value)
  if type(value) == "string" then
    return { kind = kind, name = name, value = value, strict = { value } }
  end
  local strict, lenient = {}, {}
  for _, text in ipairs({ value.text, value.raw }) do
    if value.quote == "`" then
      add_code(strict, kind, text)
    else
      add_once(strict, value.quote .. text .. value.quote)
      add_once(lenient, value.quote .. text .. value.quote)
    end
    add_code(lenient, kind, text)
  end
  return { kind = kind, name = name, value = value, strict = strict, lenient = lenient }
end

---Parts `Item.a` in `Item.a=1`.
---@param place Place
---@param text string
---@param pattern string captures the two parts
---@param kind "="|"~"
---@return string, string
local function split(place, text, pattern, kind)
  local first, rest = text:match(pattern)
  if not first and not text:find(tokens.UNRESOLVED) then
    diagnostic.raise(place, ("`%s` needs a `.property` before it, as in `%s[.text%s...]`"):format(kind, text, kind))
  end
  return first or text, rest or text
end

---`Text # unused` would select `Text#unused`, but whoever writes it so means a comment.
---@param reading Reading
---@param at integer of a `#`
local function refuse_comment(reading, at)
  local text = reading.source.text
  local following = text:match("^%s#[ \t]+[%w_]+[ \t]*([^%s]*)", at - 1)
  if following and not (following:find("^[:!.@>;[]") or tokens.RESERVED[following]) then
    local message = "this `#` would test for an id: write it with no space, as in `Text#name`; but "
    diagnostic.raise({ source = reading.source, at = at }, message .. require("qmldiff.base.causes").DIFF_COMMENT)
  end
end

---@param reading Reading
---@param at integer
---@param id string
---@param kind? "="|"~"
---@param value string|Quoted unset without a kind
---@return Test ...
local function id_tests(reading, at, id, kind, value)
  if not kind then
    return value_test("id", "#", id)
  end
  local own, name = split({ source = reading.source, at = at }, id, "^([^.]+)%.(.+)", kind)
  return value_test("id", "#", own), value_test(name, kind, value)
end

---@param reading Reading
---@param at integer
---@param name string|false
---@param kind "="|"~"|false
---@param value string|Quoted|false
---@param tests Test|Test[]|false most steps have one at the most, which then comes without a list
---@param second_test? Test the other half of a lone `#id.a=1`
---@return Step
local function make_step(reading, at, name, kind, value, tests, second_test)
  local step
  if not tests then
    step = { source = reading.source, at = at, word = name or nil }
  elseif tests.kind then
    step = { tests, second_test, source = reading.source, at = at, word = name or nil }
  else
    step = table.move(tests, 1, #tests, 1, { source = reading.source, at = at, word = name or nil })
  end
  if kind then
    step.word, name = split(step, name, "^(.-[^.])%.([^%u].*)", kind)
    table.insert(step, 1, value_test(name, kind, value))
  elseif not name and not step[1] then
    diagnostic.raise(step, "`?` needs at least one test, as in `?#toolbar`")
  end
  return step
end

local LITERALS = { ["true"] = true, ["false"] = false }

---@param found string|Quoted
---@return string|number|boolean
local function argument_value(found)
  if type(found) == "table" then
    return found.text
  elseif LITERALS[found] ~= nil then
    return LITERALS[found]
  end
  return tonumber(found) or found
end

local argument = rule("argument", tokens.word_or_string / argument_value)
local argument_list = argument * (symbol(",") * (argument + expected("an argument"))) ^ 0
local arguments = Ct((symbol("(") * argument_list ^ -1 * (symbol(")") + expected("`,` or `)`"))) ^ -1)
local function_name = C((R("az", "AZ") + "_") * (R("az", "AZ", "09") + "_") ^ 0) * skip + #P("[[") * word

---Captures a Call.
selector.call = rule("call", (Carg(1) * Cp() * function_name * arguments) / function(reading, at, name, values)
  return { source = reading.source, at = at, name = name, arguments = values }
end)

local inline_call = (Carg(1) * Cp() * #P("`") * tokens.string)
  / function(reading, at, code)
    return { source = reading.source, at = at, arguments = {}, expression = code.text }
  end

local brackets = rule("brackets", ((P("[") - tokens.raw_hash + "]") * skip) ^ 0)
local name = rule("test_name", brackets * (word + expected("a name")) * brackets)
local comparison =
  rule("comparison", C(S("=~")) * skip * brackets * (tokens.word_or_string + expected("a value")) * brackets)

local spaced_id = Carg(1) * Cp() * #(P("#") * S(" \t")) / refuse_comment

local test = symbol(".") * name * (comparison + expected("`=` or `~`")) / value_test
  + spaced_id ^ -1 * (Carg(1) * Cp() * symbol("#") * name * comparison ^ -1 / id_tests)
  + C(S(":!")) * skip * name / function(kind, text)
    return { kind = kind, name = text }
  end
  + "@"
    * (selector.call + inline_call + expected("a predicate's name, or Lua in backticks"))
    * brackets
    / function(call)
      return { kind = "@", call = call }
    end

-- Cc(false, false) would be a group, which takes twice the captures.
local no_comparison = Cc(false) * Cc(false)
local head = word * brackets * (comparison + no_comparison) + symbol("?") * brackets * Cc(false) * no_comparison

local any_test = rule("test", test)
local tests = any_test * -S(".#:!@") + Ct(any_test ^ 1) + Cc(false)

---Captures a Step.
selector.step = rule("step", Carg(1) * brackets * Cp() * (head + expected("a type, a name or `?`")) * tests / make_step)

---Captures a Tree.
selector.tree = rule("tree", Ct(selector.step * (symbol(">") * selector.step) ^ 0))

local whole = tokens.grammar(function()
  return skip * selector.tree * (-1 + expected("`>` or a test"))
end)

---Reads a text that is one selector.
---@param reading Reading
---@return Tree
function selector.parse(reading)
  return whole(reading.source.text, 1, reading)
end

return selector
