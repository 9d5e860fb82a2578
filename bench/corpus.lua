-- Reads the real files, and writes a seeded diff of two or three edits for each.
local Draft = require("qmldiff.diff.draft")
local Engine = require("qmldiff.engine")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local Naming = require("qmldiff.compare.naming")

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
  local path, member = Naming.any_in(target):path(object, target:root()), object:last()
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
  local draft, object = Draft.new(target, top), top:last():text()
  for _, node in ipairs(top:all_matches({ deep = true })) do
    if node:type() then
      table.insert(objects, node)
    end
  end
  for number = 1, math.min(#objects, math.random(2, 3)) do
    draft:try(edit_of(target, table.remove(objects, math.random(#objects)), number))
  end
  return {
    path = path,
    size = #text,
    statements = table.concat(draft),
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
