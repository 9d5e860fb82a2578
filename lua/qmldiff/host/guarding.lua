-- The requests of the guard's hook, and those for Qt's private cache.
local lazy = require("qmldiff.base.lazy")
local state = require("qmldiff.host.state")

local caches = lazy("qmldiff.guard.caches") ---@module "qmldiff.guard.caches"

---@type Handlers
local guarding = {}

---@param urls? string for the next trial
---@return Reply
local function guard_reply(urls)
  if not urls then
    state.note_any_absence()
  end
  return { text = urls }
end

function guarding.guard_begin(request)
  return guard_reply(state.guard():begin(request))
end

function guarding.guard_continue(request)
  return guard_reply(state.guard():continue(request))
end

function guarding.guard_message(request)
  state.guard():hear(request.text)
end

---The request has a name if the component is the program's first.
function guarding.guard_failure(request)
  state.guard():note_failure(request.text or "", request.name ~= nil)
  if state.guard().has_convicted then
    state.note_absence()
  end
end

function guarding.guard_up()
  state.guard():note_up()
end

function guarding.guard_lacks(request)
  state.guard():step_aside("this Qt lacks " .. request.name)
end

function guarding.cache_folder(request)
  return { text = caches.folder(state.guard(), request.name) }
end

function guarding.discard_cache(request)
  caches.discard(request.name)
end

function guarding.trim_caches(request)
  caches.trim(request.name)
end

return guarding
