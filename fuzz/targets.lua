-- What the fuzzers check. Each takes any bytes, and raises an error only for a bug of ours.
local Engine = require("qmldiff.engine")
local Query = require("qmldiff.script.query")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local loader = require("qmldiff.engine.loader")
local rewrite = require("qmldiff.hashing.rewrite")
local tables = require("qmldiff.hashing.tables")

local targets = {}

local SAMPLE = [[
import QtQuick 2.15
Item {
    id: root // the root
    x: parent.width; y: 2
    property var pick: (a, b) => a.b
    enum E { A, B }
    states: [ State { name: "a" }, State { } ]
    Behavior on x { }
    Row { id: row; Text { text: `a ${b}` } }
    function go(a) { if (a) { run(/"/) } return 1 }
}
]]

---@return Hashtab
local function sample_table()
  local hashtab = core.new_hashtab()
  hashtab:add_words(SAMPLE)
  hashtab:add("/m.qml")
  return hashtab
end

---An input of two parts has a line `====` between them.
---@param input string
---@return string first
---@return string second
local function halves(input)
  local from, to = input:find("\n====\n", 1, true)
  return from and input:sub(1, from - 1) or input, from and input:sub(to + 1) or SAMPLE
end

---@param found? Diagnostic
local function render(found)
  assert(not found or diagnostic.render(found):find(found.severity, 1, true))
end

---Printing gives back the input, whether it copies the whole span or each node's pieces.
---@param input string
function targets.qml(input)
  local checked <close> = core.parse(input, true)
  local document <close> = core.parse(input)
  assert(not checked or checked:root():text() == input)
  if not document then
    return
  end
  local root = document:root()
  local node = root:search(nil, nil, nil, nil, true, true)
  while node do
    if select(4, node:describe()) then
      node:insert(nil, false, "/**/")
    end
    local following = root:search(node, nil, nil, nil, true, true)
    assert(node:position() > 0 and #node:compact() <= #node:text() and #(node:value() or "") <= #node:text())
    node = following
  end
  document:seek(0)
  assert(root:text() == input)
end

local hashtab = sample_table()

---A result is well-formed, hashing can be reverted, and every message can be printed.
---@param input string
function targets.diff(input)
  local text, qml = halves(input)
  local engine = Engine.new({ hashtab = hashtab })
  local mod = engine:read("p.qmd", text)
  for _, problem in ipairs(loader.errors(mod, hashtab)) do
    render(problem)
  end
  local hashed = diagnostic.catch(rewrite.hash, Source.new("p.qmd", text), hashtab)
  assert(not hashed or rewrite.hash(Source.new("p.qmd", hashed), hashtab) == hashed)
  if mod.problems[1] or mod.missing[1] then
    return
  end
  engine:add(mod)
  render(engine:catalog():audit_slots()[1])
  for _, path in ipairs(engine:catalog().paths) do
    local patch = engine:patch(path, path, qml)
    render(patch.problem or patch.warnings[1])
    if patch.text and path:sub(-4) == ".qml" then
      local document <close>, message = core.parse(patch.text)
      assert(document, tostring(message) .. "\n" .. patch.text)
    end
  end
end

---A table that opens can be written, and opens again as the same table.
---@param input string
function targets.hashtab(input)
  local function open(bytes)
    local path = ("/dev/shm/qmldiff-fuzz-%d"):format(core.process_id())
    assert(core.create({ { path, bytes } }))
    local opened, problem = diagnostic.catch(tables.open, path)
    core.remove(path)
    render(problem)
    return opened
  end
  local opened <close> = open(input)
  if opened then
    local again <close> = open(opened:bytes())
    assert(again:bytes() == opened:bytes() and #again:entries() == opened:count())
    assert(opened:common(again):count() == opened:count())
  end
  local words <close> = core.new_hashtab()
  assert(words:add_words(input))
end

---@param input string
function targets.rules(input)
  local words <close> = sample_table()
  local _, problem = diagnostic.catch(function()
    return tables.finish(words, tables.parse_rules("rules", input), nil, render)
  end)
  render(problem)
end

local query_engine = Engine.new()

---Matches are in order, and do not overlap.
---@param input string
function targets.query(input)
  local text, subject = halves(input)
  local stream <close> = core.stream(subject)
  local query, problem = diagnostic.catch(Query.compile, text, query_engine)
  local found, passed = query and diagnostic.catch(query.run, query, stream, 0, stream:count(), "*") or {}, 0
  render(problem)
  for index = 1, #found, query and query.slot_count or 1 do
    assert(found[index] >= passed and found[index + 1] >= found[index])
    passed = found[index + 1]
    query:captures(stream, found, index)
  end
end

return targets
