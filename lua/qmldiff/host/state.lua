-- What the library's requests share: one engine, the mods that are left out, and the guard.
local Engine = require("qmldiff.engine")
local LeftOut = require("qmldiff.engine.left_out")
local core = require("qmldiff.core")
local heap = require("qmldiff.base.heap")
local lazy = require("qmldiff.base.lazy")
local library = require("qmldiff.library") --[[@as Library]]
local log = require("qmldiff.host.log")
local one_file = require("qmldiff.names.one_file")

local Guard = lazy("qmldiff.guard") ---@module "qmldiff.guard"
local scripting = lazy("qmldiff.api.scripting") ---@module "qmldiff.api.scripting"

local LOADING_MIB = 8

heap.before_loading(LOADING_MIB)

local state = {
  ---The garbage that may gather before the collector starts to work.
  SPARE_MIB = 2,
  left_out = LeftOut.new(),
  ---@type string[] the paths of the Lua scripts that have been loaded
  scripts = {},
  has_processed = false,
}

state.engine = Engine.new({
  on_print = log.write,
  clashes_fail = true,
  vet = one_file.refuse,
  scripting = function()
    return scripting
  end,
})

local guard

---@return Guard
function state.guard()
  guard = guard or Guard.new(state.engine, state.left_out, library, log.write, state.scripts)
  return guard
end

---@param variable string names a file that `run` reads when the program has ended
---@param text string
function state.note_for_run(variable, text)
  local path = library.get_variable(variable) or ""
  if path ~= "" then
    core.create({ path = path, text = text })
  end
end

---Tells `run --strict` that a mod is left out.
function state.note_absence()
  state.note_for_run("QMLDIFF_RUN_LEFT_OUT", "")
end

---Tells `run --strict` if the guard has left a mod out.
function state.note_any_absence()
  if next(state.left_out:of()) then
    state.note_absence()
  end
end

return state
