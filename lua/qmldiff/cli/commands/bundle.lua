-- qmldiff bundle
local Brought = require("qmldiff.programs.brought")
local bundle = require("qmldiff.bundle")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local firmwares = require("qmldiff.cli.firmwares")
local output = require("qmldiff.base.output")
local tables = require("qmldiff.hashing.tables")

---@class BundleCommand: Command
local command = { summary = "Write a mod as one diff that the original runs, for each firmware." }

function command.define(parser)
  parser:epilog(firmwares.PAIRING)
  parser:argument("diff", "A diff. Several, or a folder, become one."):args("+")
  parser:option("--root", "A firmware's QML."):argname("<folder>"):count("+")
  parser:option("--version", "Its version."):target("environment"):argname("<version>"):count("*")
  parser:option("--hashtab", "Its table. The bundle is hashed with it."):argname("<file>"):count("*")
  parser:option("--output", "Write <folder>/<version>/<the diff's name>, instead of printing."):argname("<folder>")
  common.lua_option(parser)
end

---@param firmware Firmware it learns its version from its table
---@param paths string[]
---@param arguments table
---@return string? text
local function bundle_for(firmware, paths, arguments)
  local hashtab = firmware.hashtab and tables.open_argument(firmware.hashtab)
  firmware.version = firmware.version or hashtab and hashtab:version()
  return bundle.write({
    paths = paths,
    root = Brought.by(arguments.diff, common.open_root(firmware.root)):root(),
    hashtab = hashtab,
    version = firmware.version,
    report = console.report,
    new_engine = function(options)
      return common.new_engine(options, arguments.lua)
    end,
  })
end

---@param arguments table
---@param paths string[]
---@param bundles { firmware: Firmware, text: string }[]
local function write_folders(arguments, paths, bundles)
  local _, name = files.split(files.absolute(arguments.diff[1]))
  local outputs, is_taken = {}, {}
  for _, path in ipairs(paths) do
    is_taken[core.file_identity(path) or path] = true
  end
  for _, made in ipairs(bundles) do
    local version = made.firmware.version
    if not version or version:find("/") then
      diagnostic.raise(nil, ("%s needs a --version that can be a folder's name"):format(made.firmware.root))
    end
    local path = ("/%s/%s.qmd"):format(version, (name:gsub("%.qmd$", "")))
    local full = files.join(arguments.output, path)
    if is_taken[path] or is_taken[core.file_identity(full)] then
      diagnostic.raise(files.place(full), "this is an input, or the place of another bundle, so nothing is written")
    end
    is_taken[path] = true
    table.insert(outputs, { path = path, text = made.text })
    for _, file in ipairs(Brought.by(arguments.diff):as_outputs()) do
      table.insert(outputs, { path = "/" .. version .. file.path, text = file.text })
    end
  end
  output.write_tree(arguments.output, outputs)
end

function command.run(arguments, usage_error)
  local list, bundles = firmwares.of(arguments, usage_error), {}
  if list[2] and not arguments.output then
    usage_error("several firmwares need --output")
  end
  local paths, warnings = common.diff_paths(arguments.diff)
  console.report_all(warnings)
  local brought = Brought.by(arguments.diff)
  console.report_all(brought.found)
  if next(brought.faulty) then
    return false
  elseif next(brought.inputs) and not arguments.output then
    console.report(diagnostic.new("warning", nil, "this mod brings files, which only --output takes along"))
  end
  for _, firmware in ipairs(list) do
    local text, problem = diagnostic.catch(bundle_for, firmware, paths, arguments)
    console.report(problem)
    if text then
      table.insert(bundles, { firmware = firmware, text = text })
    elseif arguments.output then
      local message = "there is no bundle for %s (version %s), so nothing is written"
      console.report(diagnostic.new("error", nil, message:format(firmware.root, firmware.version or "unknown")))
    end
  end
  if #bundles < #list then
    return false
  elseif arguments.output then
    write_folders(arguments, paths, bundles)
  else
    console.write(bundles[1].text)
  end
  return true
end

return command
