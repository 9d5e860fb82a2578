-- The requests that patch the host's files.
local batch = require("qmldiff.engine.batch")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local heap = require("qmldiff.base.heap")
local lazy = require("qmldiff.base.lazy")
local library = require("qmldiff.library") --[[@as Library]]
local log = require("qmldiff.host.log")
local state = require("qmldiff.host.state")

local requirements = lazy("qmldiff.engine.loading.requirements") ---@module "qmldiff.engine.loading.requirements"

---@type Handlers
local processing = {}

local engine, left_out = state.engine, state.left_out
local has_audited = false

---The request's text is the reason.
function processing.refuse_file(request)
  log.write(("Processing file %s...\nError while processing file tree: %s"):format(request.name, request.text))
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
        state.note_absence()
        log.write(("Failed to load file %s: %s"):format(omission.mod.name, diagnostic.reason(omission.problem)))
        log.write(omission.problem)
      end
    end)
  end
end

---@param name string
---@param path string
---@param result Batch
local function log_outcome(name, path, result)
  local failure, file = result.omissions[1], result.outputs[1]
  log.infos(result.infos)
  if failure then
    local message = "Error while processing file tree: (On behalf of '%s'): %s"
    log.write(message:format(failure.mod.name, diagnostic.reason(failure.problem)))
  end
  log.all(result.diagnostics)
  for _, omission in ipairs(result.omissions) do
    if result.failed then
      break
    end
    local mod = omission.mod
    log.write(("Left %s out of %s and of all later files; the other diffs apply."):format(mod.name, name))
    local served = left_out:served_with(engine:catalog(), mod, path)
    if served[1] then
      log.write(("warning: earlier files have been served with %s: %s"):format(mod.name, table.concat(served, ", ")))
    end
  end
  if file then
    log.write(("Patched %s - %d diff(s) applied."):format(name, file.applied))
  else
    log.write(("Left %s unchanged."):format(name))
  end
end

---The request has a text only if the guard is to keep it.
function processing.process(request)
  local name, path = request.name, assert(files.within_root(request.name))
  if request.text then
    state.guard().served:note(path, request.text, name, request.slots_disabled)
  end
  heap.before_file(state.SPARE_MIB)
  log.write(("Processing file %s..."):format(name))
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
    state.has_processed, has_audited = true, true
  end
  if not result.outputs[1] then
    library.set_result(request.call, nil)
  end
  log_outcome(name, path, result)
  if request.keep_going then
    left_out:after(path, result, #engine.mods)
  end
  if result.omissions[1] then
    state.note_absence()
  end
  if result.omissions[1] and engine:catalog().brought_paths[1] then
    state.guard():log_omissions(state.guard().served:refresh())
  end
end

---The host has processed a file that no diff affects.
function processing.note_processing()
  state.has_processed = true
end

return processing
