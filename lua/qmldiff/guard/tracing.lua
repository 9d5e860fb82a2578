-- Leads from what Qt has said about a patched file to the mods, and the places in them, that it is about.
local Served = require("qmldiff.guard.served")
local Source = require("qmldiff.base.source")
local bindings = require("qmldiff.engine.running.bindings")
local core = require("qmldiff.core")
local culprits = require("qmldiff.engine.explaining.culprits")
local diagnostic = require("qmldiff.base.diagnostic")
local reports = require("qmldiff.guard.reports")
local type_names = require("qmldiff.base.type_names")

---@class Tracing
---@field package served Served
---@field package edited string the folder of `run --edited`, or an empty text
local Tracing = {}
Tracing.__index = Tracing

---@param served Served
---@param edited string
---@return Tracing
function Tracing.new(served, edited)
  return setmetatable({ served = served, edited = edited }, Tracing)
end

---@param place Place
---@return string
function Tracing.worded(place)
  local note = diagnostic.note(place, "")
  return ("%s:%d:%d"):format(note.file, note.line or 1, note.column or 1)
end

---A line of one of Qt's messages.
---@class Traced
---@field path string
---@field number integer
---@field reason string
---@field lines? Lines nil if no mod patches the file
---@field place? Place where a mod has written the line
---@field shown? Place the same for its author, who knows the edited copy if there is one

---@param line string
---@param left_out? table<Mod, any> the default is those that are left out now
---@return Traced?
function Tracing:read(line, left_out)
  local url, number, reason = reports.split(line)
  local path = url and Served.path_of(url)
  if not path then
    return nil
  end
  local lines = self.served:lines_of(path, left_out)
  local place = lines and lines:place_of(number)
  local traced = { path = path, number = number, reason = reason, lines = lines, place = place, shown = place }
  local text = self.edited ~= "" and place and core.read_file(self.edited .. path)
  if text then
    local source = Source.new(self.edited .. path, text)
    traced.shown = source:line(lines and lines:nearest_in(source, number) or number)
  end
  return traced
end

---The best place in a mod to name for a refusal.
---@param mod Mod
---@param cause string
---@param left_out table<Mod, any>
---@return string
function Tracing:place_in(mod, cause, left_out)
  local traced = self:read(cause, left_out) or {}
  local place = traced.lines and traced.lines:first_edit_of(mod)
  if traced.shown and (not traced.place or traced.place.source.mod == mod) then
    place = traced.shown
  end
  for _, item in ipairs(mod.items) do
    local lines = not place and item.path and self.served:lines_of(item.path, left_out)
    place = lines and lines:first_edit_of(mod) or place
  end
  return Tracing.worded(place or mod.items[1])
end

---@param lines Lines of a QML file
---@param type string
---@param reason string Qt's, which names the property
---@param places Place[] gets the statement behind each object of that type which lacks the property
local function find_omitters(lines, type, reason, places)
  local target = lines.target
  target.statement = nil
  for _, object in ipairs(target:root():descendants()) do
    local function sets_it()
      for word in reason:gmatch("[%w_]+") do
        if object:is_attached() and bindings.find(object, word) then
          return true
        end
      end
      return false
    end
    if type_names.is(object, type) and not sets_it() then
      local maker = target:written_at(object:origins(), 0) or lines.brought and lines:place_of(object:line())
      table.insert(places, maker or culprits.of_change(target, sets_it))
    end
  end
end

---Qt reports a required property that has no value where it is declared. The fault lies with whoever has made an
---object of that type without the value, or has taken the value away.
---@param traced Traced
---@return Place[]
function Tracing:omitters(traced)
  local places = {}
  for _, path in ipairs(self.served.engine:catalog():all_paths()) do
    local lines = path:sub(-4) == ".qml" and self.served:lines_of(path)
    if lines then
      diagnostic.catch(find_omitters, lines, traced.path:match("([^/]*)%.qml$"), traced.reason, places)
    end
  end
  return places
end

return Tracing
