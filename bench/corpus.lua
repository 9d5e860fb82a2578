-- Reads the real files, and writes a seeded diff of two or three edits for each.
local Engine = require("qmldiff.engine")
local Frame = require("qmldiff.engine.running.frame")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local files = require("qmldiff.base.files")
local interpreter = require("qmldiff.engine.running.interpreter")
local naming = require("qmldiff.compare.naming")
local printer = require("qmldiff.syntax.printer")

---@class CorpusFile
---@field path string
---@field size integer
---@field statements string
---@field type string of its root object
---@field object string its root object's text

local INSERTS = {
  "property bool patched%d: false",
  'Rectangle {\n    width: parent.width / %d\n    color: enabled ? "black" : "white"\n}',
  'function patched%d(items) {\n    for (let i = 0; i < items.length; i++)\n        console.log("item", items[i]);\n}',
}

---@param target Target
---@param object CoreNode
---@param number integer
---@return string?
local function edit_of(target, object, number)
  local tree, member = naming.path(target, object, target:root(), {}), object:last()
  local path = tree and printer.selector(tree)
  local name = member and member:kind() == "binding" and not member:holds() and member:name()
  local edit = ("LOCATE AFTER ALL\nINSERT {\n%s\n}"):format(INSERTS[math.random(#INSERTS)]:format(number))
  if member and name and name ~= "id" and member:value():find("^[%w_.]+$") then
    local rebuild = "REBUILD %s\nLOCATE AFTER ALL\nINSERT { || patched }\nEND REBUILD"
    edit = (math.random(2) == 1 and rebuild or "REPLACE %s WITH { %s: patched }"):format(name, name)
  end
  -- A position is not something that published mods use.
  return path and not path:find("@") and ("TRAVERSE %s\n%s\nEND TRAVERSE\n"):format(path, edit) or nil
end

---@param path string
---@param text string
---@return CorpusFile
local function describe(path, text)
  local target <close> = Target.open(Engine.new(), Source.new(path, text))
  local top, objects = target:root(), {}
  local edits, object = {}, top:last():text()
  for _, node in ipairs(top:all_matches({ deep = true })) do
    -- The library refuses a second object in a Component.
    if node:type() and node:type() ~= "Component" then
      table.insert(objects, node)
    end
  end
  for number = 1, math.min(#objects, math.random(2, 3)) do
    local edit, mark = edit_of(target, table.remove(objects, math.random(#objects)), number), target.document:mark()
    local list = edit and diff.read_tree_statements(Source.new("(edit)", edit)).list
    if list and diagnostic.catch(interpreter.run, Frame.new(target, { top }), list) and not target.warnings[1] then
      table.insert(edits, edit)
    else
      target.warnings = {}
      target.document:seek(mark)
    end
  end
  return {
    path = path,
    size = #text,
    statements = table.concat(edits),
    type = top:last():type(),
    object = object,
  }
end

---@param root string
---@return CorpusFile[] files the largest first
return function(root)
  local found = {}
  math.randomseed(1)
  files.walk(root, {
    entry = function(path, _, kind)
      found[#found + 1] = kind == "file" and diagnostic.catch(describe, path, files.read(root .. path)) or nil
    end,
    problem = error,
  })
  table.sort(found, function(a, b)
    return a.size > b.size or a.size == b.size and a.path < b.path
  end)
  return found
end
