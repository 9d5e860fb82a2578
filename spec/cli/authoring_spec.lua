local Workspace = require("spec.support.workspace")
local generator = require("spec.support.generator")
local page = require("spec.support.page")
local qmldiff = require("qmldiff")
local text = require("spec.support.text")

local assert_has = text.assert_has
local PAGE, edited = page.PAGE, page.edited

describe("check", function()
  it("finds every problem that needs no QML, and writes nothing", function()
    local space <close> = Workspace.new({
      ["a.qmd"] = [[
AFFECT /p.qml TRAVERSE Page[@unknown]
INSERT { early: 1 }
LOCATE AFTER ALL INSERT { a: 1 + }
INSERT TEMPLATE Missing { }
INSERT { Fine { } } INSERT { First, Second }
REBUILD save LOCATE AFTER QUERY "{" END REBUILD
LOCATE SIDEWAYS
END AFFECT
SLOT unread INSERT { } END SLOT]],
      ["b.qmd"] = "AFFECT [[1]] TRAVERSE [[2]] LOCATE AFTER ALL INSERT { ~&3&~ (a) { } } END AFFECT",
    })
    local errors, report = space:fail("qmldiff check a.qmd")
    local lines = {}
    for line, severity in errors:gmatch("a%.qmd:(%d+):%d+: (%a+)") do
      lines[#lines + 1] = line .. " " .. severity
    end
    table.sort(lines)
    assert.equal("1 error,3 error,4 error,6 error,7 error,9 warning", table.concat(lines, ","))
    assert_has(report, "5 error(s), 1 warning(s)")
    assert.matches("b.qmd +hashed", (space:run("qmldiff check b.qmd")))
    assert.equal("a.qmd b.qmd", space:files("."))
  end)

  local function firmwares()
    local space = Workspace.new({
      ["v1/p.qml"] = PAGE,
      ["v2/p.qml"] = edited("Column", "Stack"):gsub("title", "caption"),
      ["mods/a.qmd"] = "AFFECT /p.qml TRAVERSE Page LOCATE AFTER ALL INSERT { z: 1 } END AFFECT",
      ["mods/b.qmd"] = "AFFECT /p.qml TRAVERSE Page\nTRAVERSE Column REMOVE Gap END TRAVERSE\nLOCATE AFTER title INSERT { y: 1 } END AFFECT",
      ["mods/c.qmd"] = ("AFFECT /p.qml TRAVERSE Page REMOVE [[%s]] END AFFECT"):format(qmldiff.hash("title")),
      ["mods/d.qmd"] = "VERSION 1 AFFECT /p.qml END AFFECT",
    })
    space:run("qmldiff create-hashtab --version 1 v1 t1 && qmldiff create-hashtab --version 2 v2 t2")
    return space
  end

  it("tabulates each mod on each firmware, with all of a mod's failures", function()
    local space <close> = firmwares()
    local errors, report = space:fail("qmldiff check mods --hashtab t1 --root v1 --hashtab t2 --root v2")
    assert_has(report, "diff        v1       v2\nmods/a.qmd  applies  applies\nmods/b.qmd  applies  fails\n")
    assert_has(report, "mods/c.qmd  applies  unresolved\nmods/d.qmd  applies  skipped\n3 error(s)")
    assert.matches("b.qmd:2:10: error: .*only on v2.*b.qmd:3:14: error: ", errors)
    assert.matches("c.qmd  resolves  unresolved", select(2, space:fail("qmldiff check mods --hashtab t1 --hashtab t2")))
    assert.matches("c.qmd  applies\n", (space:run("qmldiff check mods --root v1")))
  end)

  it("--json gives the same as data", function()
    local space <close> = firmwares()
    local errors, report = space:fail("qmldiff check --json --root v2 mods/b.qmd")
    local decoded = require("dkjson").decode(report)
    assert.equal("", errors)
    assert.is_false(decoded.ok)
    assert.same({ { diff = "mods/b.qmd", firmware = "v2", root = "v2", status = "fails" } }, decoded.results)
    local first = decoded.diagnostics[1]
    assert.same(
      { "error", "mods/b.qmd", 2, 10, "v2/p.qml" },
      { first.severity, first.file, first.line, first.column, first.notes[1].file }
    )
  end)

  it("fails the later of two mods that clash", function()
    local space <close> = firmwares()
    space:run("cp mods/a.qmd again.qmd")
    assert_has(space:fail("qmldiff check --root v1 mods/a.qmd again.qmd"), "the earlier one comes from mods/a.qmd")
  end)
end)

describe("outline", function()
  it("draws the objects with their lines and selectors", function()
    local space <close> = Workspace.new({ ["p.qml"] = PAGE })
    assert.equal(
      [[
    3  Page #page           ?#page
    6  ├─ header: Bar       ?#page > Bar:header
    7  ├─ states: [...]
    7  │  ├─ State          ?#page > State:states[.name="open"]
    7  │  └─ State          ?#page > State:states[.name="shut"]
    8  └─ Column            ?#page > Column
    9     ├─ Button         ?#page > Column > Button[.text="Save"]
   10     ├─ Button         ?#page > Column > Button[.text="Quit"]
   11     ├─ Gap            ?#page > Column > Gap[@nth(1)]
   12     ├─ Gap            ?#page > Column > Gap[@nth(2)]
   13     └─ Label #status  ?#status
]],
      (space:run("qmldiff outline p.qml"))
    )
    assert_has(space:run("qmldiff outline -v p.qml"), "   15  └─ function save(name)\n")
  end)

  it("gives each object a selector for it alone", function()
    for seed = 1, 20 do
      math.randomseed(seed)
      local space <close> = Workspace.new({ ["p.qml"] = generator.file() })
      local document, seen = qmldiff.parse(space:read("p.qml")), {}
      for line, selector in space:run("qmldiff outline p.qml"):gmatch("(%d+)  [^\n]*%S  +(%u[^\n]*)") do
        local found = document:select(selector)
        assert.same({ 1, tonumber(line) }, { #found, found[1].line }, selector)
        assert.is_nil(seen[found[1]])
        seen[found[1]] = true
      end
      assert.is_not_nil(next(seen))
    end
  end)
end)

describe("select", function()
  it("prints matches as grep does, in files and folders", function()
    local space <close> = Workspace.new({
      ["ui/p.qml"] = PAGE,
      ["wide.lua"] = 'qmldiff.predicate("wide", function(n) return n:value("width") == "300" end)',
    })
    local QUIT = 'ui/p.qml:10:9: Button { text: "Quit"; width: 300 }\n'
    assert.equal(QUIT, (space:run("qmldiff select 'Page > Column > Button[.text~Quit]' ui")))
    assert.equal(QUIT, (space:run("qmldiff select --lua wide.lua '?[@wide]' ui/p.qml")))
    assert.equal(QUIT, (space:run("qmldiff select -a 'Button[@`node.line > 9`]' ui")))
    assert.equal("", (space:fail("qmldiff select Button ui")))
    assert_has(space:fail("qmldiff select 'Page >' ui"), "(selector):1:7: error: expected")
    assert_has(space:fail("qmldiff select '?[@wide]' ui"), "there is no predicate `wide`")
  end)
end)
