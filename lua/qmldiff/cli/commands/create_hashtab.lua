-- qmldiff create-hashtab
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local files = require("qmldiff.base.files")
local output = require("qmldiff.base.output")
local tables = require("qmldiff.hashing.tables")

---@class CreateHashtabCommand: Command
local command = { summary = "Build the hashtab of a tree of QML files." }

function command.define(parser)
  parser:argument("root", "The folder of QML files.")
  parser:argument("out", "The table to write.", "hashtab")
  parser:option("--hashrules-name", "Hash rules, which add derived entries."):argname("<file>")
  parser
    :option("--version", "The environment's version, to record in the table.")
    :target("environment")
    :argname("<version>")
end

function command.read_operands(words)
  if #words == 2 then
    return { root = words[1], out = words[2] }
  end
  return nil
end

function command.run(arguments)
  local path = arguments.hashrules_name
  local rules = path and tables.parse_rules(path, files.read_argument(path))
  local hashtab = tables.finish(
    tables.of_root(common.open_root(arguments.root), console.report),
    rules,
    arguments.environment,
    console.report
  )
  output.replace(arguments.out, hashtab:bytes())
  return true
end

return command
