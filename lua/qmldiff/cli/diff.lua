-- qmldiff diff
local common = require("qmldiff.cli.common")
local Source = require("qmldiff.base.source")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local differ = require("qmldiff.diff.differ")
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

local MOST_FILES_NAMED = 5

---One warning for all the files that only one tree has.
---@param root string
---@param paths string[]
---@param others table<string, boolean>
---@param what string
local function sum_up(root, paths, others, what)
  local named, count = {}, 0
  for _, path in ipairs(paths) do
    if not others[path] then
      count = count + 1
      if count <= MOST_FILES_NAMED then
        named[count] = path
      end
    end
  end
  if count > 0 then
    local more = count > MOST_FILES_NAMED and (", and %d more"):format(count - MOST_FILES_NAMED) or ""
    warn(root, ("%d file(s) %s: %s%s"):format(count, what, table.concat(named, ", "), more))
  end
end

---@param root Root
---@return string[] paths
---@return table<string, boolean> present
local function files_of(root)
  local paths, present =
    root:paths(function(problem)
      -- A folder that cannot be read may hold edits.
      if problem.kind == "unreadable_folder" then
        error(problem, 0)
      end
      problem.severity = "warning"
      console.report(problem)
    end), {}
  for _, path in ipairs(paths) do
    present[path] = true
  end
  return paths, present
end

---@class FilePair
---@field path string
---@field read_old fun(): string, string gives a name and the bytes
---@field read_new fun(): string, string

---@param old Root
---@param new Root
---@return FilePair[]
local function pairs_in_trees(old, new)
  local old_paths, in_old = files_of(old)
  local new_paths, in_new = files_of(new)
  sum_up(old.name, old_paths, in_new, "removed, which a diff cannot do")
  sum_up(new.name, new_paths, in_old, "added, which a diff cannot do; ship them with LOAD EXTERNAL")
  local found = {}
  for _, path in ipairs(old_paths) do
    if in_new[path] then
      table.insert(found, {
        path = path,
        read_old = function()
          return old:read(path)
        end,
        read_new = function()
          return new:read(path)
        end,
      })
    end
  end
  return found
end

---@param path string
---@return fun(): string, string
local function reader_of(path)
  return function()
    return path, files.read_argument(path)
  end
end

---@param pair FilePair
---@param hashtab? Hashtab
---@return string
local function diff_of(pair, hashtab)
  local old_name, old_bytes = pair.read_old()
  local new_name, new_bytes = pair.read_new()
  if old_bytes == new_bytes then
    return ""
  elseif pair.path:sub(-4) ~= ".qml" and not diagnostic.catch(encoding.decode, new_name, new_bytes) then
    warn(new_name, "this binary file has changed, which a diff cannot say")
    return ""
  end
  local old, new = encoding.decode(old_name, old_bytes), encoding.decode(new_name, new_bytes)
  local wanted = new
  if hashtab then
    wanted = Source.new(new_name, differ.without_old_comments(pair.path, old.text, new.text))
  end
  local made = differ.write(pair.path, old, wanted)
  if made.text == "" then
    warn(new_name, "only comments or layout have changed, which the diff leaves out")
    return ""
  elseif made.result ~= new.text and pair.path:sub(-4) ~= ".qml" then
    warn(new_name, "the diff gives this file's tokens, but not all of its comments and layout")
  end
  for _, breach in ipairs(made.breaches) do
    warn(new_name, "this change cannot be written portably: " .. breach.problem)
  end
  if not hashtab then
    return made.text
  end
  local hashed =
    differ.prove(pair.path, old, new, (assert(rewrite.hash(Source.new(new_name, made.text), hashtab))), hashtab)
  return diagnostic.raise_unless(files.place(new_name), hashed, "the diff for this file does not survive hashing").text
end

function command.run(arguments, usage_error)
  arguments.old, arguments.new = common.root_path(arguments.old), common.root_path(arguments.new)
  for _, path in ipairs({ arguments.old, arguments.new }) do
    local kind, reason = core.file_kind(path)
    if not kind then
      error(files.unreadable(path, reason), 0)
    end
  end
  local trees, found = common.is_root(arguments.old), nil
  local _, name = files.split(arguments.old)
  local path = files.within_root(arguments.path or name)
  if trees ~= common.is_root(arguments.new) then
    usage_error("<old> and <new> must be two files, or two folders or programs")
  elseif arguments.path and (trees or not path) then
    usage_error("--path is for two files, and must stay inside the root")
  elseif trees then
    found = pairs_in_trees(common.open_root(arguments.old), common.open_root(arguments.new))
  else
    found = { { path = path, read_old = reader_of(arguments.old), read_new = reader_of(arguments.new) } }
  end
  local hashtab = arguments.hashtab and tables.open_argument(arguments.hashtab)
  local blocks, succeeded = {}, true
  for _, pair in ipairs(found) do
    local text, problem = diagnostic.catch(diff_of, pair, hashtab)
    console.report(problem)
    if problem then
      succeeded = false
    elseif text ~= "" then
      table.insert(blocks, text)
    end
  end
  console.write(table.concat(blocks, "\n"))
  return succeeded
end

return command
