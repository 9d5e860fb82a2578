-- The grammar of token queries: text to a tree of plain tables, each with a `kind`.
local limits = require("qmldiff.base.limits")
local lpeg = require("lpeg")
local matcher = require("qmldiff.syntax.matcher")

local C, Cc, Cmt, Cp, Ct, P, R, S, V = lpeg.C, lpeg.Cc, lpeg.Cmt, lpeg.Cp, lpeg.Ct, lpeg.P, lpeg.R, lpeg.S, lpeg.V

---@class QueryNode
---@field kind string
---@field at integer set, like the next, for the kinds that have a text
---@field text string
---@field any_case? boolean
---@field least? number
---@field most? number
---@field names? string[]
---@field [integer] QueryNode

---@class QueryProblem
---@field at integer in the query
---@field message string

local query = {}

-- LPeg's default of 400 pending choices would end a query before our own nesting limit does.
lpeg.setmaxstack(4000)

---@param at integer
---@param message string
function query.refuse(at, message)
  error({ at = at, message = message }, 0)
end

---@param what string
---@return Pattern
local function expected(what)
  return Cmt(P(true), function(_, at)
    query.refuse(at, "expected " .. what)
  end)
end

local long_comment = ":::" * (1 - P(":::")) ^ 0 * (":::" + expected("the `:::` that ends the comment"))
local skip = (S(" \t\r\n") ^ 1 + long_comment + "::" * (1 - S("\r\n")) ^ 0) ^ 0
local name_character = R("az", "AZ", "09") + "_"
local name = C((R("az", "AZ") + "_") * name_character ^ 0) * skip

---@param text string|Pattern
---@return Pattern
local function symbol(text)
  return text * skip
end

---@param kind string
---@return fun(...: QueryNode): QueryNode
local function joined(kind)
  return function(nodes)
    nodes.kind = kind
    if #nodes == 1 then
      return nodes[1]
    end
    return nodes
  end
end

---@param kind string
---@return fun(node: QueryNode): QueryNode
local function around(kind)
  return function(node)
    return { kind = kind, node }
  end
end

---@param kind string
---@param delimiter string
---@return Pattern
local function delimited(kind, delimiter)
  local text = C(("\\" * P(1) + (1 - P(delimiter))) ^ 0) * (delimiter + expected("a closing " .. delimiter))
  return (Cp() * delimiter * text * C(("i" * -name_character) ^ -1) * skip)
    / function(at, raw, flag)
      local unescaped = raw:gsub(kind == "text" and "\\([`\\])" or "\\(/)", "%1")
      return { kind = kind, at = at, text = unescaped, any_case = flag == "i" }
    end
end

---LPeg's own limit on nesting would be reached with a message that helps nobody.
---@param open string
---@param rule string
---@param close string
---@return Pattern
local function nested(open, rule, close)
  local function count(change)
    return Cmt(lpeg.Carg(1), function(_, at, state)
      state.depth = state.depth + change
      if state.depth > limits.query_nesting then
        query.refuse(at, ("this is deeper than the nesting limit of %d levels"):format(limits.query_nesting))
      end
      return true
    end)
  end
  -- Working out the inner captures at once keeps them from nesting, which LPeg limits too.
  local inner = Cmt(V(rule), function(_, at, node)
    return at, node
  end)
  return symbol(open) * count(1) * inner * (symbol(close) + expected("`" .. close .. "`")) * count(-1)
end

local number = R("09") ^ 1 / tonumber
local quantifier = "?" * Cc(0, 1)
  + "*" * Cc(0, math.huge)
  + "+" * Cc(1, math.huge)
  + "..." * Cc(0) * (number + expected("a count"))
  + number * "..." * Cc(math.huge)
  + number * ".." * (number + expected("a count"))
  + number / function(count)
    return count, count
  end
local capture = symbol("=") * (name + expected("a capture's name")) * (symbol(",") * (name + expected("a name"))) ^ -1

local suffix = (Cp() * quantifier * skip)
    / function(at, least, most)
      return { kind = "repeat", at = at, least = least, most = most }
    end
  + (Cp() * Ct(capture)) / function(at, names)
    return { kind = "capture", at = at, names = names }
  end

local seek = C(P("-->") + ">>" + "<<" + "^^" + "$$" + S("><^$"))
  * skip
  / function(text)
    return { kind = "seek", text = text }
  end

local macro = Cp() * name / function(at, text)
  return { kind = "macro", at = at, text = text }
end

local rules = {
  choice = Ct(V("sequence") * (symbol("|") * V("sequence")) ^ 0) / joined("choice"),
  sequence = Ct(V("item") ^ 1) / joined("sequence") + expected("an atom, such as {IDENTIFIER}"),
  item = symbol("~") * (V("suffixed") + expected("an atom after `~`")) / around("search") + V("suffixed"),
  suffixed = (V("atom") * Ct(suffix ^ -4)) / function(node, suffixes)
    for _, outer in ipairs(suffixes) do
      outer[1], node = node, outer
    end
    return node
  end,
  atom = nested("{", "either", "}") / around("significant") + nested("[", "either", "]") / around("next") + nested(
    "(",
    "choice",
    ")"
  ) + symbol("BALANCED" * -name_character) / function()
    return { kind = "balanced" }
  end + seek,
  either = Ct(V("both") * (symbol("|") * V("both")) ^ 0) / joined("either"),
  both = Ct(V("negated") * (symbol("&") * V("negated")) ^ 0) / joined("both"),
  negated = Ct((C("!") * skip) ^ 0) * V("test") / function(marks, node)
    if #marks % 2 == 1 then
      return { kind = "not", node }
    end
    return node
  end,
  test = delimited("text", "`")
    + delimited("regex", "/")
    + symbol("*") / function()
      return { kind = "any" }
    end
    + macro
    + nested("(", "either", ")")
    + expected("a condition: a `literal`, a /regex/, `*` or a macro"),
}

---@param rule string
---@param follows string
---@return fun(text: string): QueryNode
local function reader(rule, follows)
  rules[1] = rule
  local grammar = matcher(skip * P(rules) * (-1 + expected(follows)))
  return function(text)
    return grammar(text, 1, { depth = 0 })
  end
end

---Both raise a QueryProblem.
query.parse = reader("choice", "an atom, a quantifier or `|`")
query.parse_condition = reader("either", "`|` or `&`")

return query
