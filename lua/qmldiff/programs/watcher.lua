-- Notices when some files change, and takes very little of a processor while they do not.
local core = require("qmldiff.core")

---Gives a text that covers some files, with what `describe` says of each.
---@alias Survey fun(describe: fun(name: string): string): string

---@class Watcher
---@field package survey Survey
---@field package times string
---@field package contents string
---@field package pauses_left integer until it looks again
local Watcher = {}
Watcher.__index = Watcher

-- A look may take this share of the time, so a large folder is looked at less often.
local SHARE, SECONDS_OF_A_PAUSE = 0.003, 0.1

---@param name string
---@return string
local function time_of(name)
  return ("%d %d"):format(core.change_of(name))
end

---@param name string
---@return string
local function contents_of(name)
  return core.hash(core.read_file(name) or "")
end

---@param survey Survey
---@return Watcher
function Watcher.new(survey)
  local self = { survey = survey, times = survey(time_of), contents = survey(contents_of), pauses_left = 0 }
  return setmetatable(self, Watcher)
end

---Call it after each pause. A save that changes nothing does not count.
---@return boolean
function Watcher:has_changed()
  self.pauses_left = self.pauses_left - 1
  if self.pauses_left > 0 then
    return false
  end
  local start = os.clock()
  local times = self.survey(time_of)
  self.pauses_left = math.ceil((os.clock() - start) / SHARE / SECONDS_OF_A_PAUSE)
  if times == self.times then
    return false
  end
  local earlier = self.contents
  self.times, self.contents = times, self.survey(contents_of)
  return self.contents ~= earlier
end

return Watcher
