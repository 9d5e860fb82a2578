local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local numbered = require("spec.support.text").numbered

local function in_item(statements)
  return "AFFECT /m.qml TRAVERSE Item\n" .. statements .. "\nEND AFFECT\n"
end

local READ_SLOT = in_item("LOCATE AFTER ALL INSERT SLOT s1")

describe("far past a limit, the error names it", function()
  local CASES = {
    { "nesting limit of 500 levels", qml = ("Item {"):rep(100000) },
    { "nesting limit of 500 levels", qml = "Item { x: " .. ("["):rep(100000) },
    { "nesting limit of 500 levels", diff = in_item("LOCATE AFTER ALL INSERT { x: " .. ("a ? "):rep(100000) .. " }") },
    { "nesting limit of 32 templates", qml = "Item { x: " .. ("`${"):rep(99) .. ("}`"):rep(99) .. " }" },
    { "nesting limit of 500 statements", diff = in_item(("TRAVERSE A "):rep(10000)) },
    { "expansion limit of 64 MiB", diff = READ_SLOT .. numbered("SLOT s#N INSERT { ~{s#M}~ ~{s#M}~ } END SLOT", 60) },
    {
      "expansion limit of 64 MiB",
      qml = ('Item { x: "%s" }'):format(("a"):rep(1 << 20)),
      diff = in_item(
        ('REBUILD x LOCATE BEFORE ALL REPLACE QUERY "{STRING}=a" WITH { %s } END REBUILD'):format(("~{a}~"):rep(2000))
      ),
    },
    { "nesting limit of 200 levels", diff = READ_SLOT .. numbered("SLOT s#N INSERT SLOT s#M END SLOT", 1000) },
    {
      "expansion limit of 4 MiB for one value",
      diff = "TEMPLATE T { x: ~{v1}~ }"
        .. in_item("LOCATE AFTER ALL INSERT TEMPLATE T {" .. numbered("v#N: [~{v#M}~, ~{v#M}~]", 60) .. "}"),
    },
    { "size limit of 10000 instructions", diff = in_item('REBUILD x LOCATE AFTER QUERY "(({*}99)99)99" END REBUILD') },
    {
      "nesting limit of 40 levels",
      diff = in_item('REBUILD x LOCATE AFTER QUERY "' .. ("("):rep(999) .. '" END REBUILD'),
    },
    {
      "LOAD depth limit of 100 files",
      diff = "LOAD 1.qmd",
      prepare = 'for n in $(seq 200); do echo "LOAD $((n + 1)).qmd" >$n.qmd; done',
    },
    { "file size limit of 64 MiB", prepare = "truncate -s 5G qml/m.qml" },
    { "file size limit of 64 MiB", prepare = "ln -sf /dev/zero p.qmd" },
  }
  for index, case in ipairs(CASES) do
    it(("%d: %s"):format(index, case[1]), function()
      local space <close> =
        Workspace.new({ ["qml/m.qml"] = case.qml or "Item { x: 1 }", ["p.qmd"] = case.diff or in_item("") })
      space:run(case.prepare or "true")
      local cap = Workspace.build:find("/build$") and "ulimit -v 1000000; " or ""
      assert_has(space:fail(cap .. "qmldiff apply-diffs qml out p.qmd"), case[1])
    end)
  end
end)

-- Large enough that searches go through the index. bench/ measures how they grow.
describe("large inputs give the right result", function()
  local function patched(qml, statements)
    local space <close> = Workspace.new({ ["qml/m.qml"] = qml, ["p.qmd"] = in_item(statements) })
    assert.equal("", select(2, space:run("qmldiff apply-diffs qml out p.qmd")))
    return space:read("out/m.qml")
  end

  it("for many statements on one object", function()
    local before = "Item {\n" .. numbered("  p#N: #N\n  Row { id: r#N; x: #N }\n  Old { }", 1500) .. "}"
    local statements = numbered(
      "RENAME p#N TO q#N REPLACE Old WITH { New { n: #N } } TRAVERSE ?#r#N REMOVE id END TRAVERSE",
      1500
    ) .. numbered("REBUILD Row[.x=#N] LOCATE AFTER { x: } INSERT { 0 + } END REBUILD", 1500)
    assert.equal(
      "Item {\n" .. numbered("  q#N: #N\n  Row { x: 0 + #N }\n  New { n: #N }", 1500) .. "}",
      patched(before, statements)
    )
  end)

  local SELECTORS = {
    ["Row[!p#N]"] = "Row",
    ["?[!p#N]"] = "Row",
    ["Row:b#N"] = "Row",
    ["?:b#N"] = "Row",
    ['Row[.x=1][.name="n#N"]'] = "Row",
    ['Row[.id="r#N"]'] = "Row",
    ["Behavior:b#N"] = "Behavior",
    ['State[.name="s#N"]'] = "State",
    ['State:states[.name="s#N"]'] = "State",
    ['?:states[.name="s#N"]'] = "State",
  }
  for selector, selected in pairs(SELECTORS) do
    it("for many selectors like " .. selector, function()
      local function source(renamed)
        local function objects(type, format)
          return numbered(format:format(type == renamed and "seen#N" or "mark"), 400)
        end
        return "Item {\n"
          .. objects("Row", '  b#N: Row { id: r#N; p#N: 0; x: 1; name: "n#N"; %s: 1 }')
          .. objects("Behavior", "  Behavior on b#N { %s: 1 }")
          .. "  states: [\n"
          .. objects("State", '    State { name: "s#N"; %s: 1 },')
          .. "    State { }\n  ]\n}"
      end
      local statements = numbered("TRAVERSE " .. selector .. " RENAME mark TO seen#N END TRAVERSE", 400)
      assert.equal(source(selected), patched(source(), statements))
    end)
  end

  it("for many matches in one function", function()
    local function source(line)
      return "Item { function f() {\n" .. numbered(line, 20000) .. "} }"
    end
    local statements =
      "REBUILD f LOCATE BEFORE ALL REPLACE { view } WITH { root.view } REPLACE { gone(); } WITH { } END REBUILD"
    assert.equal(source("  root.view.get(#N);"), patched(source("  view.get(#N);\n  gone();"), statements))
  end)
end)

-- Each is long enough that a search which starts again at every byte would not end.
describe("diff writes a mod that gives the edited file, and check accepts it,", function()
  local LENGTH = 1 << 20
  local MEMBERS = {
    ["for a very long name of a type"] = ("A"):rep(LENGTH) .. ".B { x: 1 }",
    ["for very many spaces before a comment"] = "y: 2" .. (" "):rep(LENGTH) .. "// note",
  }
  for title, member in pairs(MEMBERS) do
    it(title, function()
      local edited = ("Item {\n    x: 1\n    %s\n}\n"):format(member)
      local space <close> = Workspace.new({ ["old/m.qml"] = "Item {\n    x: 1\n}\n", ["new/m.qml"] = edited })
      space:run("qmldiff diff old new >p.qmd && qmldiff check --root old p.qmd && qmldiff apply-diffs old out p.qmd")
      assert.equal(edited, space:read("out/m.qml"))
    end)
  end
end)
