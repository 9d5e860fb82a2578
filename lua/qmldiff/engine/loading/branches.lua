-- Settles the branches of a diff as far as its version and its unknown hashes do. Each branch is a statement
-- with a body, and those of a chain follow each other. engine/running/choices.lua settles the rest.
local conditions = require("qmldiff.syntax.conditions")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")
local version_pattern = require("qmldiff.base.version_pattern")

local Regex = lazy("qmldiff.syntax.regex") ---@module "qmldiff.syntax.regex"

local branches = {}

---@class Deciding
---@field parser Parser
---@field mod Mod
---@field version? string
---@field excused table<MissingHash, boolean>

---@param self Deciding
---@param from integer
---@param stop integer
---@return MissingHash[] unknown the hashes in that range that the table does not even list
local function excuse_hashes(self, from, stop)
  local unknown, hashtab = {}, self.parser.hashtab
  for _, place in ipairs(self.parser.missing) do
    if
      place.at >= from
      and place.at < stop
      and not self.excused[place]
      and hashtab
      and not hashtab:has_key(place.hash)
    then
      self.excused[place] = true
      table.insert(unknown, place)
    end
  end
  return unknown
end

---@param self Deciding
---@param place Place
---@param message string
local function warn(self, place, message)
  table.insert(self.mod.warnings, diagnostic.new("warning", place, message))
end

---@param self Deciding
---@param test BranchTest
---@return boolean holds
---@return string? problem
local function matches_regex(self, test)
  local operand = { source = test.source, at = test.operand_at }
  local escape = test.source.text:sub(test.operand_at, test.stop - 1):gsub("\\\\", ""):match("\\[dws]")
  if escape then
    warn(self, operand, ("a string drops the backslash of `%s`; write `\\%s`"):format(escape, escape))
  end
  local regex, problem = Regex.new(test.name)
  if not regex then
    return false, "this is not a regular expression: " .. problem
  end
  return self.version ~= nil and regex:test(self.version)
end

---@param self Deciding
---@param test BranchTest
---@return boolean? holds nil if only the QML or the other mods can tell
local function test_at_loading(self, test)
  if excuse_hashes(self, test.at, test.stop)[1] then
    return false
  elseif not conditions.is_about_version(test) then
    return nil
  end
  local holds, problem
  if test.kind == "MATCHES" then
    holds, problem = matches_regex(self, test)
  else
    holds = self.version ~= nil and version_pattern.matches(test.name, self.version)
    problem = version_pattern.advice(test.name)
  end
  if problem then
    table.insert(self.parser.problems, diagnostic.new("error", test, problem))
  elseif not self.version then
    warn(self, test, "the version is not known, so this VERSION counts as another one; give --version")
  end
  return holds
end

---@param self Deciding
---@param branch Branch
---@return boolean? holds nil if only the QML or the other mods can tell
local function condition_at_loading(self, branch)
  if branch.mixed_at then
    local message = "AND and OR have one rank, so all that follows the first of them is one group; add brackets"
    warn(self, { source = branch.source, at = branch.mixed_at }, message)
  end
  for _, test in ipairs(branch.tests or {}) do
    test.verdict = test_at_loading(self, test)
    self.mod.tests_other_mods = self.mod.tests_other_mods or conditions.is_about_mods(test)
  end
  local outcome = conditions.reduce(branch, function(test)
    if test.verdict == nil then
      return "open"
    end
    return test.verdict
  end)
  if type(outcome) == "string" then
    return nil
  end
  return outcome
end

---@param test BranchTest
---@return boolean
local function is_about_qml(test)
  return test.kind == "EXISTS" or test.kind == "HAS"
end

---@param self Deciding
---@param branch Branch
local function discard(self, branch)
  local stop = branch.closed_at or #branch.source.text
  for _, place in ipairs(self.parser.missing) do
    if place.at >= branch.at and place.at < stop then
      self.excused[place] = true
      if not self.version and conditions.find_test(branch.chain, conditions.is_about_version) then
        table.insert(self.mod.undecided, place)
      end
    end
  end
  for _, block in ipairs(self.parser.file_blocks or {}) do
    block.is_unused = block.is_unused or block.at >= branch.stop and block.at < stop
  end
  branch.verdict, branch.body = false, {}
end

local decide_body

---@param self Deciding
---@param chain Branch[]
---@param remaining Statement[] receives what takes the chain's place
local function decide_chain(self, chain, remaining)
  local is_decided, waits = false, false
  for _, branch in ipairs(chain) do
    if not is_decided then
      branch.verdict = condition_at_loading(self, branch)
    end
    if is_decided or branch.verdict == false then
      discard(self, branch)
    else
      is_decided, waits = branch.verdict == true, waits or branch.verdict == nil
      decide_body(self, branch.body)
      if waits then
        local unknown = excuse_hashes(self, branch.stop, branch.closed_at or branch.stop)
        branch.missing = unknown[1]
        -- Whether it is taken does not depend on the firmware, so every firmware should have its hashes.
        if not conditions.find_test(chain, is_about_qml) then
          lists.append(self.mod.undecided, unknown)
        end
        table.insert(remaining, branch)
      else
        lists.append(remaining, branch.body)
      end
    end
  end
end

---@param self Deciding
---@param body Body
function decide_body(self, body)
  local remaining = {}
  for _, statement in ipairs(body) do
    if statement.op == "if" then
      decide_chain(self, statement.chain, remaining)
    elseif not statement.chain then
      decide_body(self, statement.body or {})
      table.insert(remaining, statement)
    end
  end
  table.move(remaining, 1, math.max(#body, #remaining), 1, body)
end

---Puts each branch that is surely taken in its chain's place, and forgets those that surely are not.
---@param parser Parser
---@param mod Mod
---@param version? string
function branches.decide(parser, mod, version)
  local self, needed = { parser = parser, mod = mod, version = version, excused = {} }, {}
  decide_body(self, parser.list)
  for _, place in ipairs(parser.missing) do
    if not self.excused[place] then
      table.insert(needed, place)
    end
  end
  parser.missing = needed
end

return branches
