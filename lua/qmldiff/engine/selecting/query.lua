-- Compiles a token query into a program for the core's machine, and reads its matches.
local Regex = require("qmldiff.syntax.regex")
local calls = require("qmldiff.engine.selecting.calls")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local grammar = require("qmldiff.syntax.query")
local limits = require("qmldiff.base.limits")
local spelling = require("qmldiff.base.spelling")

---One step of the machine in src/stream/query.h. `next` and `other` are addresses of instructions.
---@class Instruction
---@field operation string
---@field next integer
---@field other integer
---@field operand? integer|string

---@class Query
---@field slot_count integer
---@field instructions Instruction[] from address 0
---@field start integer
---@field functions function[]
---@field captured { slot: integer, names: string[] }[]
local Query = {}
Query.__index = Query

local SEEKS = {
  [">"] = { "step" },
  [">>"] = { "skip", "step" },
  ["<"] = { "back" },
  ["<<"] = { "back_significant" },
  ["-->"] = { "to_line_end" },
  ["^"] = { "at_line_start" },
  ["$"] = { "at_line_end" },
  ["^^"] = { "at_start" },
  ["$$"] = { "at_end" },
}
local KINDS = {
  SPACE = "space",
  NEWLINE = "newline",
  COMMENT = "comment",
  IDENTIFIER = "identifier",
  NUMBER = "number",
  STRING = "string",
  PUNCTUATION = "punctuation",
}

-- The first instruction of every program.
local FAILURE = 0

---@class Compiler: Query
---@field engine Engine
---@field owner? Mod|Engine
---@field place? Place
---@field open_macros table<string, boolean>
---@field depth integer of macros
---@field work integer
---@field slots table<QueryNode, integer>
---@field tests table<QueryNode, integer>

---@param self Compiler
local function spend(self)
  self.work = self.work + 1
  if self.work > limits.query_size then
    grammar.refuse(1, ("it is over the size limit of %d instructions"):format(limits.query_size))
  end
end

---@param self Compiler
---@param operation string
---@param next integer
---@param other? integer
---@param operand? integer|string
---@return integer address
local function emit(self, operation, next, other, operand)
  spend(self)
  table.insert(self.instructions, { operation = operation, next = next, other = other or FAILURE, operand = operand })
  return #self.instructions
end

---@param text string
---@return string[]
local function tokens_of(text)
  local stream <close>, list = assert(core.stream(text)), {}
  local index = 0
  while index < stream:count() do
    list[#list + 1], index = stream:whole_token(index), select(3, stream:whole_token(index))
  end
  return list
end

---Each compiles a condition that goes on at `yes` or at `no`, and returns its address.
---@type table<string, fun(self: Compiler, node: QueryNode, yes: integer, no: integer): integer>
local CONDITIONS = {}

---@param self Compiler
---@param node QueryNode
---@param yes integer
---@param no integer
---@return integer
local function condition(self, node, yes, no)
  spend(self)
  return CONDITIONS[node.kind](self, node, yes, no)
end

function CONDITIONS.any(_, _, yes)
  return yes
end

CONDITIONS["not"] = function(compiler, node, yes, no)
  return condition(compiler, node[1], no, yes)
end

function CONDITIONS.either(compiler, node, yes, no)
  for index = #node, 1, -1 do
    no = condition(compiler, node[index], yes, no)
  end
  return no
end

function CONDITIONS.both(compiler, node, yes, no)
  for index = #node, 1, -1 do
    yes = condition(compiler, node[index], yes, no)
  end
  return yes
end

function CONDITIONS.text(compiler, node, yes, no)
  if #tokens_of(node.text) ~= 1 then
    grammar.refuse(node.at, ("`%s` is not one token; each punctuation character is one by itself"):format(node.text))
  end
  return emit(compiler, node.any_case and "text_any_case" or "text", yes, no, node.text)
end

function CONDITIONS.regex(compiler, node, yes, no)
  if not compiler.tests[node] then
    local regex, problem, at = Regex.new(node.text, node.any_case)
    if not regex then
      grammar.refuse(node.at + at, "in this regular expression, " .. problem)
    end
    table.insert(compiler.functions, function(text)
      return assert(regex):test(text)
    end)
    compiler.tests[node] = #compiler.functions
  end
  return emit(compiler, "call", yes, no, compiler.tests[node])
end

---@param self Compiler
---@param node QueryNode
---@param text string
---@param yes integer
---@param no integer
---@return integer
local function expand_macro(self, node, text, yes, no)
  if self.open_macros[node.text] or self.depth >= limits.query_nesting then
    grammar.refuse(
      node.at,
      self.open_macros[node.text] and "this macro uses itself" or "macros are over their nesting limit"
    )
  end
  self.open_macros[node.text], self.depth = true, self.depth + 1
  local ok, result = pcall(function()
    return condition(self, grammar.parse_condition(text), yes, no)
  end)
  self.open_macros[node.text], self.depth = nil, self.depth - 1
  if not ok and type(result) == "table" then
    grammar.refuse(node.at, ("in the macro %s, %s"):format(node.text, result.message))
  end
  if not ok then
    error(result, 0)
  end
  return result
end

function CONDITIONS.macro(compiler, node, yes, no)
  local name = node.text
  if KINDS[name] then
    return emit(compiler, "kind", yes, no, KINDS[name])
  end
  local macro = calls.find(compiler.engine, compiler.owner, "macro", name)
  if not macro then
    local names = calls.names(compiler.engine, compiler.owner, "macro")
    for built_in in pairs(KINDS) do
      names[built_in] = true
    end
    grammar.refuse(node.at, spelling.unknown(nil, ("there is no macro `%s`"):format(name), name, names).message)
  elseif type(macro.value) == "string" then
    return expand_macro(compiler, node, macro.value, yes, no)
  end
  table.insert(compiler.functions, function(text, kind)
    return calls.invoke(assert(macro), compiler.place, "the macro " .. name, { text = text, kind = kind })
  end)
  return emit(compiler, "call", yes, no, #compiler.functions)
end

---Each compiles a part that goes on at `next`, and returns its address.
---@type table<string, fun(self: Compiler, node: QueryNode, next: integer): integer>
local PARTS = {}

---@param self Compiler
---@param node QueryNode
---@param next integer
---@return integer
local function part(self, node, next)
  spend(self)
  return PARTS[node.kind](self, node, next)
end

function PARTS.next(compiler, node, next)
  return condition(compiler, node[1], emit(compiler, "step", next), FAILURE)
end

function PARTS.significant(compiler, node, next)
  local literal = node[1]
  if literal.kind ~= "text" or not literal.text:find("%S") then
    return emit(compiler, "skip", PARTS.next(compiler, node, next))
  end
  -- A literal by itself may be several tokens, such as `===` or `console.log`.
  local texts = tokens_of(literal.text)
  for index = #texts, 1, -1 do
    if texts[index]:find("%S") then
      local one = { kind = "text", at = literal.at, text = texts[index], any_case = literal.any_case }
      next = emit(compiler, "skip", PARTS.next(compiler, { kind = "next", at = 0, text = "", one }, next))
    end
  end
  return next
end

function PARTS.balanced(compiler, _, next)
  return emit(compiler, "skip", emit(compiler, "balanced", next))
end

function PARTS.seek(compiler, node, next)
  local operations = SEEKS[node.text]
  for index = #operations, 1, -1 do
    next = emit(compiler, operations[index], next)
  end
  return next
end

function PARTS.sequence(compiler, node, next)
  for index = #node, 1, -1 do
    next = part(compiler, node[index], next)
  end
  return next
end

function PARTS.choice(compiler, node, next)
  local others = part(compiler, node[#node], next)
  for index = #node - 1, 1, -1 do
    others = emit(compiler, "choice", part(compiler, node[index], next), others)
  end
  return others
end

---Sets where an instruction goes on, once that is known.
---@param self Compiler
---@param address integer
---@param next integer
---@param other integer
local function connect(self, address, next, other)
  self.instructions[address].next, self.instructions[address].other = next, other
end

function PARTS.search(compiler, node, next)
  local loop = emit(compiler, "choice", FAILURE)
  connect(compiler, loop, part(compiler, node[1], next), emit(compiler, "step", loop))
  return loop
end

PARTS["repeat"] = function(compiler, node, next)
  local rest = next
  if node.least > node.most then
    grammar.refuse(node.at, "this range runs backwards")
  elseif node.most == math.huge then
    rest = emit(compiler, "choice", FAILURE)
    connect(compiler, rest, part(compiler, node[1], rest), next)
  else
    for _ = 1, node.most - node.least do
      rest = emit(compiler, "choice", part(compiler, node[1], rest), next)
    end
  end
  for _ = 1, node.least do
    rest = part(compiler, node[1], rest)
  end
  return rest
end

function PARTS.capture(compiler, node, next)
  if not compiler.slots[node] then
    if #compiler.captured >= limits.query_captures then
      grammar.refuse(node.at, ("this is over the limit of %d captures"):format(limits.query_captures))
    end
    compiler.slots[node], compiler.slot_count = compiler.slot_count, compiler.slot_count + 2
    table.insert(compiler.captured, { slot = compiler.slots[node], names = node.names })
  end
  local slot = compiler.slots[node]
  return emit(compiler, "save", part(compiler, node[1], emit(compiler, "save", next, nil, slot + 1)), nil, slot)
end

---@param self Compiler
---@param text string
local function compile(self, text)
  self.instructions[FAILURE] = { operation = "fail", next = FAILURE, other = FAILURE }
  local finish = emit(self, "save", emit(self, "match", FAILURE), nil, 1)
  self.start = emit(self, "save", part(self, grammar.parse(text), finish), nil, 0)
end

---@param text string
---@param engine Engine
---@param owner? Mod|Engine whose macros come first
---@param place? Place of the query's opening quote in a diff
---@return Query
function Query.compile(text, engine, owner, place)
  local self = { instructions = {}, functions = {}, captured = {}, slot_count = 2, slots = {}, tests = {} }
  self.engine, self.owner, self.place, self.open_macros, self.depth, self.work = engine, owner, place, {}, 0, 0
  local ok, problem = pcall(compile, self, text)
  ---@cast problem QueryProblem
  if not ok and type(problem) ~= "table" then
    error(problem, 0)
  elseif not ok then
    -- Escapes and hashes shift the positions, and then the query's start must do.
    local exact = place and place.source.text:sub(place.at + 1, place.at + #text) == text
    local where = place and exact and { source = place.source, at = place.at + problem.at } or place
    diagnostic.raise(where, ("at character %d of the query: %s"):format(problem.at, problem.message))
  end
  return setmetatable(self, Query)
end

---@param tokens CoreStream
---@param scope Scope
---@param place? Place
---@return Matches found `slot_count` numbers for each match, the first two being its ends
function Query:run(tokens, scope, place)
  return diagnostic.raise_unless(place, tokens:query(self, scope))
end

---The texts that a match has captured. A capture that took no part is empty.
---@param tokens CoreStream
---@param found integer[]
---@param index integer where the match starts in `found`
---@return table<string, string>
function Query:captures(tokens, found, index)
  local texts = {}
  for _, capture in ipairs(self.captured) do
    local first, last = table.unpack(capture.names)
    local open, close = found[index + capture.slot], found[index + capture.slot + 1]
    local from, to = math.min(open, close), math.max(open, close)
    if from < 0 or from == to then
      texts[first] = texts[first] or ""
      if last then
        texts[last] = texts[last] or ""
      end
    elseif last then
      texts[first], texts[last] = tokens:whole_token(from), tokens:whole_token(to - 1)
    else
      texts[first] = tokens:text(from, to)
    end
  end
  return texts
end

return Query
