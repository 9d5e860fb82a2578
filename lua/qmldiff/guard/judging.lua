-- Finds the mods that Qt refuses. Each trial has Qt compile some files with some mods, in a child that only the
-- C side can start. So this runs from its start again after each, with the answers so far.
local lists = require("qmldiff.base.lists")
local sets = require("qmldiff.base.sets")

local judging = {}

---Why Qt refuses a file.
---@class Refusal
---@field url string of the file that was compiled
---@field cause string Qt's last line, with its place
---@field reason string the same, less that place
---@field may_pass? boolean a type or a module that it lacks may yet be registered

---@class Report
---@field refusals Refusal[]
---@field crashed_in? string the URL at which it ends
---@field types? string

---@class Trial
---@field left_out table<Mod, boolean>
---@field urls string[]

---@class Conviction: Refusal
---@field mod Mod
---@field left_out table<Mod, boolean> the others, in the trial that showed it

local CRASH = "Qt's compiler crashes on this file"

-- Qt gives only these words for a lack that the program may yet mend.
local MAY_PASS =
  { "is not a type", "is not installed", "on%-existent attached", "is not a namespace", "plugin", "load library" }

---@param message string
---@return boolean
function judging.may_pass(message)
  for _, pattern in ipairs(MAY_PASS) do
    if message:find(pattern) then
      return true
    end
  end
  return false
end

---Whether Qt has given up on a file. Only creating an object shows the lack of a required property.
---@param reason string
---@return boolean
function judging.is_fatal(reason)
  local lacks_value = reason:find("^Required property .* was not initialized")
  return (lacks_value or reason:find(" is not a type$") or reason:find(" is not installed$")) ~= nil
end

---@param line string one of Qt's messages
---@return string? url
---@return integer line
---@return string reason
function judging.split(line)
  local url, number, rest = line:match("(%l+:/[^\n]-%.%l+):(%d+)(.*)")
  return url, math.tointeger(number) or 1, ((rest or line):gsub("^:%d+", ""):gsub("^:?%s*", ""))
end

---@param text string see src/guard/compiler.h
---@return Report? report nil if the child has not got as far as an engine
function judging.read_report(text)
  local report = { refusals = {}, types = text:match("\5(.*\n}\n)$") }
  for url, errors, done in text:gmatch("\2([^\3]*)\3([^\2\4]*)(\4?)") do
    if done == "" then
      report.crashed_in = url
      table.insert(report.refusals, { url = url, cause = url .. ":1 " .. CRASH, reason = CRASH })
    elseif errors:find("%S") then
      local cause = errors:match("([^\n]+)\n*$")
      local _, _, reason = judging.split(cause)
      table.insert(report.refusals, { url = url, cause = cause, reason = reason, may_pass = judging.may_pass(errors) })
    end
  end
  return text:find("^\1") and report or nil
end

---@class Judge
---@field mods Mod[] those that apply
---@field try fun(trial: Trial): Report raises if the answer is not known yet
---@field left_out table<Mod, boolean>

---@param self Judge
---@param count integer
---@return table<Mod, boolean> left_out with all but the first so many mods
local function only_first(self, count)
  local left_out = sets.of_list(lists.slice(self.mods, count + 1))
  for mod in pairs(self.left_out) do
    left_out[mod] = true
  end
  return left_out
end

---@param self Judge
---@param refusal Refusal one that there is with all the mods, and not with none
---@return Conviction
local function bisect(self, refusal)
  local high = lists.first_where(1, #self.mods, function(count)
    local found = self.try({ left_out = only_first(self, count), urls = { refusal.url } }).refusals[1]
    if found and found.reason == refusal.reason then
      refusal = found
    end
    return found == refusal
  end)
  local mod, left_out = self.mods[high], only_first(self, high)
  return { url = refusal.url, cause = refusal.cause, reason = refusal.reason, mod = mod, left_out = left_out }
end

---@param self Judge
---@param report Report
---@param ignored table<string, boolean> gets the files that fail without any mod
---@return Refusal? refusal one that the mods cause; a sure one, if there is any
---@return boolean is_complete no file is left untried
local function next_refusal(self, report, ignored)
  local urls, chosen = {}, nil
  for index, refusal in ipairs(report.refusals) do
    urls[index] = refusal.url
  end
  local plain = urls[1] and self.try({ left_out = only_first(self, 0), urls = urls }) or { refusals = {} }
  for _, refusal in ipairs(plain.refusals) do
    ignored[refusal.url] = true
  end
  if plain.crashed_in then
    return nil, false
  end
  for _, refusal in ipairs(report.refusals) do
    if not ignored[refusal.url] and (not chosen or chosen.may_pass and not refusal.may_pass) then
      chosen = refusal
    end
  end
  return chosen, not report.crashed_in
end

---@param mods Mod[]
---@param left_out table<Mod, boolean> others, which are out already; it gets those that are found
---@param urls string[]
---@param try fun(trial: Trial): Report
---@return Conviction[]
function judging.run(mods, left_out, urls, try)
  local self = { mods = lists.slice(mods), try = try, left_out = left_out }
  local findings, ignored, has_doubt = {}, {}, false
  repeat
    local wanted = lists.filter(urls, function(url)
      return not ignored[url]
    end)
    local report = try({ left_out = only_first(self, #self.mods), urls = wanted })
    local refusal, is_complete = nil, true
    if self.mods[1] then
      refusal, is_complete = next_refusal(self, report, ignored)
    end
    if refusal then
      local finding = bisect(self, refusal)
      -- Once a mod is out only on suspicion, what fails may only be missing that one.
      has_doubt = has_doubt or refusal.may_pass == true
      finding.may_pass, self.left_out[finding.mod] = has_doubt, true
      table.insert(findings, finding)
      self.mods = lists.filter(mods, function(mod)
        return not left_out[mod]
      end)
    end
  until is_complete and not refusal or not self.mods[1]
  return findings
end

return judging
