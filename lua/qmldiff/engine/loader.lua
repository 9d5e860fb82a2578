-- Reads a top-level diff, and all that it loads, into a Mod. Nothing reaches the engine from here.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local limits = require("qmldiff.base.limits")
local tokens = require("qmldiff.syntax.tokens")

---@class Mod
---@field name string
---@field items Statement[] its AFFECT, SLOT, TEMPLATE and LOAD EXTERNAL statements, in load order
---@field files table<string, string> the name of each file that it read, by identity
---@field templates table<string, Statement>
---@field registry Registry
---@field problems Diagnostic[] apart from missing hashes
---@field missing MissingHash[]
---@field warnings Diagnostic[]
---@field skipped? "version"|"duplicate"
---@field sandbox? Sandbox
---@field order? integer set by the catalog

---@class Loading
---@field engine Engine
---@field catalog Catalog
---@field mod Mod
---@field open OpenFile[] a stack rather than recursion, since each protected call uses up C stack
---@field from_memory boolean

---@class OpenFile
---@field identity? string
---@field statements Statement[]
---@field done integer how many of them
---@field versioned? Statement its own VERSION, or that of a file which loaded it

local loader = {}

---@return Registry
function loader.new_registry()
  return { predicate = {}, action = {}, macro = {} }
end

---@param name string
---@return Mod
function loader.new_mod(name)
  return {
    name = name,
    items = {},
    files = {},
    templates = {},
    registry = loader.new_registry(),
    problems = {},
    missing = {},
    warnings = {},
  }
end

---@param list any[]
---@param items any[]
local function append(list, items)
  table.move(items, 1, #items, #list + 1, list)
end

---@param loading Loading
---@param place Place
---@param message string
local function warn(loading, place, message)
  if #loading.mod.warnings < limits.problems then
    table.insert(loading.mod.warnings, diagnostic.new("warning", place, message))
  end
end

---@param loading Loading
---@param fn function
local function attempt(loading, fn, ...)
  local _, problem = diagnostic.catch(fn, loading, ...)
  if problem and #loading.mod.problems < limits.problems then
    table.insert(loading.mod.problems, problem)
  end
end

---@param loading Loading
---@param statement Statement
---@return string
local function resolve_path(loading, statement)
  if loading.from_memory then
    diagnostic.raise(statement, "a diff that is loaded from memory cannot use LOAD")
  elseif statement.path:sub(1, 1) == "/" then
    diagnostic.raise(statement, "LOAD takes a path relative to its diff, not the absolute path " .. statement.path)
  end
  return files.join(files.split(statement.source.name), (statement.path:gsub("^%./+", "")))
end

local read_file

---@type table<string, fun(loading: Loading, statement: Statement)>
local STATEMENTS = {}

function STATEMENTS.version(_, statement)
  diagnostic.raise(statement, "VERSION must come before everything else in its file")
end

function STATEMENTS.load(loading, statement)
  read_file(loading, resolve_path(loading, statement), statement)
end

function STATEMENTS.lua(loading, statement)
  local path = resolve_path(loading, statement)
  local source = encoding.decode_strictly(path, files.read(path, statement))
  local identity = "lua" .. select(2, core.stat(path))
  if loading.mod.files[identity] then
    return warn(loading, statement, path .. " is already loaded, and is not loaded again")
  end
  source.loaded_by, source.mod, loading.mod.files[identity] = statement, loading.mod, path
  require("qmldiff.script.sandbox").of(loading.mod, loading.engine):run_file(source, statement)
end

function STATEMENTS.external(loading, statement)
  statement.path, statement.mods = resolve_path(loading, statement), {}
  table.insert(loading.mod.items, statement)
end

function STATEMENTS.affect(loading, statement)
  local path = files.within_root(statement.path)
  if not path then
    diagnostic.raise(statement, ("the path %s leaves the root"):format(statement.path))
  end
  statement.name, statement.path = statement.path, path
  table.insert(loading.mod.items, statement)
end

STATEMENTS.affect_rebuild = STATEMENTS.affect

function STATEMENTS.slot(loading, statement)
  table.insert(loading.mod.items, statement)
end

function STATEMENTS.template(loading, statement)
  local name = statement.name
  local earlier = loading.mod.templates[name] or loading.catalog.templates[name]
  if earlier and not name:find(tokens.UNRESOLVED) then
    diagnostic.raise(statement, ("the template `%s` is defined twice"):format(name), {
      diagnostic.note(earlier, "the first definition is here"),
    })
  end
  loading.mod.templates[name] = statement
  table.insert(loading.mod.items, statement)
end

---@param loading Loading
---@param versions Statement[]
---@return boolean
local function suits_version(loading, versions)
  local running, names = loading.engine.version, {}
  local outer = loading.open[#loading.open]
  if outer and outer.versioned then
    diagnostic.raise(versions[1], "a file that is loaded from a versioned file may not have a VERSION", {
      diagnostic.note(outer.versioned, "that file's VERSION is here"),
    })
  end
  for index, version in ipairs(versions) do
    if not running or version.name == running then
      return true
    end
    names[index] = version.name
  end
  local message = "skipped, since it is for version %s and this is %s"
  warn(loading, versions[1], message:format(table.concat(names, ", "), running))
  return false
end

---@param loading Loading
---@param source Source
---@param identity? string
local function read_source(loading, source, identity)
  local mod, outer = loading.mod, loading.open[#loading.open]
  source.mod = mod
  local parser = diff.open(source, loading.engine.hashtab)
  local version_count = #parser.list
  if version_count > 0 and not suits_version(loading, parser.list) then
    mod.skipped = not source.loaded_by and "version" or nil
    return
  end
  local versioned = outer and outer.versioned or parser.list[1]
  diff.finish(parser)
  append(mod.problems, parser.problems)
  append(mod.missing, parser.missing)
  table.insert(
    loading.open,
    { identity = identity, statements = parser.list, done = version_count, versioned = versioned }
  )
end

---@param loading Loading
---@param path string
---@param statement? Statement the LOAD
function read_file(loading, path, statement)
  local mod = loading.mod
  local kind, identity = core.stat(path)
  if not kind then
    files.unreadable(path, identity, statement)
  end
  for _, file in ipairs(loading.open) do
    if file.identity == identity then
      diagnostic.raise(statement, ("this LOAD makes a cycle: %s loads itself"):format(path))
    end
  end
  if mod.files[identity] or loading.catalog.files[identity] then
    mod.skipped = not statement and "duplicate" or nil
    return warn(loading, statement or files.place(path), path .. " is already loaded, and is not loaded again")
  elseif #loading.open > limits.load_depth then
    diagnostic.raise(statement, ("this is past the LOAD depth limit of %d files"):format(limits.load_depth))
  end
  if loading.engine.on_read then
    loading.engine.on_read(path)
  end
  mod.files[identity] = path
  local bytes = files.read(path, statement, loading.engine.pipes and not statement)
  local source = encoding.decode_strictly(path, bytes)
  source.loaded_by = statement
  read_source(loading, source, identity)
end

---@param loading Loading
---@param name string
---@param text string
local function read_text(loading, name, text)
  if #text > limits.file_size then
    files.unreadable(name, "it is over the file size limit of 64 MiB")
  end
  read_source(loading, (encoding.decode_strictly(name, text)))
end

---@param engine Engine
---@param name string a path, unless there is a text
---@param text? string
---@return Mod
function loader.read(engine, name, text)
  local mod = loader.new_mod(name)
  local loading = { engine = engine, catalog = engine:catalog(), mod = mod, open = {}, from_memory = text ~= nil }
  attempt(loading, text and read_text or read_file, name, text)
  while loading.open[1] do
    local file = loading.open[#loading.open]
    local statement = file.statements[file.done + 1]
    file.done = file.done + 1
    if not statement then
      table.remove(loading.open)
    elseif statement.body or not (statement.path and statement.path:find(tokens.UNRESOLVED, 1, true)) then
      attempt(loading, STATEMENTS[statement.op], statement)
    end
  end
  return mod
end

---One error for each hash and file.
---@param missing MissingHash[]
---@param hashtab? Hashtab
---@return Diagnostic[]
function loader.hash_errors(missing, hashtab)
  local errors, seen = {}, {}
  local advice = hashtab and "" or ": there is no hashtab"
  for _, place in ipairs(missing) do
    local message = ("Cannot resolve hash %s required by %s%s"):format(place.hash, place.source.name, advice)
    if not seen[message] then
      seen[message] = true
      errors[#errors + 1] = diagnostic.new("error", place, message)
    end
  end
  return errors
end

---Every reason why the mod cannot be added.
---@param mod Mod
---@param hashtab? Hashtab
---@return Diagnostic[]
function loader.errors(mod, hashtab)
  local errors = loader.hash_errors(mod.missing, hashtab)
  append(errors, mod.problems)
  return errors
end

return loader
