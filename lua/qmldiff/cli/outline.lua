-- qmldiff outline
local Target = require("qmldiff.engine.target")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local naming = require("qmldiff.author.naming")
local nodes = require("qmldiff.script.node")

---@type Command
local command = { summary = "Draw a file's objects, each with its line and a selector." }

local WIDEST_TREE = 56

function command.define(parser)
  parser:argument("file", "A QML file.")
  parser:flag("-v --verbose", "Show every member, not only the objects.")
end

---@param node CoreNode
---@return string
local function label(node)
  local kind, name, type, holds = node:describe()
  if holds == "elements" then
    return name .. ": [...]"
  elseif not holds then
    local text = kind == "function" and node:text():sub(1, node:offsets()) or node:text()
    return diagnostic.printable(diagnostic.code(text):sub(2, -2))
  elseif kind == "enum" then
    return "enum " .. name
  end
  local id = node:search(nil, "id")
  type = type .. (kind == "on" and " on " .. name or "") .. (id and " #" .. id:compact() or "")
  return (name and kind ~= "on" and name .. ": " or "") .. type
end

function command.run(arguments)
  local source = encoding.decode(arguments.file, files.read(arguments.file, nil, true))
  local target <close> = Target.open(common.new_engine({}), source)
  local top, rows, paths, width = target:root(), {}, {}, 0
  local function draw(parent, prefix)
    local shown = {}
    for _, node in ipairs(nodes.members(parent)) do
      local holds = select(4, node:describe())
      shown[#shown + 1] = (arguments.verbose or holds == "members" or holds == "elements") and node or nil
    end
    for index, node in ipairs(shown) do
      local last, holds = index == #shown, select(4, node:describe())
      local text = prefix .. (parent == top and "" or last and "└─ " or "├─ ") .. label(node)
      paths[node] = (holds == "members" or holds == "values") and naming.path(target, node, top, paths) or nil
      rows[#rows + 1] = { line = node:position(), text = text, width = core.characters(text), path = paths[node] }
      width = paths[node] and math.max(width, math.min(rows[#rows].width, WIDEST_TREE)) or width
      draw(node, prefix .. (parent == top and "" or last and "   " or "│  "))
    end
  end
  draw(top, "")
  for _, row in ipairs(rows) do
    local selector = row.path and (" "):rep(width - row.width) .. "  " .. row.path or ""
    console.print(("%5d  %s%s"):format(row.line, row.text, selector))
  end
  return true
end

return command
