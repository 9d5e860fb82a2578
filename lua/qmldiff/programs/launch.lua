-- Readies the start of a program with the preloaded library, or says why that cannot work.
local binary = require("qmldiff.programs.binary")
local core = require("qmldiff.core")
local desktop = require("qmldiff.desktop")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local output = require("qmldiff.base.output")

---@class Launch
---@field path string the program's
---@field arguments string[] with its name
---@field variables table<string, string> src/preload/session.h describes them
---@field folder string a temporary one
local Launch = {}
Launch.__index = Launch

local LIBRARY = "libqmldiff-preload.so"
-- Most programs name their libraries within so many bytes, and then the rest need not be read.
local START_SIZE = 128 << 10

---@return string? path beside the command, or where it is installed
local function library_near_command()
  local command = core.real_path("/proc/self/exe")
  local folder = command and files.split(command) or "."
  local installed = ("%s/%s/qmldiff/%s"):format(folder, desktop.LIB_FROM_BIN, LIBRARY)
  return core.real_path(files.join(folder, LIBRARY)) or core.real_path(installed)
end

---@return string
local function find_library()
  local message = "`run` needs %s, which %s; build it with `make`, and install it or set QMLDIFF_PRELOAD to its path"
  local chosen = os.getenv("QMLDIFF_PRELOAD")
  if chosen then
    return diagnostic.raise_unless(nil, core.real_path(chosen), message:format(LIBRARY, "is not at " .. chosen))
  end
  local reason = "does not come with the rock or with the command alone"
  return diagnostic.raise_unless(nil, library_near_command(), message:format(LIBRARY, reason))
end

---@param path string
local function refuse_hopeless(path)
  if desktop.sets_id(path) then
    diagnostic.raise(files.place(path), "this program is setuid or setgid, so the system will not preload into it")
  end
  local file <close> = binary.is_one(path) and io.open(path, "rb") or nil
  local start = file and file:read(START_SIZE) or ""
  if file and binary.is_cut_short(start, file:seek("end")) then
    diagnostic.raise(files.place(path), binary.CUT_SHORT)
  elseif not file or start:find("libQt", 1, true) then
    return
  end
  local bytes = binary.read(path)
  local function has(text)
    return desktop.find_all(bytes, text, 0, #bytes)[1] ~= nil
  end
  -- Only Qt's core has the name of that variable, and only its QML engine that of the class.
  if has("QT_MESSAGE_PATTERN") and has("QQmlEngine") and not has("libQt") then
    diagnostic.raise(files.place(path), "this program has a static Qt, which a preloaded library cannot reach")
  end
end

---@param arguments string[]
---@param variables table<string, string>
---@return Launch
function Launch.new(arguments, variables)
  local library, path = find_library(), binary.find_program(arguments[1])
  if not path then
    error(diagnostic.new("error", files.place(arguments[1]), "there is no such program, or it is not executable"), 0)
  end
  refuse_hopeless(path)
  local above = os.getenv("TMPDIR") or ""
  -- LD_PRELOAD cannot hold a path with a space or a colon, so such a library gets a link in this folder.
  local model = (above:find("^/[^%s:]*$") and above or "/tmp") .. "/qmldiff-run-XXXXXX"
  local folder = diagnostic.raise_unless(files.place(model), desktop.temporary_folder(model))
  if library:find("[%s:]") and desktop.symbolic_link(library, folder .. "/" .. LIBRARY) then
    library = folder .. "/" .. LIBRARY
  end
  local others = os.getenv("LD_PRELOAD") or ""
  variables.LD_PRELOAD = others == "" and library or others .. ":" .. library
  variables.QMLDIFF_RUN_SEEN, variables.QMLDIFF_RUN_LEFT_OUT = folder .. "/seen", folder .. "/left-out"
  variables.QMLDIFF_RUN_WANTED = folder .. "/wanted"
  return setmetatable({ path = path, arguments = arguments, variables = variables, folder = folder }, Launch)
end

function Launch:__close()
  -- A program that is ended while it saves a file leaves the temporary one: see src/preload/whole_file.c.
  local dump = self.variables.QMLDIFF_RUN_DUMP
  for _, name in ipairs(core.list(dump) or {}) do
    if name:find("^%.qmldiff%-dump%-") then
      core.remove(files.join(dump, name))
    end
  end
  output.remove_tree(self.folder)
end

---@param is_apart? boolean in a process group of its own, which can be ended as one
function Launch:start(is_apart)
  core.remove(self.variables.QMLDIFF_RUN_SEEN)
  diagnostic.raise_unless(files.place(self.path), desktop.start(self.path, self.arguments, self.variables, is_apart))
end

---@return boolean
function Launch:has_left_a_mod_out()
  return core.file_kind(self.variables.QMLDIFF_RUN_LEFT_OUT) ~= nil
end

---@return boolean has_met_all the program has offered each file that the library has asked for
function Launch:has_met_all()
  local seen, wanted = self:seen(), core.read_file(self.variables.QMLDIFF_RUN_WANTED)
  if not (seen and wanted) then
    return false
  end
  for path in wanted:gmatch("[^\n]+") do
    if not seen[path] then
      return false
    end
  end
  return true
end

---@return table<string, boolean>? paths what the program has offered since its start; nil if Qt never showed
function Launch:seen()
  local text, paths = core.read_file(self.variables.QMLDIFF_RUN_SEEN), {}
  for path in (text or ""):gmatch("[^\n]+") do
    paths[path] = true
  end
  return text and paths
end

return Launch
