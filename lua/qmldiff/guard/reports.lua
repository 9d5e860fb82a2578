-- Reads what Qt has said: its messages, and the reports of trials.
local reports = {}

---Why Qt refuses a file.
---@class Refusal
---@field url string of the file that was compiled
---@field cause string Qt's last line, with its place
---@field reason string the same, less that place
---@field may_pass? boolean a type or a module that it lacks may yet be registered
---@field is_crash? boolean Qt has crashed on the file
---@field writer? Mod|false the only mod that has written on the line of the cause

---@class Report
---@field refusals Refusal[]
---@field crashed_in? string the URL at which it ends
---@field types? string

local CRASH = "Qt's compiler crashes on this file"

-- Qt gives only these words for a lack that the program may yet mend. They never cost a mod: they spare it until
-- a real start has failed.
local MAY_PASS =
  { "is not a type", "is not installed", "on%-existent attached", "is not a namespace", "plugin", "load library" }

---@param message string
---@return boolean
function reports.may_pass(message)
  for _, pattern in ipairs(MAY_PASS) do
    if message:find(pattern) then
      return true
    end
  end
  return false
end

---@param errors string
---@return string? line the last that is not empty
function reports.last_line(errors)
  local last
  for line in errors:gmatch("[^\n]+") do
    last = line
  end
  return last
end

---@param line string one of Qt's messages
---@return string? url
---@return integer line
---@return string reason
function reports.split(line)
  local url, number, rest = line:match("%f[%l](%l+:/[^\n]-%.%l+):(%d+)(.*)")
  return url, math.tointeger(number) or 1, ((rest or line):gsub("^:%d+", ""):gsub("^:?%s*", ""))
end

---@param text string see src/guard/compiler.h
---@return Report? report nil if the child has not got as far as an engine
function reports.read(text)
  local report = { refusals = {}, types = text:match("\5(.*\n}\n)$") }
  for url, errors, done in text:gmatch("\2([^\3]*)\3([^\2\4]*)(\4?)") do
    local cause = reports.last_line(errors)
    if done == "" then
      report.crashed_in = url
      table.insert(report.refusals, { url = url, cause = url .. ":1 " .. CRASH, reason = CRASH, is_crash = true })
    elseif cause and cause:find("%S") then
      local _, _, reason = reports.split(cause)
      table.insert(report.refusals, { url = url, cause = cause, reason = reason, may_pass = reports.may_pass(errors) })
    end
  end
  return text:find("^\1") and report or nil
end

return reports
