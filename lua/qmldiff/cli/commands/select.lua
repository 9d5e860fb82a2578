-- qmldiff select
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local calls = require("qmldiff.engine.selecting.calls")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local selection = require("qmldiff.engine.selecting.selection")
local tables = require("qmldiff.hashing.tables")

---@class SelectCommand: Command
local command = { summary = "Print what a selector matches, as file:line:column." }

function command.define(parser)
  parser:epilog("As under AFFECT, the first step is the root object, or `?`. The status is 1 if nothing matches.")
  parser:argument("selector", "A selector, such as 'Page > Button[.text~Save]'.")
  parser:argument("path", "QML files, or folders and programs: every *.qml below them."):args("+")
  parser:flag("-a --anywhere", "Let the first step match at any depth.")
  parser:option("--hashtab", "The table that resolves the selector's hashes."):argname("<file>")
  common.lua_option(parser)
end

---@param target Target
---@param anywhere? boolean
---@return CoreNode[]
local function roots_of(target, anywhere)
  local top = target:root()
  local roots = { top }
  if anywhere then
    for _, node in ipairs(top:descendants()) do
      if node:type() or node:kind() == "enum" then
        table.insert(roots, node)
      end
    end
  end
  return roots
end

---@param engine Engine
---@param tree Tree
---@param read fun(): string, string gives a file's name and its bytes
---@param anywhere? boolean
---@return integer count
local function print_matches(engine, tree, read, anywhere)
  local path, bytes = read()
  local source = encoding.decode(path, bytes)
  local target <close> = Target.open(engine, source)
  local positions, seen = {}, {}
  for _, node in ipairs(selection.select(target, roots_of(target, anywhere), tree, "member")) do
    if not seen[node] then
      seen[node] = true
      table.insert(positions, node:source_position())
    end
  end
  table.sort(positions)
  for _, at in ipairs(positions) do
    local line, column = source:position(at)
    local _, rest_of_line = source:excerpt(at)
    console.print(("%s:%d:%d: %s"):format(path, line, column, diagnostic.printable(rest_of_line)))
  end
  return #positions
end

---@param paths string[] of QML files, and of files with resources
---@return (fun(): string, string)[]
local function readers_of(paths)
  local readers = {}
  for _, path in ipairs(paths) do
    if path:sub(-4) ~= ".qml" and common.is_root(path) then
      local root = common.open_root(path)
      for _, inner in ipairs(root:paths()) do
        if inner:sub(-4) == ".qml" then
          table.insert(readers, function()
            return root:read(inner)
          end)
        end
      end
    else
      table.insert(readers, function()
        return path, files.read_argument(path)
      end)
    end
  end
  return readers
end

function command.run(arguments)
  local engine =
    common.new_engine({ hashtab = arguments.hashtab and tables.open_argument(arguments.hashtab) }, arguments.lua)
  local tree = Target.open(engine, Source.new("")):read_selector(arguments.selector)
  calls.resolve_all(engine, tree)
  local paths, complete = common.files_below(arguments.path, ".qml")
  local total = 0
  for _, read in ipairs(readers_of(paths)) do
    local count, problem = diagnostic.catch(print_matches, engine, tree, read, arguments.anywhere)
    console.report(problem)
    total, complete = total + (count or 0), complete and not problem
    if problem and diagnostic.place(problem).source == tree[1].source then
      break
    end
  end
  return complete and total > 0
end

return command
