-- qmldiff port
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local port = require("qmldiff.port")
local port_output = require("qmldiff.port.output")
local tables = require("qmldiff.hashing.tables")

---@class PortCommand: Command
local command = { summary = "Change a diff so that it does to a new version what it did to the old." }

function command.define(parser)
  parser:argument("old", "The QML root that the diff is for.")
  parser:argument("new", "The updated root.")
  parser:argument("diffs", "A diff; with --output, several, or folders of them."):args("+")
  parser:option("--version", "The new version, which VERSION is to allow."):target("environment"):argname("<version>")
  parser:option("--from-version", "The old version, for diffs that ask which it is."):argname("<version>")
  parser:option("--hashtab", "A table for both roots; or give two, the old one first."):argname("<file>"):count("*")
  parser:option("--moved", "Says where a file has gone. Repeatable."):argname("<old>=<new>"):count("*")
  parser:option("--output", "Write the diffs, and all that they LOAD, into this folder."):argname("<folder>")
  common.force_option(parser)
  common.types_option(parser)
  common.lua_option(parser)
end

---@param given string[]
---@param usage_error UsageError
---@return table<string, string>
local function moves_of(given, usage_error)
  local moved = {}
  for _, text in ipairs(given) do
    local from, to = text:match("^([^=]+)=(.+)$")
    from, to = from and files.within_root(from), to and files.within_root(to)
    if not (from and to) then
      usage_error("--moved takes two paths inside the roots, as in /Bar.qml=/ui/Toolbar.qml")
    end
    moved[from or ""] = to
  end
  return moved
end

---@param result Port
local function print_diff(result)
  local mod = result.mods[#result.mods]
  local sources, texts = mod.sources, port_output.texts(result)
  console.write(result.final[sources[1].name])
  for _, item in ipairs(mod.items) do
    local changed = item.op == "bring" and (mod.files["packed" .. (item.by or "")] or item.file)
    if changed and texts[changed.name] ~= changed.text or item.file and result.brought_texts[item.file.name] then
      local message = ("%s has to change too; use --output to port a mod with its files"):format(item.file.name)
      table.insert(result.conflicts, diagnostic.new("error", item, message))
    end
  end
  for _, source in ipairs(sources) do
    if source.loaded_by and result.splices:apply(source) ~= source.text then
      local message = "this file has to change too; use --output to port a diff with all that it loads"
      table.insert(result.conflicts, diagnostic.new("error", source.loaded_by, message))
    end
  end
end

function command.run(arguments, usage_error)
  local paths, path_warnings = common.diff_paths(arguments.diffs)
  console.report_all(path_warnings)
  if not paths[1] or paths[2] and not arguments.output then
    usage_error("give one diff, or several with --output")
  elseif arguments.hashtab[3] then
    usage_error("--hashtab is given once, or once for each root")
  end
  local old_table, new_table = arguments.hashtab[1], arguments.hashtab[2] or arguments.hashtab[1]
  if not common.check_lone_files(arguments.diffs) then
    return false
  end
  local result = port.run({
    paths = paths,
    moved = moves_of(arguments.moved, usage_error),
    old = common.open_root(arguments.old),
    new = common.open_root(arguments.new),
    version = arguments.environment,
    from_version = arguments.from_version,
    hashtabs = {
      old = old_table and tables.open_argument(old_table),
      new = new_table and tables.open_argument(new_table),
    },
    types = arguments.types,
    make_engine = function(options)
      return (common.engine_with_files(options, arguments.lua, arguments.diffs))
    end,
  })
  if result.mods[1] and arguments.output then
    port_output.write_folder(arguments.output, result, arguments.force)
  elseif result.mods[1] then
    print_diff(result)
  end
  console.report_all(result.warnings)
  console.report_all(result.conflicts)
  return not result.conflicts[1]
end

return command
