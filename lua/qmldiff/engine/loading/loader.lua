-- Reads a top-level diff, and all that it loads, into a Mod. Nothing reaches the engine from here.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local lazy = require("qmldiff.base.lazy")
local limits = require("qmldiff.base.limits")
local lists = require("qmldiff.base.lists")
local tokens = require("qmldiff.syntax.tokens")

local branches = lazy("qmldiff.engine.loading.branches") ---@module "qmldiff.engine.loading.branches"
local bringing = lazy("qmldiff.engine.loading.bringing") ---@module "qmldiff.engine.loading.bringing"
local causes = lazy("qmldiff.base.causes") ---@module "qmldiff.base.causes"
local code_files = lazy("qmldiff.engine.loading.code_files") ---@module "qmldiff.engine.loading.code_files"
local missing_hashes = lazy("qmldiff.engine.loading.missing_hashes") ---@module "qmldiff.engine.loading.missing_hashes"
local near_paths = lazy("qmldiff.base.near_paths") ---@module "qmldiff.base.near_paths"
local version_pattern = lazy("qmldiff.base.version_pattern") ---@module "qmldiff.base.version_pattern"

---@class Mod
---@field name string
---@field link_target? string if that name is a symbolic link
---@field items Statement[] its AFFECT, SLOT, TEMPLATE and LOAD EXTERNAL statements and its own files, in load order
---@field files table<string, Source> each file that it read, by identity
---@field sources Source[] its diffs, in the order of reading
---@field other_versions string[] the names of its files that were skipped for their VERSION
---@field brought_by? Statement the LOAD EXTERNAL whose place in the order it takes
---@field templates table<string, Statement>
---@field registry Registry
---@field problems Diagnostic[] apart from missing hashes
---@field missing MissingHash[]
---@field undecided MissingHash[] those of the branches that this firmware may take, with a version or other mods
---@field tests_other_mods? boolean it has a DIFF or a SLOT test
---@field infos? Statement[] each INFO that loading has reached
---@field requirements? Statement[]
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

-- The one diff that is empty on purpose: `diff` writes it for a mod that only brings files.
loader.NO_EDITS = "; This mod edits no text.\n"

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
    sources = {},
    other_versions = {},
    templates = {},
    registry = loader.new_registry(),
    problems = {},
    missing = {},
    undecided = {},
    warnings = {},
  }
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
  local path, word = statement.own_file or statement.path, statement.op == "bring" and "BRING" or "LOAD"
  if loading.from_memory then
    diagnostic.raise(statement, "a diff that is loaded from memory cannot use LOAD, BRING or FILE")
  elseif path:sub(1, 1) == "/" then
    local message = "%s takes a path relative to its diff, not the absolute path %s"
    diagnostic.raise(statement, message:format(statement.op and word or "FILE", path))
  end
  return files.beside(statement.source, path)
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
  local identity = "lua" .. (core.file_identity(path) or path)
  if loading.mod.files[identity] then
    return warn(loading, statement, path .. " is already loaded, and is not loaded again")
  end
  source.loaded_by, source.mod, loading.mod.files[identity] = statement, loading.mod, source
  loading.engine.scripting().sandbox_of(loading.mod, loading.engine):run_file(source, statement)
end

function STATEMENTS.info(loading, statement)
  loading.mod.infos = loading.mod.infos or {}
  table.insert(loading.mod.infos, statement)
end

function STATEMENTS.error(_, statement)
  diagnostic.raise(statement, statement.text)
end

function STATEMENTS.require(loading, statement)
  loading.mod.requirements = loading.mod.requirements or {}
  table.insert(loading.mod.requirements, statement)
end

---@param loading Loading
---@param block Block
---@param parser Parser
local function read_code_file(loading, block, parser)
  if block.is_unused or block.file:find(tokens.UNRESOLVED, 1, true) then
    return
  end
  local place = { source = block.source, at = block.at, path = block.file }
  local path = resolve_path(loading, place --[[@as Statement]])
  local file = encoding.decode_strictly(path, files.read(path, place))
  file.loaded_by, file.mod = place, loading.mod
  if not file.text:find("%S") then
    warn(loading, place, path .. " is empty")
  end
  loading.mod.files["code" .. (core.file_identity(path) or path)] = file
  code_files.fill(block, file, parser)
end

function STATEMENTS.bring(loading, statement)
  if not statement.own_file:find(tokens.UNRESOLVED, 1, true) then
    bringing.read(loading, statement, resolve_path(loading, statement))
  end
end

function STATEMENTS.external(loading, statement)
  statement.path = resolve_path(loading, statement)
  table.insert(loading.mod.items, statement)
end

function STATEMENTS.affect(loading, statement)
  local path = files.within_root(statement.path)
  if not path then
    return diagnostic.raise(statement, ("the path %s leaves the root"):format(statement.path))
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
---@param missing MissingHash[] those of the versions
---@return boolean
local function suits_version(loading, versions, missing)
  local running, names = loading.engine.version, {}
  local outer, advice = loading.open[#loading.open], nil
  if outer and outer.versioned then
    diagnostic.raise(versions[1], "a file that is loaded from a versioned file may not have a VERSION", {
      diagnostic.note(outer.versioned, "that file's VERSION is here"),
    })
  end
  for index, version in ipairs(versions) do
    if not running or version.name == running or version_pattern.matches(version.name, running) then
      return true
    end
    advice = advice or version_pattern.advice(version.name)
    names[index] = version.name:gsub(tokens.UNRESOLVED, "(hashed)")
  end
  -- The diff is read on, and fails for its hashes, unless the table shows that the version is another.
  for _, place in ipairs(missing) do
    local hashtab = loading.engine.hashtab
    if not hashtab or hashtab:has_key(place.hash) or place.hash == core.hash(running) then
      return true
    end
  end
  local message = "skipped, since it is for version %s and this is %s"
  warn(loading, versions[1], message:format(table.concat(names, ", "), running) .. (advice and "; " .. advice or ""))
  return false
end

---@param loading Loading
---@param source Source
---@param identity? string
local function read_source(loading, source, identity)
  local mod, outer = loading.mod, loading.open[#loading.open]
  source.mod = mod
  if source.text:find("^[%s\128-\255]*[<4]") and causes.is_web_page(source.text) then
    diagnostic.raise({ source = source, at = 1 }, "this is a web page, not a diff: download the raw file instead")
  end
  local parser = diff.open(source, loading.engine.hashtab)
  local version_count = #parser.list
  if version_count > 0 and not suits_version(loading, parser.list, parser.missing) then
    table.insert(mod.other_versions, source.name)
    if not source.loaded_by then
      mod.skipped = "version"
    end
    return
  end
  table.insert(mod.sources, source)
  local versioned = outer and outer.versioned or parser.list[1]
  diff.finish(parser)
  if not parser.list[1] and not parser.problems[1] and source.text:sub(1, #loader.NO_EDITS) ~= loader.NO_EDITS then
    warn(loading, { source = source }, "this diff is empty: it has no statement")
  end
  source.statements, source.branches = parser.list, parser.branches
  if source.branches then
    local version = loading.engine.version or parser.hashtab and parser.hashtab:version()
    branches.decide(parser, mod, version)
  end
  for _, block in ipairs(parser.file_blocks or {}) do
    attempt(loading, read_code_file, block, parser)
  end
  lists.append(mod.problems, parser.problems)
  lists.append(mod.missing, parser.missing)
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
  local bytes, identity, reason = loading.engine.unsaved and loading.engine.unsaved(path), core.file_identity(path)
  identity = identity or bytes and files.absolute(path)
  if not identity then
    local problem = files.unreadable(path, reason, statement)
    if statement then
      local folder, candidates = files.split(path), {}
      for index, name in ipairs(core.list(files.join(folder, ".")) or {}) do
        candidates[index] = files.join(files.split(statement.path), name)
      end
      near_paths.explain(problem, statement, statement.path, candidates)
    end
    error(problem, 0)
  end
  for _, file in ipairs(loading.open) do
    if file.identity == identity then
      diagnostic.raise(statement, ("this LOAD makes a cycle: %s loads itself"):format(path))
    end
  end
  if not bytes and loading.engine.pipes and not statement then
    bytes = files.read_argument(path)
  elseif not bytes then
    bytes = files.read(path, statement)
  end
  local source = encoding.decode_strictly(path, bytes)
  if loading.engine.translate then
    source = loading.engine.translate(source)
  end
  source.link_target = core.entry_kind(path) == "link" and core.real_path(path) or nil
  if not statement then
    mod.link_target = source.link_target
  end
  local earlier = mod.files[identity] or loading.catalog.files[identity]
  -- A new file may have got the inode of one that was deleted since it was loaded.
  if earlier and earlier.text == source.text then
    if not statement then
      mod.skipped = "duplicate"
    end
    return warn(loading, statement or files.place(path), path .. " is already loaded, and is not loaded again")
  elseif #loading.open > limits.load_depth then
    diagnostic.raise(statement, ("this is past the LOAD depth limit of %d files"):format(limits.load_depth))
  end
  if loading.engine.on_read then
    loading.engine.on_read(path)
  end
  mod.files[identity], source.loaded_by = source, statement
  read_source(loading, source, identity)
end

---@param loading Loading
---@param name string
---@param text string
local function read_text(loading, name, text)
  if #text > limits.file_size then
    error(files.unreadable(name, "it is over the file size limit of 64 MiB"), 0)
  end
  read_source(loading, (encoding.decode_strictly(name, text)))
end

---@param engine Engine
---@param catalog Catalog what is loaded already
---@param name string a path, unless there is a text
---@param text? string
---@return Mod
function loader.read(engine, catalog, name, text)
  local mod = loader.new_mod(name)
  local loading = { engine = engine, catalog = catalog, mod = mod, open = {}, from_memory = text ~= nil }
  if text then
    attempt(loading, read_text, name, text)
  else
    attempt(loading, read_file, name)
  end
  while loading.open[1] do
    local file = loading.open[#loading.open]
    local statement = file.statements[file.done + 1]
    file.done = file.done + 1
    if not statement then
      table.remove(loading.open)
    elseif statement.body or not (statement.path and statement.path:find(tokens.UNRESOLVED, 1, true)) then
      attempt(loading, STATEMENTS[statement.op], statement)
    elseif engine.hashtab and engine.hashtab:has_bare_keys() then
      warn(loading, statement, "this LOAD is not followed, since the hashtab has no text for its path")
    end
  end
  if engine.add_packed_files and not (text or mod.skipped) then
    attempt(loading, engine.add_packed_files)
  end
  return mod
end

---Every reason why the mod cannot be added.
---@param mod Mod|Parser
---@param hashtab? Hashtab
---@return Diagnostic[]
function loader.errors(mod, hashtab)
  local errors = mod.missing[1] and missing_hashes.errors(mod.missing, hashtab) or {}
  lists.append(errors, mod.problems)
  return errors
end

return loader
