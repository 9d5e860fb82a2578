-- qmldiff select
local Root = require("qmldiff.base.root")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local calls = require("qmldiff.engine.selecting.calls")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local selection = require("qmldiff.engine.selecting.selection")
local tables = require("qmldiff.hashing.tables")

---@class SelectCommand: Command
local command = { summary = "Print what a selector matches, as file:line:column." }

---@class SearchedFile
---@field path string in its root
---@field read fun(): string, string gives its name and its bytes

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
---@param file SearchedFile
---@param anywhere? boolean
---@return integer count
local function print_matches(engine, tree, file, anywhere)
  local path, bytes = file.read()
  local source = encoding.decode(path, bytes)
  local target <close> = Target.open(engine, source)
  local positions, seen = {}, {}
  target.path = file.path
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

---@param argument string a QML file, a folder or a file with resources
---@return Root root in which its types are looked for
---@return SearchedFile[]
---@return boolean is_complete
local function files_of(argument)
  local is_folder = core.file_kind(argument) == "folder"
  if not is_folder and argument:sub(-4) ~= ".qml" and common.is_root(argument) then
    local root, found = common.open_root(argument), {}
    for _, path in ipairs(root:paths()) do
      if path:sub(-4) == ".qml" then
        table.insert(found, {
          path = path,
          read = function()
            return root:read(path)
          end,
        })
      end
    end
    return root, found, true
  end
  local top = is_folder and argument:gsub("/+$", "") or files.split(argument)
  local names, is_complete = common.files_below({ argument }, ".qml")
  return Root.of_folder(top == "" and "." or top),
    lists.map(names, function(name)
      return {
        path = files.within_root(name:sub(#top + 1)),
        read = function()
          return name, files.read_argument(name)
        end,
      }
    end),
    is_complete
end

function command.run(arguments)
  local engine =
    common.new_engine({ hashtab = arguments.hashtab and tables.open_argument(arguments.hashtab) }, arguments.lua)
  local tree = Target.open(engine, Source.new("")):read_selector(arguments.selector)
  calls.resolve_all(engine, tree)
  tree.sees_lists = arguments.anywhere and "everywhere" or "any"
  local total, complete = 0, true
  for _, argument in ipairs(arguments.path) do
    local root, found, is_complete = files_of(argument)
    common.provide_meanings(engine, root)
    complete = complete and is_complete
    for _, file in ipairs(found) do
      local count, problem = diagnostic.catch(print_matches, engine, tree, file, arguments.anywhere)
      console.report(problem)
      total, complete = total + (count or 0), complete and not problem
      if problem and diagnostic.place(problem).source == tree[1].source then
        return false
      end
    end
  end
  return complete and total > 0
end

return command
