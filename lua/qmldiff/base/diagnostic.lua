-- The one type for users' mistakes. Code raises a diagnostic with `raise`, and a door turns it back
-- into a value with `catch`. Any other error is a bug of ours, and passes through.
local core = require("qmldiff.core")

---@class Note
---@field message string
---@field file? string
---@field line? integer
---@field column? integer

---@class Diagnostic: Note
---@field severity "error"|"warning"
---@field notes Note[]
---@field kind? string names a sort of mistake that some tool treats specially
local Diagnostic = { __metatable = false }

local diagnostic = {}

-- Kept beside the diagnostics, so that those hold plain data for scripts to read.
local places = setmetatable({}, { __mode = "k" })
local known = setmetatable({}, { __mode = "k" })

---@param place? Place
---@param message string
---@return Note
function diagnostic.note(place, message)
  local note = { message = message, file = place and place.source.name }
  if place and place.at then
    note.line, note.column = place.source:position(place.at)
  end
  places[note] = place
  return note
end

---@param severity "error"|"warning"
---@param place? Place
---@param message string
---@param notes? Note[]
---@return Diagnostic
function diagnostic.new(severity, place, message, notes)
  local self = diagnostic.note(place, message) --[[@as Diagnostic]]
  self.severity, self.notes = severity, notes or {}
  local loader = place and place.source.loaded_by
  while loader do
    table.insert(self.notes, diagnostic.note(loader, "loaded from here"))
    loader = loader.source.loaded_by
  end
  known[self] = true
  return setmetatable(self, Diagnostic)
end

---@param place? Place
---@param message string
---@param notes? Note[]
function diagnostic.raise(place, message, notes)
  error(diagnostic.new("error", place, message, notes), 0)
end

---@param kind string
---@param place? Place
---@param message string
---@param notes? Note[]
function diagnostic.raise_as(kind, place, message, notes)
  local found = diagnostic.new("error", place, message, notes)
  found.kind = kind
  error(found, 0)
end

---For the results of a core function that gives a message when it fails.
---@generic T
---@param place? Place
---@param result? T
---@param message string
---@return T
function diagnostic.raise_unless(place, result, message)
  if not result then
    diagnostic.raise(place, message)
  end
  return result
end

---@param value any
---@return boolean
function diagnostic.is(value)
  return known[value] == true
end

---@param self Diagnostic
---@return Place place unset if it has none
function diagnostic.place(self)
  return places[self]
end

---@return any ...
local function caught(ok, ...)
  if ok then
    return ...
  end
  if not known[...] then
    error((...), 0)
  end
  return nil, (...)
end

---Returns what the function does, or nil and the diagnostic that it raised.
---@param fn function
---@return any ...
function diagnostic.catch(fn, ...)
  return caught(pcall(fn, ...))
end

---Words an error that is no diagnostic.
---@param failure any
---@return string
function diagnostic.describe_crash(failure)
  local text = tostring(failure)
  if text:find("not enough memory", 1, true) then
    return text
  end
  return "this is a bug in qmldiff, please report it: " .. text
end

---The message on one line, with its place, less any phrase that names a diff.
---@param self Diagnostic
---@return string
function diagnostic.reason(self)
  local message = self.message:gsub("^%(On behalf of '.-'%): ", "")
  if self.line then
    message = ("%s (at %s:%d:%d)"):format(message, self.file, self.line, self.column)
  end
  return diagnostic.printable(message)
end

---Users' text may hold anything, and a terminal would obey its control codes.
diagnostic.printable = core.printable

---Code, on one line and in backticks, for a message.
---@param code string
---@return string
function diagnostic.code(code)
  local line = code:sub(1, 400):gsub("%s+", " "):match("^ ?(.-) ?$")
  if #line > 80 then
    line = line:sub(1, 77):gsub("[\192-\255][\128-\191]*$", "") .. "..."
  end
  return "`" .. line .. "`"
end

---As a compiler would print it, with no final line break.
---@param self Diagnostic
---@param colour? boolean
---@return string
function diagnostic.render(self, colour)
  return require("qmldiff.base.rendering").render(self, places, colour)
end

Diagnostic.__tostring = diagnostic.render

return diagnostic
