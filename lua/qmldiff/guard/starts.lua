-- Counts starts, as a boot loader does, so that the program comes back whatever the mods do to it.
-- docs/safety.md states the promise, and spec/unit/starts_spec.lua holds it against every sequence of six starts.
local starts = {}

---Which mods a start has: all that nothing speaks against, only those of the last good start, or none.
---@alias StartStage "all"|"last_good"|"none"

---@class Starts
---@field failures integer in a row
---@field unexplained integer those of them that have led to no mod
---@field open? StartStage of a start that has begun, and is not known to be good
---@field is_explained? boolean the failure of that start has led to a mod
---@field has_tried_last_good? boolean since the latest good start
---@field is_excused? boolean the program has failed without any mod

local MOST_UNEXPLAINED = 2
-- The tablet's service gives up after the fourth start.
local MOST_FAILURES = 3

---@return Starts
function starts.new()
  return { failures = 0, unexplained = 0 }
end

---Forgets the failures so far, as when the mods have changed.
---@param self Starts
function starts.reset(self)
  self.failures, self.unexplained, self.open, self.is_explained, self.has_tried_last_good = 0, 0, nil, nil, nil
end

---@param self Starts
---@param has_last_good boolean some of the mods were in the last good start, as they are now
---@return StartStage stage of the start that begins
---@return boolean is_acquittal the previous start has shown that the fault is not the mods'
function starts.begin(self, has_last_good)
  local is_acquittal = self.open == "none"
  if is_acquittal then
    starts.reset(self)
    self.is_excused = true
  elseif self.open then
    self.failures = self.failures + 1
    self.unexplained = self.unexplained + (self.is_explained and 0 or 1)
  end
  self.open, self.is_explained = "all", nil
  if self.failures >= MOST_FAILURES or self.unexplained >= MOST_UNEXPLAINED and not has_last_good then
    self.open = "none"
  elseif self.unexplained >= MOST_UNEXPLAINED then
    self.open, self.has_tried_last_good = "last_good", true
  end
  return self.open, is_acquittal
end

---The open start is good.
---@param self Starts
---@return "new"|"all"|nil blamed which of the mods that it went without are to stay out
function starts.succeed(self)
  local blamed
  if self.open ~= "all" and self.unexplained > 0 and not self.is_excused then
    blamed = self.open == "none" and self.has_tried_last_good and "all" or "new"
  end
  starts.reset(self)
  self.is_excused = nil
  return blamed
end

return starts
