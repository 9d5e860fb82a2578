-- The condition of an IF or an ELIF: how its words group, what it comes to, and how it is written.
local diagnostic = require("qmldiff.base.diagnostic")
local limits = require("qmldiff.base.limits")

local conditions = {}

---One question in a condition.
---@class BranchTest: Place
---@field kind "VERSION"|"MATCHES"|"EXISTS"|"HAS"|"SLOT"|"DIFF"
---@field name string the version, the regular expression, the slot or the diff
---@field operand_at integer
---@field tree Tree for EXISTS, and for HAS among tree statements
---@field pattern? StreamPattern for HAS among stream statements
---@field verdict? boolean set if it is already known when the diff is loaded

---A test, or a condition in brackets. AND and OR have one rank and group to the right, so each term joins
---itself to all the terms that follow.
---@class Term
---@field test? integer its index among the tests of the branch
---@field group? Condition
---@field negated? boolean
---@field joiner? "AND"|"OR"

---@alias Condition Term[]

---@class Branch: Statement
---@field chain Branch[] the IF, and each ELIF and ELSE after it
---@field condition? Condition nil for a plain ELSE
---@field tests BranchTest[] nil for a plain ELSE
---@field mixed_at? integer where AND and OR first meet without brackets
---@field verdict? boolean set if it is already known when the diff is loaded

---Groups what the grammar has read as a flat list.
---@param source Source
---@param words (BranchTest|{ word: string, at: integer })[]
---@return Condition
---@return BranchTest[]
---@return integer? mixed_at
function conditions.group(source, words)
  local open, tests, mixed_at, negated = { {} }, {}, nil, false
  for index, item in ipairs(words) do
    local place, terms = { source = source, at = item.at }, open[#open]
    if index > limits.condition_size then
      diagnostic.raise(place, ("this is past the limit of %d parts in one condition"):format(limits.condition_size))
    elseif item.word == "NOT" then
      negated = not negated
    elseif item.word == "(" then
      table.insert(open, { at = item.at })
      table.insert(terms, { group = open[#open], negated = negated })
      negated = false
    elseif item.word == ")" then
      table.remove(open)
      diagnostic.raise_unless(place, open[1], "this `)` closes nothing")
    elseif item.word then
      terms[#terms].joiner = item.word
      if terms[1].joiner ~= item.word then
        mixed_at = mixed_at or item.at
      end
    else
      item.source = source
      table.insert(tests, item)
      table.insert(terms, { test = #tests, negated = negated })
      negated = false
    end
  end
  if open[2] then
    diagnostic.raise({ source = source, at = open[#open].at }, "this `(` is never closed")
  end
  return open[1], tests, mixed_at
end

---What is left of a condition, and whether that needs brackets to be one term.
---@param terms Condition
---@param index integer of the first term that counts
---@param answer fun(test: integer): boolean|string
---@return boolean|string
---@return string? joiner the AND or OR that joins its parts, if it has several
local function reduce(terms, index, answer)
  local term = terms[index]
  local own, is_joined
  if term.group then
    own, is_joined = reduce(term.group, 1, answer)
  else
    own = answer(term.test)
  end
  if is_joined then
    own = "(" .. own .. ")"
  end
  if term.negated and type(own) == "string" then
    own = own:match("^NOT (.*)") or ("NOT " .. own)
  elseif term.negated then
    own = not own
  end
  local decisive = term.joiner == "OR"
  if not term.joiner or own == decisive then
    return own
  end
  local rest, is_rest_joined = reduce(terms, index + 1, answer)
  if type(own) == "boolean" or rest == decisive then
    return rest, is_rest_joined
  elseif type(rest) == "boolean" then
    return own
  elseif is_rest_joined and is_rest_joined ~= term.joiner then
    rest = "(" .. rest .. ")"
  end
  return ("%s %s %s"):format(own, term.joiner, rest), term.joiner
end

---Works out a branch's condition from the left, and asks only the tests that can still matter.
---@param branch Branch
---@param answer fun(test: BranchTest): boolean|string gives a text for a test that must stay open
---@return boolean|string outcome the text of the remaining condition, if that depends on the open tests
function conditions.reduce(branch, answer)
  if not branch.condition then
    return true
  end
  return (reduce(branch.condition, 1, function(index)
    return answer(branch.tests[index])
  end))
end

---Whether only the set of installed mods can answer the test.
---@param test BranchTest
---@return boolean
function conditions.is_about_mods(test)
  return test.kind == "DIFF" or test.kind == "SLOT"
end

---@param test BranchTest
---@return boolean
function conditions.is_about_version(test)
  return test.kind == "VERSION" or test.kind == "MATCHES"
end

---@param chain Branch[]
---@param is_wanted fun(test: BranchTest): any
---@return BranchTest? test the first such in any of the branches
function conditions.find_test(chain, is_wanted)
  for _, branch in ipairs(chain) do
    for _, test in ipairs(branch.tests or {}) do
      if is_wanted(test) then
        return test
      end
    end
  end
  return nil
end

return conditions
