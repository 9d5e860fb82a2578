-- The engine behind all three entry points. It loads diffs and patches texts, returns diagnostics, and
-- prints nothing.
local Catalog = require("qmldiff.engine.loading.catalog")
local Expansion = require("qmldiff.engine.expanding.expansion")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local conflicts = require("qmldiff.engine.explaining.conflicts")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local interpreter = require("qmldiff.engine.running.interpreter")
local lazy = require("qmldiff.base.lazy")
local loader = require("qmldiff.engine.loading.loader")

local whole_files = lazy("qmldiff.engine.explaining.whole_files") ---@module "qmldiff.engine.explaining.whole_files"
local load_order = lazy("qmldiff.engine.load_order") ---@module "qmldiff.engine.load_order"

---What the engine needs to run a diff's scripts. api/scripting.lua is one.
---@class Scripting
---@field sandbox_of fun(owner: Mod|Engine, engine: Engine): Sandbox
---@field wrap fun(target: Target, node: CoreNode): any gives the node as scripts see it

---@class EngineOptions
---@field scripting? fun(): Scripting called only if a diff has a script
---@field version? string of the environment
---@field hashtab? Hashtab
---@field on_read? fun(name: string) hears of each diff file
---@field on_print? fun(text: string) hears what scripts print
---@field clashes_fail? boolean a duplicate that Qt will surely refuse is an error, not a warning
---@field vet? fun(target: Target, path: string) looks at each edited QML file or script, and may raise or warn
---@field overrule? fun(test: BranchTest, holds: boolean): boolean gives each test of a branch its final answer
---@field is_for_strangers? boolean a WRAP always brackets the old value, as if another mod might have changed it
---@field meanings_of? fun(target: Target): Meanings unset where the program's other files are not known
---@field node_in? fun(file: QmlFile, node: CoreNode): any gives a node of another file as a project's scripts see it
---@field hooks? Hooks for a tool that takes part in each patch
---@field translate? fun(source: Source): Source gives the text that is to be read in a diff's place
---@field unsaved? fun(path: string): string? an editor's text for a diff, in the place of the file's
---@field add_packed_files? fun(loading: Loading) gives a mod the files of the .rcc and the .qrr beside it
---@field pipes? boolean a top-level diff may be a pipe

---@class Engine: EngineOptions
---@field mods Mod[] in the order in which they were added
---@field registry Registry the functions that every diff can call
---@field slots_disabled? boolean
---@field sandbox? Sandbox for the scripts that belong to no diff
---@field package current? Catalog
local Engine = {}
Engine.__index = Engine

---@class Registry
---@field predicate table<string, Registered>
---@field action table<string, Registered>
---@field macro table<string, Registered>

---@param options? EngineOptions
---@return Engine
function Engine.new(options)
  local self = { mods = {}, registry = loader.new_registry() }
  for key, value in pairs(options or {}) do
    self[key] = value
  end
  return setmetatable(self, Engine)
end

---All that the mods define. It is derived from their list, so that a failure halfway, even for
---lack of memory, leaves nothing behind.
---@return Catalog
function Engine:catalog()
  local catalog = self.current
  if catalog and #catalog.mods == #self.mods then
    return catalog
  end
  self.current = nil
  if catalog then
    for index = #catalog.mods + 1, #self.mods do
      catalog:add(self.mods[index], {})
    end
  end
  self.current = catalog or Catalog.of(self.mods)
  return self.current
end

---Reads a diff and all that it loads, without adding it.
---@param name string a path, unless there is a text
---@param text? string
---@param beside? Catalog what it must not clash with, if not all of the mods
---@return Mod
function Engine:read(name, text, beside)
  return loader.read(self, beside or self:catalog(), name, text)
end

---@param mod Mod one without problems
function Engine:add(mod)
  if mod.brought_by then
    self.current = nil
  end
  table.insert(self.mods, mod)
end

---@param mods Mod[]
function Engine:set_mods(mods)
  self.mods, self.current = mods, nil
end

---@class Patch the outcome for one file
---@field name? string
---@field text? string
---@field is_delivered? boolean its text has been handed on instead
---@field applied integer how many AFFECT blocks
---@field problem? Diagnostic
---@field path? string set by a batch, if there is a problem
---@field culprit? Mod whose fault the problem is
---@field warnings Diagnostic[]
---@field infos? Statement[]

---@param target Target
---@param blocks Statement[]
---@param name string
---@param contents Contents
---@return true
local function run_blocks(target, blocks, name, contents)
  if type(contents) == "string" then
    local source, was_utf16 = encoding.decode(name, contents)
    if was_utf16 then
      source.text = source.text:sub(4)
      target:warn({ source = source }, "this file is UTF-16, which Qt does not read; the result is UTF-8")
    end
    target.source = source
  else
    target.source = Source.of_document(name, contents)
  end
  target.original = target.source
  interpreter.run_blocks(target, blocks, target.engine.hooks)
  conflicts.report(target)
  local path = blocks[1] and target.history[1] and blocks[1].path
  if path and not target.document and files.language_of(path) then
    whole_files.check(target, path)
  end
  if path and target.engine.vet and (files.language_of(path) == "qml" or files.script_form(path)) then
    target.engine.vet(target, path)
  end
  return true
end

---@param target Target
---@param blocks Statement[]
---@param name string
---@param bytes string
---@return string
function Engine.run_blocks(target, blocks, name, bytes)
  run_blocks(target, blocks, name, bytes)
  return target:text()
end

---@param path string from the root
---@param name string the file's name in messages
---@param contents Contents
---@param dropped? table<Mod, any> mods to leave out, with their slots
---@param deliver? fun(path: string, result: Contents)
---@return Patch
function Engine:patch(path, name, contents, dropped, deliver)
  local _ <close> = type(contents) ~= "string" and contents
  local catalog = self:catalog()
  local blocks = catalog:blocks(path, dropped)
  local target <close> = Target.new(self, Expansion.new(catalog, dropped, self.slots_disabled))
  local _, problem = diagnostic.catch(run_blocks, target, blocks, name, contents)
  local patch = { name = name, applied = #blocks, problem = problem, warnings = target.warnings, text = nil }
  patch.infos = target.expansion.infos
  if problem then
    patch.culprit = target:blame(problem) or blocks[1].source.mod
    if problem.kind == "not_found" then
      local failing = {
        target = target,
        source = target.original,
        blocks = blocks,
        mod = patch.culprit,
        place = diagnostic.place(problem),
      }
      load_order.explain(failing, problem)
    end
  elseif deliver then
    deliver(path, target.document or target.source.text)
    patch.is_delivered = true
  else
    patch.text = target:text()
  end
  return patch
end

return Engine
