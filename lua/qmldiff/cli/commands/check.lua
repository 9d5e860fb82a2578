-- qmldiff check
local Brought = require("qmldiff.names.brought")
local Names = require("qmldiff.names")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local json = require("qmldiff.base.json")
local lists = require("qmldiff.base.lists")
local pairing = require("qmldiff.cli.firmwares")
local tables = require("qmldiff.hashing.tables")
local type_sources = require("qmldiff.names.type_sources")
local verdicts = require("qmldiff.check.verdicts")

---@class CheckCommand: Command
local command = { summary = "Report every problem in diffs, and on which firmware they apply." }

local MOST_SHOWN_FOR_A_FILE = 100

function command.define(parser)
  parser:description(command.summary .. " Nothing is written.")
  parser:epilog(pairing.PAIRING)
  parser:argument("diff", "Diffs, or folders of *.qmd, in load order."):args("+")
  parser:option("--hashtab", "A firmware's table: do the hashes resolve? Repeatable."):argname("<file>"):count("*")
  parser:option("--root", "A firmware's QML: do the diffs apply? Repeatable."):argname("<folder>"):count("*")
  parser
    :option("--version", "The version for VERSION statements. The default is each table's own.")
    :target("environment")
    :argname("<version>")
    :count("*")
  common.types_option(parser)
  common.lua_option(parser)
  parser:flag("--portable", "Report what the original qmldiff cannot run, as errors.")
  parser:flag("--strict", "Treat warnings as errors.")
  parser:flag("--json", "Print one JSON object instead.")
end

---@param firmware Firmware
---@param arguments table
---@param paths string[]
---@param report fun(found: Diagnostic[])
---@return Verdict[]
local function check_firmware(firmware, arguments, paths, report)
  local hashtab = firmware.hashtab and tables.open_argument(firmware.hashtab)
  local root = firmware.root and common.open_root(firmware.root)
  hashtab = tables.for_firmware(hashtab, root)
  local options =
    { hashtab = hashtab, version = firmware.version or hashtab and hashtab:version(), clashes_fail = true }
  local engine, in_lone_files = common.engine_with_files(options, arguments.lua, arguments.diff)
  report(in_lone_files)
  local function names_of(catalog)
    local whole = Brought.over(assert(root), catalog)
    return Names.new(whole, type_sources.of(whole, arguments.types))
  end
  local found, results =
    verdicts.of(engine, paths, root and names_of, { portable = arguments.portable, strict = arguments.strict })
  report(found)
  return results
end

---A diagnostic, and the names of the firmwares on which it was found.
---@alias Finding { diagnostic: Diagnostic, firmwares: string[] }

---@param arguments table
---@param firmwares Firmware[]
---@param paths string[]
---@return Finding[]
local function find_all(arguments, firmwares, paths)
  local findings, by_text = {}, {}
  for _, firmware in ipairs(firmwares) do
    local errors_at = {}
    local function report(list)
      for _, found in ipairs(list) do
        -- Running a statement and inspecting it may find one mistake in different words.
        local where
        if found.severity == "error" and found.line and found.kind ~= "not_portable" then
          where = ("%s:%d:%d"):format(found.file, found.line, found.column)
        end
        local text = tostring(found)
        if not by_text[text] and not errors_at[where] then
          by_text[text] = { diagnostic = found, firmwares = {} }
          table.insert(findings, by_text[text])
        end
        local names = by_text[text] and by_text[text].firmwares
        if names and firmware.name and names[#names] ~= firmware.name then
          table.insert(names, firmware.name)
        end
        if where then
          errors_at[where] = true
        end
      end
    end
    local results, problem = diagnostic.catch(check_firmware, firmware, arguments, paths, report)
    firmware.verdicts = results or {}
    report({ problem })
  end
  return findings
end

---@param firmwares Firmware[]
---@param paths string[]
local function print_table(firmwares, paths)
  local rows, widths = { { "diff" } }, {}
  for row, path in ipairs(paths) do
    rows[row + 1] = { path }
    for column, firmware in ipairs(firmwares) do
      rows[1][column + 1], rows[row + 1][column + 1] = firmware.name or "result", firmware.verdicts[row] or "fails"
    end
  end
  local width = core.characters
  for _, row in ipairs(rows) do
    for column, text in ipairs(row) do
      widths[column] = math.max(widths[column] or 0, width(text))
    end
  end
  for _, row in ipairs(rows) do
    for column = 1, #row - 1 do
      row[column] = row[column] .. (" "):rep(widths[column] - width(row[column]))
    end
    console.print(table.concat(row, "  "))
  end
end

---@param findings Finding[]
---@param firmwares Firmware[]
---@param paths string[]
---@param passed boolean
local function print_json(findings, firmwares, paths, passed)
  local diagnostics, results = {}, {}
  for index, finding in ipairs(findings) do
    diagnostics[index] = { firmwares = finding.firmwares }
    for _, key in ipairs({ "severity", "file", "line", "column", "message", "notes" }) do
      diagnostics[index][key] = finding.diagnostic[key]
    end
  end
  for row, path in ipairs(paths) do
    for _, firmware in ipairs(firmwares) do
      results[#results + 1] = {
        diff = path,
        firmware = firmware.name,
        hashtab = firmware.hashtab,
        root = firmware.root,
        status = firmware.verdicts[row] or "fails",
      }
    end
  end
  console.print(json.encode({ ok = passed, diagnostics = diagnostics, results = results }))
end

---@param findings Finding[]
---@return Finding[] shown in their order; where a file has too many, its errors are taken first
local function most_important(findings)
  local counts, is_shown = {}, {}
  for _, severity in ipairs({ "error", "warning", "hint" }) do
    for _, finding in ipairs(findings) do
      local file = finding.diagnostic.file or ""
      if finding.diagnostic.severity == severity then
        counts[file] = (counts[file] or 0) + 1
        is_shown[finding] = counts[file] <= MOST_SHOWN_FOR_A_FILE
      end
    end
  end
  return lists.filter(findings, function(finding)
    return is_shown[finding]
  end)
end

function command.run(arguments, usage_error)
  local firmwares = pairing.of(arguments, usage_error)
  local paths, warnings = common.diff_paths(arguments.diff)
  local findings, counts = find_all(arguments, firmwares, paths), { error = 0, warning = 0, hint = 0 }
  for index, warning in ipairs(warnings) do
    table.insert(findings, index, { diagnostic = warning, firmwares = {} })
  end
  for _, finding in ipairs(findings) do
    if arguments.strict and finding.diagnostic.severity == "warning" then
      finding.diagnostic.severity = "error"
    end
    counts[finding.diagnostic.severity] = counts[finding.diagnostic.severity] + 1
  end
  if arguments.json then
    print_json(findings, firmwares, paths, counts.error == 0)
    return counts.error == 0
  end
  local shown = most_important(findings)
  for _, finding in ipairs(shown) do
    if #finding.firmwares < #firmwares and finding.firmwares[1] then
      table.insert(finding.diagnostic.notes, diagnostic.note(nil, "only on " .. table.concat(finding.firmwares, ", ")))
    end
    console.report(finding.diagnostic)
  end
  if #shown < #findings then
    console.remark(("%d more are not shown; --json gives all of them."):format(#findings - #shown))
  end
  print_table(firmwares, paths)
  if table.concat(firmwares[1].verdicts, " "):find("hashed") then
    console.print("The code of hashed diffs is checked only with --hashtab or --root.")
  end
  local hints = counts.hint > 0 and (", %d hint(s)"):format(counts.hint) or ""
  console.print(("%d error(s), %d warning(s)%s"):format(counts.error, counts.warning, hints))
  return counts.error == 0
end

return command
