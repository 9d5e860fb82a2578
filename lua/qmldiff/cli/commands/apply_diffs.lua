-- qmldiff apply-diffs
local batch = require("qmldiff.engine.batch")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local heap = require("qmldiff.base.heap")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")
local loader = require("qmldiff.engine.loading.loader")
local output = require("qmldiff.base.output")

local cleaning = lazy("qmldiff.cli.cleaning") ---@module "qmldiff.cli.cleaning"
local one_file = lazy("qmldiff.names.one_file") ---@module "qmldiff.names.one_file"
local tables = lazy("qmldiff.hashing.tables") ---@module "qmldiff.hashing.tables"
local unified = lazy("qmldiff.compare.unified") ---@module "qmldiff.compare.unified"

---@class ApplyDiffsCommand: Command
local command = { summary = "Apply diffs to a tree of QML files.", plain_option = "hashtab" }

local LOADING_MIB = 256
-- A PC can afford more garbage than a tablet. This saves the tree workload 2.8% of its instructions.
local SPARE_MIB = 24
local FILES_WORTH_A_THREAD = 32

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
  parser:flag("--collect-hash-errors", "Changes nothing: older verifiers pass it.")
end

function command.read_operands(words)
  if words[3] then
    return { root = words[1], dest = words[2], diff = lists.slice(words, 3), lua = {} }
  end
  return nil
end

---@param arguments table
---@param usage_error fun(message: string)
local function read_older_form(arguments, usage_error)
  local kind = core.file_kind(arguments.root)
  if kind and not common.is_root(arguments.root) then
    if arguments.hashtab or not arguments.diff[2] then
      usage_error(
        ("'%s' is not a folder; as a hashtab, it needs <root> <dest> <diff>... after it"):format(arguments.root)
      )
    end
    arguments.hashtab, arguments.root, arguments.dest = arguments.root, arguments.dest, table.remove(arguments.diff, 1)
  end
end

---Verifiers ignore the exit status, and search for this phrase with the name that they gave.
---@param name string a top-level diff
---@param problem Diagnostic one that has been reported
local function blame(name, problem)
  if problem.on_behalf_of ~= name then
    console.remark(("(On behalf of '%s'): %s"):format(name, diagnostic.reason(problem)))
  end
end

---@param warnings Diagnostic[]
---@param strict? boolean
---@return Diagnostic? failure the first of them, if they count as errors
local function report_warnings(warnings, strict)
  for _, warning in ipairs(warnings) do
    if strict then
      warning.severity = "error"
    end
    console.report(warning)
  end
  return strict and warnings[1] or nil
end

---@param infos? Statement[]
---@param arguments table
local function report_infos(infos, arguments)
  if infos and not arguments.quiet then
    for _, info in ipairs(infos) do
      console.remark("[qmldiff]: INFO: " .. diagnostic.printable(info.text))
    end
  end
end

---@param engine Engine
---@param paths string[]
---@param arguments table
---@param say fun(line: string)
---@param on_added fun()
---@return Mod[] mods all that were read
---@return Omission[] omissions
local function load_diffs(engine, paths, arguments, say, on_added)
  local mods, failed = {}, {}
  for index, path in ipairs(paths) do
    local mod = engine:read(path)
    report_infos(mod.infos, arguments)
    local errors, strict_failure = loader.errors(mod, engine.hashtab), report_warnings(mod.warnings, arguments.strict)
    console.report_all(errors)
    local problem = errors[1] or strict_failure
    if problem then
      blame(path, problem)
      table.insert(failed, { mod = mod, reason = "unreadable", problem = problem })
    else
      for _, item in ipairs(mod.items) do
        if item.op == "external" then
          say("QMD tried to load external " .. item.path)
        end
      end
      engine:add(mod)
      on_added()
    end
    mods[index] = mod
  end
  return mods, failed
end

---@param result Batch
---@param root Root
local function print_differences(result, root)
  for _, file in ipairs(result.outputs) do
    local _, original = root:contents(file.path)
    console.write(unified.write(file.path, original or "", file.text))
  end
end

---Whether each file may go to the stage as soon as it is patched, which saves time and memory.
---@param arguments table
---@return boolean
local function may_stage_early(arguments)
  if arguments.keep_going or arguments.dry_run or arguments.flatten then
    return false
  end
  -- Inside the root, a staged file could be suggested for a path that is missing.
  local root = files.absolute(arguments.root):match("^(.-)/*$") .. "/"
  return (files.absolute(arguments.dest) .. "/"):sub(1, #root) ~= root
end

---@param engine Engine
---@param read fun(path: string, place: Place): string, Contents
---@param stage Stage
---@param arguments table
---@return Batch
local function patch_all(engine, read, stage, arguments)
  local options = { keep_going = arguments.keep_going, strict = arguments.strict, audit = true }
  if #engine:catalog().paths >= FILES_WORTH_A_THREAD and may_stage_early(arguments) then
    function options.deliver(path, result)
      stage:add(path, result)
    end
  end
  function options.read(path, place)
    heap.before_file(SPARE_MIB)
    return read(path, place)
  end
  return batch.run(engine, options)
end

---@param result Batch
---@param stage Stage
---@param arguments table
---@param say fun(line: string)
local function write_outputs(result, stage, arguments, say)
  for index, file in ipairs(result.outputs) do
    if arguments.flatten then
      local name = files.name_of(file.path)
      file.path = ("/%d_%s"):format(index - 1, name)
    end
    if file.text then
      stage:add(file.path, file.text)
    end
  end
  stage:commit()
  local prefix = arguments.dest:match("^(.-)/*$")
  for _, file in ipairs(result.outputs) do
    say(("Written file %s%s - %d diff(s) applied."):format(prefix, file.path, file.applied))
  end
end

---@param arguments table
---@param paths string[] the top-level diffs
---@param warnings Diagnostic[] so far
---@return boolean succeeded
---@return Diagnostic? failure one that has been reported, and is no diff's own
local function apply(arguments, paths, warnings)
  heap.before_loading(LOADING_MIB)
  local root = common.open_root(arguments.root)
  local function say(line)
    if not (arguments.quiet or arguments.dry_run) then
      console.print(line)
    end
  end
  local hashtab
  if arguments.hashtab then
    hashtab = tables.open_argument(arguments.hashtab)
    warnings[#warnings + 1] = tables.version_warning(arguments.hashtab, hashtab, arguments.environment)
  end
  local strict_failure = report_warnings(warnings, arguments.strict)
  if strict_failure then
    return false, strict_failure
  end
  local function on_read(path)
    say(("Reading diff %s..."):format(path))
  end
  local engine =
    common.new_engine({ version = arguments.environment, hashtab = hashtab, on_read = on_read }, arguments.lua)
  if arguments.strict then
    engine.vet = one_file.warn
  end
  common.provide_meanings(engine, root)
  local stage <close> = output.new_stage(arguments.dest, arguments.clean)
  local read, expect = root:reader_ahead(stage.io_thread)
  -- Reading the first files while later diffs load saves the start-up workload 3% of its time.
  local mods, dropped = load_diffs(engine, paths, arguments, say, function()
    local affected = engine:catalog().paths
    -- The thread hands files over in order, and a brought file takes the place of one.
    if #affected >= FILES_WORTH_A_THREAD and not engine:catalog().brought_paths[1] then
      expect(affected)
    end
  end)
  if dropped[1] and not arguments.keep_going then
    return false
  elseif arguments.clean then
    cleaning.guard(arguments, engine, mods)
  end
  local result = patch_all(engine, read, stage, arguments)
  report_infos(result.infos, arguments)
  console.report_all(result.diagnostics)
  for _, failure in ipairs(result.omissions) do
    blame(failure.mod.name, failure.problem)
  end
  if result.failed then
    return false
  elseif arguments.dry_run then
    print_differences(result, root)
  else
    write_outputs(result, stage, arguments, say)
  end
  for _, omission in ipairs(lists.append(dropped, result.omissions)) do
    console.remark("Dropped " .. omission.mod.name)
  end
  return not dropped[1]
end

function command.run(arguments, usage_error)
  read_older_form(arguments, usage_error)
  local names = arguments.diff
  local finished, outcome, failure = pcall(function()
    local paths, warnings = common.diff_paths(arguments.diff)
    names = paths[1] and paths or names
    return apply(arguments, paths, warnings)
  end)
  if not finished then
    failure = diagnostic.is(outcome) and outcome or diagnostic.new("error", nil, diagnostic.describe_crash(outcome))
    console.report(failure --[[@as Diagnostic]])
  end
  if failure then
    ---@cast failure Diagnostic
    for _, name in ipairs(names) do
      blame(name, failure)
    end
  end
  return finished and outcome
end

return command
