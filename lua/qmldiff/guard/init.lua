-- The guard's decisions. src/guard/ calls `begin` at the program's first component, and then `continue` with the
-- report of each trial that is asked for. Later it tells of Qt's messages, of failures, and that the program is up.
local Served = require("qmldiff.guard.served")
local Stamps = require("qmldiff.guard.stamps")
local Verdicts = require("qmldiff.guard.verdicts")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")
local memory = require("qmldiff.guard.memory")
local sets = require("qmldiff.base.sets")
local starts = require("qmldiff.guard.starts")
local version = require("qmldiff.base.version")

local Tracing = lazy("qmldiff.guard.tracing") ---@module "qmldiff.guard.tracing"
local Trials = lazy("qmldiff.guard.trials") ---@module "qmldiff.guard.trials"
local failures = lazy("qmldiff.guard.failures") ---@module "qmldiff.guard.failures"

---@class Guard
---@field served Served
---@field library Library
---@field log fun(message: string|Diagnostic)
---@field stamps Stamps
---@field memory Memory
---@field verdicts Verdicts unset until `begin`
---@field path? string of its memory
---@field urls string[]
---@field import_paths string[]
---@field stage? StartStage of this start; nil if it is not counted
---@field has_failed? boolean its first component has
---@field has_convicted? boolean Qt has failed on a mod in this start
---@field types_path? string until they are written
---@field package trials Trials
---@field package inputs string[] the texts that the trials read, other than in folders
---@field scripts string[]
local Guard = {}
Guard.__index = Guard

local OF_MODULES = sets.of_words("qmldir qml js mjs so")
local OF_HOSTS = sets.of_words("rcc qrr")

---@param engine Engine
---@param left_out LeftOut
---@param library Library
---@param log fun(message: string|Diagnostic)
---@param scripts string[] the paths of those that every diff can call, as they are loaded
---@return Guard
function Guard.new(engine, left_out, library, log, scripts)
  local served = Served.new(engine, left_out, library.fill_shadow)
  local self = { served = served, library = library, log = log, scripts = scripts, stamps = Stamps.new(library) }
  return setmetatable(self, Guard)
end

---@return Tracing
function Guard:tracing()
  return Tracing.new(self.served, self.library.get_variable("QMLDIFF_RUN_EDITED") or "")
end

---@param reason string
function Guard:step_aside(reason)
  self.served:restore()
  self.log(("warning: the guard steps aside, and the remaining mods apply unjudged: %s"):format(reason))
end

---@return boolean is_saved
function Guard:save()
  return memory.write(self.path, self.memory)
end

---@return string stamp of all that the trials read
function Guard:stamp_of_inputs()
  local folders = self.stamps:of_folders(self.memory.folders, OF_MODULES)
  return self.stamps:of_texts({ self.memory.program, self.memory.mods, folders, table.unpack(self.inputs) })
end

---@param mods Mod[]
---@return string[]
function Guard:folders_of(mods)
  local edited, folders = self.library.get_variable("QMLDIFF_RUN_EDITED") or "", {}
  if edited ~= "" then
    return { edited }
  end
  for _, mod in ipairs(mods) do
    if next(mod.files) or core.file_kind(mod.name) then
      folders[files.absolute((files.split(mod.name)))] = true
    end
  end
  return sets.sorted(folders)
end

---Reads the memory, less what no longer holds.
---@param program string a fingerprint of its files, and its import paths
function Guard:recall(program)
  local engine, stamps, executable = self.served.engine, self.stamps, core.real_path("/proc/self/exe") or ""
  local folders = self:folders_of(engine.mods)
  self.path = memory.path(self.library, stamps:of_texts({ "2", executable, table.unpack(folders) }))
  local kept = memory.parse(self.path and core.read_file(self.path) or "")
  self.memory = kept or memory.new()
  self.verdicts = Verdicts.new(self.memory, engine:catalog().mods, stamps)
  local now = stamps:of_texts({ version, program, engine.version or "", stamps:of_folders(folders, OF_HOSTS) })
  local mods = self.verdicts:stamp_of_all()
  if now ~= self.memory.program then
    self.memory.verdicts, self.memory.urls = {}, {}
  end
  local other_start = math.tointeger(self.memory.process:match("^%d+"))
  if now ~= self.memory.program or mods ~= self.memory.mods then
    starts.reset(self.memory.starts)
  elseif self.memory.starts.open and other_start and Stamps.of_process(other_start) == self.memory.process then
    -- That start has not failed: it is still going on.
    self.memory.starts.open = nil
  end
  self.memory.program, self.memory.mods = now, mods
  if not kept then
    self.verdicts:take_over_version_1(engine.mods, executable, self.library)
  end
end

---Leaves out the mods that the verdicts and the count of starts rule out, and records that this start has begun.
function Guard:enforce()
  local served, count = self.served, self.memory.starts
  local is_acquittal
  self.stage, is_acquittal = starts.begin(count, self.verdicts:has_last_good())
  if is_acquittal then
    self.verdicts:forget("blamed")
    self.log("The program has failed without any mod too, so the mods come back.")
  end
  self.memory.process = Stamps.of_process(core.process_id())
  self:save()
  local left_out = self.verdicts:left_out(self.stage, self.path, self.log)
  served:restore()
  if not (next(left_out) or next(served.left_out:of()) or next(served.on_disk)) then
    return
  end
  local omissions = served:leave_out(left_out)
  if not omissions then
    return self:step_aside("a file has grown too much for the room that was kept for it")
  end
  self:log_omissions(omissions)
end

---@param omissions Omission[] of the mods that have failed while all files were patched together
function Guard:log_omissions(omissions)
  for _, failure in ipairs(omissions) do
    local reason = diagnostic.reason(failure.problem)
    self.log(("Error while processing file tree: (On behalf of '%s'): %s"):format(failure.mod.name, reason))
    self.log(failure.problem)
    self.log(("Left %s out of every file; the other diffs apply."):format(failure.mod.name))
  end
end

---@param urls? string for the next trial
---@return string? urls
function Guard:enforce_unless(urls)
  if not urls and self.verdicts.mods[1] then
    self:enforce()
  end
  return urls
end

---@param request Request its name has a fingerprint of the program and its import paths; its text lists its QML
---@return string? urls for the first trial
function Guard:begin(request)
  local served = self.served
  served.is_desktop, self.types_path, self.import_paths = request.is_desktop, request.types_path, {}
  for path in request.name:gmatch("\n(/[^\n]*)") do
    table.insert(self.import_paths, path)
  end
  self:recall(request.name)
  local urls, disk_paths = served:urls(request.text or "")
  self.urls = lists.append(urls, self.memory.urls)
  self.inputs = { table.concat(self.urls, "\n") }
  for _, path in ipairs(sets.sorted(served.resources)) do
    table.insert(self.inputs, served.resources[path])
  end
  for _, path in ipairs(lists.append(disk_paths, self.scripts)) do
    table.insert(self.inputs, core.read_file(path) or "")
  end
  if not self.types_path and (not self.verdicts.mods[1] or self.memory.judged == self:stamp_of_inputs()) then
    return self:enforce_unless(nil)
  end
  self.trials = Trials.new(self)
  return self:enforce_unless(self.trials:next())
end

---@param request Request its name is the accident that has cut the trial short, and its text is the report
---@return string? urls for the next trial
function Guard:continue(request)
  return self:enforce_unless(self.trials:continue(request.name, request.text or ""))
end

---Some programs print hundreds of warnings about files that no mod touches.
---@param message string
---@return boolean
function Guard:may_concern_a_mod(message)
  if next(self.memory.verdicts) or message:find("%", 1, true) then
    return true
  end
  for _, path in ipairs(self.served.engine:catalog():all_paths()) do
    if message:find(files.name_of(path) .. ":", 1, true) then
      return true
    end
  end
  return false
end

---@param message string one of Qt's
function Guard:hear(message)
  if self.stage and self:may_concern_a_mod(message) then
    failures.hear(self, message)
  end
end

---@param errors string of a component that Qt has failed to make
---@param is_first boolean
function Guard:note_failure(errors, is_first)
  if self.stage then
    failures.note(self, errors, is_first)
  end
end

---The program's event loop has turned, or it has exited with 0.
function Guard:note_up()
  if self.stage and not self.has_failed then
    self.verdicts:after_good_start(self.stage, starts.succeed(self.memory.starts), self.served.left_out:of())
    self:save()
  end
end

return Guard
