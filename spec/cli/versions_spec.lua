local Workspace = require("spec.support.workspace")
local qmldiff = require("qmldiff")
local text = require("spec.support.text")
local version_pattern = require("qmldiff.base.version_pattern")

local assert_has = text.assert_has

local function in_item(body)
  return "AFFECT /m.qml TRAVERSE Item " .. body .. " END AFFECT\n"
end

local function add(code)
  return "LOCATE AFTER ALL INSERT { " .. code .. " } "
end

local function workspace(qml, diff, others)
  local space = Workspace.new(others)
  space:write("qml/m.qml", qml)
  space:write("m.qmd", diff)
  return space
end

local function assert_gives(wanted, space, arguments)
  space:run("qmldiff apply-diffs qml out " .. (arguments or "m.qmd"))
  assert.equal(text.tokens(wanted), text.tokens(space:read("out/m.qml")))
end

describe("a version pattern", function()
  for pattern, versions in pairs({
    ["3.29.*"] = "+3.29 +3.29.0.17 +3.029.1 -3.290 -3.2 -4.29 -beta",
    ["3.*.1"] = "+3.7.1 -3.7.2",
    [">=3.9 <3.30"] = "+3.9 +3.10 +3.29.9.9 -3.8.99 -3.30 -3.30.0.1",
    ["> 3"] = "+3.0.1 +10 -3.0",
    ["<=3.29"] = "+3.29.0 -3.29.1",
    ["3.29"] = "+3.29 -3.29.0",
    [">=x"] = "-3",
  }) do
    it(pattern, function()
      for sign, version in versions:gmatch("([+-])(%S+)") do
        assert.equal(sign == "+", version_pattern.matches(pattern, version), version)
      end
    end)
  end

  it("is suggested for 3.29.x.x", function()
    local space <close> = workspace("Item { }", "VERSION 3.29.x.x")
    assert_has(select(2, space:run("qmldiff apply-diffs --version 3.29.0.1 qml out m.qmd")), 'VERSION "3.29.*"')
  end)
end)

local STATEMENTS = {
  { "Item { a: 1 }", in_item("IF HAS a REMOVE a ELSE IF NOT HAS a " .. add("b: 1") .. "END IF"), "Item { }" },
  {
    "Item { }",
    in_item("IF HAS a REMOVE a ELSE\nIF HAS b REMOVE b END IF " .. add("c: 1") .. "END IF"),
    "Item { c: 1 }",
  },
  { "Item { a: 1 }", in_item("IF HAS a LOCATE BEFORE a END IF INSERT { b: 1 }"), "Item { b: 1; a: 1 }" },
  {
    "Item { }",
    in_item('IF VERSION "<2" REMOVE [[1]] ELSE IF VERSION 2 ' .. add("a: 1") .. "ELSE INSERT FILE no END IF"),
    "Item { a: 1 }",
  },
  {
    "Item { }",
    "AFFECT /m.qml IF HAS Item IMPORT A 1.0 ELSE IMPORT B 1.0 END IF END AFFECT",
    "import A 1.0\nItem { }",
  },
  {
    "Item { }",
    "AFFECT /m.qml IMPORT A 1.0 SET IMPORT B 1.0 RETYPE Item TO Row END AFFECT",
    "import A 1.0 as SET\nimport B 1.0\nRow { }",
  },
  { "Item { }", "SLOT s IF NOT VERSION 1 INSERT { a: 1 } END IF END SLOT " .. in_item(add("~{s}~")), "Item { a: 1 }" },
  {
    "Item { function f() { g(1) } }",
    in_item(
      "REBUILD f IF NOT HAS { h } LOCATE BEFORE ALL REPLACE { g } WITH { h } ELSE REMOVE UNTIL END END IF END REBUILD"
    ),
    "Item { function f() { h(1) } }",
  },
  {
    "Item { property int a; b: Row { } }",
    in_item("SET a TO { 1 } SET b TO { null }"),
    "Item { property int a: 1; b: null }",
  },
  { "Item { A { } B { } C { } }", in_item("LOCATE BEFORE A MOVE C MOVE B MOVE B"), "Item { C { } B { } A { } }" },
  {
    "Item { property T.Row r: T.Row { x: 1 } Behavior on x { } }",
    in_item("RETYPE T.Row TO Flow RETYPE Behavior TO My.Behavior"),
    "Item { property T.Row r: Flow { x: 1 } My.Behavior on x { } }",
  },
}

describe("the statement", function()
  for _, case in ipairs(STATEMENTS) do
    it(case[2]:gsub("\n", " ") .. "applies, is checked, and can be bundled and ported", function()
      local space <close> = workspace(case[1], case[2])
      assert_gives(case[3], space, "--version 2 m.qmd")
      space:run("qmldiff check --version 2 --root qml m.qmd")
      assert_has(space:fail("qmldiff check --portable --version 2 --root qml m.qmd"), "the original has no")
      space:run("qmldiff bundle --version 2 --root qml m.qmd >b.qmd && qmldiff check --portable --root qml b.qmd")
      assert_gives(case[3], space, "b.qmd")
      local function updated(qml)
        return (qml:gsub("Item {", "Item { updated: true;", 1))
      end
      space:write("new/m.qml", updated(case[1]))
      space:run("qmldiff port --version 2 qml new m.qmd >p.qmd && cp new/m.qml qml")
      assert.matches("updated: true", space:run("qmldiff apply-diffs -q --version 2 qml o p.qmd && cat o/m.qml"))
      assert.equal(text.tokens(case[3]), (text.tokens(space:read("o/m.qml")):gsub(" updated : true", "")))
    end)
  end

  for diff, wanted in pairs({
    ["IF VERSION 1"] = "1:1: error: this IF has no END IF",
    ["ELSE"] = "1:1: error: this ELSE has no IF",
    ["END IF"] = "1:1: error: END IF closes nothing",
    ["IF HAS a END IF"] = "1:4: error: expected VERSION",
    ["IF VERSION 1 ELSE ELSE END IF"] = "1:19: error: nothing may follow a plain ELSE",
    ['IF VERSION ">=x" END IF'] = "is no pattern",
    [in_item("IF HAS A")] = "1:29: error: ",
    [in_item("REBUILD A IF HAS { a } END REBUILD")] = "1:39: error: this IF has no END IF",
    [in_item("SET a TO { 1; b: 2 }")] = "more than one value",
    [in_item("SET a TO { 1 + + }")] = "m.qmd:1:4",
    [in_item("SET a TO { }")] = "SET needs a value",
    [in_item("RETYPE B TO row")] = "not a type",
    [in_item("LOCATE AFTER ALL MOVE A")] = "ambiguous",
    [in_item("LOCATE AFTER ALL INSERT FILE /etc/hostname")] = "FILE takes a path relative",
    [in_item("LOCATE AFTER ALL INSERT FILE none.qml")] = "Cannot read file",
    [in_item("LOCATE AFTER ALL INSERT FILE bad.qml")] = "bad.qml:3:12: error: ",
    [in_item("LOCATE AFTER ALL INSERT FILE closer.qml")] = "closer.qml:1:7: error: ",
    ["REQUIRE other.qmd"] = "requires other.qmd, which is not loaded: install it",
  }) do
    it("is refused in " .. diff:gsub("\n", " "), function()
      local others = { ["bad.qml"] = "import A\nRow {\n    x: 1 + * 2\n}\n", ["closer.qml"] = "A { } }" }
      local space <close> = workspace("Item { A { } A { } B { } }", diff, others)
      assert_has(space:fail("qmldiff apply-diffs --version 1 qml out m.qmd"), wanted)
    end)
  end

  it("FILE stands for a pattern and a template too, and warns of an import that the file lacks", function()
    local space <close> = workspace(
      "Item { x: a }",
      "TEMPLATE T FILE t.qml "
        .. in_item("LOCATE AFTER ALL INSERT TEMPLATE T { v: 1 } INSERT FILE b.qml")
        .. in_item("REBUILD x LOCATE BEFORE ALL REPLACE FILE p.js WITH { b } END REBUILD"),
      { ["t.qml"] = "A { y: ~{v}~ }\n", ["p.js"] = "a\n", ["b.qml"] = "\u{FEFF}import Shapes\r\n\rB { }\r" }
    )
    assert_gives("Item { x: b; A { y: 1 } B { } }", space)
    assert_has(space:fail("qmldiff check --strict --root qml m.qmd"), "b.qml imports Shapes")
  end)

  for file, wanted in pairs({
    ["import QtQuick; Row { }"] = { "Row { }" },
    ["import QtQuick; import A.B 1.0 as C\nRow { }"] = { "Row { }", missing = "A.B" },
    ["/*\nLicence\n*/\nimport QtQuick\nRow { }"] = { "/*\n    Licence\n    */\n\n    Row { }" },
    ["/*\nimport Old\n*/\nRow { }"] = { "/*\n    import Old\n    */\n    Row { }" },
    ["/* a */ import A; Row { }"] = { "/* a */           Row { }", missing = "A" },
    ["import 'x.js' as X // why\n\nRow { }\n\n"] = { "Row { }" },
    ["// a\n\nimport QtQuick\nimport QtQuick as Q\n\n// b\nRow { }"] = { "// a\n\n    // b\n    Row { }" },
    ["\n\n\nimport: 1"] = { "import: 1" },
  }) do
    it("FILE skips just the imports of " .. file:gsub("\n", "|"), function()
      local diff = in_item("LOCATE AFTER ALL INSERT FILE b.qml")
      local space <close> = workspace("import QtQuick\nItem {\n}", diff, { ["b.qml"] = file })
      local _, warnings = space:run("qmldiff apply-diffs qml out m.qmd")
      assert.equal(("import QtQuick\nItem {\n    %s\n}"):format(wanted[1]), space:read("out/m.qml"))
      assert.equal(wanted.missing, warnings:match("b.qml imports (%S+),"))
    end)
  end

  it("FILE refuses an object that runs on from an import", function()
    local diff = in_item("LOCATE AFTER ALL INSERT FILE b.qml")
    local space <close> = workspace("Item { }", diff, { ["b.qml"] = "import QtQuick Row { }\nText { }" })
    assert_has(space:fail("qmldiff apply-diffs qml out m.qmd"), "b.qml:1:1: error: ")
  end)

  it("REQUIRE fails with the mod that it names, and takes others with it", function()
    local space <close> = workspace("Item { }", in_item(add("kept: 1")), {
      ["a.qmd"] = "REQUIRE b.qmd " .. in_item(add("a: 1")),
      ["b.qmd"] = "REQUIRE c.qmd " .. in_item(add("b: 1")),
      ["c.qmd"] = "VERSION 1 " .. in_item("TRAVERSE Missing"),
    })
    assert_has(space:fail("qmldiff apply-diffs --version 2 qml out ."), "c.qmd, which is for another version")
    assert_has(space:fail("qmldiff apply-diffs --keep-going qml out ."), "b.qmd, which has failed")
    assert.equal(text.tokens("Item { kept: 1 }"), text.tokens(space:read("out/m.qml")))
  end)
end)

describe("one hashed mod", function()
  it("spans two firmwares", function()
    local diff =
      in_item("IF HAS Flow#bar TRAVERSE Flow#bar " .. add("a: bar") .. "END TRAVERSE ELSE REMOVE Row#tools END IF")
    local space <close> = workspace("Item { Row { id: tools } }", diff, { ["new/m.qml"] = "Item { Flow { id: bar } }" })
    space:run("qmldiff create-hashtab qml t1 && qmldiff create-hashtab new t2")
    space:run("qmldiff hash-diffs t1 m.qmd && qmldiff hash-diffs t2 m.qmd && qmldiff hash-diffs t1 m.qmd")
    assert_has(space:read("m.qmd"), qmldiff.hash("tools"))
    assert.is_nil(space:read("m.qmd"):find("bar"))
    assert_gives("Item { }", space, "--hashtab t1 m.qmd")
    space:run("qmldiff apply-diffs t2 new out m.qmd")
    assert_has(space:read("out/m.qml"), "a: bar")
    space:run("qmldiff check-compatibility t1 m.qmd && qmldiff check-compatibility t2 m.qmd")
    assert_has(space:fail("qmldiff apply-diffs t2 qml out m.qmd"), "Cannot resolve hash")
    assert_has(space:fail("qmldiff apply-diffs qml out m.qmd"), "there is no hashtab")
    space:run("qmldiff hash-diffs -r t1 m.qmd && qmldiff hash-diffs -r t2 m.qmd")
    assert.equal(diff, space:read("m.qmd"))
  end)
end)

describe("bundle", function()
  it("keeps slots as slots, for other mods to fill", function()
    local space <close> = workspace(
      "Item { }",
      in_item("SET x TO { 1 ~{more}~ } LOCATE AFTER ALL INSERT SLOT rows INSERT { function f() { ~{hook}~ } }"):gsub(
        "1 ~{more}~",
        "g(~{more}~)"
      ),
      {
        ["other.qmd"] = "SLOT rows INSERT { A { } } END SLOT SLOT hook INSERT { h() } END SLOT SLOT more INSERT { 2 } END SLOT",
      }
    )
    space:run("qmldiff bundle --root qml m.qmd >b.qmd && qmldiff check --portable --root qml b.qmd other.qmd")
    assert_gives("Item { x: g(2); A { } function f() { h() } }", space, "b.qmd other.qmd")
  end)

  it("follows the mod that is required, and can hash", function()
    local space <close> = workspace("Item { x: 1 }", "REQUIRE a.qmd " .. in_item("TRAVERSE Row SET x TO { 2 }"))
    space:write("a.qmd", in_item(add("Row { x: 1 }")))
    assert_has(
      select(2, space:run("qmldiff create-hashtab qml t && qmldiff bundle --hashtab t --root qml m.qmd >b.qmd")),
      "REQUIRE"
    )
    assert.is_nil(space:read("b.qmd"):find("Item"))
    assert_gives("Item { x: 1; Row { x: 2 } }", space, "--hashtab t a.qmd b.qmd")
  end)

  it("replaces a member whose stream reads a slot, and refuses that where there is no member", function()
    local space <close> = workspace(
      "Item { function f() { a(); b() } }",
      in_item("REBUILD f LOCATE BEFORE { b }\nINSERT SLOT s END REBUILD")
    )
    assert.matches("REPLACE f WITH.*~{s}~", (space:run("qmldiff bundle --root qml m.qmd")))
    space:write("qml/a.js", "a()\n")
    space:write("m.qmd", "AFFECT REBUILD /a.js LOCATE BEFORE ALL\nINSERT SLOT s END REBUILD")
    local errors, printed = space:fail("qmldiff bundle --root qml m.qmd")
    assert.matches("m.qmd:2:1: error: .*slots in a stream", errors)
    assert.equal("", printed)
  end)

  for _, expected in ipairs(Workspace.glob("diffs-examples/*/expected")) do
    local folder = Workspace.project .. "/" .. expected:match("(.*)/")
    if not folder:find("lua%-script$") then
      it("makes a portable diff of " .. expected, function()
        local space <close> = Workspace.new()
        space:run("cp -r " .. Workspace.quote(folder) .. " mod && qmldiff bundle --root mod/qml mod >b.qmd")
        space:run("qmldiff check --portable --root mod/qml b.qmd && qmldiff apply-diffs mod/qml out b.qmd")
        local name = space:files("mod/expected")
        assert.equal(text.tokens(space:read("mod/expected/" .. name)), text.tokens(space:read("out/" .. name)))
      end)
    end
  end

  it("serves each of the example's three versions", function()
    local space <close> = Workspace.new({
      ["3.27/Toolbar.qml"] = "import QtQuick 2.15\nItem { Column { id: tools; Button { id: pen } } }",
      ["3.29/Toolbar.qml"] = "import QtQuick 2.15\nItem { Row { id: bar; Button { id: pen } Button { id: undo } } }",
    })
    for _, version in ipairs({ "3.27", "3.29" }) do
      local command = "qmldiff bundle --version V --root V MOD >b.qmd && qmldiff apply-diffs V out b.qmd"
      space:run(
        (
          command:gsub(
            "%u+",
            { V = version, MOD = Workspace.quote(Workspace.project .. "/diffs-examples/three-versions") }
          )
        )
      )
      assert.matches("Row.*undo.*pen", space:read("out/Toolbar.qml"))
    end
  end)
end)
