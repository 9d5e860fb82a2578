-- The library's log. Installers search it for the original's lines, so each of those comes once, at a
-- line's start, and our detail follows it.
local diagnostic = require("qmldiff.base.diagnostic")
local library = require("qmldiff.library") --[[@as Library]]

local log = {}

---@param message string|Diagnostic
---@return string
function log.format(message)
  return (tostring(message):gsub("[^\n]+", "[qmldiff]: %0")) .. "\n"
end

---@param message string|Diagnostic
function log.write(message)
  library.write_log(log.format(message))
end

---@param list Diagnostic[]
function log.all(list)
  for _, found in ipairs(list) do
    log.write(found)
  end
end

---@param infos? Statement[]
function log.infos(infos)
  for _, info in ipairs(infos or {}) do
    log.write("INFO: " .. diagnostic.printable(info.text))
  end
end

return log
