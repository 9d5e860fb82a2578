-- qmldiff hash-diffs
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local missing_hashes = require("qmldiff.engine.loading.missing_hashes")
local output = require("qmldiff.base.output")
local rewrite = require("qmldiff.hashing.rewrite")
local tables = require("qmldiff.hashing.tables")

---@class HashDiffsCommand: Command
local command = { summary = "Hash the names in diffs, in place, or revert them." }

function command.define(parser)
  parser:argument("hashtab", "The table of the names.")
  parser:argument("diff", "Diffs, or folders: every *.qmd below them."):args("+")
  parser:flag("-r --revert", "Turn hashes back into names.")
  parser:option("--also", "Hash only the names that this table has too. Repeatable."):argname("<hashtab>"):count("*")
end

---@param path string
---@param convert fun(source: Source): string?, MissingHash[], Diagnostic[]?
---@param hashtab Hashtab
---@return boolean done
local function rewrite_file(path, convert, hashtab)
  local source, unit = encoding.decode_strictly(path, files.read(path))
  local text, missing, warnings = convert(source)
  console.report_all(warnings or {})
  console.report_all(missing_hashes.errors(missing, hashtab))
  if text and not missing[1] and text ~= source.text then
    output.replace(path, encoding.encode(text, unit))
  end
  return not missing[1]
end

function command.run(arguments)
  local hashtab = tables.open_argument(arguments.hashtab)
  if hashtab:has_bare_keys() then
    local message = "this hashtab only lists hashes, without their texts, so it cannot hash or revert a diff"
    diagnostic.raise(files.place(arguments.hashtab), message)
  end
  local words = hashtab
  for _, path in ipairs(arguments.also) do
    words = words:common(tables.open_argument(path))
  end
  local function convert(source)
    if arguments.revert then
      return rewrite.revert(source, hashtab)
    end
    return rewrite.hash(source, hashtab, words)
  end
  local paths, succeeded = common.files_below(arguments.diff, ".qmd")
  for _, path in ipairs(paths) do
    local done, problem = diagnostic.catch(rewrite_file, path, convert, hashtab)
    console.report(problem)
    succeeded = succeeded and done
  end
  return succeeded
end

return command
