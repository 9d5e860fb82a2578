-- What the guard makes of the things that go wrong in a real start. Only Qt's failure to make a component costs a
-- mod. An error that is thrown costs nothing, whatever its words.
local Served = require("qmldiff.guard.served")
local Tracing = require("qmldiff.guard.tracing")
local diagnostic = require("qmldiff.base.diagnostic")
local reports = require("qmldiff.guard.reports")
local sets = require("qmldiff.base.sets")

local failures = {}

local MOST_FURTHER_URLS = 20

---The mod is left out from the next start. The others are judged again, since it may have hidden their faults.
---@param guard Guard
---@param mod Mod
---@param place string
---@param cause string
local function convict(guard, mod, place, cause)
  local earlier = guard.verdicts:all()[mod]
  if earlier and earlier.kind == "failed" then
    return
  end
  guard.verdicts:set(mod, "failed", place, cause)
  guard.has_convicted = true
  guard.memory.judged, guard.memory.starts.is_explained = "", guard.memory.starts.open and true
  local outcome = guard:save() and "Start the program again, and %s will be left out."
    or "Remove %s: the guard has no cache to note this in."
  guard.log(diagnostic.printable(("%s: error: Qt has failed on this. " .. outcome):format(place, mod.name)))
end

---If a trial has foretold this very failure, all the mods that have the same lack are convicted.
---@param guard Guard
---@param traced Traced
---@return boolean is_foretold
local function confirm_suspicion(guard, traced)
  local is_foretold, alike = false, {}
  local verdicts = guard.verdicts:all()
  for _, mod in ipairs(guard.verdicts.mods) do
    local url, number, reason = reports.split(verdicts[mod] and verdicts[mod].cause or "")
    if url and reason == traced.reason then
      is_foretold = is_foretold or Served.path_of(url) == traced.path and number == traced.number
      table.insert(alike, mod)
    end
  end
  for _, mod in ipairs(alike) do
    if is_foretold and verdicts[mod].kind == "suspect" then
      convict(guard, mod, verdicts[mod].place, verdicts[mod].cause)
    end
  end
  return is_foretold
end

---@param guard Guard
---@param message string one of Qt's
function failures.hear(guard, message)
  for line in message:gmatch("[^\n]+") do
    local traced = guard:tracing():read(line)
    if traced and traced.shown then
      local note = "%s: note: line %d of %s comes from here"
      guard.log(diagnostic.printable(note:format(Tracing.worded(traced.shown), traced.number, traced.path)))
    end
    if traced then
      confirm_suspicion(guard, traced)
    end
  end
end

---@param guard Guard
---@param line string the cause of a failure
---@param is_first boolean
local function find_mods(guard, line, is_first)
  local traced = guard:tracing():read(line)
  if not traced or confirm_suspicion(guard, traced) then
    return
  end
  local writer = traced.lines and traced.lines:only_writer(traced.number)
  if writer then
    convict(guard, writer, Tracing.worded(assert(traced.shown)), line)
  elseif is_first and not traced.place and traced.reason:find("^Required property") then
    for _, place in ipairs(guard:tracing():omitters(traced)) do
      convict(guard, assert(place.source.mod), Tracing.worded(place), line)
    end
  end
end

---@param guard Guard
---@param errors string of a component that Qt has failed to make
---@param is_first boolean
function failures.note(guard, errors, is_first)
  local kept, cause = guard.memory, reports.last_line(errors) or ""
  local _, _, reason = reports.split(cause)
  if is_first and guard.stage == "none" then
    kept.fails_anyway = reason
  end
  if reason == kept.fails_anyway then
    return
  end
  for line in errors:gmatch("[^\n]+") do
    -- The lines before a cause only say which files are unavailable because of it.
    if line == cause or select(3, reports.split(line)):match("^%S+ %S+") == reason:match("^%S+ %S+") then
      find_mods(guard, line, is_first)
    end
  end
  if not is_first then
    return
  end
  guard.has_failed = true
  -- A second failure in a row costs every suspect, so that each lack does not cost a start of its own.
  for mod, verdict in pairs(guard.verdicts:all()) do
    if verdict.kind == "suspect" and kept.starts.failures > 0 and kept.starts.is_explained then
      convict(guard, mod, verdict.place, verdict.cause)
    end
  end
  -- The next start has trials again, and those take in this file.
  local url = reports.split(errors)
  if url and not sets.of_list(guard.urls)[url] and #kept.urls < MOST_FURTHER_URLS then
    table.insert(kept.urls, url)
  end
  kept.judged = ""
  guard:save()
end

return failures
