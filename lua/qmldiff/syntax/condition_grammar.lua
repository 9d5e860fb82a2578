-- The grammar of the condition after an IF or an ELIF.
local conditions = require("qmldiff.syntax.conditions")
local lpeg = require("lpeg")
local selector = require("qmldiff.syntax.selector")
local tokens = require("qmldiff.syntax.tokens")

local Cc, Cp, Ct = lpeg.Cc, lpeg.Cp, lpeg.Ct
local expected, keyword, rule = tokens.expected, tokens.keyword, tokens.rule

local condition_grammar = {}

---What it shares with the other operands of syntax/grammar.lua.
---@alias ConditionParts { in_tree: Pattern, in_stream: Pattern, name: Pattern, pattern: Pattern }

---Captures a BranchTest.
---@param parts ConditionParts
---@return Pattern
local function branch_test(parts)
  local Named = lpeg.Cg
  local function kind(word)
    return keyword(word) * Named(Cc(word), "kind")
  end
  local function named(operand)
    return Named(tokens.here, "operand_at") * Named(operand, "name")
  end
  local in_tree, in_stream, tree = parts.in_tree, parts.in_stream, Named(selector.tree, "tree")
  local version = kind("MATCHES") * named(tokens.text + expected("a regular expression"))
    + Named(Cc("VERSION"), "kind") * named(tokens.text + expected("a version", { keywords = { "MATCHES" } }))
  local of_mods = kind("SLOT") * named(parts.name + expected("a name", { operand = "slot" }))
    + kind("DIFF") * named(tokens.text + expected("the name of a diff", { operand = "file" }))
  local function refusal(words)
    local choices = { "NOT", table.unpack(words) }
    return expected(("%s or `(`"):format(table.concat(choices, ", ")), { keywords = choices })
  end
  local question = keyword("VERSION") * version
    + in_tree * ((kind("EXISTS") + kind("HAS")) * tree + of_mods)
    + in_stream * (kind("HAS") * Named(parts.pattern, "pattern") + of_mods)
    + in_tree * refusal({ "EXISTS", "HAS", "VERSION", "DIFF", "SLOT" })
    + in_stream * refusal({ "HAS", "VERSION", "DIFF", "SLOT" })
    + expected("VERSION, since the other tests work only inside AFFECT", { keywords = { "NOT", "VERSION" } })
  return Ct(Named(tokens.here, "at") * question * Named(Cp(), "stop"))
end

---A condition is read as a flat list, since LPeg's own stack is too small for brackets of any depth.
---@param parts ConditionParts
---@return Pattern
function condition_grammar.new(parts)
  local function mark(word)
    local token = word:find("%u") and keyword(word) or tokens.symbol(word)
    return Ct(lpeg.Cg(tokens.here, "at") * token * lpeg.Cg(Cc(word), "word"))
  end
  local term = rule("term", (mark("NOT") + mark("(")) ^ 0 * branch_test(parts) * mark(")") ^ 0)
  local words = Ct(term * ((mark("AND") + mark("OR")) * term) ^ 0)
  return (lpeg.Carg(1) * lpeg.Carg(2) * words)
    / function(parser, branch, list)
      local grouped
      grouped, branch.tests, branch.mixed_at = conditions.group(parser.source, list)
      return "condition", grouped
    end
end

return condition_grammar
