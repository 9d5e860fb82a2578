-- What the fuzzers check. Each takes any bytes, and raises an error only for a bug of ours.
local packed = require("qmldiff.programs.packed")
local Engine = require("qmldiff.engine")
local Names = require("qmldiff.names")
local Query = require("qmldiff.engine.selecting.query")
local Resources = require("qmldiff.programs.resources")
local Root = require("qmldiff.base.root")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local differ = require("qmldiff.diff.differ")
local loader = require("qmldiff.engine.loading.loader")
local memory = require("qmldiff.guard.memory")
local qmldiff = require("qmldiff")
local reports = require("qmldiff.guard.reports")
local rewrite = require("qmldiff.hashing.rewrite")
local scripting = require("qmldiff.api.scripting")
local tables = require("qmldiff.hashing.tables")
local typing = require("qmldiff.lsp.typing")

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
  local checked <close> = core.parse_with_scripts(input)
  local document <close> = core.parse(input)
  assert(not checked or checked:root():text() == input)
  if not document then
    return
  end
  local root = document:root()
  for _, node in ipairs(root:all_matches({ deep = true, lists = true })) do
    if node:holds() then
      document:insert({ parent = node }, "/**/")
    end
    assert(node:line() > 0 and #node:compact_value() <= #node:text() and #(node:value() or "") <= #node:text())
  end
  document:seek(0)
  assert(root:text() == input)
end

local hashtab = sample_table()

---A result is well-formed, hashing can be reverted, and every message can be printed.
---@param input string
function targets.diff(input)
  local text, qml = halves(input)
  local engine = Engine.new({
    hashtab = hashtab,
    scripting = function()
      return scripting
    end,
  })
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
      local document <close> = core.parse(patch.text)
      assert(document, patch.text)
    end
  end
end

---A table that opens can be written, and opens again as the same table.
---@param input string
function targets.hashtab(input)
  local function open(bytes)
    local path = ("/dev/shm/qmldiff-fuzz-%d"):format(core.process_id())
    assert(core.create({ path = path, text = bytes }))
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

---Every path stays below the root, and every file can be read or is refused.
---@param input string a program or a .rcc file
function targets.resources(input)
  local root, problem = diagnostic.catch(Resources.of, "program", input)
  render(problem)
  for _, path in ipairs(root and root:paths() or {}) do
    assert(path:find("^/") and not (path .. "/"):find("/%.?%.?/"), path)
    local _, bytes, reason = root:contents(path)
    assert(bytes or reason)
  end
end

local query_engine = Engine.new()

---Matches are in order, and do not overlap.
---@param input string
function targets.query(input)
  local text, subject = halves(input)
  local stream <close> = core.stream(subject)
  local query, problem = diagnostic.catch(Query.compile, text, query_engine)
  render(problem)
  if not query then
    return
  end
  local found, passed =
    diagnostic.catch(query.run, query, stream, { from = 0, to = stream:count(), all = true }) or {}, 0
  for index = 1, #found, query.slot_count do
    assert(found[index] >= passed and found[index + 1] >= found[index])
    passed = found[index + 1]
    query:captures(stream, found, index)
  end
end

---A pattern that is put in the place of its own matches leaves sound code.
---@param input string a pattern, and a file
function targets.patterns(input)
  local pattern, qml = halves(input)
  local document = qmldiff.parse(qml)
  local is_done, result = pcall(function()
    return document and document.root:rewrite(pattern, pattern)
  end)
  -- Lua's own errors start with a place in our code.
  assert(is_done or not tostring(result):find("qmldiff/[%w_/]+%.lua:%d+:"), result)
  assert(not document or qmldiff.parse(tostring(document)))
end

---A .js or a .json file is judged, and the extents of code lie inside it.
---@param input string
function targets.scripts(input)
  for _, path in ipairs({ "/m.js", "/m.mjs", "/m.json" }) do
    local _, problem = diagnostic.catch(differ.write, path, Source.new("old", "[1]"), Source.new("new", input))
    render(problem)
  end
  local document <close> = core.parse("A { a: " .. input .. "\n}")
  local member = document and document:root():last():last()
  for _, extent in ipairs(member and member:extents() or {}) do
    assert(extent.at >= 1 and extent.at <= extent.stop and extent.stop <= #member:text() + 1)
  end
end

---@param contents table<string, string> by path
---@return Root
local function root_of(contents)
  local root = { name = "root", listed = {} }
  for path in pairs(contents) do
    table.insert(root.listed, path)
  end
  function root.has(_, path)
    return contents[path] ~= nil
  end
  function root.contents(_, path)
    return path, contents[path], "there is no such file"
  end
  return setmetatable(root, Root)
end

---Every fault lies inside its file. The second part is both a module's qmldir and its .qmltypes.
---@param input string
function targets.names(input)
  local qml, description = halves(input)
  local listing = description:find("{") and "module A" or description
  local root =
    root_of({ ["/m.qml"] = qml, ["/m.js"] = qml, ["/A/qmldir"] = listing, ["/A/plugins.qmltypes"] = description })
  local names = Names.new(root, { shelves = {}, files = {} })
  local file = names:file("/m.qml")
  for _, fault in ipairs(file and names:faults(file) or {}) do
    assert(fault.node:source_position() + fault.offset <= #qml and (not fault.known or fault.known()))
  end
  render(names.modules.warnings[1])
end

---`diff` proves what it writes, or refuses.
---@param input string two files
function targets.edits(input)
  local new, old = halves(input)
  local _, problem = diagnostic.catch(differ.write, "/m.qml", Source.new("old", old), Source.new("new", new))
  render(problem)
end

---The small readers: of a .qrr, of the guard's memory and reports, and of a diff that is being typed.
---@param input string
function targets.lists(input)
  render(diagnostic.problem_of(packed.read_list, Source.new("a.qrr", input)))
  local kept = memory.parse(input)
  assert(not kept or memory.text(assert(memory.parse(memory.text(kept)))) == memory.text(kept))
  for _, entry in ipairs(memory.failures_in_version_1(input)) do
    assert(entry.mod and entry.place and entry.cause)
  end
  for _, refusal in ipairs((reports.read(input) or { refusals = {} }).refusals) do
    assert(refusal.cause and refusal.reason)
  end
  local typed = typing.at(input, #input + 1)
  assert(not typed or typed.start <= typed.from and typed.from <= typed.stop)
end

return targets
