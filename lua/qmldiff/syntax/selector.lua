-- The grammar of selectors, and of the calls that predicates and actions share.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local lpeg = require("lpeg")
local tokens = require("qmldiff.syntax.tokens")

local causes = lazy("qmldiff.base.causes") ---@module "qmldiff.base.causes"

local C, Carg, Cc, Cp, Ct, P, R, S = lpeg.C, lpeg.Carg, lpeg.Cc, lpeg.Cp, lpeg.Ct, lpeg.P, lpeg.R, lpeg.S
local rule = tokens.rule
local expected, here, skip, symbol, word = tokens.expected, tokens.here, tokens.skip, tokens.symbol, tokens.word

---@class Call: Place
---@field name string unset for an inline predicate
---@field arguments (string|number|boolean)[]
---@field expression? string the code of an inline predicate

---@class Test
---@field kind ":"|"#"|"!"|"="|"~"|"@"
---@field name? string of the object for `:`, and otherwise of its member
---@field value? string|Quoted
---@field strict string[] the texts that the value stands for; unset if it has none
---@field lenient? string[] if they are others
---@field call? Call
---@field at? integer where its id or its value is written
---@field stop? integer

---A list of tests.
---@class Step: Place
---@field word? string nil for `?`
---@field is_split? boolean it is written as `Text.x=1`
---@field [integer] Test

---@class Tree
---@field sees_lists? "any"|"everywhere" whether `?`, or every step, also finds the objects in lists
---@field [integer] Step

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
---@param at? integer
---@param stop? integer
---@return Test
local function value_test(name, kind, value, at, stop)
  if type(value) == "string" then
    return { kind = kind, name = name, value = value, strict = { value }, at = at, stop = stop }
  end
  local strict, lenient = { nil }, { nil, nil }
  for _, text in ipairs({ value.text, value.raw }) do
    if value.quote == "`" then
      add_code(strict, kind, text)
    else
      add_once(strict, value.quote .. text .. value.quote)
      add_once(lenient, value.quote .. text .. value.quote)
    end
    add_code(lenient, kind, text)
  end
  return { kind = kind, name = name, value = value, strict = strict, lenient = lenient, at = at, stop = stop }
end

selector.value_test = value_test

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
    diagnostic.raise({ source = reading.source, at = at }, message .. causes.DIFF_COMMENT)
  end
end

---@param reading Reading
---@param at integer
---@param id_at integer
---@param id string
---@param id_stop integer
---@param kind? "="|"~"
---@param ... any the value, and where it stands
---@return Test ...
local function id_tests(reading, at, id_at, id, id_stop, kind, ...)
  if not kind then
    return value_test("id", "#", id, id_at, id_stop)
  end
  local own, name = split({ source = reading.source, at = at }, id, "^([^.]+)%.(.+)", kind)
  return value_test("id", "#", own), value_test(name, kind, ...)
end

---@param step Step with its tests
---@return Step
local function finish_step(step)
  local comparison = step[1]
  if comparison and not comparison.name and not comparison.call then
    step.is_split = true
    step.word, comparison.name = split(step, step.word, "^(.-[^.])%.([^%u].*)", comparison.kind --[[@as "="|"~"]])
  elseif not step.word and not comparison then
    diagnostic.raise(step, "`?` needs at least one test, as in `?#toolbar`")
  end
  return step
end

---@param reading Reading
---@param at integer
---@param name string|false
---@param tests Test[]|false
---@param stop integer
---@return Step
local function make_step(reading, at, name, tests, stop)
  if name and not tests then
    return { source = reading.source, at = at, stop = stop, word = name }
  end
  local step = { nil, nil, source = reading.source, at = at, stop = stop, word = name or nil }
  if tests then
    table.move(tests, 1, #tests, 1, step)
  end
  return finish_step(step)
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
  return tonumber(found) or found --[[@as string]]
end

local argument = rule("argument", tokens.word_or_string / argument_value)
local argument_list = argument * (symbol(",") * (argument + expected("an argument"))) ^ 0
local arguments = Ct((symbol("(") * argument_list ^ -1 * (symbol(")") + expected("`,` or `)`"))) ^ -1)
local function_name = C((R("az", "AZ") + "_") * (R("az", "AZ", "09") + "_") ^ 0) + #P("[[") * word

---Captures a Call.
selector.call =
  rule("call", (Carg(1) * here * function_name * arguments * Cp()) / function(reading, at, name, values, stop)
    return { source = reading.source, at = at, stop = stop, name = name, arguments = values }
  end)

local inline_call = (Carg(1) * Cp() * #P("`") * tokens.string * Cp())
  / function(reading, at, code, stop)
    return { source = reading.source, at = at, stop = stop, arguments = {}, expression = code.text }
  end

-- Brackets mean nothing, and may stand anywhere between the parts of a step.
local bracket = P("[") - tokens.raw_hash + "]"
local gap = rule("gap", skip * (bracket * skip) ^ 0)
local name = rule("test_name", word + expected("a name"))
local value = Cp()
  * (tokens.word_or_string + expected("a value"))
  * Cp()
  / function(at, found, stop)
    return found, at, stop
  end
local comparison = rule("comparison", gap * C(S("=~")) * gap * value)
local spaced_id = Carg(1) * Cp() * #(P("#") * S(" \t")) / refuse_comment

local test = "." * gap * name * (comparison + expected("`=` or `~`")) / value_test
  + spaced_id ^ -1 * (Carg(1) * Cp() * "#" * gap * Cp() * name * Cp() * comparison ^ -1 / id_tests)
  + C(S(":!")) * gap * name / function(kind, text)
    return { kind = kind, name = text }
  end
  + "@"
    * (selector.call + inline_call + expected("a predicate's name, or Lua in backticks"))
    / function(call)
      return { kind = "@", call = call }
    end

local any_test = rule("test", gap * test)
-- In `Text.x=1`, the word holds this test's name.
local nameless_test = Cc(nil) * comparison / value_test
local tests = Ct(nameless_test * any_test ^ 0 + any_test ^ 1) + Cc(false)
local goes_on = #(skip * S("[].#:!@=~"))
local after_word = goes_on * tests * (skip * bracket) ^ 0 + Cc(false)
local head = word * after_word + "?" * Cc(false) * (Ct(any_test ^ 1) + Cc(false)) * (skip * bracket) ^ 0

---Captures a Step.
selector.step = rule(
  "step",
  Carg(1) * gap * Cp() * (head + expected("a type, a name or `?`", { operand = "selector" })) * Cp() / make_step
)

---Captures a Tree.
selector.tree = rule("tree", Ct(selector.step * (symbol(">") * selector.step) ^ 0))

local whole = tokens.grammar(function()
  return selector.tree * (skip * -1 + expected("`>` or a test"))
end)

---Reads a text that is one selector.
---@param reading Reading
---@return Tree
function selector.parse(reading)
  return whole(reading.source.text, 1, reading)
end

return selector
