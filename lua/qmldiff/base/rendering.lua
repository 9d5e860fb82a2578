-- Lays a diagnostic out as a compiler would, with the lines that it is about.
local core = require("qmldiff.core")

local rendering = {}

local printable = core.printable

local COLOURS = { error = "1;31", warning = "1;35", hint = "1;34", note = "1;36", place = "1", caret = "1;32" }

---@param text string
---@return string
local function blanks_for(text)
  return (" "):rep(core.characters(text))
end

---@param lines string[]
---@param note Note
---@param place? Place
---@param severity string
---@param paint fun(role: string, text: string): string
local function add_lines(lines, note, place, severity, paint)
  local where = note.line and ("%s:%d:%d"):format(note.file, note.line, note.column) or note.file
  local label = paint(severity, severity .. ":") .. " " .. printable(note.message)
  lines[#lines + 1] = where and paint("place", printable(where) .. ":") .. " " .. label or label
  if note.excerpt then
    for _, line in ipairs(note.excerpt) do
      lines[#lines + 1] = "        " .. printable(line)
    end
  elseif place and place.at then
    local before, after = place.source:excerpt(place.at)
    local number = ("%5d"):format(note.line)
    before = printable(before)
    local padding = before:gsub("[^\t]+", blanks_for)
    lines[#lines + 1] = number .. " | " .. before .. printable(after)
    lines[#lines + 1] = (" "):rep(#number) .. " | " .. padding .. paint("caret", "^")
  end
end

---@param self Diagnostic
---@param places table<Note, Place>
---@param colour? boolean
---@return string
function rendering.render(self, places, colour)
  local function paint(role, text)
    return colour and ("\27[%sm%s\27[0m"):format(COLOURS[role], text) or text
  end
  local lines = {}
  add_lines(lines, self, places[self], self.severity, paint)
  for _, note in ipairs(self.notes) do
    add_lines(lines, note, places[note], "note", paint)
  end
  return table.concat(lines, "\n")
end

return rendering
