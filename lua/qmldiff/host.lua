-- The Lua side of the C library: one engine, and the log. Installers search the log for the
-- original's lines, so each of those comes once, at a line's start, and our detail follows it.
local Catalog = require("qmldiff.engine.loading.catalog")
local Engine = require("qmldiff.engine")
local LeftOut = require("qmldiff.engine.left_out")
local batch = require("qmldiff.engine.batch")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local heap = require("qmldiff.base.heap")
local lazy = require("qmldiff.base.lazy")
local library = require("qmldiff.library") --[[@as Library]]
local lists = require("qmldiff.base.lists")
local loader = require("qmldiff.engine.loading.loader")
local one_file = require("qmldiff.names.one_file")
local tables = require("qmldiff.hashing.tables")
local unlisted_paths = require("qmldiff.engine.loading.unlisted_paths")

local Guard = lazy("qmldiff.guard") ---@module "qmldiff.guard"
local Source = lazy("qmldiff.base.source") ---@module "qmldiff.base.source"
local bringing = lazy("qmldiff.engine.loading.bringing") ---@module "qmldiff.engine.loading.bringing"
local caches = lazy("qmldiff.guard.caches") ---@module "qmldiff.guard.caches"
local encoding = lazy("qmldiff.base.encoding") ---@module "qmldiff.base.encoding"
local output = lazy("qmldiff.base.output") ---@module "qmldiff.base.output"
local requirements = lazy("qmldiff.engine.loading.requirements") ---@module "qmldiff.engine.loading.requirements"
local scripting = lazy("qmldiff.api.scripting") ---@module "qmldiff.api.scripting"

---src/host/engine.h has the C side of these two.
---@class Request
---@field name string
---@field text string nil where the C function has none
---@field call lightuserdata for `library.read_file` and `library.set_result`
---@field brought_by? string
---@field path string of a resource that a mod brings
---@field types_path? string
---@field is_desktop boolean
---@field has_loader boolean
---@field expects_hashtab boolean its absence from a folder is a failure
---@field keep_going boolean
---@field slots_disabled boolean

---@class Reply
---@field loaded? boolean
---@field for_other_version? boolean
---@field text? string
---@field paths? string[]

---@type table<string, fun(request: Request): Reply?>
local host = {}

local MOST_ERRORS_LOGGED = 20
local LOADING_MIB = 8
local SPARE_MIB = 2

heap.before_loading(LOADING_MIB)

---@param message string|Diagnostic
---@return string
local function log_lines(message)
  return (tostring(message):gsub("[^\n]+", "[qmldiff]: %0")) .. "\n"
end

---@param message string|Diagnostic
local function log(message)
  library.write_log(log_lines(message))
end

---@param list Diagnostic[]
local function log_all(list)
  for _, found in ipairs(list) do
    log(found)
  end
end

---@param infos? Statement[]
local function log_infos(infos)
  for _, info in ipairs(infos or {}) do
    log("INFO: " .. diagnostic.printable(info.text))
  end
end

---Logs the diagnostic, if the function raises one.
---@param fn function
local function logged(fn, ...)
  local _, problem = diagnostic.catch(fn, ...)
  if problem then
    log(problem)
  end
end

local engine = Engine.new({
  on_print = log,
  clashes_fail = true,
  vet = one_file.refuse,
  scripting = function()
    return scripting
  end,
})
local left_out = LeftOut.new()
local collected, rules, guard
local scripts, refused = {}, {}

---The files of each .rcc and .qrr, by the absolute path of the diff of that name.
---@type table<string, Request[]>
local packed = {}
local has_processed, has_audited = false, false

---The latest LOAD EXTERNAL of each path.
---@type table<string, Statement>
local externals = {}

---@return Guard
local function the_guard()
  guard = guard or Guard.new(engine, left_out, library, log, scripts)
  return guard
end

---@param variable string names a file that `run` reads when the program has ended
---@param text string
local function note_for_run(variable, text)
  local path = library.get_variable(variable) or ""
  if path ~= "" then
    core.create({ path = path, text = text })
  end
end

---Tells `run --strict` that a mod is left out.
local function note_absence()
  note_for_run("QMLDIFF_RUN_LEFT_OUT", "")
end

---@param urls? string for the next trial
---@return Reply
local function guard_reply(urls)
  if not urls and next(left_out:of()) then
    note_absence()
  end
  return { text = urls }
end

function host.guard_begin(request)
  return guard_reply(the_guard():begin(request))
end

function host.guard_continue(request)
  return guard_reply(the_guard():continue(request))
end

function host.guard_message(request)
  the_guard():hear(request.text)
end

---The request has a name if the component is the program's first.
function host.guard_failure(request)
  the_guard():note_failure(request.text or "", request.name ~= nil)
  if the_guard().has_convicted then
    note_absence()
  end
end

function host.guard_up()
  the_guard():note_up()
end

function host.guard_lacks(request)
  the_guard():step_aside("this Qt lacks " .. request.name)
end

function host.cache_folder(request)
  return { text = caches.folder(the_guard(), request.name) }
end

function host.discard_cache(request)
  caches.discard(request.name)
end

function host.trim_caches(request)
  caches.trim(request.name)
end

function host.refuse_diff(request)
  refused[files.absolute(request.name)] = true
  note_absence()
end

function host.bring(request)
  local diff = files.absolute(request.name)
  packed[diff] = packed[diff] or {}
  table.insert(packed[diff], request)
end

---@param loading { mod: Mod, catalog: Catalog }
local function add_packed_files(loading)
  for _, file in ipairs(packed[files.absolute(loading.mod.name)] or {}) do
    local by, path = assert(file.brought_by), files.within_root(file.path)
    local name = by:find("%.rcc$") and by .. ":" .. file.path or by
    if path then
      bringing.add_packed(loading.mod, loading.catalog, by, path, Source.new(name, file.text))
    end
  end
end

---Files that have no diff of their name are a mod by themselves.
function host.end_bringing(request)
  engine.add_packed_files = add_packed_files
  if not core.entry_kind(request.name) then
    local mod = loader.new_mod(request.name)
    add_packed_files({ mod = mod, catalog = engine:catalog() })
    mod.name = mod.items[1] and mod.items[1].by or mod.name
    log_all(mod.warnings)
    engine:add(mod)
  end
end

function host.serve_brought()
  note_for_run("QMLDIFF_RUN_WANTED", table.concat(engine:catalog().paths, "\n"))
  if engine:catalog().brought_paths[1] then
    the_guard():log_omissions(the_guard().served:bring(library.reserve_shadow))
    guard_reply(nil)
  end
end

function host.set_version(request)
  engine.version = request.text
  if request.text then
    log("Set system version to " .. request.text)
  end
end

function host.load_rules(request)
  local parsed, problem = diagnostic.catch(tables.parse_rules, "(rules)", request.text)
  if parsed then
    rules = parsed
    log("Configured hashtab rules.")
  else
    log("Error loading rules: " .. diagnostic.reason(problem))
    log(problem)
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
  log(("Hashtab loaded! Cached %d entries\nThe table is %s."):format(hashtab:count(), path))
end

---Loads the folder's hashtab, and gives the paths of its diffs.
function host.open_folder(request)
  local table_path = files.join(request.name, "hashtab")
  local _, problem = diagnostic.catch(load_hashtab, table_path)
  local needs_table = request.expects_hashtab and not engine.hashtab
  if problem and (needs_table or core.entry_kind(table_path)) then
    log("Failed to load hashtab: " .. diagnostic.reason(problem))
    log(("Hashed diffs will not load until you rebuild the hashtab %s."):format(table_path))
  end
  log("Iterating over directory " .. request.name)
  local paths, detail = diagnostic.catch(files.list, request.name)
  if not paths then
    log(detail)
    return nil
  end
  paths, detail = files.diffs(request.name)
  log_all(detail)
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
  log_infos(mod.infos)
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
    note_absence()
  end
  if not errors[1] then
    mod.brought_by = externals[request.brought_by]
    return mod
  end
  log(("Failed to load %s %s: %s"):format(what, request.name, diagnostic.reason(errors[1])))
  log_all(mod.warnings)
  log_all(lists.slice(errors, 1, MOST_ERRORS_LOGGED))
  local advice = ""
  if mod.missing[1] and engine.hashtab then
    advice = " It may be for another version; if not, rebuild the hashtab."
  end
  log(("Did not load %s: it has %d error(s).%s"):format(request.name, #errors, advice))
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
  local text = lines[1] and log_lines(table.concat(lines, "\n")) or ""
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
  if has_processed and not mod.skipped then
    local message = "warning: %s came after the first file was processed, and applies only to later ones"
    table.insert(lines, message:format(mod.name))
  end
  return commit(mod, lines, {}, function()
    engine:add(mod)
  end)
end

function host.load_file(request)
  log("Loading file " .. files.name_of(request.name))
  if next(refused) and refused[files.absolute(request.name)] then
    return log(("Failed to load file %s: a file that it brings is faulty"):format(request.name))
  end
  local mod = read(request, "file")
  return mod and add(mod, {})
end

function host.load_hashtab(request)
  local _, problem = diagnostic.catch(load_hashtab, request.name)
  if problem then
    log("Failed to load hashtab: " .. diagnostic.reason(problem))
  end
  return { loaded = not problem }
end

function host.load_script(request)
  local _, problem = diagnostic.catch(function()
    local source = encoding.decode_strictly(request.name, files.read(request.name))
    engine.scripting().sandbox_of(engine, engine):run_file(source)
  end)
  log_all({ problem })
  table.insert(scripts, request.name)
  return { loaded = not problem }
end

function host.add_external(request)
  local mod = read(request, "external")
  return mod and add(mod, { "Loaded external " .. mod.name })
end

function host.replace_external(request)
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

function host.targets_of(request)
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

---The request's text is the reason.
function host.refuse_file(request)
  log(("Processing file %s...\nError while processing file tree: %s"):format(request.name, request.text))
  local path = assert(files.within_root(request.name))
  if request.keep_going then
    left_out:presume(path, engine:catalog():blocks(path, left_out:of(path)))
  end
end

---Adds the mods that lack what they require, which are left out whole, as those that cannot be loaded are.
---@param excluded Omissions
local function exclude_unmet(excluded)
  local catalog = engine:catalog()
  if catalog.has_requirements then
    requirements.drop_unmet(catalog.mods, excluded, function(omission)
      if left_out:add(omission) then
        note_absence()
        log(("Failed to load file %s: %s"):format(omission.mod.name, diagnostic.reason(omission.problem)))
        log(omission.problem)
      end
    end)
  end
end

---@param name string
---@param path string
---@param result Batch
local function log_outcome(name, path, result)
  local failure, file = result.omissions[1], result.outputs[1]
  log_infos(result.infos)
  if failure then
    local message = "Error while processing file tree: (On behalf of '%s'): %s"
    log(message:format(failure.mod.name, diagnostic.reason(failure.problem)))
  end
  log_all(result.diagnostics)
  for _, omission in ipairs(result.omissions) do
    if result.failed then
      break
    end
    local mod = omission.mod
    log(("Left %s out of %s and of all later files; the other diffs apply."):format(mod.name, name))
    local served = left_out:served_with(engine:catalog(), mod, path)
    if served[1] then
      log(("warning: earlier files have been served with %s: %s"):format(mod.name, table.concat(served, ", ")))
    end
  end
  if file then
    log(("Patched %s - %d diff(s) applied."):format(name, file.applied))
  else
    log(("Left %s unchanged."):format(name))
  end
end

---The request has a text only if the guard is to keep it.
function host.process(request)
  local name, path = request.name, assert(files.within_root(request.name))
  if request.text then
    the_guard().served:note(path, request.text, name, request.slots_disabled)
  end
  heap.before_file(SPARE_MIB)
  log(("Processing file %s..."):format(name))
  engine.slots_disabled = request.slots_disabled
  local excluded = left_out:of(path)
  exclude_unmet(excluded)
  if request.keep_going then
    left_out:presume(path, engine:catalog():blocks(path, excluded))
  end
  local result = batch.run(engine, {
    paths = { path },
    read = function()
      return name, library.read_file(request.call)
    end,
    deliver = function(_, contents)
      library.set_result(request.call, contents)
    end,
    keep_going = request.keep_going,
    left_out = excluded,
    audit = not (has_audited or request.slots_disabled),
  })
  -- An extension patches its own files without slots, while other diffs are still to come.
  if not request.slots_disabled then
    has_processed, has_audited = true, true
  end
  if not result.outputs[1] then
    library.set_result(request.call, nil)
  end
  log_outcome(name, path, result)
  if request.keep_going then
    left_out:after(path, result, #engine.mods)
  end
  if result.omissions[1] then
    note_absence()
  end
  if result.omissions[1] and engine:catalog().brought_paths[1] then
    the_guard():log_omissions(the_guard().served:refresh())
  end
end

---The host has processed a file that no diff affects.
function host.note_processing()
  has_processed = true
end

---Only a QML file comes with its text.
function host.collect(request)
  local name = request.name
  heap.before_file(SPARE_MIB)
  collected = collected or core.new_hashtab()
  if not core.invalid_utf8(name) then
    logged(diagnostic.raise_unless, nil, collected:add(name))
    for part in name:gmatch("[^/]+") do
      logged(diagnostic.raise_unless, nil, collected:add(part))
    end
  end
  if request.text then
    log("Hashing: " .. name)
    logged(tables.add_source, collected, name, request.text, log)
  end
end

function host.save(request)
  logged(function()
    -- Rules work on a copy, or each save would feed on the output of the last.
    local hashtab <close> = core.new_hashtab()
    diagnostic.raise_unless(nil, hashtab:merge(collected or hashtab))
    tables.report_collisions(collected or hashtab, log)
    output.replace(request.name, tables.finish(hashtab, rules, engine.version, log):bytes())
    log("Hashtab saved to " .. request.name)
  end)
end

return host
