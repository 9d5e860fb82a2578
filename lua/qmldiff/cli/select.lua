-- qmldiff select
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.target")
local calls = require("qmldiff.script.calls")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local nodes = require("qmldiff.script.node")
local selection = require("qmldiff.engine.selection")
local tables = require("qmldiff.hashing.tables")

---@type Command
local command = { summary = "Print what a selector matches, as file:line:column." }

function command.define(parser)
  parser:epilog("As under AFFECT, the first step is the root object, or `?`. The status is 1 if nothing matches.")
  parser:argument("selector", "A selector, such as 'Page > Button[.text~Save]'.")
  parser:argument("path", "QML files, or folders: every *.qml below them."):args("+")
  parser:flag("-a --anywhere", "Let the first step match at any depth.")
  parser:option("--hashtab", "The table that resolves the selector's hashes."):argname("<file>")
  common.lua_option(parser)
end

---@param target Target
---@param anywhere? boolean
---@return CoreNode[]
local function roots_of(target, anywhere)
  local top = target:root()
  local roots, node = { top }, anywhere and top:search(nil, nil, nil, nil, true, true)
  while node do
    local holds = select(4, node:describe())
    roots[#roots + 1] = (holds == "members" or holds == "values") and node or nil
    node = top:search(node, nil, nil, nil, true, true)
  end
  return roots
end

---@param engine Engine
---@param tree Tree
---@param path string
---@param anywhere? boolean
---@return integer count
local function print_matches(engine, tree, path, anywhere)
  local source = encoding.decode(path, files.read(path, nil, true))
  local target <close> = Target.open(engine, source)
  local positions, seen = {}, {}
  for _, node in ipairs(selection.select(target, roots_of(target, anywhere), tree, "member")) do
    positions[#positions + 1], seen[node] = not seen[node] and target:place(node).at or nil, true
  end
  table.sort(positions)
  for _, at in ipairs(positions) do
    local line, column = source:position(at)
    console.print(("%s:%d:%d: %s"):format(path, line, column, diagnostic.printable(select(2, source:excerpt(at)))))
  end
  return #positions
end

function command.run(arguments)
  local engine =
    common.new_engine({ hashtab = arguments.hashtab and tables.open(arguments.hashtab, true) }, arguments.lua)
  local tree = nodes.parse_selector(Target.open(engine, Source.new("")), arguments.selector)
  calls.resolve_all(engine, tree)
  local paths, complete = common.files_below(arguments.path, ".qml")
  local total = 0
  for _, path in ipairs(paths) do
    local count, problem = diagnostic.catch(print_matches, engine, tree, path, arguments.anywhere)
    console.report(problem)
    total, complete = total + (count or 0), complete and not problem
    if problem and diagnostic.place(problem).source == tree[1].source then
      break
    end
  end
  return complete and total > 0
end

return command
