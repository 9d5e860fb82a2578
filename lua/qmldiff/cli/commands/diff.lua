-- qmldiff diff
local NewMod = require("qmldiff.diff.mod")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local sets = require("qmldiff.base.sets")
local tables = require("qmldiff.hashing.tables")

---@class DiffCommand: Command
local command = { summary = "Write the mod that turns one file or tree into another." }

local MOST_FILES_NAMED = 5

function command.define(parser)
  parser:argument("old", "The original file or folder.")
  parser:argument("new", "The edited copy.")
  parser:option("--hashtab", "Hash the result with this table."):argname("<file>")
  parser:option("--path", "For two files, what AFFECT names. The default is /<the old file's name>."):argname("<path>")
  parser:flag("--source", "Write a mod to keep working on, which `bundle` later turns into one for the original.")
  parser
    :option("--output", "Write <name>.qmd and the files that it brings, instead of printing.")
    :argname("<folder>/<name>")
  common.force_option(parser)
end

---One warning for some files.
---@param root string
---@param paths string[]
---@param what string
local function sum_up(root, paths, what)
  if paths[1] then
    local named = table.concat(paths, ", ", 1, math.min(#paths, MOST_FILES_NAMED))
    local more = #paths > MOST_FILES_NAMED and (", and %d more"):format(#paths - MOST_FILES_NAMED) or ""
    console.report(
      diagnostic.new("warning", files.place(root), ("%d file(s) %s: %s%s"):format(#paths, what, named, more))
    )
  end
end

---@param path string
---@return fun(): string, string
local function reader_of(path)
  return function()
    return path, files.read_argument(path)
  end
end

---@param arguments table
---@param usage_error UsageError
---@return NewMod
local function make(arguments, usage_error)
  local trees = common.is_root(arguments.old)
  local name = files.name_of(arguments.old)
  local path = files.within_root(arguments.path or name)
  if trees ~= common.is_root(arguments.new) then
    usage_error("<old> and <new> must be two files, or two folders or programs")
  elseif arguments.path and (trees or not path) then
    usage_error("--path is for two files, and must stay inside the root")
  end
  local mod = NewMod.new(arguments.hashtab and tables.open_argument(arguments.hashtab))
  mod.is_source, mod.stem = arguments.source, arguments.output and (arguments.output:gsub("%.qmd$", ""))
  if trees then
    mod:add_trees(common.open_root(arguments.old), common.open_root(arguments.new))
  else
    mod:add_file(assert(path), reader_of(arguments.old), reader_of(arguments.new))
  end
  return mod
end

function command.run(arguments, usage_error)
  arguments.old, arguments.new = common.root_path(arguments.old), common.root_path(arguments.new)
  for _, path in ipairs({ arguments.old, arguments.new }) do
    local kind, reason = core.file_kind(path)
    if not kind then
      error(files.unreadable(path, reason), 0)
    end
  end
  if arguments.output and (arguments.output:find("/$") or core.file_kind(arguments.output) == "folder") then
    usage_error("--output takes the mod's name too, as in mods/clock")
  end
  local mod = make(arguments, usage_error)
  sum_up(arguments.old, mod.removed, "removed, which a mod cannot do")
  console.report_all(mod.found)
  if not arguments.output then
    sum_up(arguments.new, sets.sorted(mod.added), "added, which only --output can bring along")
    sum_up(arguments.new, sets.sorted(mod.replaced), "binary and changed, which only --output can bring along")
    console.write(mod:text())
  elseif mod.has_failed then
    console.report(
      diagnostic.new("error", files.place(arguments.output), "nothing is written, so any earlier mod stays")
    )
  else
    console.report_all(mod:write(arguments.force))
  end
  return not mod.has_failed
end

return command
