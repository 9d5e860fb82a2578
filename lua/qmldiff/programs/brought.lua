-- The files that mods bring, by the conventions of the tablet's host: each `.rcc` is registered, and each line of a
-- `.qrr` replaces a resource. src/preload/assets.c reads the same.
local Resources = require("qmldiff.programs.resources")
local Root = require("qmldiff.base.root")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local sets = require("qmldiff.base.sets")

---@class BroughtFile
---@field name string for messages
---@field bytes string
---@field by string the `.rcc` or `.qrr`

---A root with those files in it.
---@class Brought: Root
---@field base Root
---@field files table<string, BroughtFile> by their paths in the root
---@field inputs table<string, string> the bytes of each file that has been read, by its name
---@field found Diagnostic[]
---@field faulty table<string, Diagnostic> for each diff that a faulty file belongs to
local Brought = setmetatable({}, Root)
Brought.__index = Brought

---@class Replacement: Place
---@field path string
---@field file string

---@param source Source a `.qrr`
---@return Replacement[]
function Brought.read_list(source)
  local list = {}
  for at, line in source.text:gmatch("()([^\n]+)") do
    local words = line:gsub("^\u{FEFF}", "")
    local path, file = words:match("^%s*R%s+(/%S+)%s+(%S+)%s*$")
    path = path and files.within_root(path)
    if path then
      table.insert(list, { source = source, at = at, path = path, file = file })
    elseif words:find("^%s*[^#%s]") then
      diagnostic.raise({
        source = source,
        at = at --[[@as integer]],
      }, "expected `R /resource/path file`")
    end
  end
  return list
end

---@param stem string a mod's path without its suffix
---@param inputs table<string, string> gets each file that is read
---@return table<string, BroughtFile>
local function read_pair(stem, inputs)
  local found, rcc, qrr = {}, stem .. ".rcc", stem .. ".qrr"
  if core.entry_kind(rcc) then
    inputs[rcc] = files.read(rcc)
    if inputs[rcc]:sub(1, 4) ~= "qres" then
      diagnostic.raise(files.place(rcc), "this .rcc file is damaged: it does not start as one")
    end
    local resources = Resources.of(rcc, inputs[rcc])
    for _, path in ipairs(resources:paths()) do
      local name, bytes = resources:read(path)
      found[path] = { name = name, bytes = bytes, by = rcc }
    end
  end
  if core.entry_kind(qrr) then
    inputs[qrr] = files.read(qrr)
    for _, line in ipairs(Brought.read_list(Source.new(qrr, inputs[qrr]))) do
      local name = files.join(files.split(qrr), line.file)
      inputs[name] = files.read(name, line)
      found[line.path] = found[line.path] or { name = name, bytes = inputs[name], by = qrr }
    end
  end
  return found
end

---@param argument string a diff, or a folder of mods
---@return string[] stems
local function stems_of(argument)
  local stems = {}
  for _, name in ipairs(core.list(argument) or {}) do
    local stem = not files.is_macos_metadata(name) and (name:match("^(.*)%.rcc$") or name:match("^(.*)%.qrr$"))
    if stem then
      stems[files.join(argument, stem)] = true
    end
  end
  return core.file_kind(argument) == "folder" and sets.sorted(stems) or { argument:match("^(.*)%.qmd$") }
end

---@param arguments string[] diffs, and folders of mods
---@return string[] names of each `.rcc` and `.qrr` that they have
function Brought.names(arguments)
  local names = {}
  for _, argument in ipairs(arguments) do
    for _, stem in ipairs(stems_of(argument)) do
      lists.append(names, { stem .. ".rcc", stem .. ".qrr" })
    end
  end
  return lists.filter(names, core.entry_kind)
end

---@param arguments string[] diffs, and folders of mods
---@param base? Root
---@return Brought
function Brought.by(arguments, base)
  local self = { base = base, name = base and base.name, files = {}, inputs = {}, found = {}, faulty = {} }
  for _, argument in ipairs(arguments) do
    for _, stem in ipairs(stems_of(argument)) do
      local its_files, problem = diagnostic.catch(read_pair, stem, self.inputs)
      table.insert(self.found, problem)
      self.faulty[stem .. ".qmd"] = problem
      for _, path in ipairs(sets.sorted(its_files or {})) do
        local earlier, file = self.files[path], its_files[path]
        if earlier and earlier.by ~= file.by then
          local message = ("%s brings %s too, and that one is taken"):format(earlier.by, path)
          table.insert(self.found, diagnostic.new("warning", files.place(file.by), message))
        end
        self.files[path] = earlier or file
      end
    end
  end
  return setmetatable(self, Brought)
end

---@return Root root the plain one, if nothing is brought
function Brought:root()
  return next(self.files) and self.base and self or self.base
end

---@return string[]
function Brought:paths()
  if not self.listed then
    local all = sets.of_list(self.base:paths())
    for path in pairs(self.files) do
      all[path] = true
    end
    self.listed = sets.sorted(all)
  end
  return self.listed
end

---@param path string
---@return boolean
function Brought:has(path)
  return self.files[path] ~= nil or self.base:has(path)
end

---@param library string
---@return boolean
function Brought:links(library)
  return self.base:links(library)
end

---@param path string
---@return string name
---@return string? bytes
---@return string? reason
function Brought:contents(path)
  local file = self.files[path]
  if file then
    return file.name, file.bytes
  end
  return self.base:contents(path)
end

---The files as they lie beside their mods, for a copy of those.
---@return OutputFile[]
function Brought:as_outputs()
  local outputs = {}
  for _, name in ipairs(sets.sorted(self.inputs)) do
    local _, base_name = files.split(name)
    if name:find("%.rcc$") or name:find("%.qrr$") then
      table.insert(outputs, { path = "/" .. base_name, text = self.inputs[name] })
    end
    if name:find("%.qrr$") then
      for _, line in ipairs(Brought.read_list(Source.new(name, self.inputs[name]))) do
        local refusal = "this file lies outside the mod's folder, so it cannot be taken along"
        local path = diagnostic.raise_unless(line, files.within_root(line.file), refusal)
        table.insert(outputs, { path = path, text = self.inputs[files.join(files.split(name), line.file)] })
      end
    end
  end
  return outputs
end

return Brought
