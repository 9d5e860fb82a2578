-- qmldiff diff
local Source = require("qmldiff.base.source")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local differ = require("qmldiff.author.differ")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local rewrite = require("qmldiff.hashing.rewrite")
local tables = require("qmldiff.hashing.tables")

---@class DiffCommand: Command
local command = { summary = "Print the .qmd that turns one file or tree into another." }

function command.define(parser)
  parser:argument("old", "The original file or folder.")
  parser:argument("new", "The edited copy.")
  parser:option("--hashtab", "Hash the result with this table."):argname("<file>")
  parser:option("--path", "For two files, what AFFECT names. The default is /<the old file's name>."):argname("<path>")
end

---@param path string
---@param message string
local function warn(path, message)
  console.report(diagnostic.new("warning", files.place(path), message))
end

---@param root string
---@return string[] paths
---@return table<string, boolean> present
local function files_of(root)
  local paths, present = {}, {}
  files.walk(root, {
    entry = function(path, _, kind)
      paths[#paths + 1], present[path] = kind == "file" and path or nil, kind == "file"
    end,
    problem = function(problem)
      problem.severity = "warning"
      console.report(problem)
    end,
  })
  return paths, present
end

---@alias FilePair { path: string, old: string, new: string }

---@param arguments table
---@return FilePair[]
local function pairs_in_trees(arguments)
  local old_paths, in_old = files_of(arguments.old)
  local new_paths, in_new = files_of(arguments.new)
  local found = {}
  for _, path in ipairs(old_paths) do
    if in_new[path] then
      found[#found + 1] = { path = path, old = files.join(arguments.old, path), new = files.join(arguments.new, path) }
    else
      warn(files.join(arguments.old, path), "this file was removed, which a diff cannot do")
    end
  end
  for _, path in ipairs(new_paths) do
    if not in_old[path] then
      warn(files.join(arguments.new, path), "this file was added, which a diff cannot do; ship it with LOAD EXTERNAL")
    end
  end
  return found
end

---@param pair FilePair
---@param hashtab? Hashtab
---@return string
local function diff_of(pair, hashtab)
  local old_bytes, new_bytes = files.read_argument(pair.old), files.read_argument(pair.new)
  if old_bytes == new_bytes then
    return ""
  elseif pair.path:sub(-4) ~= ".qml" and not diagnostic.catch(encoding.decode, pair.new, new_bytes) then
    warn(pair.new, "this binary file has changed, which a diff cannot say")
    return ""
  end
  local old, new = encoding.decode(pair.old, old_bytes), encoding.decode(pair.new, new_bytes)
  local text = differ.write(pair.path, old, new)
  if text == "" then
    warn(pair.new, "only comments or layout have changed, which the diff leaves out")
  elseif hashtab then
    text = rewrite.hash(Source.new(pair.new, text), hashtab)
    if not (text and differ.proves(pair.path, old, new, text, hashtab)) then
      diagnostic.raise(files.place(pair.new), "the diff for this file does not survive hashing")
    end
  end
  return text
end

function command.run(arguments, usage_error)
  local kinds = {}
  for index, path in ipairs({ arguments.old, arguments.new }) do
    local kind, reason = core.file_kind(path)
    if not kind then
      error(files.unreadable(path, reason), 0)
    end
    kinds[index] = kind
  end
  local trees = kinds[1] == "folder"
  local path = not trees and files.within_root(arguments.path or select(2, files.split(arguments.old)))
  if trees ~= (kinds[2] == "folder") then
    usage_error("<old> and <new> must be two files or two folders")
  elseif arguments.path and not path then
    usage_error("--path is for two files, and must stay inside the root")
  end
  local hashtab = arguments.hashtab and tables.open_argument(arguments.hashtab)
  local blocks, succeeded = {}, true
  for _, pair in
    ipairs(trees and pairs_in_trees(arguments) or { { path = path, old = arguments.old, new = arguments.new } })
  do
    local text, problem = diagnostic.catch(diff_of, pair, hashtab)
    console.report(problem)
    blocks[#blocks + 1], succeeded = text ~= "" and text or nil, succeeded and not problem
  end
  console.write(succeeded and table.concat(blocks, "\n") or "")
  return succeeded
end

return command
