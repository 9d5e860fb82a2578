-- The guard's decisions. src/guard/guard.c calls `begin` at the program's first component, then `continue` with the
-- report of each trial that is asked for, and `hear` with Qt's messages.
local Served = require("qmldiff.guard.served")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")
local memory = require("qmldiff.guard.memory")
local sets = require("qmldiff.base.sets")
local version = require("qmldiff.base.version")

local judging = lazy("qmldiff.guard.judging") ---@module "qmldiff.guard.judging"
local output = lazy("qmldiff.base.output") ---@module "qmldiff.base.output"

---@class Guard
---@field served Served
---@field package library Library
---@field package log fun(message: string|Diagnostic)
---@field package other_inputs string[]
---@field package entries Remembered[]
---@field package path? string of its memory
---@field package fingerprint string
---@field package urls string[]
---@field package mods Mod[] those that are judged
---@field package known_failures Remembered[] from earlier starts; their mods are in no trial
---@field package reports Report[] of the trials so far
---@field package types_path? string until they are written
local Guard = {}
Guard.__index = Guard

local VERDICTS = {
  refused = { why = "%s: error: Qt refuses this: %s", outcome = "Left %s out; the other diffs apply." },
  failed = {
    why = "%s: error: Qt failed on this in an earlier start: %s",
    outcome = "Left %s out, until it or the program changes.",
  },
}

---@param engine Engine
---@param left_out LeftOut
---@param library Library
---@param log fun(message: string|Diagnostic)
---@param other_inputs string[] the scripts that every diff can call, as they are loaded
---@return Guard
function Guard.new(engine, left_out, library, log, other_inputs)
  local served = Served.new(engine, left_out, library.fill_shadow)
  return setmetatable(
    { served = served, library = library, log = log, other_inputs = other_inputs, entries = {} },
    Guard
  )
end

---@param reason string
function Guard:step_aside(reason)
  self.served:restore()
  self.log(("warning: the guard steps aside, and the mods apply unjudged: %s"):format(reason))
end

---Under `run --edited`, the mod is made from a folder, and that is what its author knows.
---@param path? string
---@param number integer
---@param lines? Lines
---@return Place?
function Guard:in_edited_copy(path, number, lines)
  local folder = self.library.get_variable("QMLDIFF_RUN_EDITED") or ""
  local text = folder ~= "" and path and core.read_file(folder .. path)
  if not text then
    return nil
  end
  local source = Source.new(folder .. path, text)
  return source:line(lines and lines:nearest_in(source, number) or number)
end

---@param place Place
---@return string
local function worded(place)
  local note = diagnostic.note(place, "")
  return ("%s:%d:%d"):format(note.file, note.line or 1, note.column or 1)
end

---@param entries Remembered[]
---@return table<Mod, boolean>
function Guard:ruled_out_by(entries)
  local left_out = {}
  for _, entry in ipairs(entries) do
    for _, mod in ipairs(self.served.engine.mods) do
      if VERDICTS[entry.kind] and mod.name == entry.mod then
        left_out[mod] = true
      end
    end
  end
  return left_out
end

---Leaves out the mods that the entries rule out, and those that have failed to apply in any file.
function Guard:enforce()
  local served, left_out = self.served, self:ruled_out_by(self.entries)
  for _, entry in ipairs(self.entries) do
    if entry.kind == "aside" then
      return self:step_aside(entry.cause)
    elseif VERDICTS[entry.kind] then
      self.log(diagnostic.printable(VERDICTS[entry.kind].why:format(entry.place, entry.cause)))
      self.log(diagnostic.printable(VERDICTS[entry.kind].outcome:format(entry.mod)))
    end
  end
  served:restore()
  if not (next(left_out) or next(served.left_out:of()) or next(served.on_disk)) then
    return
  end
  local result = served:leave_out(left_out)
  if not result then
    return self:step_aside("a file has grown too much for the room that was kept for it")
  end
  for _, failure in ipairs(result.omissions) do
    self.log(failure.problem)
    self.log(("Left %s out of every file; the other diffs apply."):format(failure.mod.name))
  end
end

---@param program string a fingerprint of its files
---@param disk_paths string[]
function Guard:take_fingerprints(program, disk_paths)
  local engine, library, key, sum = self.served.engine, self.library, 0, 0
  local function add(text)
    sum = library.fingerprint(text, sum)
  end
  add(("%s %s %s %s"):format(version, program, engine.version, table.concat(self.urls, "\n")))
  for _, mod in ipairs(engine.mods) do
    key = library.fingerprint(mod.name:match("[^/]*$"), key)
    for _, source in ipairs(mod.sources) do
      add(source.name .. source.text)
    end
    for _, identity in ipairs(sets.sorted(mod.files)) do
      sum = sum + library.fingerprint(mod.files[identity].text, 0)
    end
    -- The files that a mod brings.
    add(core.read_file(mod.name:gsub("%.qmd$", "") .. ".rcc") or "")
  end
  for _, path in ipairs(sets.sorted(self.served.resources)) do
    add(self.served.resources[path])
  end
  for _, path in ipairs(disk_paths) do
    add(core.read_file(path) or "")
  end
  for _, input in ipairs(self.other_inputs) do
    add(core.read_file(input) or "")
  end
  key = library.fingerprint(core.real_path("/proc/self/exe") or "", key)
  self.fingerprint = ("%016x"):format(sum)
  self.path = memory.path(library.get_variable("XDG_CACHE_HOME"), library.get_variable("HOME"), ("%016x"):format(key))
end

---@param finding Conviction
---@return Remembered
function Guard:entry_for(finding)
  local served, mod = self.served, finding.mod
  local url, number = judging.split(finding.cause)
  local lines = url and served:lines_of(Served.path_of(url) or "", finding.left_out)
  local edited = url and self:in_edited_copy(Served.path_of(url), number, lines)
  local place = lines and lines:place_of(number)
  if not (place and place.source.mod == mod) then
    place = lines and lines:first_edit_of(mod)
  end
  for _, item in ipairs(mod.items) do
    if not place and item.path then
      lines = served:lines_of(item.path, finding.left_out)
      place = lines and lines:first_edit_of(mod)
    end
  end
  return {
    kind = finding.may_pass and "suspect" or "refused",
    mod = mod.name,
    place = worded(edited or place or mod.items[1]),
    cause = finding.cause,
  }
end

---@param entries Remembered[]
function Guard:conclude(entries)
  self.entries = lists.append(entries, self.known_failures)
  if self.mods[1] then
    memory.write(self.path, self.fingerprint, entries)
  end
  self:enforce()
end

---@return string? urls for the next trial, which is ready; nil once there is a verdict
function Guard:next_trial()
  local count = 0
  local function try(trial)
    count = count + 1
    return self.reports[count] or error(trial, 0)
  end
  local has_verdict, result = pcall(judging.run, self.mods, self:ruled_out_by(self.known_failures), self.urls, try)
  if has_verdict then
    local entries = {}
    for index, finding in ipairs(result) do
      entries[index] = self:entry_for(finding)
    end
    return self:conclude(entries)
  elseif type(result) ~= "table" then
    self.served:restore()
    error(result, 0)
  end
  local trial = result --[[@as Trial]]
  if not self.served:leave_out(trial.left_out) then
    return self:step_aside("a file has grown too much for the room that was kept for it")
  end
  return table.concat(trial.urls, "\n")
end

---A mod that has just failed may have hidden another's fault, or may leave one behind, so the rest are judged again.
---@return boolean is_current there is a kept verdict, and it holds
function Guard:recall()
  local kept = memory.read(self.path, self.fingerprint)
  local is_current = kept ~= nil
  self.entries, self.known_failures = kept or {}, {}
  for _, entry in ipairs(self.entries) do
    if entry.kind == "failing" then
      entry.kind, is_current = "failed", false
    end
    if entry.kind == "failed" then
      table.insert(self.known_failures, entry)
    end
  end
  return is_current
end

---@param request Request its name is a fingerprint of the program, and its text lists the program's QML
---@return string? urls
function Guard:begin(request)
  local served = self.served
  served.is_desktop, self.types_path, self.reports = request.is_desktop, request.types_path, {}
  local urls, disk_paths = served:urls(request.text)
  self.urls = urls
  self:take_fingerprints(request.name, disk_paths)
  local is_current = self:recall()
  local unapplied, ruled_out = served.left_out:of(), self:ruled_out_by(self.known_failures)
  self.mods = lists.filter(served.engine:catalog().mods, function(mod)
    return mod.items[1] and not unapplied[mod] and not ruled_out[mod]
  end)
  if not self.types_path and (is_current or not self.mods[1]) then
    return self:enforce()
  end
  return self:next_trial()
end

---@param types? string
function Guard:save_types(types)
  local path = assert(self.types_path)
  self.types_path = nil
  if types then
    local problem = diagnostic.problem_of(output.replace, path, types)
    self.log(problem or ("Types saved to %s"):format(path))
  else
    self.log("warning: this Qt does not tell its types, so none are saved")
  end
end

---@param request Request its name says why the trial has failed, and its text is the report
---@return string? urls
function Guard:continue(request)
  local report = not request.name and judging.read_report(request.text) or nil
  if self.types_path then
    self:save_types(report and report.types)
  end
  if not report then
    return self:conclude({
      { kind = "aside", mod = "", place = "", cause = request.name or "Qt's engine does not start in a child" },
    })
  end
  table.insert(self.reports, report)
  return self:next_trial()
end

---@param entry Remembered
function Guard:remember_failure(entry)
  for _, other in ipairs(self.entries) do
    if other.mod == entry.mod and (other.kind == "failing" or other.kind == "failed") then
      return
    end
  end
  table.insert(self.entries, { kind = "failing", mod = entry.mod, place = entry.place, cause = entry.cause })
  local is_saved = memory.write(self.path, self.fingerprint, self.entries)
  local outcome = is_saved and "Start the program again, and %s will be left out."
    or "Remove %s: the guard has no cache to note this in."
  self.log(diagnostic.printable(("%s: error: Qt has failed on this. " .. outcome):format(entry.place, entry.mod)))
end

---@param line string one of Qt's messages
function Guard:hear_line(line)
  local url, number, reason = judging.split(line)
  local path = url and Served.path_of(url)
  if not path then
    return
  end
  local lines = self.served:lines_of(path)
  local place = lines and lines:place_of(number)
  local shown = place
  -- A file that no mod patches may be one that the edited copy has added.
  if place or not lines then
    shown = self:in_edited_copy(path, number, lines) or place
  end
  if shown then
    self.log(diagnostic.printable(("%s: note: line %d of %s comes from here"):format(worded(shown), number, path)))
  end
  for _, entry in ipairs(self.entries) do
    local its_url, its_number, its_reason = judging.split(entry.cause)
    local is_same_place = its_url and Served.path_of(its_url) == path and its_number == number
    if entry.kind == "suspect" and is_same_place and its_reason == reason then
      return self:remember_failure(entry)
    end
  end
  if place and judging.is_fatal(reason) and self.fingerprint then
    self:remember_failure({
      kind = "failing",
      mod = place.source.mod.name,
      place = worded(shown or place),
      cause = line:match("%l+:/.*"),
    })
  end
end

---@param message string
function Guard:hear(message)
  for line in message:gmatch("[^\n]+") do
    self:hear_line(line)
  end
end

return Guard
