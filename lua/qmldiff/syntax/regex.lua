-- Regular expressions: POSIX extended, plus `\d`, `\w` and `\s`. This reads one into a tree, and compiles
-- that for the machine of src/text/regex.h.
local core = require("qmldiff.core")
local limits = require("qmldiff.base.limits")
local lpeg = require("lpeg")
local matcher = require("qmldiff.syntax.matcher")

local C, Carg, Cc, Cmt, Cp, Ct = lpeg.C, lpeg.Carg, lpeg.Cc, lpeg.Cmt, lpeg.Cp, lpeg.Ct
local P, R, S, V = lpeg.P, lpeg.R, lpeg.S, lpeg.V

---@class Regex
---@field group_count integer
---@field package compiled CoreRegex
local Regex = {}
Regex.__index = Regex

---@class RegexNode
---@field kind string
---@field text string the characters that it takes
---@field negated? boolean
---@field number integer of a group
---@field least integer
---@field most number
---@field [integer] RegexNode

-- Stands for every character beyond ASCII.
local WIDE = "\128"

---@param class string one of Lua's patterns
---@return string
local function ascii_in(class)
  local found = {}
  for code = 0, 127 do
    table.insert(found, string.char(code):match(class))
  end
  return table.concat(found)
end

local ESCAPED_CLASSES = { d = ascii_in("%d"), w = ascii_in("[%w_]") .. WIDE, s = ascii_in("%s") }
local NAMED_CLASSES = {
  alnum = "%w",
  alpha = "%a",
  blank = "[ \t]",
  cntrl = "%c",
  digit = "%d",
  graph = "%g",
  lower = "%l",
  print = "[%g ]",
  punct = "%p",
  space = "%s",
  upper = "%u",
  xdigit = "%x",
}

---@param at integer
---@param message string
local function refuse(at, message)
  error({ at = at, message = message }, 0)
end

---Raises the message, with the text filled in, where the pattern matches.
---@param pattern Pattern
---@param message string
---@return Pattern
local function mistake(pattern, message)
  return Cmt(Cp() * C(pattern), function(_, _, at, text)
    refuse(at, message:format(text))
  end)
end

local wide = R("\128\255") * R("\128\191") ^ 0
local class_escape = "\\" * (S("dws") / ESCAPED_CLASSES)
local plain_escape = "\\" * C(R("!/", ":@", "[`", "{~"))
  + mistake("\\" * (wide + 1) ^ -1, "`%s` is not supported: the escapes are \\d, \\w, \\s and punctuation")

local named_class = Cmt(Cp() * "[:" * C(R("az", "AZ") ^ 1) * ":]", function(_, stop, at, name)
  if not NAMED_CLASSES[name] then
    refuse(at, ("there is no class `%s`"):format(name))
  end
  return stop, ascii_in(NAMED_CLASSES[name])
end)
local in_brackets = plain_escape
  + "[" * S(".=") * C(R("\0\127")) * S(".=") * "]"
  + mistake(wide, "only ASCII may stand in brackets: write `(é|è)` instead")
  + C(1)
local range_end = (class_escape + named_class) / "" + in_brackets
local range = Cmt(in_brackets * "-" * -P("]") * range_end, function(_, stop, first, last)
  if last == "" or last:byte() < first:byte() then
    refuse(stop, "this range must go up from one character to another")
  end
  return stop, ascii_in("."):sub(first:byte() + 1, last:byte() + 1)
end)
local bracket_item = class_escape + named_class + range + in_brackets
local brackets = "["
  * ("^" * Cc(true) + Cc(false))
  * Ct(bracket_item * (bracket_item - "]") ^ 0)
  * "]"
  / function(negated, parts)
    return { kind = "among", text = table.concat(parts), negated = negated }
  end

---@param kind string
---@return fun(text: string): RegexNode
local function leaf(kind)
  return function(text)
    return { kind = kind, text = text }
  end
end

---@param kind string
---@return fun(nodes: RegexNode): RegexNode
local function branch(kind)
  return function(nodes)
    nodes.kind = kind
    return nodes
  end
end

local number = R("09") ^ 1 / tonumber
local count = number * "," * (number + Cc(math.huge)) + number / function(times)
  return times, times
end
local quantifier = "*" * Cc(0, math.huge) + "+" * Cc(1, math.huge) + "?" * Cc(0, 1) + "{" * count * "}"
local repeats = quantifier * mistake(S("*+?{"), "a repeat cannot be repeated, or made lazy") ^ -1
  + mistake(P("{"), "expected a count, as in `{2,5}`")

local open_group = Cmt(Cp() * "(" * Carg(1), function(_, stop, at, state)
  state.depth, state.groups = state.depth + 1, state.groups + 1
  if state.depth > limits.regex_nesting then
    refuse(at, ("this is deeper than the nesting limit of %d groups"):format(limits.regex_nesting))
  elseif state.groups > limits.regex_groups then
    refuse(at, "it has too many groups")
  end
  return stop, at, state.groups
end)
local group = Cmt(
  open_group * V("choice") * C(P(")") ^ -1) * Carg(1),
  function(_, stop, at, its_number, inner, closer, state)
    if closer == "" then
      refuse(at, "this `(` is never closed")
    end
    state.depth = state.depth - 1
    return stop, { kind = "group", number = its_number, inner }
  end
)

local atom = mistake(P("(?"), "`%s` is not POSIX: there are only plain groups")
  + group
  + brackets
  + mistake(P("["), "this `%s` is never closed")
  + mistake(S("*+?{"), "`%s` has nothing to repeat")
  + "." * Cc({ kind = "among", text = "", negated = true })
  + wide / leaf("exact")
  + (class_escape + plain_escape + C(1 - S("|)"))) / leaf("among")

local repeated = Cmt(atom * Cp() * repeats ^ -1, function(_, stop, node, at, least, most)
  if not least then
    return stop, node
  elseif least > most then
    refuse(at, "this count runs backwards")
  end
  return stop, { kind = "repeat", least = least, most = most, node }
end)
local anchor = P("^") / leaf("at_start") + P("$") / leaf("at_end")
local sequence = Ct((anchor + repeated) ^ 0) / branch("sequence")

local parse = matcher(P({
  V("choice") * (-1 + mistake(P(")"), "this `%s` closes nothing")),
  choice = Ct(sequence * ("|" * sequence) ^ 0) / branch("choice"),
}))

---@class RegexCompiler
---@field instructions { operation: string, next: integer, other: integer, text: string? }[] from address 0
---@field any_case? boolean
---@field atoms integer

---@param self RegexCompiler
---@param operation string
---@param next integer
---@param other? integer
---@param text? string
---@return integer address
local function emit(self, operation, next, other, text)
  table.insert(self.instructions, { operation = operation, next = next, other = other or 0, text = text })
  return #self.instructions
end

---@param node RegexNode
---@param any_case? boolean
---@return string
local function characters_of(node, any_case)
  local listed = node.text
  if any_case then
    listed = listed:lower() .. listed:upper()
  end
  if #listed <= 2 and not node.negated then
    return listed
  end
  return (
    (ascii_in(".") .. WIDE):gsub(".", function(character)
      local is_listed = listed:find(character, 1, true) ~= nil
      return is_listed == (node.negated == true) and ""
    end)
  )
end

---Compiles a node that goes on at `next`.
---@param self RegexCompiler
---@param node RegexNode
---@param next integer
---@return integer address
local function compile(self, node, next)
  local kind = node.kind
  if kind == "sequence" then
    for index = #node, 1, -1 do
      next = compile(self, node[index], next)
    end
    return next
  elseif kind == "repeat" then
    local rest = next
    if node.most == math.huge then
      local loop = emit(self, "choice", 0, next)
      self.instructions[loop].next = compile(self, node[1], loop)
      rest = loop
    else
      for _ = node.least + 1, node.most do
        rest = emit(self, "choice", compile(self, node[1], rest), next)
      end
    end
    for _ = 1, node.least do
      rest = compile(self, node[1], rest)
    end
    return rest
  end
  self.atoms = self.atoms + (kind == "choice" and #node - 1 or 1)
  if self.atoms > limits.regex_size then
    refuse(1, ("it is over the size limit of %d atoms"):format(limits.regex_size))
  elseif kind == "choice" then
    local others = compile(self, node[#node], next)
    for index = #node - 1, 1, -1 do
      others = emit(self, "choice", compile(self, node[index], next), others)
    end
    return others
  elseif kind == "group" then
    local close = emit(self, "save", next, 2 * node.number + 1)
    return emit(self, "save", compile(self, node[1], close), 2 * node.number)
  end
  return emit(self, kind, next, nil, kind == "among" and characters_of(node, self.any_case) or node.text)
end

---@param text string
---@param any_case? boolean
---@return Regex
local function new(text, any_case)
  local state = { depth = 0, groups = 0 }
  local whole = { kind = "group", number = 0, parse(text, 1, state) }
  local compiler =
    { instructions = { [0] = { operation = "match", next = 0, other = 0 } }, any_case = any_case, atoms = -1 }
  local start = compile(compiler, whole, 0)
  local compiled = core.regex(compiler.instructions, start, 2 * state.groups + 2)
  return setmetatable({ compiled = compiled, group_count = state.groups }, Regex)
end

---@param text string
---@param any_case? boolean
---@return Regex?
---@return string? problem
---@return integer? at where in the text
function Regex.new(text, any_case)
  local ok, result = pcall(new, text, any_case)
  if ok then
    return result
  elseif type(result) ~= "table" then
    error(result, 0)
  end
  local failure = result --[[@as { at: integer, message: string }]]
  return nil, failure.message, failure.at
end

---@param text string
---@return string[]? groups with the whole match at 0
function Regex:match(text)
  return self.compiled:match(text)
end

---@param text string
---@return boolean
function Regex:test(text)
  return self.compiled:match(text) ~= nil
end

return Regex
