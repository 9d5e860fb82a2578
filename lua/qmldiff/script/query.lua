-- Compiles a token query into a program for the core's machine, and reads its matches.
local Regex = require("qmldiff.syntax.regex")
local calls = require("qmldiff.script.calls")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local grammar = require("qmldiff.syntax.query")
local limits = require("qmldiff.base.limits")
local spelling = require("qmldiff.base.spelling")

---@class Query
---@field slot_count integer
---@field package program (integer|string)[]
---@field package functions function[]
---@field package captured { slot: integer, names: string[] }[]
local Query = {}
Query.__index = Query

-- As in src/stream/query.h and src/text/flat.h.
local FAIL, MATCH, CHOICE, SAVE, TEXT, TEXT_ANY_CASE, KIND, CALL, STEP, SKIP, BALANCED =
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
local SEEKS = {
  [">"] = { STEP },
  [">>"] = { SKIP, STEP },
  ["<"] = { 11 },
  ["<<"] = { 12 },
  ["-->"] = { 13 },
  ["^"] = { 14 },
  ["$"] = { 15 },
  ["^^"] = { 16 },
  ["$$"] = { 17 },
}
local KIND_NAMES = { [0] = "space", "newline", "comment", "identifier", "number", "string", "punctuation" }
local KINDS = { SPACE = 0, NEWLINE = 1, COMMENT = 2, IDENTIFIER = 3, NUMBER = 4, STRING = 5, PUNCTUATION = 6 }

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
---@param operation integer
---@param next integer
---@param other? integer
---@param operand? integer|string
---@return integer address
local function emit(self, operation, next, other, operand)
  spend(self)
  local at = #self.program
  table.move({ operation, next, other or FAILURE, operand or 0 }, 1, 4, at + 1, self.program)
  return at // 4
end

---@param text string
---@return string[]
local function tokens_of(text)
  local stream <close>, list = assert(core.stream(text)), {}
  for index = 1, stream:count() do
    list[index] = stream:token(index - 1)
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

CONDITIONS["not"] = function(self, node, yes, no)
  return condition(self, node[1], no, yes)
end

function CONDITIONS.either(self, node, yes, no)
  for index = #node, 1, -1 do
    no = condition(self, node[index], yes, no)
  end
  return no
end

function CONDITIONS.both(self, node, yes, no)
  for index = #node, 1, -1 do
    yes = condition(self, node[index], yes, no)
  end
  return yes
end

function CONDITIONS.text(self, node, yes, no)
  if #tokens_of(node.text) ~= 1 then
    grammar.refuse(node.at, ("`%s` is not one token; each punctuation character is one by itself"):format(node.text))
  end
  return emit(self, node.any_case and TEXT_ANY_CASE or TEXT, yes, no, node.text)
end

function CONDITIONS.regex(self, node, yes, no)
  if not self.tests[node] then
    local regex, problem, at = Regex.new(node.text, node.any_case)
    if not regex then
      grammar.refuse(node.at + at, "in this regular expression, " .. problem)
    end
    table.insert(self.functions, function(text)
      return regex:test(text)
    end)
    self.tests[node] = #self.functions
  end
  return emit(self, CALL, yes, no, self.tests[node])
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
  return ok and result or error(result, 0)
end

function CONDITIONS.macro(self, node, yes, no)
  local name = node.text
  if KINDS[name] then
    return emit(self, KIND, yes, no, KINDS[name])
  end
  local macro, names = calls.find(self.engine, self.owner, "macro", name)
  if not macro then
    for built_in in pairs(KINDS) do
      names[built_in] = true
    end
    grammar.refuse(node.at, spelling.with_suggestion(("there is no macro `%s`"):format(name), name, names))
  elseif type(macro.value) == "string" then
    return expand_macro(self, node, macro.value, yes, no)
  end
  table.insert(self.functions, function(text, kind)
    return calls.invoke(macro, self.place, "the macro " .. name, { text = text, kind = KIND_NAMES[kind] })
  end)
  return emit(self, CALL, yes, no, #self.functions)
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

function PARTS.next(self, node, next)
  return condition(self, node[1], emit(self, STEP, next), FAILURE)
end

function PARTS.significant(self, node, next)
  local literal = node[1]
  if literal.kind ~= "text" or not literal.text:find("%S") then
    return emit(self, SKIP, PARTS.next(self, node, next))
  end
  -- A literal by itself may be several tokens, such as `===` or `console.log`.
  local texts = tokens_of(literal.text)
  for index = #texts, 1, -1 do
    if texts[index]:find("%S") then
      local one = { kind = "text", at = literal.at, text = texts[index], any_case = literal.any_case }
      next = emit(self, SKIP, PARTS.next(self, { one }, next))
    end
  end
  return next
end

function PARTS.balanced(self, _, next)
  return emit(self, SKIP, emit(self, BALANCED, next))
end

function PARTS.seek(self, node, next)
  local operations = SEEKS[node.text]
  for index = #operations, 1, -1 do
    next = emit(self, operations[index], next)
  end
  return next
end

function PARTS.sequence(self, node, next)
  for index = #node, 1, -1 do
    next = part(self, node[index], next)
  end
  return next
end

function PARTS.choice(self, node, next)
  local others = part(self, node[#node], next)
  for index = #node - 1, 1, -1 do
    others = emit(self, CHOICE, part(self, node[index], next), others)
  end
  return others
end

---Sets where an instruction goes on, once that is known.
---@param self Compiler
---@param address integer
---@param next integer
---@param other integer
local function connect(self, address, next, other)
  self.program[address * 4 + 4], self.program[address * 4 + 5] = next, other
end

function PARTS.search(self, node, next)
  local loop = emit(self, CHOICE, FAILURE)
  connect(self, loop, part(self, node[1], next), emit(self, STEP, loop))
  return loop
end

PARTS["repeat"] = function(self, node, next)
  local rest = next
  if node.least > node.most then
    grammar.refuse(node.at, "this range runs backwards")
  elseif node.most == math.huge then
    rest = emit(self, CHOICE, FAILURE)
    connect(self, rest, part(self, node[1], rest), next)
  end
  for _ = 1, node.most < math.huge and node.most - node.least or 0 do
    rest = emit(self, CHOICE, part(self, node[1], rest), next)
  end
  for _ = 1, node.least do
    rest = part(self, node[1], rest)
  end
  return rest
end

function PARTS.capture(self, node, next)
  if not self.slots[node] then
    if #self.captured >= limits.query_captures then
      grammar.refuse(node.at, ("this is over the limit of %d captures"):format(limits.query_captures))
    end
    self.slots[node], self.slot_count = self.slot_count, self.slot_count + 2
    table.insert(self.captured, { slot = self.slots[node], names = node.names })
  end
  local slot = self.slots[node]
  return emit(self, SAVE, part(self, node[1], emit(self, SAVE, next, nil, slot + 1)), nil, slot)
end

---@param self Compiler
---@param text string
local function compile(self, text)
  emit(self, FAIL, FAILURE)
  local finish = emit(self, SAVE, emit(self, MATCH, FAILURE), nil, 1)
  self.program[1] = emit(self, SAVE, part(self, grammar.parse(text), finish), nil, 0)
  self.program[2] = self.slot_count
end

---@param text string
---@param engine Engine
---@param owner? Mod|Engine whose macros come first
---@param place? Place of the query's opening quote in a diff
---@return Query
function Query.compile(text, engine, owner, place)
  local self = { program = { 0, 0 }, functions = {}, captured = {}, slot_count = 2, slots = {}, tests = {} }
  self.engine, self.owner, self.place, self.open_macros, self.depth, self.work = engine, owner, place, {}, 0, 0
  local ok, problem = pcall(compile, self, text)
  if not ok and type(problem) ~= "table" then
    error(problem, 0)
  elseif not ok then
    -- Escapes and hashes shift the positions, and then the query's start must do.
    local exact = place and place.source.text:sub(place.at + 1, place.at + #text) == text
    local where = exact and { source = place.source, at = place.at + problem.at } or place
    diagnostic.raise(where, ("at character %d of the query: %s"):format(problem.at, problem.message))
  end
  return setmetatable(self, Query)
end

---@param tokens CoreStream
---@param from integer
---@param to integer
---@param how ""|"^"|"*"
---@param place? Place
---@return integer[] found `slot_count` numbers for each match, the first two being its ends
function Query:run(tokens, from, to, how, place)
  local found, problem = tokens:query(self.program, self.functions, from, to, how)
  return found or diagnostic.raise(place, problem)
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
      texts[first], texts[last or first] = texts[first] or "", texts[last or first] or ""
    elseif last then
      texts[first], texts[last] = tokens:token(from), tokens:token(to - 1)
    else
      texts[first] = tokens:text(from, to)
    end
  end
  return texts
end

return Query
