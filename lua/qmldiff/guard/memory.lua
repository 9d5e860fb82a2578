-- What the guard keeps between starts: one small file for each program and place of mods, in the user's cache.
-- docs/safety.md gives its format.
local core = require("qmldiff.core")
local files = require("qmldiff.base.files")
local starts = require("qmldiff.guard.starts")

local memory = {}

---What speaks against a mod.
---| "refused" Qt refuses it in a trial
---| "suspect" the same, but for the lack of something that may yet be registered; the mod stays in
---| "failed" Qt has failed on it in a real start
---| "blamed" the program has come up only without it
---@alias VerdictKind "refused"|"suspect"|"failed"|"blamed"

---@class Remembered
---@field kind VerdictKind
---@field stamp string of the mod; see guard/stamps.lua
---@field place string in the mod, as in `mod.qmd:3:10`
---@field cause string

---@class Memory
---@field starts Starts
---@field verdicts Remembered[]
---@field program string a stamp of the program
---@field mods string and one of all the mods
---@field judged string and one of all that the trials have read; empty if the mods are to be judged again
---@field judged_in_part string the same, if judging has run out of time
---@field process string that of the open start
---@field fails_anyway string why the first component fails even without mods
---@field good string[] the stamps of the mods of the last good start
---@field folders string[] that the trials may have read
---@field urls string[] further files to try, on which a start has failed

local HEADING, LARGEST = "qmldiff guard 2\n", 4 << 20
local TEXTS = { "program", "mods", "judged", "judged_in_part", "process", "fails_anyway" }
local LISTS = { "good", "folders", "urls" }
local FLAGS = { "is_explained", "has_tried_last_good", "is_excused" }
local IS_VERDICT = { refused = true, suspect = true, failed = true, blamed = true }
local IS_STAGE = { all = true, last_good = true, none = true }

---@return Memory
function memory.new()
  local self = {}
  for _, key in ipairs(TEXTS) do
    self[key] = ""
  end
  for _, key in ipairs(LISTS) do
    self[key] = {}
  end
  self.starts, self.verdicts = starts.new(), {}
  return self
end

---@param library Library
---@param name string
---@return string? path in our folder of the user's cache; nil if the user has none
function memory.in_cache(library, name)
  local cache, home = library.get_variable("XDG_CACHE_HOME") or "", library.get_variable("HOME") or ""
  if not cache:find("^/") then
    cache = (home:find("^/") and home or library.home_of_user() or "?") .. "/.cache"
  end
  return cache:find("^/") and ("%s/qmldiff/%s"):format(cache, name) or nil
end

---@param library Library
---@param key string
---@return string? path
function memory.path(library, key)
  return memory.in_cache(library, "guard-" .. key)
end

---@param text string
---@return string[][]? rows the fields of each line between the first and the last; nil if the text is cut short
local function rows_of(text)
  if #text > LARGEST or text:sub(-#"\nend\n") ~= "\nend\n" then
    return nil
  end
  local rows = {}
  for line in text:sub(1, -#"\nend\n" - 1):gmatch("\n([^\n]*)") do
    local row = {}
    for field in (line .. "\t"):gmatch("([^\t]*)\t") do
      row[#row + 1] = field:gsub("%%(%x%x)", function(digits)
        return string.char(tonumber(digits, 16))
      end)
    end
    table.insert(rows, row)
  end
  return rows
end

---@param text string
---@return Memory? memory nil if it is damaged
function memory.parse(text)
  local self, rows = memory.new(), text:sub(1, #HEADING) == HEADING and rows_of(text)
  if not rows then
    return nil
  end
  local values = {}
  for _, row in ipairs(rows) do
    if IS_VERDICT[row[1]] and row[4] then
      table.insert(self.verdicts, { kind = row[1], stamp = row[2], place = row[3], cause = row[4] })
    else
      values[row[1]] = table.move(row, 2, #row, 1, {})
    end
  end
  for _, key in ipairs(TEXTS) do
    self[key] = values[key] and values[key][1] or ""
  end
  for _, key in ipairs(LISTS) do
    self[key] = values[key] or {}
  end
  for _, key in ipairs(FLAGS) do
    self.starts[key] = values[key] and true
  end
  local failures, unexplained, open = table.unpack(values.starts or {}, 1, 3)
  self.starts.failures, self.starts.unexplained = math.tointeger(failures) or 0, math.tointeger(unexplained) or 0
  self.starts.open = IS_STAGE[open] and open or nil
  return self
end

---Version 1 has nothing else that trials cannot find again.
---@param text string
---@return { mod: string, place: string, cause: string }[] failures of real starts
function memory.failures_in_version_1(text)
  local failures, rows = {}, text:find("^qmldiff guard 1 ") and rows_of(text)
  for _, row in ipairs(rows or {}) do
    if (row[1] == "failing" or row[1] == "failed") and row[4] then
      table.insert(failures, { mod = row[2], place = row[3], cause = row[4] })
    end
  end
  return failures
end

---@param self Memory
---@return string
function memory.text(self)
  local lines = { HEADING }
  local function add(...)
    local fields = { ... }
    for index, field in ipairs(fields) do
      fields[index] = tostring(field):gsub("[%c%%]", function(byte)
        return ("%%%02X"):format(byte:byte())
      end)
    end
    table.insert(lines, table.concat(fields, "\t") .. "\n")
  end
  add("starts", self.starts.failures, self.starts.unexplained, self.starts.open or "")
  for _, key in ipairs(FLAGS) do
    if self.starts[key] then
      add(key)
    end
  end
  for _, key in ipairs(TEXTS) do
    add(key, self[key])
  end
  for _, key in ipairs(LISTS) do
    add(key, table.unpack(self[key]))
  end
  for _, verdict in ipairs(self.verdicts) do
    add(verdict.kind, verdict.stamp, verdict.place, verdict.cause)
  end
  return table.concat(lines) .. "end\n"
end

---The file is replaced in one step. It is not synced, since that would slow every start, and a memory that a
---power cut has damaged only costs a trial.
---@param path? string
---@param self Memory
---@return boolean is_saved
function memory.write(path, self)
  if not path then
    return false
  end
  local entry = { path = ("%s.%d.new"):format(path, core.process_id()), text = memory.text(self) }
  if not core.create(entry) then
    core.remove(entry.path)
    files.make_folders((files.split(path)))
    if not core.create(entry) then
      core.remove(entry.path)
      return false
    end
  end
  local is_saved = core.rename(entry.path, path) == true
  if not is_saved then
    core.remove(entry.path)
  end
  return is_saved
end

return memory
