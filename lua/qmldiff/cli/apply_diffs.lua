-- qmldiff apply-diffs
local batch = require("qmldiff.engine.batch")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local loader = require("qmldiff.engine.loader")
local output = require("qmldiff.base.output")
local tables = require("qmldiff.hashing.tables")

---@type Command
local command = { summary = "Apply diffs to a tree of QML files." }

function command.define(parser)
  parser:description(command.summary .. " Only the affected files are written, and none if a diff fails.")
  parser:epilog("The older form `apply-diffs <hashtab> <root> <dest> <diff>...` works too.")
  parser:argument("root", "The folder of the original files.")
  parser:argument("dest", "The folder for the patched files.")
  parser:argument("diff", "Diffs, or folders of *.qmd, in load order."):args("+")
  parser:option("--hashtab", "The table that resolves hashes."):argname("<file>")
  parser
    :option("--version", "The environment's version, which VERSION statements are checked against.")
    :target("environment")
    :argname("<version>")
  parser:flag("-f --flatten", "Write <n>_<basename> instead of folders.")
  parser:flag("-c --clean", "Delete whatever else <dest> holds.")
  common.lua_option(parser)
  parser:flag("--dry-run", "Write nothing, and print a unified diff for `patch -p1`.")
  parser:flag("--strict", "Treat warnings as errors.")
  parser:flag("-q --quiet", "Print only warnings and errors.")
  parser:flag("--keep-going", "Drop the diffs that fail, write the rest, and exit with 1.")
end

---@param arguments table
---@param usage_error fun(message: string)
local function read_older_form(arguments, usage_error)
  local kind = core.stat(arguments.root)
  if kind and kind ~= "folder" then
    if arguments.hashtab or not arguments.diff[2] then
      usage_error(
        ("'%s' is not a folder; as a hashtab, it needs <root> <dest> <diff>... after it"):format(arguments.root)
      )
    end
    arguments.hashtab, arguments.root, arguments.dest = arguments.root, arguments.dest, table.remove(arguments.diff, 1)
  end
end

---Refuses to empty a folder that holds anything that this run reads.
---@param arguments table
---@param engine Engine
---@param mods Mod[]
local function guard_destination(arguments, engine, mods)
  local inside = files.absolute(arguments.dest):match("^(.-)/*$") .. "/"
  local function protect(path, what)
    local folder, name = files.split(path)
    local itself = files.within_root(files.join(files.absolute(folder), name)) or "/"
    if (files.absolute(path) .. "/"):sub(1, #inside) == inside or (itself .. "/"):sub(1, #inside) == inside then
      diagnostic.raise(
        files.place(arguments.dest),
        ("refusing to clean this folder: it is or contains %s, %s"):format(what, path)
      )
    end
  end
  protect(arguments.root, "the QML root")
  protect(".", "the working folder")
  for what, paths in pairs({
    ["a diff"] = arguments.diff,
    ["a script"] = arguments.lua,
    ["the hashtab"] = { arguments.hashtab },
  }) do
    for _, path in ipairs(paths) do
      protect(path, what)
    end
  end
  for _, mod in ipairs(mods) do
    for _, path in pairs(mod.files) do
      protect(path, "a diff")
    end
  end
  for _, path in ipairs(core.stat(arguments.dest) and engine:catalog().paths or {}) do
    protect(files.join(arguments.root, path), "an original file")
  end
end

---@param warnings Diagnostic[]
---@param strict? boolean
---@return boolean passed
local function report_warnings(warnings, strict)
  for _, warning in ipairs(warnings) do
    warning.severity = strict and "error" or warning.severity
    console.report(warning)
  end
  return not (strict and warnings[1])
end

---@param engine Engine
---@param arguments table
---@param say fun(line: string)
---@return Mod[] mods all that were read
---@return Mod[] failed
local function load_diffs(engine, arguments, say)
  local mods, failed = {}, {}
  for index, path in ipairs(common.diff_paths(arguments.diff)) do
    local mod = engine:read(path)
    local errors = loader.errors(mod, engine.hashtab)
    local passed = report_warnings(mod.warnings, arguments.strict) and not errors[1]
    console.report_all(errors)
    for _, item in ipairs(passed and mod.items or {}) do
      if item.op == "external" then
        say("QMD tried to load external " .. item.path)
      end
    end
    if passed then
      engine:add(mod)
    end
    mods[index], failed[#failed + 1] = mod, not passed and mod or nil
  end
  return mods, failed
end

---@param result Batch
local function print_differences(result)
  local unified = require("qmldiff.author.unified")
  for _, file in ipairs(result.outputs) do
    console.write(unified.write(file.path, files.read(file.name), file.text))
  end
end

---@param result Batch
---@param arguments table
---@param say fun(line: string)
local function write_outputs(result, arguments, say)
  for index, file in ipairs(arguments.flatten and result.outputs or {}) do
    file.path = ("/%d_%s"):format(index - 1, select(2, files.split(file.path)))
  end
  output.write_tree(arguments.dest, result.outputs, arguments.clean)
  local prefix = arguments.dest:match("^(.-)/*$")
  for _, file in ipairs(result.outputs) do
    say(("Written file %s%s - %d diff(s) applied."):format(prefix, file.path, file.applied))
  end
end

function command.run(arguments, usage_error)
  read_older_form(arguments, usage_error)
  common.require_folder(arguments.root)
  local say = (arguments.quiet or arguments.dry_run) and function() end or console.print
  local hashtab = arguments.hashtab and tables.open(arguments.hashtab, true)
  if
    not report_warnings(
      { hashtab and tables.version_warning(arguments.hashtab, hashtab, arguments.environment) },
      arguments.strict
    )
  then
    return false
  end
  local function on_read(path)
    say(("Reading diff %s..."):format(path))
  end
  local engine =
    common.new_engine({ version = arguments.environment, hashtab = hashtab, on_read = on_read }, arguments.lua)
  local mods, dropped = load_diffs(engine, arguments, say)
  if dropped[1] and not arguments.keep_going then
    return false
  elseif arguments.clean then
    guard_destination(arguments, engine, mods)
  end
  local result = batch.run(engine, {
    read = batch.folder_reader(arguments.root),
    keep_going = arguments.keep_going,
    strict = arguments.strict,
    audit = true,
  })
  console.report_all(result.diagnostics)
  if result.failed then
    return false
  end
  (arguments.dry_run and print_differences or write_outputs)(result, arguments, say)
  for _, mod in ipairs(table.move(result.dropped, 1, #result.dropped, #dropped + 1, dropped)) do
    console.remark("Dropped " .. mod.name)
  end
  return not dropped[1]
end

return command
