-- qmldiff bundle
local bundle = require("qmldiff.bundle")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local firmwares = require("qmldiff.cli.firmwares")
local ledger = require("qmldiff.diff.ledger")
local lists = require("qmldiff.base.lists")
local rcc = require("qmldiff.diff.rcc")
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
  common.force_option(parser)
  common.lua_option(parser)
end

---@class MadeBundle
---@field firmware Firmware
---@field text string
---@field added table<string, string> the bytes of the files that it brings, by their paths
---@field replaced table<string, string> the same for those that the firmware has too

---@param firmware Firmware it learns its version from its table
---@param paths string[]
---@param arguments table
---@return MadeBundle?
local function bundle_for(firmware, paths, arguments)
  local hashtab = firmware.hashtab and tables.open_argument(firmware.hashtab)
  firmware.version = firmware.version or hashtab and hashtab:version()
  local root = common.open_root(firmware.root)
  local text, items = bundle.write({
    paths = paths,
    root = root,
    hashtab = hashtab,
    version = firmware.version,
    report = console.report,
    new_engine = function(options)
      return (common.engine_with_files(options, arguments.lua, arguments.diff))
    end,
  })
  local made = { firmware = firmware, text = text, added = {}, replaced = {} }
  for _, item in ipairs(items or {}) do
    local brought = root:has(item.path) and made.replaced or made.added
    brought[item.path] = brought[item.path] or item.file.text
  end
  return text and made
end

---@param arguments table
---@param paths string[]
---@param bundles MadeBundle[]
local function write_folders(arguments, paths, bundles)
  local name = files.name_of(files.absolute(arguments.diff[1]))
  local outputs, is_taken, stale = {}, {}, {}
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
    local stem = path:gsub("%.qmd$", "")
    lists.append(outputs, rcc.for_host(stem, made.added, made.replaced))
    lists.append(stale, ledger.companions(arguments.output, stem))
  end
  console.report_all(
    ledger.write({ folder = arguments.output, outputs = outputs, stale = stale, force = arguments.force })
  )
end

function command.run(arguments, usage_error)
  local list, bundles = firmwares.of(arguments, usage_error), {}
  if list[2] and not arguments.output then
    usage_error("several firmwares need --output")
  end
  local paths, warnings = common.diff_paths(arguments.diff)
  console.report_all(warnings)
  if not common.check_lone_files(arguments.diff) then
    return false
  end
  for _, firmware in ipairs(list) do
    local made, problem = diagnostic.catch(bundle_for, firmware, paths, arguments)
    console.report(problem)
    if made then
      table.insert(bundles, made)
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
    if next(bundles[1].added) or next(bundles[1].replaced) then
      console.report(diagnostic.new("warning", nil, "this mod brings files, which only --output takes along"))
    end
  end
  return true
end

return command
