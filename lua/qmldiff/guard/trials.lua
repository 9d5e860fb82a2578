-- Conducts the trials of one start, and turns what they find into verdicts.
local Stamps = require("qmldiff.guard.stamps")
local diagnostic = require("qmldiff.base.diagnostic")
local judging = require("qmldiff.guard.judging")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")
local reports = require("qmldiff.guard.reports")

local output = lazy("qmldiff.base.output") ---@module "qmldiff.base.output"

---@class Trials
---@field package guard Guard
---@field package earlier table<Mod, Remembered> the verdicts before these trials
---@field package left_out table<Mod, boolean> the mods that are not tried again
---@field package mods Mod[]
---@field package reports Report[] so far
---@field package findings Conviction[]
local Trials = {}
Trials.__index = Trials

---@param guard Guard
---@return Trials
function Trials.new(guard)
  local self = { guard = guard, earlier = guard.verdicts:all(), left_out = {}, reports = {}, findings = {} }
  local goes_on = guard.memory.judged_in_part == guard:stamp_of_inputs()
  for mod, verdict in pairs(self.earlier) do
    -- A mod that has failed for lack of a module or a type is tried, since that may be there now.
    local is_beyond_trials = verdict.kind == "blamed"
      or verdict.kind == "failed" and not reports.may_pass(verdict.cause)
    self.left_out[mod] = is_beyond_trials or goes_on and verdict.kind == "refused" or nil
  end
  local unapplied = guard.served.left_out:of()
  self.mods = lists.filter(guard.verdicts.mods, function(mod)
    return not (unapplied[mod] or self.left_out[mod])
  end)
  return setmetatable(self, Trials)
end

---Notes the folders that Qt may have read, so that a change in one brings new trials.
function Trials:note_folders()
  local guard, texts = self.guard, {}
  for _, path in ipairs(guard.served.engine:catalog():all_paths()) do
    local lines = path:sub(-4) == ".qml" and guard.served:lines_of(path, self.left_out)
    texts[path] = lines and lines.result.text or nil
  end
  guard.memory.folders = Stamps.imported_folders(texts, guard.import_paths)
end

---@param is_complete boolean
function Trials:conclude(is_complete)
  local guard, verdicts, tracing = self.guard, self.guard.verdicts, self.guard:tracing()
  if is_complete then
    for _, mod in ipairs(self.mods) do
      verdicts:set(mod, nil)
    end
  end
  for _, finding in ipairs(self.findings) do
    local cause, earlier = finding.refusal.cause, self.earlier[finding.mod]
    local kind = finding.is_suspicion and "suspect" or "refused"
    if finding.is_suspicion and earlier and earlier.kind == "failed" then
      kind = "failed"
    elseif kind == "refused" and not (earlier and earlier.kind == "refused") then
      guard.memory.starts.is_explained = true
    end
    verdicts:set(finding.mod, kind, tracing:place_in(finding.mod, cause, finding.left_out), cause)
  end
  self:note_folders()
  guard.memory.judged = is_complete and guard:stamp_of_inputs() or ""
  guard.memory.judged_in_part = is_complete and "" or guard:stamp_of_inputs()
end

---An accident is no verdict, so the mods are judged again at the next start. What has been found before it holds.
---@param accident string
function Trials:give_up(accident)
  self.guard:step_aside(accident)
  self:conclude(false)
end

---@return string? urls for the next trial, which is ready; nil once there is a verdict
function Trials:next()
  local guard, count = self.guard, 0
  local judge = { mods = self.mods, left_out = self.left_out, urls = guard.urls, findings = {}, has_bisected = {} }
  judge.has_failed = {}
  for mod, verdict in pairs(self.earlier) do
    judge.has_failed[mod] = verdict.kind == "failed"
  end
  function judge.try(trial)
    count = count + 1
    return self.reports[count] or error(trial, 0)
  end
  function judge.writer_of(refusal, left_out)
    local traced = guard:tracing():read(refusal.cause, left_out)
    return traced and traced.lines and traced.lines:only_writer(traced.number)
  end
  local has_verdict, result = pcall(judging.run, judge)
  self.findings = judge.findings
  if has_verdict then
    return self:conclude(true)
  elseif type(result) ~= "table" then
    guard.served:restore()
    error(result, 0)
  end
  local trial = result --[[@as Trial]]
  if not guard.served:leave_out(trial.left_out) then
    return self:give_up("a file has grown too much for the room that was kept for it")
  end
  return table.concat(trial.urls, "\n")
end

---@param types? string
function Trials:save_types(types)
  local guard = self.guard
  local path = assert(guard.types_path)
  guard.types_path = nil
  if types then
    guard.log(diagnostic.problem_of(output.replace, path, types) or ("Types saved to %s"):format(path))
  else
    guard.log("warning: this Qt does not tell its types, so none are saved")
  end
end

---@param accident? string
---@param text string the report of the latest trial
---@return string? urls
function Trials:continue(accident, text)
  local report = not accident and reports.read(text) or nil
  if self.guard.types_path then
    self:save_types(report and report.types)
  end
  if not report then
    return self:give_up(accident or "Qt's engine does not start in a child")
  end
  table.insert(self.reports, report)
  return self:next()
end

return Trials
