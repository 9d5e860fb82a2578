-- A file that is being patched: its document, the origin of each edit, and the warnings so far.
-- Every edit goes through here, and so gets its origin and its error's place.
local Expansion = require("qmldiff.engine.expanding.expansion")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local limits = require("qmldiff.base.limits")
local selector = require("qmldiff.syntax.selector")

local code = lazy("qmldiff.engine.expanding.code") ---@module "qmldiff.engine.expanding.code"
local complaints = lazy("qmldiff.engine.explaining.complaints") ---@module "qmldiff.engine.explaining.complaints"
local missing_hashes = lazy("qmldiff.engine.loading.missing_hashes") ---@module "qmldiff.engine.loading.missing_hashes"

---@class Origin
---@field statement? Statement nil for an edit by a script outside any diff
---@field templates? table<string, boolean>

---@class Target
---@field engine Engine
---@field expansion Expansion
---@field source Source
---@field original Source what `source` was before any block ran
---@field document CoreDocument unset until `root` is first called
---@field statement? Statement the one that is running
---@field origins Origin[]
---@field history { mark: integer, statement: Statement }[] the state before each statement that edited
---@field warnings Diagnostic[]
---@field authorship? Authorship set if several mods affect the file
---@field earlier_texts? { text: string, statement: Statement }[] of a file that has no tree, before each block
---@field is_kept? boolean its document stays open after the patch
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
  end
  return self.document:root()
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
  if count < limits.problems then
    self.warnings[count + 1] = warning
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
  if place and place.source.mod then
    diagnostic.put_on_behalf(problem, place.source.name)
    return place.source.mod
  end
  return self.statement and self.statement.source.mod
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
---@return Origins
function Target:new_origins(made)
  local origins = self.origins
  if not made.parts then
    origins[#origins + 1] = { statement = self.statement }
    if made.runs then
      return self:take_origins(made)
    end
    return #origins
  end
  return code.origins(made, self.statement, function(statement, templates)
    origins[#origins + 1] = { statement = statement, templates = templates }
    return #origins
  end)
end

---Reads the document as it was at a mark, and returns it to the present.
---@generic T
---@param mark integer
---@param read fun(): T
---@return T
function Target:read_at(mark, read)
  local document = self.document
  local present = document:mark()
  local _ <close> = setmetatable({}, {
    __close = function()
      document:seek(present)
    end,
  })
  document:seek(mark)
  return (read())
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
    error(complaints.refusal(self.statement, made, failure), 0)
  elseif range.remarks and not made.runs then
    complaints.warn_of_dialect(self, made, range.remarks)
  end
  if self.authorship and range.first then
    self.authorship:note(cursor.parent, made.text)
  end
  return range
end

---@param node CoreNode
---@param text string
---@return Range
function Target:rewrite(node, text)
  local made = { text = text }
  self:before_edit(node:parent() or node)
  local mark = self.document:mark()
  local range, failure = self.document:rewrite(node, text, self:new_origins(made))
  if not range then
    error(complaints.refusal(self.statement, made, failure), 0)
  elseif range.remarks then
    local before = self:read_at(mark, function()
      return { text = node:text(), is_file = not node:parent() }
    end)
    complaints.warn_of_dialect(self, made, range.remarks, before)
  end
  return range
end

---Rewrites a member whose old code is thereby lost, which may be another mod's.
---@param node CoreNode
---@param text string
---@param added? string the part of the text that is new
---@return Range
function Target:overwrite(node, text, added)
  if self.authorship then
    self.authorship:before_removal(node)
  end
  local range = self:rewrite(node, text)
  if self.authorship then
    self.authorship:note(range.first, added or text)
  end
  return range
end

---@param node CoreNode
---@return Cursor hole where it was
function Target:remove(node)
  local parent = assert(node:parent())
  self:before_edit(parent)
  if self.authorship then
    self.authorship:before_removal(node)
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
  local text, from, to = node:text(), node:name_range()
  self:rewrite(node, text:sub(1, from) .. name .. text:sub(to + 1))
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
      self:rewrite(parent, parent:text())
    end
  end
end

return Target
