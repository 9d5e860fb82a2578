-- IF and ELSE. Each branch is a statement with a body, and they follow each other. What the version or an
-- unknown hash decides is known when the diff is loaded; the rest waits for the QML.
local diagnostic = require("qmldiff.base.diagnostic")
local lists = require("qmldiff.base.lists")
local version_pattern = require("qmldiff.base.version_pattern")

local branches = {}

---@class Branch: Statement
---@field chain Branch[] the IF, and each ELSE after it
---@field negated? boolean
---@field verdict? boolean set if it does not depend on the QML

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
---@param branch Branch
---@return boolean? holds nil if only the QML can tell
local function test_at_loading(self, branch)
  if not (branch.version or branch.tree or branch.pattern) then
    return true
  elseif excuse_hashes(self, branch.at, branch.stop)[1] then
    return branch.negated == true
  elseif not branch.version then
    return nil
  end
  local advice = version_pattern.advice(branch.version)
  if advice then
    table.insert(self.parser.problems, diagnostic.new("error", branch, advice))
  elseif not self.version then
    local message = "the version is not known, so this VERSION counts as another one; give --version"
    table.insert(self.mod.warnings, diagnostic.new("warning", branch, message))
  end
  return (self.version ~= nil and version_pattern.matches(branch.version, self.version)) ~= (branch.negated == true)
end

---@param self Deciding
---@param branch Branch
local function discard(self, branch)
  local stop = branch.closed_at or #branch.source.text
  for _, place in ipairs(self.parser.missing) do
    if place.at >= branch.at and place.at < stop then
      self.excused[place] = true
      if branch.version and not self.version then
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
      branch.verdict = test_at_loading(self, branch)
    end
    if is_decided or branch.verdict == false then
      discard(self, branch)
    else
      is_decided, waits = branch.verdict == true, waits or branch.verdict == nil
      decide_body(self, branch.body)
      if waits then
        branch.missing = excuse_hashes(self, branch.stop, branch.closed_at or branch.stop)[1]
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
    elseif statement.op ~= "else" then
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

---Whether this is the first branch of its chain whose test holds. Ask for each, in order.
---@param place Frame|StreamState keeps the choice
---@param branch Branch
---@param has fun(branch: Branch): boolean
---@return boolean
function branches.is_taken(place, branch, has)
  place.taken = place.taken or {}
  if place.taken[branch.chain] or not (branch.verdict or has(branch) ~= (branch.negated == true)) then
    return false
  end
  place.taken[branch.chain] = true
  if branch.missing then
    diagnostic.raise(
      branch.missing,
      ("Cannot resolve hash %s required by %s"):format(branch.missing.hash, branch.source.name)
    )
  end
  return true
end

return branches
