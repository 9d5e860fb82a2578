-- Makes a mod from an edited copy: the diff of each file that has changed, and the files that it must bring.
local Blame = require("qmldiff.names.one_file.blame")
local Names = require("qmldiff.names")
local Source = require("qmldiff.base.source")
local bringing = require("qmldiff.engine.loading.bringing")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local differ = require("qmldiff.diff.differ")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local ledger = require("qmldiff.diff.ledger")
local lists = require("qmldiff.base.lists")
local loader = require("qmldiff.engine.loading.loader")
local one_file = require("qmldiff.names.one_file")
local printer = require("qmldiff.syntax.printer")
local rcc = require("qmldiff.diff.rcc")
local rewrite = require("qmldiff.hashing.rewrite")
local sets = require("qmldiff.base.sets")
local spelling = require("qmldiff.base.spelling")
local type_sources = require("qmldiff.names.type_sources")
local whole_files = require("qmldiff.engine.explaining.whole_files")

---@class NewMod
---@field hashtab? Hashtab
---@field is_source? boolean it is for `bundle` to read, so it may use what the original lacks
---@field stem? string of its output, which is no part of the edited copy even if it lies there
---@field blocks string[]
---@field added table<string, string> the bytes of each new file, by its path
---@field replaced table<string, string> the same for the binary files that have changed
---@field removed string[]
---@field found Diagnostic[]
---@field has_failed boolean
---@field package names? { before: Names, after: Names }
local NewMod = {}
NewMod.__index = NewMod

---@param hashtab? Hashtab
---@return NewMod
function NewMod.new(hashtab)
  return setmetatable(
    { hashtab = hashtab, blocks = {}, added = {}, replaced = {}, removed = {}, found = {}, has_failed = false },
    NewMod
  )
end

---@param place Place
---@param message string
---@return Diagnostic
function NewMod:warn(place, message)
  table.insert(self.found, diagnostic.new("warning", place, message))
  return self.found[#self.found]
end

---Its author is looking at the edited copy now, so this is when to tell of its faults.
---@param path string
---@param old Source
---@param new Source
function NewMod:warn_of_names(path, old, new)
  local find = one_file.finder(path, old, new)
  local faults = Blame.added(find(old), find(new))
  local after = self.names and not faults[1] and self.names.after:code_file(path)
  if after then
    local before = self.names.before:code_file(path)
    faults = Blame.added(before and self.names.before:faults(before) or {}, self.names.after:faults(after))
  end
  for _, fault in ipairs(faults) do
    if fault.severity ~= "hint" then
      local warning = self:warn({ source = new, at = fault.node:source_position() + fault.offset }, fault.message)
      diagnostic.suggest(warning, spelling.near(fault.word, fault.known and fault.known() or {}))
    end
  end
end

---@param path string of a file that is no QML
---@param old Source
---@param new Source
local function refuse_if_broken(path, old, new)
  local place, message = whole_files.fault(path, old, new)
  if place then
    diagnostic.raise(place, "this is " .. message)
  end
end

---@param path string
---@param old Source
---@param new Source
function NewMod:add_diff(path, old, new)
  local language = files.language_of(path)
  if language and language ~= "qml" then
    refuse_if_broken(path, old, new)
  end
  local place, wanted = files.place(new.name), new
  if self.hashtab then
    wanted = Source.new(new.name, differ.without_old_comments(path, old.text, new.text))
  end
  local made = differ.write(path, old, wanted, { encloses = true, has_wrap = self.is_source })
  if made.text == "" then
    self:warn(place, "only comments or layout have changed, which the diff leaves out")
    return
  elseif language and language ~= "json" then
    self:warn_of_names(path, old, new)
  end
  if language ~= "qml" and made.result ~= new.text then
    self:warn(place, "the diff gives this file's tokens, but not all of its comments and layout")
  end
  for _, warning in ipairs(made.warnings) do
    self:warn(place, diagnostic.bare_message(warning))
  end
  for _, breach in ipairs(made.breaches) do
    if not self.is_source then
      self:warn(place, "this change cannot be written portably: " .. breach.problem)
    end
  end
  if self.hashtab then
    local text = assert(rewrite.hash(Source.new(new.name, made.text), self.hashtab))
    local hashed = differ.prove(path, old, Source.new(new.name, made.result), text, { hashtab = self.hashtab })
    made = diagnostic.raise_unless(place, hashed, "the diff for this file does not survive hashing")
  end
  table.insert(self.blocks, made.text)
end

---@param path string
---@param name string
---@param bytes string
function NewMod:add_new(path, name, bytes)
  if core.invalid_utf8(path) then
    diagnostic.raise(files.place(name), "this file's name is not UTF-8, so it cannot be a resource")
  elseif path:sub(-4) == ".qml" then
    local source = Source.new(name, bytes)
    local _, failure = core.parse_with_scripts(bytes)
    if failure then
      diagnostic.raise(
        { source = source, at = (failure.offset or 0) + 1 },
        "this is not well-formed QML: " .. failure.message
      )
    end
    self:warn_of_names(path, Source.new(name, "Empty { }"), source)
  elseif files.script_form(path) then
    refuse_if_broken(path, Source.new(name), Source.new(name, bytes))
    self:warn_of_names(path, Source.new(name), Source.new(name, bytes))
  end
  self.added[path] = bytes
end

---@param bytes string
---@return boolean
local function is_text(bytes)
  return not diagnostic.problem_of(encoding.decode, "", bytes)
end

---@param path string
---@param read_old? fun(): string, string gives a name and the bytes; nil for a new file
---@param read_new fun(): string, string
function NewMod:add_file(path, read_old, read_new)
  local problem = diagnostic.problem_of(function()
    local new_name, new_bytes = read_new()
    if not read_old then
      return self:add_new(path, new_name, new_bytes)
    end
    local old_name, old_bytes = read_old()
    if old_bytes == new_bytes then
      return
    elseif path:sub(-4) == ".qml" or is_text(old_bytes) and is_text(new_bytes) then
      self:add_diff(path, encoding.decode(old_name, old_bytes), (encoding.decode(new_name, new_bytes)))
    else
      self.replaced[path] = new_bytes
    end
  end)
  table.insert(self.found, problem)
  self.has_failed = self.has_failed or problem ~= nil
end

---@param root Root
---@return string[]
function NewMod:paths_of(root)
  return root:paths(function(problem)
    -- A folder that cannot be read may hold edits.
    if problem.kind == "unreadable_folder" then
      error(problem, 0)
    end
    problem.severity = "warning"
    table.insert(self.found, problem)
  end)
end

---@param root Root
---@param path string
---@return fun(): string, string
local function reader_of(root, path)
  return function()
    return root:read(path)
  end
end

---@param name string of a file in the edited copy
---@return boolean
function NewMod:is_own_output(name)
  local folder, base = files.split(self.stem or "")
  local stem, path = files.join(files.absolute(folder), base), files.absolute(name)
  local rest = self.stem and path:sub(1, #stem) == stem and path:sub(#stem + 1) or ""
  return rest == ".qmd" or rest == ".rcc" or rest == ".qrr" or rest:find("^%.files/") ~= nil
end

---@param old Root
---@param new Root
function NewMod:add_trees(old, new)
  local old_paths, new_paths = self:paths_of(old), self:paths_of(new)
  local in_old, in_new = sets.of_list(old_paths), sets.of_list(new_paths)
  self.removed = lists.filter(old_paths, function(path)
    return not in_new[path]
  end)
  -- A copy that lacks files would seem to lack their types.
  if not self.removed[1] then
    local types = type_sources.of(old, {})
    self.names = { before = Names.new(old, types), after = Names.new(new, types) }
  end
  for _, path in ipairs(new_paths) do
    if in_old[path] then
      self:add_file(path, reader_of(old, path), reader_of(new, path))
    elseif not (bringing.is_litter(path) or new.is_folder and self:is_own_output(files.join(new.name, path))) then
      self:add_file(path, nil, reader_of(new, path))
    end
  end
end

---@return string
function NewMod:text()
  return table.concat(self.blocks, "\n")
end

---@param stem string
---@return string statements
---@return OutputFile[] files that they bring
function NewMod:brought_as_source(stem)
  local lines, outputs = {}, {}
  for _, brought in ipairs({ self.added, self.replaced }) do
    for _, path in ipairs(sets.sorted(brought)) do
      table.insert(outputs, { path = stem .. ".files" .. path, text = brought[path] })
      local statement = { op = "bring", path = path, own_file = outputs[#outputs].path:sub(2) }
      table.insert(lines, printer.statement(statement) .. "\n")
    end
  end
  return table.concat(lines), outputs
end

---Writes all of it or nothing, and then removes what an earlier run has left.
---@param force? boolean it may replace what a person has edited
---@return Diagnostic[] warnings
function NewMod:write(force)
  local folder, name = files.split(assert(self.stem))
  local stem, text, outputs = "/" .. name, self:text(), nil
  if self.is_source then
    local statements
    statements, outputs = self:brought_as_source(stem)
    text = statements .. (statements ~= "" and text ~= "" and "\n" or "") .. text
  end
  outputs = outputs or rcc.for_host(stem, self.added, self.replaced)
  table.insert(outputs, 1, { path = stem .. ".qmd", text = text ~= "" and text or loader.NO_EDITS })
  folder = folder == "" and "." or folder
  local stale = ledger.companions(folder, stem)
  return ledger.write({ folder = folder, outputs = outputs, stale = stale, kept_in = stem .. ".qmd", force = force })
end

return NewMod
