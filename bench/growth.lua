-- Times each kind of input at one size, and at ten times that.
local bench = require("bench.tools")

local ROUNDS = 5

---@param format string
---@param count integer
---@return string
local function numbered(format, count)
  local lines = {}
  for index = 1, count do
    lines[index] = format:gsub("#", index)
  end
  return table.concat(lines, "\n")
end

---An object's members and the statements on it. Each `#` is a line's number.
---@class GrowthCase
---@field name string
---@field count integer
---@field member string
---@field in_function? boolean the members are the lines of a function `f`
---@field before? string statements that come once
---@field statement? string one that comes for each member
---@field after? string

local TEXT = '    Text { text: "item # of many" }'
local LINE = "        var v# = g(#);"

---@type GrowthCase[]
local CASES = {
  { name = "20,000 members in one object", count = 20000, member = "    property int p#: #", before = "REMOVE p20000" },
  {
    name = "2,000 statements on one object",
    count = 2000,
    member = "    p#: #",
    statement = "REPLACE p# WITH { q#: 0 }",
  },
  {
    name = "50 selectors with `~`",
    count = 50,
    member = TEXT,
    statement = 'REPLACE Text[.text~"item # of"] WITH { Row { } }',
  },
  {
    name = "2,000 selectors with `@nth`",
    count = 2000,
    member = TEXT,
    statement = "REPLACE Text[@nth(#)] WITH { Text { } }",
  },
  { name = "2,000 `IMPORT`s", count = 2000, member = "", before = "END TRAVERSE", statement = "IMPORT Module# 1.0" },
  {
    name = "a 1 MB function under one `REPLACE`",
    count = 24400,
    member = "        total = total + view.get(index);",
    in_function = true,
    before = "REBUILD f LOCATE BEFORE ALL REPLACE { view } WITH { root.view } END REBUILD",
  },
  {
    name = "50 `REPLACE`s in one function",
    count = 50,
    member = LINE,
    in_function = true,
    before = "REBUILD f LOCATE BEFORE ALL",
    statement = "REPLACE { v# } WITH { w# }",
    after = "END REBUILD",
  },
  {
    name = "50 `REBUILD`s of one function",
    count = 50,
    member = LINE,
    in_function = true,
    statement = "REBUILD f LOCATE BEFORE ALL REPLACE { v# } WITH { w# } END REBUILD",
  },
}

---@param case GrowthCase
---@param scale integer
---@return string command
local function prepare(case, scale)
  local name, count = "growth" .. scale, case.count * scale
  local members = numbered(case.member, count)
  if case.in_function then
    members = "    function f() {\n" .. members .. "\n    }"
  end
  local statements = { case.before or "", case.statement and numbered(case.statement, count) or "", case.after or "" }
  bench.write(name .. ".qml", "Item {\n" .. members .. "\n}\n")
  bench.write(
    name .. ".qmd",
    ("AFFECT /%s.qml TRAVERSE Item\n%s\nEND AFFECT"):format(name, table.concat(statements, "\n"))
  )
  return ("%s apply-diffs . out %s.qmd"):format(bench.QMLDIFF, name)
end

---@param name string
---@param small string
---@param large string
local function compare(name, small, large)
  local results = bench.measure(ROUNDS, small, large)
  local time = ("%.1f"):format(results[2].times_the_first)
  local work = ("%.1f"):format(bench.instructions(large) / bench.instructions(small))
  bench.row(name, bench.cost(results[1]), bench.cost(results[2]), time, work)
end

---@param once table<string, string> the workloads' commands
---@param tenfold table<string, string>
return function(once, tenfold)
  bench.heading("Growth", "Once", "Ten times the size", "Times as long", "Times the instructions")
  for _, name in ipairs({ "start-up", "tree", "hashtab" }) do
    compare(name, once[name], tenfold[name])
  end
  for _, case in ipairs(CASES) do
    compare(case.name, prepare(case, 1), prepare(case, 10))
  end
end
