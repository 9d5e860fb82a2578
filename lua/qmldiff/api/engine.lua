-- The engines that programs get, and their hashtabs. Failures come back as nil and a diagnostic.
local Engine = require("qmldiff.engine")
local Meanings = require("qmldiff.names.meanings")
local Root = require("qmldiff.base.root")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local batch = require("qmldiff.engine.batch")
local check_options = require("qmldiff.api.options")
local diagnostic = require("qmldiff.base.diagnostic")
local documents = require("qmldiff.api.document")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local hashtabs = require("qmldiff.api.hashtab")
local loader = require("qmldiff.engine.loading.loader")
local output = require("qmldiff.base.output")
local tables = require("qmldiff.hashing.tables")
local expect = require("qmldiff.api.expect")
local toolkit = require("qmldiff.api.toolkit")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")

local scripting = lazy("qmldiff.api.scripting") ---@module "qmldiff.api.scripting"

local engines = {}

---@class PublicEngine
local methods = {}

local PublicEngine = { __index = methods, __metatable = false, __name = "qmldiff.engine" }
local inner = setmetatable({}, { __mode = "k" })

---@class PublicOptions
---@field version? string
---@field hashtab? string|PublicHashtab
---@field keep_going? boolean
---@field on_external? fun(path: string)
---@field on_print? fun(text: string)

---@class ProgramEngine: Engine
---@field keep_going? boolean
---@field on_external? fun(path: string)

---@param self PublicEngine
---@return ProgramEngine
function engines.unwrap(self)
  if not inner[self] then
    error("expected an engine; call its methods with `:`", 3)
  end
  return inner[self]
end

local unwrap = engines.unwrap

---@param options? PublicOptions
---@return PublicEngine?
---@return Diagnostic?
function engines.new(options)
  local self = setmetatable({}, PublicEngine)
  options = check_options(options, "version hashtab keep_going on_external on_print")
  inner[self] = Engine.new({
    version = options.version and expect(options.version, "string", "the version"),
    keep_going = options.keep_going,
    on_external = options.on_external,
    on_print = options.on_print or print,
    scripting = function()
      return scripting
    end,
  })
  -- A text by itself has no other files, but it has the types of this machine's Qt.
  Meanings.provide_from(inner[self], Root.empty())
  if options.hashtab then
    local done, problem = self:load_hashtab(options.hashtab)
    if not done then
      return nil, problem --[[@as Diagnostic]]
    end
  end
  return self
end

for _, name in ipairs({ "predicate", "action", "macro", "tokens" }) do
  methods[name] = function(self, ...)
    return toolkit.new(unwrap(self), unwrap(self))[name](...)
  end
end

---@param hashtab string|PublicHashtab a path or a table
---@return true? done
---@return Diagnostic|Diagnostic[] detail the error, or else the warnings
function methods:load_hashtab(hashtab)
  local engine = unwrap(self)
  local opened, problem = diagnostic.catch(hashtabs.open, hashtab)
  if not opened then
    return nil, problem
  end
  engine.hashtab = opened
  return true, { tables.version_warning(type(hashtab) == "string" and hashtab or "(hashtab)", opened, engine.version) }
end

---@param engine Engine
---@param infos? Statement[]
local function print_infos(engine, infos)
  for _, info in ipairs(infos or {}) do
    engine.on_print("INFO: " .. info.text)
  end
end

---@param engine ProgramEngine
---@param mod Mod
---@param warnings Diagnostic[]
---@return true? done
---@return Diagnostic|Diagnostic[] detail
---@return Diagnostic[]? errors
local function add(engine, mod, warnings)
  local errors = loader.errors(mod, engine.hashtab)
  print_infos(engine, mod.infos)
  if errors[1] then
    return nil, errors[1], errors
  end
  engine:add(mod)
  for _, item in ipairs(mod.items) do
    if item.op == "external" and engine.on_external then
      engine.on_external(item.path)
    end
  end
  return true, lists.append(warnings, mod.warnings)
end

---Loads a diff, or a folder's diffs up to the first that fails.
---@param path string
---@return true? done
---@return Diagnostic|Diagnostic[] detail the first error, or else the warnings
---@return Diagnostic[]? errors all of them
function methods:load(path)
  local engine = unwrap(self)
  local paths, detail = diagnostic.catch(files.diffs, expect(path, "string", "the path"))
  if not paths then
    return nil, detail, { detail }
  end
  local warnings = detail
  for _, each in ipairs(paths) do
    local done, first, errors = add(engine, engine:read(each), warnings)
    if not done then
      return nil, first, errors
    end
  end
  return true, warnings
end

---@param text string a diff, which cannot use LOAD
---@param name? string
---@return true? done
---@return Diagnostic|Diagnostic[] detail
---@return Diagnostic[]? errors
function methods:load_string(text, name)
  local engine = unwrap(self)
  return add(engine, engine:read(name or "(diff)", expect(text, "string", "the diff")), {})
end

---@return string[] paths in order of first AFFECT
function methods:affected()
  local paths = unwrap(self):catalog().paths
  return lists.slice(paths)
end

---@param result Batch
---@param value any
---@return any
---@return Diagnostic|Diagnostic[]
---@return Diagnostic[]?
local function outcome(result, value)
  for _, found in ipairs(result.diagnostics) do
    if result.failed and found.severity == "error" then
      return nil, found, result.diagnostics
    end
  end
  return value, result.diagnostics
end

---@param path string from the root, as AFFECT names it
---@param source string
---@return string? text the source itself if no diff affects it
---@return Diagnostic|Diagnostic[] detail
---@return Diagnostic[]? all on failure, the warnings too
function methods:patch(path, source)
  local engine = unwrap(self)
  expect(source, "string", "the source")
  local function read()
    return path, source
  end
  local paths = { files.within_root(expect(path, "string", "the path")) }
  local result = batch.run(engine, { paths = paths, read = read, keep_going = engine.keep_going })
  print_infos(engine, result.infos)
  return outcome(result, result.outputs[1] and result.outputs[1].text or source)
end

---Patches the affected files below `root`, and writes them below `destination` if there is one.
---@param root string
---@param destination? string
---@return table<string, string>? texts by path
---@return Diagnostic|Diagnostic[] detail
---@return Diagnostic[]? all on failure, the warnings too
function methods:patch_tree(root, destination)
  local engine, texts = unwrap(self), {}
  local folder = Root.of_folder(expect(root, "string", "the root"))
  local read = folder:reader()
  Meanings.provide_from(engine, folder)
  local result = batch.run(engine, { read = read, keep_going = engine.keep_going, audit = true })
  print_infos(engine, result.infos)
  for _, file in ipairs(result.outputs) do
    texts[file.path] = file.text
  end
  if destination and not result.failed then
    local _, problem =
      diagnostic.catch(output.write_tree, expect(destination, "string", "the destination"), result.outputs)
    if problem then
      return nil, problem, { problem }
    end
  end
  return outcome(result, texts)
end

---@param engine Engine
---@param source string
---@param name string
---@param path? string
---@return Document
function engines.open_document(engine, source, name, path)
  local target = Target.open(engine, Source.new(name, source))
  if path then
    Engine.run_blocks(target, engine:catalog():blocks(files.within_root(path) or ""), name, source)
  else
    target.source = encoding.decode(name, source)
  end
  return documents.new(target)
end

---A document whose statements can use this engine's slots, templates, functions and hashtab.
---@param source string
---@param path? string if given, the diffs for that file have been applied
---@return Document?
---@return Diagnostic?
function methods:parse(source, path)
  local name = expect(path or "(source)", "string", "the path")
  return diagnostic.catch(engines.open_document, unwrap(self), expect(source, "string", "the source"), name, path)
end

return engines
