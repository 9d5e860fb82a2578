-- What the memory says against each of the present mods, and how the log words it.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local memory = require("qmldiff.guard.memory")
local sets = require("qmldiff.base.sets")

---@class Verdicts
---@field mods Mod[] those that do something
---@field package memory Memory
---@field package stamps Stamps
---@field package stamp_of table<Mod, string>
---@field package mod_of table<string, Mod>
local Verdicts = {}
Verdicts.__index = Verdicts

local UNTIL_CHANGED = "It comes back when it or the program changes, or if you delete %s."
local WORDING = {
  refused = { "Qt refuses this: ", "It comes back when it, or anything that it uses, changes." },
  failed = { "Qt failed on this in an earlier start: ", UNTIL_CHANGED },
  blamed = { "the program has come up only without this mod", UNTIL_CHANGED },
  last_good = { "two starts have failed, and this mod was not in the last good one", UNTIL_CHANGED },
  none = { "several starts have failed, so this one is tried without any mod", UNTIL_CHANGED },
}

---A mod that has changed has another stamp, and so gets another chance.
---@param kept Memory loses the verdicts on mods that are gone
---@param mods Mod[]
---@param stamps Stamps
---@return Verdicts
function Verdicts.new(kept, mods, stamps)
  local self = { memory = kept, stamps = stamps, mods = {}, stamp_of = {}, mod_of = {} }
  for _, mod in ipairs(mods) do
    if mod.items[1] then
      local stamp = stamps:of_mod(mod)
      while self.mod_of[stamp] do
        stamp = stamps:of_texts({ stamp })
      end
      table.insert(self.mods, mod)
      self.stamp_of[mod], self.mod_of[stamp] = stamp, mod
    end
  end
  kept.verdicts = lists.filter(kept.verdicts, function(verdict)
    return self.mod_of[verdict.stamp] ~= nil
  end)
  return setmetatable(self, Verdicts)
end

---@return string
function Verdicts:stamp_of_all()
  return self.stamps:of_texts(lists.map(self.mods, function(mod)
    return self.stamp_of[mod]
  end))
end

---@return table<Mod, Remembered>
function Verdicts:all()
  local verdicts = {}
  for _, verdict in ipairs(self.memory.verdicts) do
    verdicts[self.mod_of[verdict.stamp]] = verdict
  end
  return verdicts
end

---@param mod Mod
---@param kind? VerdictKind nil to acquit it
---@param place? string
---@param cause? string
function Verdicts:set(mod, kind, place, cause)
  local stamp = self.stamp_of[mod]
  self.memory.verdicts = lists.filter(self.memory.verdicts, function(verdict)
    return verdict.stamp ~= stamp
  end)
  if kind then
    table.insert(self.memory.verdicts, { kind = kind, stamp = stamp, place = place, cause = cause })
  end
end

---@param kind VerdictKind
function Verdicts:forget(kind)
  self.memory.verdicts = lists.filter(self.memory.verdicts, function(verdict)
    return verdict.kind ~= kind
  end)
end

---Release 1.3.0 kept one file for each list of mods' names. What it says of a mod holds if that has not changed since.
---@param mods Mod[]
---@param executable string
---@param library Library
function Verdicts:take_over_version_1(mods, executable, library)
  local names = lists.map(mods, function(mod)
    return files.name_of(mod.name)
  end)
  local path = memory.path(library, self.stamps:of_texts(lists.append(names, { executable })))
  local text = path and core.read_file(path) or ""
  for _, failure in ipairs(memory.failures_in_version_1(text)) do
    for _, mod in ipairs(self.mods) do
      local latest = 0
      for _, source in ipairs(mod.sources) do
        latest = math.max(latest, (core.change_of(source.name)))
      end
      if mod.name == failure.mod and latest <= core.change_of(assert(path)) then
        self:set(mod, "failed", failure.place, failure.cause)
      end
    end
  end
end

---@return boolean
function Verdicts:has_last_good()
  for _, stamp in ipairs(self.memory.good) do
    if self.mod_of[stamp] then
      return true
    end
  end
  return false
end

---The mods that a start goes without. Each is logged, in a line that installers take for a failure.
---@param stage StartStage
---@param path? string of the memory
---@param log fun(message: string)
---@return table<Mod, boolean>
function Verdicts:left_out(stage, path, log)
  local verdicts, was_good, left_out = self:all(), sets.of_list(self.memory.good), {}
  for _, mod in ipairs(self.mods) do
    ---@type Remembered?
    local verdict = verdicts[mod]
    if not (verdict and WORDING[verdict.kind]) then
      local is_out = stage == "none" or stage == "last_good" and not was_good[self.stamp_of[mod]]
      verdict = is_out and { kind = stage, place = "", cause = "" } or nil
    end
    if verdict then
      local why, way_back = WORDING[verdict.kind][1] .. verdict.cause, WORDING[verdict.kind][2]
      left_out[mod] = true
      log(diagnostic.printable(("Error while processing file tree: (On behalf of '%s'): %s"):format(mod.name, why)))
      if verdict.place ~= "" then
        log(diagnostic.printable(("%s: error: %s"):format(verdict.place, why)))
      end
      log(diagnostic.printable(("Left %s out. "):format(mod.name) .. way_back:format(path)))
    end
  end
  return left_out
end

---@param stage StartStage
---@param blamed? "new"|"all" see guard/starts.lua
---@param left_out table<Mod, any> of that start
function Verdicts:after_good_start(stage, blamed, left_out)
  local verdicts, was_good, good = self:all(), sets.of_list(self.memory.good), {}
  for _, mod in ipairs(self.mods) do
    local has_verdict = verdicts[mod] and WORDING[verdicts[mod].kind]
    if not left_out[mod] then
      table.insert(good, self.stamp_of[mod])
    elseif not has_verdict and (blamed == "all" or blamed == "new" and not was_good[self.stamp_of[mod]]) then
      self:set(mod, "blamed", "", "")
    end
  end
  if stage ~= "none" then
    self.memory.good = good
  end
end

return Verdicts
