-- Loads a mod for one firmware, sees that it applies there, and has it written for the original.
local Brought = require("qmldiff.names.brought")
local Meanings = require("qmldiff.names.meanings")
local Source = require("qmldiff.base.source")
local batch = require("qmldiff.engine.batch")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local loader = require("qmldiff.engine.loading.loader")
local printer = require("qmldiff.syntax.printer")
local required = require("qmldiff.check.required")
local rewrite = require("qmldiff.hashing.rewrite")
local tables = require("qmldiff.hashing.tables")
local version_pattern = require("qmldiff.base.version_pattern")
local writer = require("qmldiff.bundle.writer")

local bundle = {}

---@class BundleRequest
---@field paths string[]
---@field root Root
---@field hashtab? Hashtab the bundle is hashed with it
---@field version? string
---@field new_engine fun(options: EngineOptions): Engine
---@field report fun(found: Diagnostic)

---@class Bundling: BundleRequest
---@field engine Engine with the mods that are required, and those of the bundle
---@field mods Mod[] those of the bundle
---@field required table<Mod, boolean>
---@field requirements Statement[] of mods outside the bundle
---@field definitions string the templates and slots of all

---@param self Bundling
---@param found Diagnostic[]
local function report_all(self, found)
  for _, each in ipairs(found) do
    self.report(each)
  end
end

---@param self Bundling
---@param path string
---@return Mod
local function read(self, path)
  local mod = self.engine:read(path)
  local errors = loader.errors(mod, self.engine.hashtab)
  report_all(self, mod.warnings)
  if errors[1] then
    local last = table.remove(errors)
    report_all(self, errors)
    error(last, 0)
  end
  return mod
end

---@param self Bundling
---@param mod Mod
local function check_version(self, mod)
  local first = mod.sources[1] and mod.sources[1].statements[1]
  if mod.skipped == "version" then
    diagnostic.raise(files.place(mod.name), "this diff is for another version, so there is nothing to bundle")
  elseif first and first.op == "version" and not self.engine.version then
    self.report(diagnostic.new("warning", first, "without --version, the bundle has no VERSION, and loads on any"))
  end
end

---A required mod is not bundled. But if it lies beside the diff, the bundle is written to follow it.
---@param self Bundling
local function load(self)
  local order = required.load_order(self.engine, self.paths)
  self.requirements = order.outside
  for _, statement in ipairs(order.outside) do
    local message = "the original has no REQUIRE, so the bundle only names this mod in a comment"
    self.report(diagnostic.new("warning", statement, message))
  end
  for _, path in ipairs(order.paths) do
    local mod = read(self, path)
    if order.is_found[path] then
      self.required[mod] = true
    else
      check_version(self, mod)
      table.insert(self.mods, mod)
    end
    mod.requirements = nil
    self.engine:add(mod)
  end
end

---@param request BundleRequest
---@return string? text nil if the mod does not apply, which has been reported
---@return Statement[]? items the files that it brings
function bundle.write(request)
  local hashtab = request.hashtab or tables.of_root(request.root, function() end)
  local options = { hashtab = hashtab, version = request.version or hashtab:version(), clashes_fail = true }
  options.is_for_strangers = true
  if options.version and (version_pattern.is_one(options.version) or not printer.is_word(options.version)) then
    diagnostic.raise(
      nil,
      ("the original compares VERSION as text, so `%s` must be one version"):format(options.version)
    )
  end
  function options.translate(source)
    local text, missing = diagnostic.catch(rewrite.revert, source, hashtab)
    return text and not missing[1] and Source.new(source.name, text) or source
  end
  local self = request --[[@as Bundling]]
  self.engine, self.mods, self.required = request.new_engine(options), {}, {}
  local owners = lists.slice(self.engine.mods)
  load(self)
  Meanings.provide_from(self.engine, self.root)
  self.root = Brought.over(self.root, self.engine:catalog())
  local result = batch.run(self.engine, { read = self.root:reader() })
  local has_failed = false
  for _, found in ipairs(result.diagnostics) do
    -- An ERROR may be for a tablet that lacks some other mod. The writer finds out.
    if found.kind ~= "authors_error" then
      self.report(found)
      has_failed = has_failed or found.severity == "error"
    end
  end
  if has_failed then
    return nil
  end
  local text = writer.write(self)
  local items = {}
  for _, mod in ipairs(lists.append(owners, self.mods)) do
    lists.append(
      items,
      lists.filter(mod.items, function(item)
        return item.op == "bring"
      end)
    )
  end
  if text == "" then
    text = loader.NO_EDITS
  end
  return request.hashtab and rewrite.hash(Source.new("(bundle)", text), request.hashtab) or text, items
end

return bundle
