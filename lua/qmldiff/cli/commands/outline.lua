-- qmldiff outline
local Target = require("qmldiff.engine.running.target")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local naming = require("qmldiff.compare.naming")
local printer = require("qmldiff.syntax.printer")

---@class OutlineCommand: Command
local command = { summary = "Draw a file's objects, each with its line and a selector." }

local WIDEST_TREE = 56

function command.define(parser)
  parser:argument("file", "A QML file.")
  parser:flag("-v --verbose", "Show every member, not only the objects.")
end

---@param node CoreNode
---@return string
local function label(node)
  local kind, name, type, holds = node:kind(), node:name(), node:type(), node:holds()
  if holds == "elements" then
    return name .. ": [...]"
  elseif not holds then
    local text = kind == "function" and node:text():sub(1, node:value_offset()) or node:text()
    return diagnostic.printable(diagnostic.code(text):sub(2, -2))
  elseif kind == "enum" then
    return "enum " .. name
  end
  local id = node:member("id")
  local text = type --[[@as string]]
  if kind == "on" then
    text = text .. " on " .. name
  elseif name then
    text = name .. ": " .. text
  end
  return id and text .. " #" .. id:compact_value() or text
end

---@param parent CoreNode
---@param verbose? boolean
---@return CoreNode[]
local function shown_members(parent, verbose)
  local shown = {}
  for _, node in ipairs(parent:members()) do
    if verbose or node:type() or node:holds() == "elements" then
      table.insert(shown, node)
    end
  end
  return shown
end

function command.run(arguments)
  local source = encoding.decode(arguments.file, files.read_argument(arguments.file))
  local target <close> = Target.open(common.new_engine({}), source)
  local top, rows, paths, width = target:root(), {}, {}, 0
  local function draw(parent, prefix)
    local shown = shown_members(parent, arguments.verbose)
    for index, node in ipairs(shown) do
      local branch, below = "├─ ", "│  "
      if parent == top then
        branch, below = "", ""
      elseif index == #shown then
        branch, below = "└─ ", "   "
      end
      local text = prefix .. branch .. label(node)
      if node:type() or node:kind() == "enum" then
        paths[node] = naming.path(target, node, top, { known = paths })
      end
      local row = {
        line = node:line(),
        text = text,
        width = core.characters(text),
        path = paths[node] and printer.selector(paths[node]),
      }
      table.insert(rows, row)
      if row.path then
        width = math.max(width, math.min(row.width, WIDEST_TREE))
      end
      draw(node, prefix .. below)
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
