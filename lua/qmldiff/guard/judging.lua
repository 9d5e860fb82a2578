-- Finds the mods that Qt refuses. Each trial has Qt compile some files with some mods, in a child that only the
-- C side can start. So this runs from its start again after each, with the answers so far.
local lists = require("qmldiff.base.lists")
local sets = require("qmldiff.base.sets")

local judging = {}

---@class Trial
---@field left_out table<Mod, boolean>
---@field urls string[]

---@class Conviction
---@field refusal Refusal
---@field mod Mod
---@field left_out table<Mod, boolean> the others, in the trial that showed it
---@field is_suspicion boolean
---@field is_by_line? boolean it rests only on the line that Qt has named, and may be taken back once

---@class Judge
---@field mods Mod[] those to be judged
---@field left_out table<Mod, boolean> others, which are out already
---@field urls string[]
---@field try fun(trial: Trial): Report raises if the answer is not known yet
---@field writer_of fun(refusal: Refusal, left_out: table<Mod, boolean>): Mod?
---@field findings Conviction[] so far
---@field has_failed table<Mod, boolean> those that stay out if they still lack something
---@field has_doubt? boolean
---@field has_bisected table<string, boolean> by URL

---@param self Judge
---@return Mod[] mods those against which nothing has been found
local function remaining(self)
  local is_found = {}
  for _, finding in ipairs(self.findings) do
    is_found[finding.mod] = true
  end
  return lists.filter(self.mods, function(mod)
    return not is_found[mod]
  end)
end

---@param self Judge
---@param mods Mod[]
---@return table<Mod, boolean> left_out with all but those
local function all_but(self, mods)
  local left_out = sets.of_list(self.mods)
  for _, mod in ipairs(mods) do
    left_out[mod] = nil
  end
  for mod in pairs(self.left_out) do
    left_out[mod] = true
  end
  return left_out
end

---A crash counts only if it happens twice.
---@param self Judge
---@param mods Mod[]
---@param urls string[]
---@return Report
local function try_with(self, mods, urls)
  local trial = { left_out = all_but(self, mods), urls = urls }
  local report = self.try(trial)
  while report.crashed_in do
    local second = self.try(trial)
    if second.crashed_in == report.crashed_in then
      break
    end
    report = second
  end
  return report
end

---@param self Judge
---@param refusal Refusal
---@param mod Mod
---@param left_out table<Mod, boolean>
local function convict(self, refusal, mod, left_out)
  -- Once a mod is out only on suspicion, what fails may only be missing that one.
  local is_suspicion = refusal.may_pass or self.has_doubt or false
  self.has_doubt = self.has_doubt or is_suspicion and not self.has_failed[mod]
  table.insert(self.findings, { refusal = refusal, mod = mod, left_out = left_out, is_suspicion = is_suspicion })
end

---@param self Judge
---@param refusal Refusal one that there is with all the remaining mods, and not with none
---@param urls string[] of the trial that has shown it
local function bisect(self, refusal, urls)
  local function refusal_with(mods, tried)
    return lists.filter(try_with(self, mods, tried).refusals, function(found)
      return found.url == refusal.url
    end)[1]
  end
  -- What Qt says of a file can depend on the files that it has compiled before, as it does in a circle.
  local mods = remaining(self)
  local alone = refusal_with(mods, { refusal.url })
  if alone then
    refusal, urls = alone, { refusal.url }
  end
  local high = lists.first_where(1, #mods, function(count)
    local found = refusal_with(lists.slice(mods, 1, count), urls)
    if found and found.reason == refusal.reason then
      refusal = found
    end
    return found == refusal
  end)
  convict(self, refusal, mods[high], all_but(self, lists.slice(mods, 1, high)))
end

---@param self Judge
---@param report Report
---@param fails_anyway table<string, boolean> by URL, as far as it is known
---@return Refusal[] refusals those that the mods cause; only the sure ones, if there are any
local function caused_by_mods(self, report, fails_anyway)
  local function is_untried(refusal)
    return fails_anyway[refusal.url] == nil
  end
  while lists.filter(report.refusals, is_untried)[1] do
    local urls = lists.map(lists.filter(report.refusals, is_untried), function(refusal)
      return refusal.url
    end)
    local plain = try_with(self, {}, urls)
    for _, url in ipairs(urls) do
      fails_anyway[url] = false
      if url == plain.crashed_in then
        break
      end
    end
    for _, refusal in ipairs(plain.refusals) do
      fails_anyway[refusal.url] = true
    end
  end
  local caused = lists.filter(report.refusals, function(refusal)
    return not fails_anyway[refusal.url]
  end)
  local sure = lists.filter(caused, function(refusal)
    return not refusal.may_pass
  end)
  return sure[1] and sure or caused
end

---Convicts the mods whose lines Qt has named, all at once. Only if it names none are the mods bisected.
---@param self Judge
---@param refusals Refusal[]
---@param urls string[] of their trial
local function find_culprits(self, refusals, urls)
  local left_out, is_found = all_but(self, remaining(self)), {}
  for _, refusal in ipairs(refusals) do
    if refusal.writer == nil then
      refusal.writer = not refusal.is_crash and self.writer_of(refusal, left_out) or false
    end
    if refusal.writer and not (left_out[refusal.writer] or is_found[refusal.writer]) then
      is_found[refusal.writer] = true
      convict(self, refusal, refusal.writer, left_out)
      self.findings[#self.findings].is_by_line = not self.has_bisected[refusal.url]
    end
  end
  if next(is_found) then
    return
  end
  -- A mod that only shared its line with the fault is acquitted, since the fault is still there without it.
  local refusal = refusals[1]
  self.findings = lists.filter(self.findings, function(finding)
    local earlier = finding.refusal
    return not (finding.is_by_line and earlier.url == refusal.url and earlier.reason == refusal.reason)
  end)
  self.has_bisected[refusal.url] = true
  bisect(self, refusal, urls)
end

---@param self Judge
function judging.run(self)
  local fails_anyway, wanted = {}, self.urls
  repeat
    local urls = lists.filter(wanted, function(url)
      return not fails_anyway[url]
    end)
    local report = try_with(self, remaining(self), urls)
    local refusals = remaining(self)[1] and caused_by_mods(self, report, fails_anyway) or {}
    local is_done = wanted == self.urls and not report.crashed_in and not refusals[1]
    wanted = self.urls
    if refusals[1] then
      find_culprits(self, refusals, urls)
      wanted = lists.map(refusals, function(refusal)
        return refusal.url
      end)
    end
  until is_done or not remaining(self)[1]
end

return judging
