-- qmldiff script
local NewMod = require("qmldiff.diff.mod")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local desktop = require("qmldiff.desktop")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local projects = require("qmldiff.api.project")
local qmldiff = require("qmldiff")
local unified = require("qmldiff.compare.unified")

---@class ScriptCommand: Command
local command = { summary = "Run a Lua program that changes a tree of QML files.", takes_program = true }

function command.define(parser)
  parser:epilog("What follows `--` goes to the program. When it ends, the changed files are written, all or none.")
  parser:argument("script", "The Lua program. Its `...` is the project, and then those arguments.")
  parser:argument("root", "A folder of QML, a program or an .rcc.")
  common.types_option(parser)
  parser:mutex(
    parser:flag("--dry-run", "Write nothing, and print a unified diff for `patch -p1`."),
    parser:flag("--as-mod", "Write nothing, and print the change as a mod, as `diff` would.")
  )
end

---The built command has only the parts of Lua that qmldiff needs, and a `require` for its own modules.
local function complete_the_library()
  local built_in = require
  if desktop.open_other_libraries then
    desktop.open_other_libraries()
    table.insert(package.searchers, 1, function(name)
      return (name:find("^qmldiff%f[.%z]") or name == "argparse" or name == "dkjson") and built_in or nil
    end)
  end
end

---@param failure any
---@param source Source
---@return Diagnostic problem at the line of the script that has led to it
local function located(failure, source)
  if diagnostic.is(failure) then
    return failure
  end
  local message = tostring(failure)
  local name, line, rest = message:match("^(.-):(%d+): (.*)")
  if name and source.name:sub(-#name:gsub("^%.%.%.", "")) == name:gsub("^%.%.%.", "") then
    return diagnostic.new("error", source:line(assert(math.tointeger(line))), rest)
  end
  local level, frame = 2, debug.getinfo(2, "Sl")
  while frame and frame.source ~= "@" .. source.name do
    level = level + 1
    frame = debug.getinfo(level, "Sl")
  end
  -- An error of ours may have been raised on behalf of a function of ours, whose place tells a user nothing.
  message = message:gsub("^%?:%-?%d+: ", ""):gsub("^%?:%?: ", "")
  return diagnostic.new("error", frame and source:line(frame.currentline) or { source = source }, message)
end

---@param source Source
---@param project Project
---@param words string[]
---@return integer status that the script has asked for
local function run_script(source, project, words)
  local text = source.text:gsub("^\u{FEFF}", ""):gsub("^#", "--")
  local globals = setmetatable(
    { qmldiff = qmldiff, arg = { [0] = source.name, table.unpack(words) } },
    { __index = _G }
  )
  local chunk, failure = load(text, "@" .. source.name, "t", globals)
  if not chunk then
    error(located(failure, source), 0)
  end
  -- A script that exits has ended too, so its files are written if it has succeeded.
  local exit = {}
  globals.os = setmetatable({}, { __index = os })
  function globals.os.exit(status)
    exit.status = math.tointeger(status) or status == false and 1 or 0
    error(exit)
  end
  package.path = ("%s;%s"):format(files.join(files.split(source.name), "?.lua"), package.path)
  local has_ended, problem = xpcall(chunk, function(raised)
    return raised == exit and exit or located(raised, source)
  end, project, table.unpack(words))
  if not has_ended and problem ~= exit then
    error(diagnostic.is(problem) and problem or diagnostic.new("error", { source = source }, tostring(problem)), 0)
  end
  return exit.status or 0
end

---@param state ProjectState
---@return boolean
local function print_mod(state)
  local mod = NewMod.new()
  for _, file in ipairs(projects.changes(state)) do
    local name, old = state.root:read(file.path)
    mod:add_file(file.path, function()
      return name, old
    end, function()
      return name .. " (edited)", file.text
    end)
  end
  console.report_all(mod.found)
  console.write(mod:text())
  return not mod.has_failed
end

function command.run(arguments, usage_error)
  local source = encoding.decode_strictly(arguments.script, files.read_argument(arguments.script))
  local project, problem = qmldiff.project(common.root_path(arguments.root), { types = arguments.types })
  local state = projects.state_of(project or error(problem, 0))
  local only_prints = arguments.dry_run or arguments.as_mod
  if not (state.root.is_folder or only_prints) then
    usage_error("a program or an .rcc cannot be written, so give --dry-run or --as-mod")
  end
  state.is_only_shown = only_prints
  complete_the_library()
  local status = run_script(source, project --[[@as Project]], arguments.program or {})
  if status ~= 0 then
    return status
  elseif arguments.as_mod then
    return print_mod(state)
  elseif not arguments.dry_run then
    local paths, failure = assert(project):save()
    console.report(failure)
    return paths ~= nil
  end
  for _, file in ipairs(projects.changes(state)) do
    console.write(unified.write(file.path, state.open[file.path].saved, file.text))
  end
  return true
end

return command
