-- The Lua side of the C library: one engine, and the log. src/host/library.c calls each function
-- with up to two strings and a number, and takes back a number and a string.
local Engine = require("qmldiff.engine")
local batch = require("qmldiff.engine.batch")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local loader = require("qmldiff.engine.loader")
local tables = require("qmldiff.hashing.tables")
local write_log = require("qmldiff.log")

local host = {}

---@param message string|Diagnostic
---@return string
local function log_lines(message)
  return (tostring(message):gsub("[^\n]+", "[qmldiff]: %0")) .. "\n"
end

---@param message string|Diagnostic
local function log(message)
  write_log(log_lines(message))
end

---@param list Diagnostic[]
local function log_all(list)
  for _, found in ipairs(list) do
    log(found)
  end
end

---Logs the diagnostic, if the function raises one.
---@param fn function
---@return any
local function logged(fn, ...)
  local result, problem = diagnostic.catch(fn, ...)
  log_all({ result == nil and problem or nil })
  return result
end

local engine = Engine.new({ on_print = log })
local collected, rules
local has_processed, has_audited = false, false

---Every LOAD EXTERNAL so far. The C side names one by its index.
---@type Statement[]
local externals = {}

---The mod that has been read but not added, and what to log once it is.
---@type { mod: Mod, lines: string }?
local pending

---@param version string
function host.set_version(version)
  engine.version = version
end

---@param text string
function host.load_rules(text)
  rules = logged(tables.parse_rules, "(rules)", text) or rules
end

---@param path string
local function load_hashtab(path)
  if not core.stat(path, true) then
    return log(("There is no hashtab at %s. Hashed diffs will not load until you rebuild the hashtab."):format(path))
  end
  local hashtab = logged(tables.open, path)
  local stale = hashtab and tables.version_warning(path, hashtab, engine.version)
  if stale or not hashtab then
    log_all({ stale })
    return log(("The hashtab %s is not loaded. Hashed diffs will not load until you rebuild the hashtab."):format(path))
  elseif engine.hashtab then
    logged(tables.must, nil, engine.hashtab:merge(hashtab))
  end
  engine.hashtab = engine.hashtab or hashtab
  log(("Hashtab loaded from %s: %d entries."):format(path, hashtab:count()))
end

---Loads the folder's hashtab.
---@param folder string
---@return integer
---@return string paths of its diffs, each ended by NUL
function host.open_folder(folder)
  local paths = logged(files.list, folder) and logged(files.diffs, folder) or {}
  load_hashtab(files.join(folder, "hashtab"))
  return 0, table.concat(paths, "\0") .. (paths[1] and "\0" or "")
end

local FAILED, SKIPPED, READ = 0, 1, 2

---@param name string a path, unless there is a text
---@param text? string
---@param has_loader integer
---@return integer outcome
---@return string? names each affected file after `f`, and each external after `e`, its index and `:`
function host.read(name, text, has_loader)
  local mod, names = engine:read(name, text), {}
  local errors = loader.errors(mod, engine.hashtab)
  for _, item in ipairs(mod.items) do
    if item.op == "external" and has_loader == 0 then
      table.insert(errors, diagnostic.new("error", item, "LOAD EXTERNAL needs a loader, and the host has set none"))
    elseif item.op == "external" then
      externals[#externals + 1] = item
      names[#names + 1] = ("e%d:%s\0"):format(#externals, item.path)
    elseif item.path then
      names[#names + 1] = "f" .. item.path .. "\0" .. (item.name ~= item.path and "f" .. item.name .. "\0" or "")
    end
  end
  log_all(mod.warnings)
  log_all(errors)
  if errors[1] then
    local advice = mod.missing[1] and " It may be for another version; if not, rebuild the hashtab." or ""
    log(("Did not load %s: it has %d error(s).%s"):format(name, #errors, advice))
    return FAILED
  elseif mod.skipped == "version" then
    log(("Did not load %s: it is for another version."):format(name))
    return SKIPPED
  end
  local late = ("warning: %s came after the first file was processed, and applies only to later ones\n"):format(name)
  pending = { mod = mod, lines = log_lines((has_processed and late or "") .. ("Loaded %s."):format(name)) }
  return READ, table.concat(names)
end

---Nothing here can fail once the mod is added.
---@param external integer the index of the LOAD EXTERNAL whose loader is running, or 0
---@return integer
function host.commit(_, _, external)
  engine:add(pending.mod, externals[external])
  write_log(pending.lines)
  pending = nil
  return 1
end

local KEEP_GOING, SLOTS_DISABLED = 1, 2

---@param name string
---@param contents string
---@param flags integer
---@return integer
---@return string?
function host.process(name, contents, flags)
  local path = files.within_root(name)
  engine.slots_disabled = flags & SLOTS_DISABLED ~= 0
  local function read()
    return name, contents
  end
  local result =
    batch.run(engine, { paths = { path }, read = read, keep_going = flags & KEEP_GOING ~= 0, audit = not has_audited })
  local file = result.outputs[1]
  has_processed, has_audited = true, true
  log_all(result.diagnostics)
  for _, mod in ipairs(result.dropped) do
    log(("Left %s out of %s; the other diffs apply."):format(mod.name, name))
  end
  log(file and ("Patched %s - %d diff(s) applied."):format(name, file.applied) or ("Left %s unchanged."):format(name))
  return 0, file and file.text
end

---The host has processed a file that no diff affects.
function host.note_processing()
  has_processed = true
end

---@param name string
---@param contents? string
function host.collect(name, contents)
  collected = collected or core.new_hashtab()
  if not core.invalid_utf8(name) then
    logged(tables.must, nil, collected:add(name))
    for part in name:gmatch("[^/]+") do
      logged(tables.must, nil, collected:add(part))
    end
  end
  if contents and name:sub(-4) == ".qml" then
    logged(tables.add_source, collected, name, contents, log)
  end
end

---@param path string
function host.save(path)
  logged(function()
    -- Rules work on a copy, or each save would feed on the output of the last.
    local hashtab <close> = core.new_hashtab()
    tables.must(nil, hashtab:merge(collected or hashtab))
    tables.report_collisions(collected or hashtab, log)
    require("qmldiff.base.output").replace(path, tables.finish(hashtab, rules, engine.version, log):bytes())
    log("Hashtab saved to " .. path)
  end)
end

return host
