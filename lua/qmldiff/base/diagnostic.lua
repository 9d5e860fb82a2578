-- The one type for users' mistakes. Code raises a diagnostic with `raise`, and an entry point turns it
-- back into a value with `catch`. Any other error is a bug of ours, and passes through.
local core = require("qmldiff.core")
local lazy = require("qmldiff.base.lazy")

local rendering = lazy("qmldiff.base.rendering") ---@module "qmldiff.base.rendering"

---@class Note
---@field message string
---@field file? string
---@field line? integer
---@field column? integer
---@field excerpt? string[] lines that are shown in the place of the one at its position
---@field kind? string names a sort of mistake or note that some tool treats specially

---@alias Severity "error"|"warning"|"hint"

---@class Diagnostic: Note
---@field severity Severity
---@field notes Note[]
---@field suggestions? string[] what may have been meant, in the place of the text of its range
---@field word? string the name that it is about
---@field on_behalf_of? string the diff that its message starts by naming
local Diagnostic = { __metatable = false }

local diagnostic = {}

-- Kept beside the diagnostics, so that those hold plain data for scripts to read.
local places = setmetatable({}, { __mode = "k" })
local ranges = setmetatable({}, { __mode = "k" })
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

---A note at the statement through which a fault in another file was reached.
---@param place Place
---@param message string
---@return Note
function diagnostic.way_there(place, message)
  local note = diagnostic.note(place, message)
  note.kind = "way_there"
  return note
end

---@param severity Severity
---@param place? Place
---@param message string
---@param notes? Note[]
---@return Diagnostic
function diagnostic.new(severity, place, message, notes)
  local self = diagnostic.note(place, message) --[[@as Diagnostic]]
  self.severity, self.notes = severity, notes or {}
  local loader = place and place.source.loaded_by
  while loader do
    table.insert(self.notes, diagnostic.way_there(loader, "loaded from here"))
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

---@param self Note
---@return Place place unset if it has none
function diagnostic.place(self)
  return places[self]
end

---The text that is wrong, which may be only a part of what stands at its place.
---@param self Note
---@return Place range without a `stop`, it is one token
function diagnostic.range(self)
  return ranges[self] or places[self]
end

---Adds "did you mean ...?", if there are any names.
---@param self Diagnostic
---@param names string[]
---@param range? Place what each would replace, if not the token at its place
---@return Diagnostic self
function diagnostic.suggest(self, names, range)
  ranges[self] = range
  if names[1] then
    self.suggestions = names
    self.message = ("%s; did you mean `%s`?"):format(self.message, table.concat(names, "`, `"))
  end
  return self
end

local ON_BEHALF = "(On behalf of '%s'): "

---Words it as other tools expect a failed statement.
---@param self Diagnostic
---@param name string
function diagnostic.put_on_behalf(self, name)
  self.message, self.on_behalf_of = ON_BEHALF:format(name) .. self.message, name
end

---@param self Diagnostic
---@return string message less any phrase that names a diff
function diagnostic.bare_message(self)
  if self.on_behalf_of then
    return self.message:sub(#ON_BEHALF:format(self.on_behalf_of) + 1)
  end
  return self.message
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

---@param fn function
---@return Diagnostic? problem the one that it raised
function diagnostic.problem_of(fn, ...)
  local finished, problem = pcall(fn, ...)
  if not finished and not known[problem] then
    error(problem, 0)
  end
  return not finished and problem or nil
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
  local message = diagnostic.bare_message(self)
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
  return rendering.render(self, places, colour)
end

Diagnostic.__tostring = diagnostic.render

return diagnostic
