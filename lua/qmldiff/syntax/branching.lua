-- Joins the branches of a diff into chains while it is read. Two questions are answered only by what comes later,
-- and then the diff is read again:
--
-- - `ELSE IF` is one more branch. But the original's parser nests that IF, and so wants another END IF for it.
-- - A TRAVERSE is a block. But it may also start in a branch and end outside it, or the other way round.
local diagnostic = require("qmldiff.base.diagnostic")
local version_pattern = require("qmldiff.base.version_pattern")

---@class Readings
---@field nested_ifs table<integer, boolean> the position of each ELSE whose IF has an END IF of its own
---@field overlaps table<integer, boolean> the position of each AFFECT in which a TRAVERSE and a branch overlap

---@class Branching
---@field nesting Nesting
---@field chains Branch[] every IF
---@field package else_ifs table<integer, Branch[]> by the position of their scope
---@field package cut_short table<integer, boolean> the scopes in which the end of a branch has closed a TRAVERSE
---@field package found Readings what this pass has found out
local Branching = {}
Branching.__index = Branching

---@param nesting Nesting
---@return Branching
function Branching.new(nesting)
  local found = { nested_ifs = {}, overlaps = {} }
  return setmetatable({ nesting = nesting, chains = {}, else_ifs = {}, cut_short = {}, found = found }, Branching)
end

---Whether the chain has a test that the original lacks, and nothing that release 1.3 lacked.
---@param chain Branch[]
---@return boolean
local function is_as_in_earlier_releases(chain)
  local has_own_test = false
  for _, branch in ipairs(chain) do
    for index, test in ipairs(branch.tests or {}) do
      if index > 1 or branch.op == "elif" or test.kind ~= "HAS" and test.kind ~= "VERSION" then
        return false
      end
      has_own_test = has_own_test or test.kind == "HAS" or version_pattern.is_one(test.name)
    end
  end
  return has_own_test
end

---Goes back to the open branch, which is about to end.
---@return Branch?
function Branching:return_to_branch()
  local nesting = self.nesting
  local block = nesting:open_branch()
  if not block then
    return nil
  end
  local branch = block.opener --[[@as Branch]]
  if nesting.top ~= block then
    -- Earlier releases closed such a TRAVERSE here, and the diffs that were written for them rely on it.
    if nesting.top.body[1] and is_as_in_earlier_releases(branch.chain) then
      self.cut_short[nesting:scope_at()] = true
    else
      self.found.overlaps[nesting:scope_at()] = true
    end
  end
  nesting.top = block
  return branch
end

---An END IF or an ELSE has no IF, so the latest ELSE IF must have opened one.
---@return boolean found there is such an ELSE IF
function Branching:nest_latest_if()
  local latest = table.remove(self.else_ifs[self.nesting:scope_at()] or {})
  if latest then
    self.found.nested_ifs[latest.at] = true
  end
  return latest ~= nil
end

---Starts a chain for an IF. Any other branch ends the one before it, and joins that chain.
---@param branch Branch
function Branching:add(branch)
  local nesting = self.nesting
  local earlier = branch.op ~= "if" and self:return_to_branch()
  if earlier then
    if not (earlier.condition or nesting.damaged) then
      table.insert(nesting.problems, diagnostic.new("error", branch, "nothing may follow a plain ELSE but END IF"))
    end
    earlier.closed_at, earlier.closed_stop, branch.chain = branch.at, branch.at, earlier.chain
    table.insert(branch.chain, branch)
    nesting:pop()
  elseif branch.op == "if" or self:nest_latest_if() then
    branch.chain = { branch }
    table.insert(self.chains, branch)
  else
    diagnostic.raise(branch, ("this %s has no IF"):format(branch.op:upper()))
  end
  if branch.op == "else" and branch.condition then
    local scope_at = nesting:scope_at()
    self.else_ifs[scope_at] = self.else_ifs[scope_at] or {}
    table.insert(self.else_ifs[scope_at], branch)
  end
end

---Sees each END before that closes its block.
---@param word string the one after END
---@return boolean is_taken it closes nothing in this pass
function Branching:takes_end(word)
  local top, scope_at = self.nesting.top, self.nesting:scope_at()
  if word == "IF" then
    return not self:return_to_branch() and self:nest_latest_if()
  elseif word ~= "TRAVERSE" or top.scope ~= "tree" or top.form and top.form.may_stay_open then
    return false
  elseif top.form and top.form.is_branch or self.cut_short[scope_at] then
    self.found.overlaps[scope_at] = true
    return true
  end
  return false
end

---@return Readings? readings nil if this pass has read the diff rightly
function Branching:better_readings()
  local readings = self.nesting.readings
  -- While the branches are paired wrongly, an overlap may only seem to be there.
  local question = next(self.found.nested_ifs) and "nested_ifs" or "overlaps"
  for position in pairs(self.found[question]) do
    readings[question][position] = true
  end
  return next(self.found[question]) and readings or nil
end

return Branching
