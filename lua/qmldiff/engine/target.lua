-- A file that is being patched: its document, the origin of each edit, and the warnings so far.
-- Every edit goes through here, and so gets its origin and its error's place.
local Expansion = require("qmldiff.engine.expansion")
local Source = require("qmldiff.base.source")
local code = require("qmldiff.engine.code")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local limits = require("qmldiff.base.limits")

---@class Origin
---@field statement? Place nil for an edit by a script outside any diff
---@field templates? table<string, boolean>

---A place among the members of `parent`. With no anchor, `before` means the end.
---@class Cursor
---@field parent CoreNode
---@field anchor? CoreNode
---@field before? boolean

---@class Target
---@field engine Engine
---@field expansion Expansion
---@field source Source
---@field document? CoreDocument parsed when a statement first needs it
---@field statement? Statement the one that is running
---@field origins Origin[]
---@field history { mark: integer, statement: Statement }[] the state before each statement that edited
---@field warnings Diagnostic[]
---@field frozen? boolean a predicate is running
---@field copied_from? Place set for the scratch root of a REPLICATE
---@field timeline? Timeline set, like the next, for a document that a program owns
---@field observers? { fn: function }[]
---@field proxies? table<CoreNode, Node>
---@field touched table<CoreNode, Place|false> the parents of this step's edits
local Target = {}
Target.__index = Target

---@param engine Engine
---@param expansion Expansion
---@param source? Source
---@return Target
function Target.new(engine, expansion, source)
  local self = { origins = {}, history = {}, warnings = {}, touched = {} }
  self.engine, self.expansion, self.source = engine, expansion, source
  return setmetatable(self, Target)
end

---A target outside any patch, for reading a file or trying statements on it.
---@param engine Engine
---@param source Source
---@return Target
function Target.open(engine, source)
  return Target.new(engine, Expansion.new(engine:catalog()), source)
end

function Target:__close()
  if self.document then
    self.document:close()
  end
end

---The node that holds the imports and the root object.
---@return CoreNode
function Target:root()
  if not self.document then
    local document, message, offset = core.parse(self.source.text)
    if not document then
      local notes = { self.statement and diagnostic.note(self.statement, "this diff affects the file") }
      diagnostic.raise(
        { source = self.source, at = (offset or 0) + 1 },
        (offset and "this is not well-formed QML: " or "") .. message,
        notes
      )
    end
    self.document = document
  end
  return self.document:root()
end

---@return string
function Target:text()
  return self.document and self.document:root():text() or self.source.text
end

---@return string
function Target:line_ending()
  return self.source.text:match("\r?\n") or self.source.text:match("\r") or "\n"
end

---@param node CoreNode
---@return Origin?
function Target:origin(node)
  return self.origins[node:origin()]
end

---Where a node was written: in the file as it was read, or else by which statement.
---@param node CoreNode
---@return Place
function Target:place(node)
  local origin, at = node:origin()
  if origin == 0 then
    return self.copied_from or { source = self.source, at = at }
  end
  return self.origins[origin].statement or { source = self.source }
end

---@param node CoreNode
---@param message string
---@return Note
function Target:note(node, message)
  return diagnostic.note(self:place(node), message)
end

---@param place Place
---@param message string
---@param notes? Note[]
function Target:warn(place, message, notes)
  local count = #self.warnings
  if count < limits.problems then
    self.warnings[count + 1] = diagnostic.new("warning", place, message, notes)
  elseif count == limits.problems then
    self.warnings[count + 1] =
      diagnostic.new("warning", { source = self.source }, "further warnings for this file are left out")
  end
end

---@return boolean
function Target:has_warned_enough()
  return #self.warnings > limits.problems
end

---Words a problem as other tools expect a failed statement, and finds the mod at fault.
---@param problem Diagnostic
---@return Mod?
function Target:blame(problem)
  local place = diagnostic.place(problem)
  local source = place and place.source.mod and place.source or self.statement and self.statement.source
  if place and place.source.mod then
    problem.message = ("(On behalf of '%s'): %s"):format(source.name, problem.message)
  end
  return source and source.mod
end

---Appends another document's origins to ours. Its nodes that have none get our latest.
---@param made Code
---@return integer[] runs
function Target:take_origins(made)
  local latest, runs = #self.origins, {}
  table.move(made.origins, 1, #made.origins, latest + 1, self.origins)
  for index = 1, #made.runs, 2 do
    runs[index], runs[index + 1] = made.runs[index], made.runs[index + 1] + latest
  end
  return runs
end

---@param made Code
---@return integer|integer[]
function Target:new_origins(made)
  local origins = self.origins
  if not made.parts then
    origins[#origins + 1] = { statement = self.statement }
    return made.runs and self:take_origins(made) or #origins
  end
  return code.origins(made, self.statement, function(statement, templates)
    origins[#origins + 1] = { statement = statement, templates = templates }
    return #origins
  end)
end

---@param parent CoreNode
function Target:before_edit(parent)
  local history, statement = self.history, self.statement
  self.touched[parent] = statement or false
  if statement and (history[#history] or history).statement ~= statement then
    history[#history + 1] = { mark = self.document:mark(), statement = statement }
  end
end

---@param made Code
---@param message string
---@param ink? integer
function Target:refuse_code(made, message, ink)
  if not ink then
    diagnostic.raise(self.statement, message)
  end
  local place, notes = code.locate(made, ink)
  if not place then
    local source = Source.new("(new code)", made.text)
    local inner = { source = source, at = core.after_ink(made.text, ink) }
    place, notes = self.statement or inner, { self.statement and diagnostic.note(inner, "the result reads") }
  end
  diagnostic.raise(place, "the result is not well-formed QML: " .. message, notes)
end

---@param cursor Cursor
---@param made Code
---@return CoreNode? first
---@return CoreNode? last
function Target:insert(cursor, made)
  self:before_edit(cursor.parent)
  local done, first, last, ink = cursor.parent:insert(cursor.anchor, cursor.before, made.text, self:new_origins(made))
  if not done then
    self:refuse_code(made, first, ink)
  end
  return first, last
end

---@param node CoreNode
---@param text string
---@return CoreNode? first nil if the text holds no member
---@return CoreNode? last then what precedes the hole
function Target:rewrite(node, text)
  local made = { text = text }
  self:before_edit(node:parent() or node)
  local done, first, last, ink = node:rewrite(text, self:new_origins(made))
  if not done then
    self:refuse_code(made, first, ink)
  end
  return first, last
end

---@param node CoreNode
---@return CoreNode? before_hole
function Target:remove(node)
  self:before_edit(node:parent())
  local done, message, before_hole = node:remove()
  if not done then
    diagnostic.raise(self.statement, message)
  end
  return before_hole
end

---@param node CoreNode
---@param made Code
---@return Cursor cursor after the new members
---@return CoreNode? first
---@return CoreNode? last
function Target:replace(node, made)
  local parent = node:parent()
  local first, last = self:insert({ parent = parent, anchor = node }, made)
  local before_hole = self:remove(node)
  return { parent = parent, anchor = last or before_hole }, first, last
end

---@param node CoreNode
---@param name string
function Target:rename(node, name)
  local kind, old_name = node:describe()
  if not old_name or kind == "import" then
    diagnostic.raise(self.statement, "this has no name to change", { self:note(node, "it is here") })
  elseif not name:find("^[%a_$\128-\255][%w_$.\128-\255]*$") then
    diagnostic.raise(self.statement, diagnostic.code(name) .. " is not a name in QML")
  end
  local text, _, from, to = node:text(), node:offsets()
  self:rewrite(node, text:sub(1, from) .. name .. text:sub(to + 1))
end

---@param node CoreNode
---@param cursor Cursor
function Target:move(node, cursor)
  self:before_edit(node:parent())
  self:before_edit(cursor.parent)
  local done, message = node:move(cursor.parent, cursor.anchor, cursor.before)
  if not done then
    diagnostic.raise(self.statement, "the node cannot move there: " .. message)
  end
end

---@param root CoreNode
---@return boolean
local function has_one_root_object(root)
  local node = root:first()
  while node and node:describe() ~= "object" do
    node = node:next()
  end
  return node ~= nil and not node:next()
end

---Checks what may be wrong between two edits, but not after the last.
function Target:settle()
  local touched = self.touched
  self.touched = {}
  for parent, place in pairs(touched) do
    local holds = parent:attached() and select(4, parent:describe())
    if holds == "file" and not has_one_root_object(parent) then
      diagnostic.raise(
        place or nil,
        "the result is not well-formed QML: a file has its imports, and then exactly one root object"
      )
    elseif holds == "values" and not parent:first() then
      diagnostic.raise(place or nil, "the result is not well-formed QML: an enum needs at least one value")
    elseif holds == "elements" and not parent:first() then
      -- An empty list is a JavaScript value, which may need a `;`.
      self:rewrite(parent, parent:text())
    end
  end
end

return Target
