-- qmldiff run
local Launch = require("qmldiff.programs.launch")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local desktop = require("qmldiff.desktop")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")
local output = require("qmldiff.base.output")
local sets = require("qmldiff.base.sets")

-- The program is started before these are loaded.
local Edited = lazy("qmldiff.programs.edited") ---@module "qmldiff.programs.edited"
local Engine = lazy("qmldiff.engine") ---@module "qmldiff.engine"
local Watcher = lazy("qmldiff.programs.watcher") ---@module "qmldiff.programs.watcher"
local common = lazy("qmldiff.cli.common") ---@module "qmldiff.cli.common"
local loader = lazy("qmldiff.engine.loading.loader") ---@module "qmldiff.engine.loading.loader"
local near_paths = lazy("qmldiff.base.near_paths") ---@module "qmldiff.base.near_paths"
local tables = lazy("qmldiff.hashing.tables") ---@module "qmldiff.hashing.tables"

---@class RunCommand: Command
local command = { summary = "Start a Qt program with mods applied.", takes_program = true }

local PAUSES_BEFORE_FORCE = 20

function command.define(parser)
  parser:epilog("After the diffs come `--`, the program and its arguments. The status is the program's.")
  parser:argument("diff", "Diffs, or folders of them."):args("*")
  parser:option("--hashtab", "The table that resolves hashes."):argname("<file>")
  parser:option("--version", "The version that VERSION is checked against."):target("environment"):argname("<version>")
  parser:option("--edited", "Make a mod from this edited copy of the program's files."):argname("<folder>")
  parser:option("--from", "What that is a copy of, if not of the program's own resources."):argname("<root>")
  parser:flag("--watch", "Start the program again whenever a mod or the edited copy changes, until interrupted.")
  parser:option("--dump", "Save the QML that the program offers, as it was, in this folder."):argname("<folder>")
  parser:flag("--force", "Let --dump replace files that differ, and lose their edits.")
  parser
    :option("--dump-types", "Describe the program's own C++ types in this file, for `check --types`.")
    :argname("<file>")
  parser:flag("--strict", "Exit with 1 if any mod was left out.")
  parser:flag("--no-guard", "Do not have Qt judge the mods first.")
  common.lua_option(parser)
end

---@param diffs string[]
---@param program? string[]
---@return table?
function command.read_operands(diffs, program)
  return program and { diff = diffs, program = program, lua = {} }
end

---A list as the preloaded library reads it. The paths are absolute, since the program may change its folder.
---@param paths string[]
---@return string
local function list_of(paths)
  local lines = {}
  for index, path in ipairs(paths) do
    local kind, reason = core.file_kind(path)
    if kind ~= "file" and kind ~= "folder" then
      error(files.unreadable(path, reason or "it is not a regular file"), 0)
    elseif path:find("\n") then
      diagnostic.raise(files.place(path), "`run` cannot pass on a path with a line break")
    end
    lines[index] = (path:find("^/") and path or files.join(assert(core.real_path(".")), path)) .. "\n"
  end
  return table.concat(lines)
end

---@param arguments table
---@return table<string, string>
local function variables_for(arguments)
  if arguments.dump and core.file_kind(arguments.dump) ~= "folder" then
    output.write_tree(arguments.dump, {})
    core.make_folder(arguments.dump)
  end
  return {
    QMLDIFF_MODS = list_of(arguments.diff) .. "\n",
    QMLDIFF_RUN_HASHTAB = list_of({ arguments.hashtab }),
    QMLDIFF_RUN_SCRIPTS = list_of(arguments.lua),
    QMLDIFF_RUN_VERSION = arguments.environment or "",
    QMLDIFF_GUARD = arguments.no_guard and "0" or nil,
    QMLDIFF_RUN_TYPES = arguments.dump_types and files.absolute(arguments.dump_types) or "",
    QMLDIFF_RUN_EDITED = list_of({ arguments.edited }):sub(1, -2),
    QMLDIFF_RUN_FORCE = arguments.force and "1" or "",
    QMLDIFF_RUN_DUMP = list_of({ arguments.dump }):sub(1, -2),
  }
end

---Reads the diffs as the library will, but quietly: it is the library that reports their faults.
---@param arguments table
---@return Engine engine
---@return string[] inputs every file that they have read or tried to
local function load_quietly(arguments)
  local paths = common.diff_paths(arguments.diff)
  local inputs = lists.slice(paths)
  lists.append(inputs, arguments.lua)
  local table_path = arguments.hashtab or arguments.diff[1] and files.join(arguments.diff[1], "hashtab")
  table.insert(inputs, table_path)
  local options =
    { version = arguments.environment, hashtab = table_path and diagnostic.catch(tables.open, table_path) }
  function options.on_print() end
  local engine = diagnostic.catch(common.engine_with_files, options, arguments.lua, arguments.diff)
    or Engine.new(options)
  local mods = lists.slice(engine.mods)
  for _, path in ipairs(paths) do
    local mod = engine:read(path)
    table.insert(mods, mod)
    if not loader.errors(mod, engine.hashtab)[1] then
      engine:add(mod)
    end
  end
  for _, mod in ipairs(mods) do
    local stem = mod.name:gsub("%.%a+$", "")
    lists.append(inputs, { stem .. ".rcc", stem .. ".qrr" })
    for _, source in pairs(mod.files) do
      table.insert(inputs, source.name)
    end
    for _, source in ipairs(mod.sources) do
      for _, statement in ipairs(source.statements or {}) do
        inputs[#inputs + 1] = statement.own_file and files.beside(source, statement.own_file)
      end
    end
  end
  return engine, inputs
end

---@param launch Launch
---@param engine Engine
---@return boolean? has_unmet some mod has not been applied, wholly or in part
local function report_unmet(launch, engine)
  -- A program that has gone into the background may yet load anything.
  if desktop.has_descendants() then
    return
  end
  local seen = launch:seen()
  if not seen then
    local message = "this program showed no resources or QML, so nothing was patched; "
      .. "it may not use Qt, or have a static Qt, capabilities, or a sandbox"
    console.report(diagnostic.new("warning", files.place(launch.path), message))
    return true
  end
  local has_unmet = false
  local offered, catalog = sets.sorted(seen), engine:catalog()
  for _, path in ipairs(catalog.paths) do
    if not (seen[path] or catalog.brings[path]) then
      local message = ("the program never loaded %s, so this was not applied"):format(path)
      for _, block in ipairs(catalog:blocks(path)) do
        local warning = diagnostic.new("warning", block, message)
        near_paths.explain(warning, block, path, offered)
        console.report(warning)
        has_unmet = true
      end
    end
  end
  return has_unmet
end

---@param arguments table
---@param inputs string[]
---@return Watcher watcher of the diffs, of all that they read, and of what their folders hold
local function watcher_of_mods(arguments, inputs)
  return Watcher.new(function(describe)
    local parts = diagnostic.catch(common.diff_paths, arguments.diff) or {}
    for _, folder in ipairs(arguments.diff) do
      for _, name in ipairs(core.list(folder) or {}) do
        parts[#parts + 1] = (name:find("%.rcc$") or name:find("%.qrr$")) and name or nil
      end
    end
    for _, path in ipairs(inputs) do
      table.insert(parts, core.file_kind(path) == "folder" and Edited.state_of(path, describe) or describe(path))
    end
    return table.concat(parts, "\0")
  end)
end

---Ends the program, and all of its process group.
---@param has_ended boolean its first process has
local function end_program(has_ended)
  desktop.ask_to_end()
  for _ = 1, PAUSES_BEFORE_FORCE do
    has_ended = has_ended or desktop.status_if_ended() ~= nil
    if has_ended and not desktop.has_descendants() then
      return
    end
    desktop.pause_briefly()
  end
  desktop.force_to_end()
end

---@param edited? Edited
---@return boolean is_made
local function remake(edited)
  if not edited then
    return true
  end
  local is_made, found = edited:make()
  console.report_all(found)
  return is_made
end

---@param edited? Edited
---@return fun(): boolean is_remade makes the mod again after a save; one that does not parse changes nothing
local function watcher_of(edited)
  local watcher = edited and Watcher.new(function(describe)
    return Edited.state_of(edited.folder, describe)
  end)
  return function()
    return watcher ~= nil and watcher:has_changed() and remake(edited)
  end
end

---Runs the program until a mod changes, or this process is interrupted.
---@param launch Launch
---@param arguments table
---@param is_remade fun(): boolean
local function watch(launch, arguments, is_remade)
  local engine, inputs = load_quietly(arguments)
  local watcher, status = watcher_of_mods(arguments, inputs), nil
  launch:start(true)
  while not desktop.interruption() and not watcher:has_changed() do
    desktop.pause_briefly()
    local ended = desktop.status_if_ended()
    if ended then
      status = ended
      report_unmet(launch, engine)
      console.remark(("The program has ended with status %d. Waiting for a change."):format(status))
    end
    is_remade()
  end
  end_program(status ~= nil)
  if not status then
    report_unmet(launch, engine)
  end
end

---@param launch Launch
---@param arguments table gets the mod among its diffs
---@return Edited
local function open_edited(launch, arguments)
  local from = arguments.from or launch.path
  local original = common.is_root(from) and common.open_root(from)
  if not (original and original:paths()[1]) then
    local message = "there are no resources here; --from names what the edited folder is a copy of"
    error(diagnostic.new("error", files.place(from), message), 0)
  end
  local edited = Edited.new(arguments.edited, original, launch.folder .. "/edited")
  table.insert(arguments.diff, edited.stem .. ".qmd")
  launch.variables.QMLDIFF_MODS = launch.variables.QMLDIFF_MODS .. edited.stem .. ".qmd\n"
  return edited
end

function command.run(arguments, usage_error)
  if not arguments.program[1] then
    usage_error("give the program after `--`")
  elseif not (arguments.diff[1] or arguments.edited or arguments.dump or arguments.dump_types) then
    usage_error("give a diff, --edited, --dump or --dump-types")
  elseif arguments.from and not arguments.edited then
    usage_error("--from goes with --edited")
  end
  local launch <close> = Launch.new(arguments.program, variables_for(arguments))
  if arguments.hashtab then
    tables.open(arguments.hashtab)
  end
  local edited = arguments.edited and open_edited(launch, arguments)
  local is_remade = arguments.watch and watcher_of(edited)
  local is_ready = remake(edited)
  if is_remade then
    while not (is_ready or is_remade()) do
      desktop.pause_briefly()
    end
    repeat
      watch(launch, arguments, is_remade)
    until desktop.interruption()
    return desktop.interruption()
  elseif not is_ready then
    return false
  end
  launch:start()
  local status = desktop.wait_for_end()
  local has_unmet = not launch:has_met_all()
    and report_unmet(launch, diagnostic.catch(load_quietly, arguments) or Engine.new())
  if arguments.strict and (has_unmet or launch:has_left_a_mod_out()) then
    console.report(diagnostic.new("error", nil, "a mod was left out, which --strict counts as a failure"))
    return false
  end
  return status
end

return command
