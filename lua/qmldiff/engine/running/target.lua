-- A file that is being patched: its document, the origin of each edit, and the warnings so far.
-- Every edit goes through here, and so gets its origin and its error's place.
local Expansion = require("qmldiff.engine.expanding.expansion")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local limits = require("qmldiff.base.limits")
local lists = require("qmldiff.base.lists")
local runs = require("qmldiff.engine.expanding.runs")
local selector = require("qmldiff.syntax.selector")

local authorship = lazy("qmldiff.engine.explaining.authorship") ---@module "qmldiff.engine.explaining.authorship"
local code = lazy("qmldiff.engine.expanding.code") ---@module "qmldiff.engine.expanding.code"
local complaints = lazy("qmldiff.engine.explaining.complaints") ---@module "qmldiff.engine.explaining.complaints"
local missing_hashes = lazy("qmldiff.engine.loading.missing_hashes") ---@module "qmldiff.engine.loading.missing_hashes"

---@class Origin
---@field statement? Statement nil for an edit by a script outside any diff
---@field code? Code all that the edit put in, if a diff holds that
---@field reader? Statement the one that has read the slot, if `statement` stands in a slot
---@field templates? table<string, boolean>

---A state of the file: a mark of its document or, if it has no tree, its text.
---@alias Mark integer|Source

---The new text of a member or a file, of which some parts are old.
---@class Rewritten: Code
---@field own_runs Runs

---@class Target
---@field engine Engine
---@field expansion Expansion
---@field source Source
---@field original Source what `source` was before any block ran
---@field path? string of the file in its root
---@field known_meanings? Meanings
---@field code_only_mark? integer a state that has the declarations with which a project has opened the file
---@field outer? Target for the scratch root of a REPLICATE, the file that it is copied from
---@field document CoreDocument unset until `root` is first called
---@field statement? Statement the one that is running
---@field origins Origin[]
---@field history { mark: Mark, statement: Statement }[] the state before each statement that edited
---@field warnings Diagnostic[]
---@field package warned_mods table<Mod|Target, boolean>
---@field package has_left_warnings_out? boolean
---@field is_shared? boolean several mods affect the file
---@field latest_overwriter? Statement the latest to be warned that it takes another mod's code away
---@field runs? Runs of a file that has no tree
---@field is_kept? boolean its document stays open after the patch
---@field layers? CodeLayer[] the HOOKs and WRAPs that wait for the other statements
---@field misses? integer how many selectors have found nothing
---@field frozen? boolean a predicate is running
---@field copied_from? Place set for the scratch root of a REPLICATE
---@field touched table<CoreNode, Place|false> the files, enums and lists that this step has edited
local Target = {}
Target.__index = Target

---@param engine Engine
---@param expansion Expansion
---@param source? Source
---@return Target
function Target.new(engine, expansion, source)
  local self = {
    engine = engine,
    expansion = expansion,
    source = source,
    origins = { nil, nil, nil, nil },
    history = { nil, nil, nil, nil },
    warnings = {},
    touched = {},
    document = nil,
    statement = nil,
    original = nil,
  }
  expansion.target = expansion.target or self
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
  if self.document and not self.is_kept then
    self.document:close()
  end
end

---The node that holds the imports and the root object.
---@return CoreNode
function Target:root()
  if not self.document and self.source.document then
    self.document = self.source.document
  elseif not self.document then
    local document, failure = core.parse(self.source.text)
    if not document then
      local notes = { self.statement and diagnostic.way_there(self.statement, "this diff affects the file") }
      local message = (failure.offset and "this is not well-formed QML: " or "") .. failure.message
      error(diagnostic.new("error", { source = self.source, at = (failure.offset or 0) + 1 }, message, notes), 0)
    end
    self.document = document
    if self.history[1] then
      self.history = {}
    end
  end
  return self.document:root()
end

---@return CoreNode? object
---@return CoreNode? last_header the last import or pragma
function Target:root_object()
  local object, node = nil, self:root():last()
  while node and node:kind() == "object" do
    object, node = node, node:previous()
  end
  return object, node
end

---@return string
function Target:text()
  if self.document then
    return self.document:root():text()
  end
  return self.source.text
end

---In a diff's script, the selector's predicates are that diff's.
---@param text string
---@return Tree
function Target:read_selector(text)
  local reading = { source = Source.new("(selector)", text), hashtab = self.engine.hashtab, missing = {} }
  local tree = selector.parse(reading)
  if reading.missing[1] then
    error(missing_hashes.errors(reading.missing, reading.hashtab)[1], 0)
  end
  reading.source.mod = self.statement and self.statement.source.mod
  return tree
end

---What the names and the types in the file mean.
---@param place? Place of what asks
---@return Meanings
function Target:meanings(place)
  if not self.engine.meanings_of then
    local message = "this needs the program's other files, which the library does not know; "
      .. "`qmldiff bundle` works it out beforehand"
    diagnostic.raise(place or self.statement, message)
  end
  return self.engine.meanings_of(self)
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

---Whether the node is one of those that a template's body has at its top.
---@param node CoreNode
---@param template string
---@return boolean
function Target:is_instance(node, template)
  local origin = self:origin(node)
  if not (origin and origin.templates and origin.templates[template]) then
    return false
  end
  return origin ~= self:origin(assert(node:parent()))
end

---Where a node was written: in the file as it was read, or else by which statement.
---@param node CoreNode
---@return Place
function Target:place(node)
  local origin = node:origin()
  if origin == 0 then
    return self.copied_from or { source = self.source, at = node:source_position() }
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
---@return Diagnostic
function Target:warn(place, message, notes)
  local warning = diagnostic.new("warning", place, message, notes)
  self:add_warning(warning)
  return warning
end

---@param warning Diagnostic
function Target:add_warning(warning)
  local count = #self.warnings
  warning.severity = "warning"
  local place = diagnostic.place(warning)
  local mod = place and place.source.mod or self
  self.warned_mods = self.warned_mods or {}
  -- Under --strict, one warning decides a mod's verdict, so the first of each is never left out.
  if count < limits.problems or not self.warned_mods[mod] then
    self.warnings[count + 1], self.warned_mods[mod] = warning, true
  elseif not self.has_left_warnings_out then
    self.has_left_warnings_out = true
    self.warnings[count + 1] =
      diagnostic.new("warning", { source = self.source }, "further warnings for this file are left out")
  end
end

---Whether the running statement's warnings would be left out.
---@return boolean
function Target:has_warned_enough()
  return self.has_left_warnings_out == true and self.warned_mods[self.statement.source.mod] == true
end

---Words a problem as other tools expect a failed statement, and finds the mod at fault.
---@param problem Diagnostic
---@return Mod?
function Target:blame(problem)
  local place = diagnostic.place(problem)
  if place and place.source.mod then
    diagnostic.put_on_behalf(problem, place.source.name)
    return place.source.mod
  end
  return self.statement and self.statement.source.mod
end

---Where some code was written.
---@param list Runs of a text
---@param ink integer in that text
---@return Place? place nil unless a statement has put it there
---@return Origin?
function Target:written_at(list, ink)
  local number, from = runs.at(list, ink)
  local origin = self.origins[number]
  return origin and (origin.code and code.locate(origin.code, from) or origin.statement), origin
end

---@return Runs runs of the whole file
function Target:all_runs()
  return self.document and self.document:root():origins() or self.runs or { 0, 0, 0 }
end

---Appends another document's origins to ours. Its code that has none gets our latest.
---@param made Code
---@return Runs
function Target:take_origins(made)
  local latest, list = #self.origins, lists.slice(made.runs)
  lists.append(self.origins, made.origins)
  for index = 2, #list, runs.FIELDS do
    list[index] = list[index] + latest
  end
  return list
end

---@param made? Code
---@return integer number of the origin of an edit by the running statement
function Target:new_origin(made)
  local number = #self.origins + 1
  self.origins[number] = { statement = self.statement, code = made }
  return number
end

---@param made Code
---@return Origins
function Target:new_origins(made)
  if made.runs then
    self:new_origin()
    return self:take_origins(made)
  elseif not made.parts then
    return self:new_origin(made)
  end
  return code.origins(made, self.statement, function(statement, templates)
    table.insert(self.origins, { statement = statement, templates = templates, code = made, reader = self.statement })
    return #self.origins
  end)
end

---@param made Code
---@return Runs runs of that code, as the running statement puts it in
function Target:runs_of(made)
  local origins = self:new_origins(made)
  return type(origins) == "table" and origins or { 0, origins, 0 }
end

---@return Mark
function Target:mark()
  return self.document and self.document:mark() or self.source
end

---@param mark Mark
function Target:seek(mark)
  if self.document then
    self.document:seek(mark --[[@as integer]])
  else
    self.source = mark --[[@as Source]]
  end
end

---Reads the file as it was at a mark, and returns it to the present.
---@generic T
---@param mark Mark
---@param read fun(): T
---@return T
function Target:read_at(mark, read)
  local present = self:mark()
  local _ <close> = setmetatable({}, {
    __close = function()
      self:seek(present)
    end,
  })
  self:seek(mark)
  return (read())
end

---Gives a file that has no tree its new text.
---@param text string
---@param list Runs
function Target:set_text(text, list)
  table.insert(self.history, { mark = self.source, statement = self.statement })
  self.source, self.runs = Source.new(self.source.name, text), list
end

---@param parent CoreNode
function Target:before_edit(parent)
  local history, statement = self.history, self.statement
  if parent:holds() ~= "members" then
    self.touched[parent] = statement or false
  end
  local latest = history[#history]
  if statement and not (latest and latest.statement == statement) then
    history[#history + 1] = { mark = self.document:mark(), statement = statement }
  end
end

---@param cursor Cursor
---@param made Code
---@return Range
function Target:insert(cursor, made)
  self:before_edit(cursor.parent)
  local range, failure = self.document:insert(cursor, made.text, self:new_origins(made))
  if not range then
    error(complaints.refusal(self, made, failure), 0)
  elseif range.remarks and not made.runs then
    complaints.warn_of_dialect(self, made, range.remarks)
  end
  return range
end

---@param node CoreNode
---@param made Rewritten
---@return Range
function Target:rewrite(node, made)
  self:before_edit(node:parent() or node)
  local mark = self.document:mark()
  local range, failure = self.document:rewrite(node, made.text, made.own_runs, self:new_origin())
  if not range then
    error(complaints.refusal(self, made, failure), 0)
  elseif range.remarks then
    local before = self:read_at(mark, function()
      return { text = node:text(), is_file = not node:parent() }
    end)
    complaints.warn_of_dialect(self, made, range.remarks, before)
  end
  return range
end

---Puts new text in the place of a part of a member.
---@param node CoreNode
---@param from integer offsets in its text
---@param to integer
---@param text string
---@param made? Code where that text is written; only its layout may differ
---@return Range
function Target:splice(node, from, to, text, made)
  local old_text, old_runs = node:text(), node:origins()
  local start, stop = core.ink(old_text:sub(1, from)), core.ink(old_text:sub(1, to))
  local list = runs.append({}, 0, old_runs, 0, start)
  lists.append(list, { start, self:new_origin(made), 0 })
  runs.append(list, start + core.ink(text), old_runs, stop, math.huge)
  local result = { text = old_text:sub(1, from) .. text .. old_text:sub(to + 1), own_runs = list }
  result.parts = made and code.after(old_text:sub(1, from), made).parts
  return self:rewrite(node, result)
end

---The same for all from an offset on, where the old code may be another mod's.
---@param node CoreNode
---@param from integer
---@param text string
---@param made? Code
---@return Range
function Target:overwrite(node, from, text, made)
  if self.is_shared then
    authorship.before_removal(self, node:origins(), node)
  end
  return self:splice(node, from, #node:text(), text, made)
end

---@param node CoreNode
---@return Cursor hole where it was
function Target:remove(node)
  local parent = assert(node:parent())
  self:before_edit(parent)
  if self.is_shared then
    authorship.before_removal(self, node:origins(), node)
  end
  local range, failure = self.document:remove(node)
  if not range then
    error(diagnostic.new("error", self.statement, failure.message), 0)
  end
  return { parent = parent, anchor = range.last }
end

---@param node CoreNode
---@param made Code
---@return Cursor cursor after the new members
---@return Range
function Target:replace(node, made)
  local range = self:insert({ parent = assert(node:parent()), anchor = node }, made)
  local name = node:type() and node:kind() ~= "on" and node:name()
  if name and range.last and range.last:kind() == "object" and not range.first:parent():members_named(name)[2] then
    local message = "this replaces all of `%s: ...`, so the new object is a plain child; write `%s:` before it"
    self:warn(
      self.statement or self:place(node),
      message:format(name, name),
      { self:note(node, "the old one is here") }
    )
  end
  local cursor = self:remove(node)
  cursor.anchor = range.last or cursor.anchor
  return cursor, range
end

---@param node CoreNode
---@param name string
function Target:rename(node, name)
  if not node:name() or node:kind() == "import" then
    diagnostic.raise(self.statement, "this has no name to change", { self:note(node, "it is here") })
  elseif not name:find("^[%a_$\128-\255][%w_$.\128-\255]*$") then
    diagnostic.raise(self.statement, diagnostic.code(name) .. " is not a name in QML")
  end
  local from, to = node:name_range()
  self:splice(node, from, to, name)
end

---@param node CoreNode
---@param cursor Cursor
function Target:move(node, cursor)
  self:before_edit(assert(node:parent()))
  self:before_edit(cursor.parent)
  local range, failure = self.document:move(node, cursor)
  if not range then
    diagnostic.raise(self.statement, "the node cannot move there: " .. failure.message)
  end
end

---@param root CoreNode
---@return boolean
local function has_one_root_object(root)
  local node = root:first()
  while node and node:kind() ~= "object" do
    node = node:next()
  end
  return node ~= nil and not node:next()
end

---Checks what may be wrong between two edits, but not after the last.
function Target:finish_step()
  local touched = self.touched
  if not next(touched) then
    return
  end
  self.touched = {}
  for parent, place in pairs(touched) do
    local holds = parent:is_attached() and parent:holds()
    if holds == "file" and not has_one_root_object(parent) then
      diagnostic.raise(
        place or nil,
        "the result is not well-formed QML: a file has its imports, and then exactly one root object"
      )
    elseif holds == "values" and not parent:first() then
      diagnostic.raise(place or nil, "the result is not well-formed QML: an enum needs at least one value")
    elseif holds == "elements" and not parent:first() then
      -- An empty list is a JavaScript value, which may need a `;`.
      self:splice(parent, 0, 0, "")
    end
  end
end

return Target
