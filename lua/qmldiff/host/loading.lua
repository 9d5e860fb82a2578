-- The requests that load mods, the files that they bring, hashtabs and Lua scripts.
local Catalog = require("qmldiff.engine.loading.catalog")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lazy = require("qmldiff.base.lazy")
local library = require("qmldiff.library") --[[@as Library]]
local lists = require("qmldiff.base.lists")
local loader = require("qmldiff.engine.loading.loader")
local log = require("qmldiff.host.log")
local state = require("qmldiff.host.state")
local tables = require("qmldiff.hashing.tables")
local unlisted_paths = require("qmldiff.engine.loading.unlisted_paths")

local Source = lazy("qmldiff.base.source") ---@module "qmldiff.base.source"
local bringing = lazy("qmldiff.engine.loading.bringing") ---@module "qmldiff.engine.loading.bringing"
local encoding = lazy("qmldiff.base.encoding") ---@module "qmldiff.base.encoding"

---@type Handlers
local loading = {}

local MOST_ERRORS_LOGGED = 20

local engine = state.engine
local refused = {}

---The files of each .rcc and .qrr, by the absolute path of the diff of that name.
---@type table<string, Request[]>
local packed = {}

---The latest LOAD EXTERNAL of each path.
---@type table<string, Statement>
local externals = {}

function loading.refuse_diff(request)
  refused[files.absolute(request.name)] = true
  state.note_absence()
end

function loading.bring(request)
  local diff = files.absolute(request.name)
  packed[diff] = packed[diff] or {}
  table.insert(packed[diff], request)
end

---@param reading { mod: Mod, catalog: Catalog }
local function add_packed_files(reading)
  for _, file in ipairs(packed[files.absolute(reading.mod.name)] or {}) do
    local by, path = assert(file.brought_by), files.within_root(file.path)
    local name = by:find("%.rcc$") and by .. ":" .. file.path or by
    if path then
      bringing.add_packed(reading.mod, reading.catalog, by, path, Source.new(name, file.text))
    end
  end
end

---Files that have no diff of their name are a mod by themselves.
function loading.end_bringing(request)
  engine.add_packed_files = add_packed_files
  if not core.entry_kind(request.name) then
    local mod = loader.new_mod(request.name)
    add_packed_files({ mod = mod, catalog = engine:catalog() })
    mod.name = mod.items[1] and mod.items[1].by or mod.name
    log.all(mod.warnings)
    engine:add(mod)
  end
end

function loading.serve_brought()
  state.note_for_run("QMLDIFF_RUN_WANTED", table.concat(engine:catalog().paths, "\n"))
  if engine:catalog().brought_paths[1] then
    state.guard():log_omissions(state.guard().served:bring(library.reserve_shadow))
    state.note_any_absence()
  end
end

function loading.set_version(request)
  engine.version = request.text
  if request.text then
    log.write("Set system version to " .. request.text)
  end
end

---@param path string
local function load_hashtab(path)
  if not core.entry_kind(path) then
    diagnostic.raise(nil, "there is no hashtab at " .. path)
  end
  local hashtab = tables.open(path)
  local stale = tables.version_warning(path, hashtab, engine.version)
  if stale then
    error(stale, 0)
  elseif engine.hashtab then
    diagnostic.raise_unless(nil, engine.hashtab:merge(hashtab))
  else
    engine.hashtab = hashtab
  end
  log.write(("Hashtab loaded! Cached %d entries\nThe table is %s."):format(hashtab:count(), path))
end

---Loads the folder's hashtab, and gives the paths of its diffs.
function loading.open_folder(request)
  local table_path = files.join(request.name, "hashtab")
  local _, problem = diagnostic.catch(load_hashtab, table_path)
  local needs_table = request.expects_hashtab and not engine.hashtab
  if problem and (needs_table or core.entry_kind(table_path)) then
    log.write("Failed to load hashtab: " .. diagnostic.reason(problem))
    log.write(("Hashed diffs will not load until you rebuild the hashtab %s."):format(table_path))
  end
  log.write("Iterating over directory " .. request.name)
  local paths, detail = diagnostic.catch(files.list, request.name)
  if not paths then
    log.write(detail)
    return nil
  end
  paths, detail = files.diffs(request.name)
  log.all(detail)
  return { paths = paths }
end

---Reads a diff, and logs why if it cannot be added.
---@param request Request
---@param what "file"|"external"
---@param beside? Catalog
---@return Mod?
local function read(request, what, beside)
  local mod = engine:read(request.name, request.text, beside)
  local errors = loader.errors(mod, engine.hashtab)
  log.infos(mod.infos)
  for _, item in ipairs(mod.items) do
    if item.op == "external" and not request.has_loader then
      table.insert(errors, diagnostic.new("error", item, "LOAD EXTERNAL needs a loader, and the host has set none"))
    elseif item.op == "bring" and not request.is_desktop then
      local message = "this host cannot add files for BRING; `qmldiff bundle` writes them as its .rcc and .qrr"
      table.insert(errors, diagnostic.new("error", item, message))
      break
    end
  end
  if errors[1] or mod.skipped == "version" then
    state.note_absence()
  end
  if not errors[1] then
    mod.brought_by = externals[request.brought_by]
    return mod
  end
  log.write(("Failed to load %s %s: %s"):format(what, request.name, diagnostic.reason(errors[1])))
  log.all(mod.warnings)
  log.all(lists.slice(errors, 1, MOST_ERRORS_LOGGED))
  local advice = ""
  if mod.missing[1] and engine.hashtab then
    advice = " It may be for another version; if not, rebuild the hashtab."
  end
  log.write(("Did not load %s: it has %d error(s).%s"):format(request.name, #errors, advice))
  return nil
end

---Calls `visit` with each AFFECT of the mods that have this name.
---@param mods Mod[]
---@param name string
---@param visit fun(block: Statement)
local function each_affect(mods, name, visit)
  for _, mod in ipairs(mods) do
    if mod.name == name then
      for _, item in ipairs(mod.items) do
        if item.op == "affect" or item.op == "affect_rebuild" then
          visit(item)
        end
      end
    end
  end
end

---All that can fail comes before `change`, so that a diff loads whole or not at all.
---@param mod Mod
---@param lines string[] the first that are to be logged
---@param modified table<string, boolean> other files' new answers for qmldiff_is_modified
---@param change fun() puts the mod into the engine
---@return Reply
local function commit(mod, lines, modified, change)
  local reply = { loaded = true, for_other_version = mod.skipped == "version" }
  each_affect({ mod }, mod.name, function(block)
    modified[block.path], modified[block.name] = true, true
  end)
  for _, item in ipairs(mod.items) do
    if item.op == "external" then
      reply.paths = reply.paths or {}
      table.insert(reply.paths, item.path)
      externals[item.path] = item
    end
  end
  for _, name in ipairs(mod.other_versions) do
    table.insert(lines, ("Warning: All changes from '%s' have been blocked due to version mismatch!"):format(name))
  end
  for _, warning in ipairs(mod.warnings) do
    table.insert(lines, tostring(warning))
  end
  for _, warning in ipairs(unlisted_paths.warnings(mod, engine.hashtab)) do
    table.insert(lines, tostring(warning))
  end
  local text = lines[1] and log.format(table.concat(lines, "\n")) or ""
  library.reserve_names(modified)
  change()
  library.publish_names(modified)
  library.write_log(text)
  return reply
end

---@param mod Mod
---@param lines string[]
---@return Reply
local function add(mod, lines)
  if state.has_processed and not mod.skipped then
    local message = "warning: %s came after the first file was processed, and applies only to later ones"
    table.insert(lines, message:format(mod.name))
  end
  return commit(mod, lines, {}, function()
    engine:add(mod)
  end)
end

function loading.load_file(request)
  log.write("Loading file " .. files.name_of(request.name))
  if next(refused) and refused[files.absolute(request.name)] then
    return log.write(("Failed to load file %s: a file that it brings is faulty"):format(request.name))
  end
  local mod = read(request, "file")
  return mod and add(mod, {})
end

function loading.load_hashtab(request)
  local _, problem = diagnostic.catch(load_hashtab, request.name)
  if problem then
    log.write("Failed to load hashtab: " .. diagnostic.reason(problem))
  end
  return { loaded = not problem }
end

function loading.load_script(request)
  local _, problem = diagnostic.catch(function()
    local source = encoding.decode_strictly(request.name, files.read(request.name))
    engine.scripting().sandbox_of(engine, engine):run_file(source)
  end)
  log.all({ problem })
  table.insert(state.scripts, request.name)
  return { loaded = not problem }
end

function loading.add_external(request)
  local mod = read(request, "external")
  return mod and add(mod, { "Loaded external " .. mod.name })
end

function loading.replace_external(request)
  local others, replaced, position = {}, nil, nil
  for _, mod in ipairs(engine.mods) do
    if mod.name ~= request.name then
      table.insert(others, mod)
    elseif not replaced then
      replaced, position = mod, #others + 1
    end
  end
  local remaining = Catalog.of(others)
  local mod = read(request, "external", remaining)
  if not mod then
    return nil
  elseif replaced then
    mod.brought_by = replaced.brought_by
  end
  table.insert(others, position or #others + 1, mod)
  local modified = {}
  each_affect(engine.mods, mod.name, function(block)
    local stays = remaining.affects[block.path] ~= nil
    modified[block.path], modified[block.name] = stays, stays
  end)
  return commit(mod, { "Loaded external " .. mod.name }, modified, function()
    engine:set_mods(others)
  end)
end

function loading.targets_of(request)
  local paths, seen = {}, {}
  each_affect(engine.mods, request.name, function(block)
    if not seen[block.path] then
      seen[block.path] = true
      table.insert(paths, block.path)
    end
  end)
  table.sort(paths)
  return { text = table.concat(paths, "\n") }
end

return loading
