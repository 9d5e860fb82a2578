local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local mods = require("spec.support.mods")

local adding, in_item, in_run, item = mods.adding, mods.in_item, mods.in_run, mods.item

local QML = "import QtQuick 2.15\n"
  .. item(
    "x: f(a) + gap + g(b)",
    "y: a.b + 1",
    "onMoved: (dx) => { use(dx) }",
    "states: [ State { } ]",
    "enum E { A, B }",
    "Behavior on z { A { } }",
    "Row { Text { id: note; x: 1 } }",
    "function typed(n: int) { return n }",
    "function run() {\n    g(h(x)); save(a, b) /* c */ + 1\n    g(1)\n    finish(1, 2, 3, 4, 5, 6)\n}"
  )

local function judged(diff)
  local space <close> = Workspace.new({ ["qml/m.qml"] = QML, ["mod.qmd"] = diff, ["none/x"] = "" })
  return space
    :shell("qmldiff check --portable --types none --root qml mod.qmd").err
    :match("mod.qmd:%d+:%d+: error: [^\n]*")
end

describe("check --portable", function()
  for _, diff in ipairs({
    in_item("TRAVERSE Row[@nth(1)] END TRAVERSE"),
    in_item("TRAVERSE Behavior:z END TRAVERSE"),
    in_item("TRAVERSE State END TRAVERSE"),
    in_item("TRAVERSE Row > Text.x=1 END TRAVERSE"),
    in_item("TRAVERSE Row > Text [.x=1] END TRAVERSE"),
    in_item("TRAVERSE Row > Text[.x=1][.x~1] END TRAVERSE"),
    in_item("TRAVERSE Row LOCATE AFTER ?#note END TRAVERSE"),
    in_item("TRAVERSE Row REMOVE ?#note END TRAVERSE"),
    in_item("LOCATE AFTER ALL REPLICATE Row > Text#note REMOVE id END REPLICATE"):gsub(
      "REMOVE id",
      "TRAVERSE Text REMOVE id END TRAVERSE"
    ),
    in_item("LOCATE AFTER Row REMOVE x INSERT { width: 1 }"),
    in_item("TRAVERSE E LOCATE BEFORE A INSERT { C } END TRAVERSE"),
    "AFFECT /m.qml TRAVERSE Item[.y=`a.b + 1`] END AFFECT",
    "AFFECT /m.qml TRAVERSE Item[.run~save] END AFFECT",
    "AFFECT /m.qml IMPORT QtQml END AFFECT",
    "AFFECT /m.qml IMPORT QtQml 2.0 as Q END AFFECT",
    "AFFECT /m.qml IMPORT QtQuick 2.12 END AFFECT",
    'AFFECT "/m.qml" END AFFECT',
    'VERSION ">=3" AFFECT /m.qml END AFFECT',
    "AFFECT /m.qml END AFFECT AFFECT REBUILD /m.qml END REBUILD",
    "TEMPLATE T DEFAULTS { a: 1 } { x: 1 }",
    "TEMPLATE T { } TEMPLATE U EXTENDS T { }",
    "TEMPLATE T { x: 2 }" .. in_item("REPLACE x WITH TEMPLATE T { }"),
    "TEMPLATE T { log(); }" .. in_run("LOCATE BEFORE ALL INSERT TEMPLATE T { }"),
    in_run("LOCATE BEFORE ALL INSERT { ~{slot}~ }"),
    in_run('LOCATE AFTER QUERY "{IDENTIFIER}"'),
    in_run("LOCATE BEFORE ALL REPLACE { g } WITH { k }"),
    in_run("LOCATE BEFORE ALL REPLACE { save } UNTIL { finish } WITH { k }"),
    in_run("LOCATE BEFORE ALL REPLACE { save(a, b) } WITH { ok && save(a,b) }"),
    in_run("LOCATE AFTER STREAM / ) ; / INSERT { k(); }"),
    in_run("LOCATE AFTER { (a, b) + 1 } INSERT { + 2 }"),
    in_item("REBUILD x LOCATE BEFORE ALL REPLACE STREAM / ) + gap / WITH STREAM / ) - gap / END REBUILD"),
    in_item("REBUILD y LOCATE BEFORE ALL REPLACE { a.b } WITH { c } END REBUILD"),
    in_item("REBUILD onMoved INSERT ARGUMENT dy AT 1 END REBUILD"),
    in_item("REBUILD typed LOCATE BEFORE ALL INSERT { n++; } END REBUILD"),
    adding("onWidthChanged: if (ready) refresh()"),
    adding("width: typeof size"),
    adding("width: 0x1F"),
    adding("width: 1e3"),
    adding("onXChanged: a(), b()"),
    adding("onXChanged: count++"),
    adding("onXChanged: --count"),
    adding("onXChanged: delete a.b"),
    adding("property var pattern: /a+/"),
    adding("final property int size"),
    in_run("LOCATE BEFORE ALL INSERT { a(); } INSERT { b(); }"),
    in_run("LOCATE BEFORE ALL INSERT { a(); } REMOVE UNTIL { save }"),
    in_run("LOCATE BEFORE ALL INSERT { k = save; } REPLACE { save } WITH { store }"),
    in_run("LOCATE BEFORE ALL INSERT { k = save; } LOCATE BEFORE { save } INSERT { k && }"),
    in_run("LOCATE BEFORE ALL INSERT { a(); } REPLACE { save } WITH { store } INSERT { b(); }"),
    adding("function half(n): int { return n / 2 }"),
    adding("function clean(s) { return s.replace(/'/g, '') }"),
    adding("width: 1 // a */ b"),
  }) do
    it("reports " .. diff:gsub("%s+", " "), function()
      assert.matches("the original", judged(diff) or "nothing")
    end)
  end

  for _, diff in ipairs({
    in_item("TRAVERSE Row > Text#note[.x=1] LOCATE AFTER ALL INSERT { y: 1 } END TRAVERSE"),
    in_item("LOCATE BEFORE Row REMOVE Row INSERT { width: 1 }"),
    in_item("TRAVERSE E LOCATE AFTER ALL INSERT { C } END TRAVERSE"),
    in_item("REDEFINE typed LOCATE AFTER { return } INSERT { 1 + } END REDEFINE"),
    in_run("INSERT ARGUMENT a AT 0 LOCATE BEFORE ALL INSERT {\nlet v = 1;\n} REPLACE { save } WITH { store }"),
    in_run("LOCATE BEFORE ALL INSERT { let store = save.bind(); } REPLACE { save } WITH { store }"),
    adding("width: -.5 * new Date(1e3)[0] | a?.b ?? 1"),
    in_run("LOCATE BEFORE { g(1) } REMOVE LOCATED INSERT { k(1) }"),
    adding("onWidthChanged: { if (typeof ready) refresh(0x1F) }\nwidth: a.in / 2"),
    "VERSION 3.20 AFFECT REBUILD `/m.qml` END REBUILD AFFECT /m.qml IMPORT QtQml 2.0 Q IMPORT QtQuick 2.15 END AFFECT",
  }) do
    it("takes " .. diff:gsub("%s+", " "), function()
      assert.is_nil(judged(diff))
    end)
  end

  it("gives only a hint for a statement after INSERT, without a root", function()
    local space <close> =
      Workspace.new({ ["mod.qmd"] = in_run("LOCATE BEFORE ALL INSERT { a(); } REPLACE { b } WITH { c }") })
    assert_has(select(2, space:run("qmldiff check --strict --portable mod.qmd")), "hint: the original has its cursor")
  end)

  it("has diff keep an arrow a handler, and a ListElement's value a literal", function()
    local new = item("onMoved: (dx) => count++", "ListElement { size: 1e3 }")
    local space <close> = Workspace.new({ ["old.qml"] = item(), ["new.qml"] = new })
    local written = space:run("qmldiff diff old.qml new.qml")
    assert_has(written, "(dx) => (count++)")
    assert_has(written, "size: 1e3")
  end)

  it("tells hashed names apart without a table", function()
    local space <close> =
      Workspace.new({ ["mod.qmd"] = "AFFECT [[11]] TRAVERSE [[12]] REMOVE [[13]][.[[14]]=1][.[[15]]=2] END AFFECT" })
    space:run("qmldiff check --portable mod.qmd")
  end)
end)

describe("bundle", function()
  local function workspace()
    return Workspace.new({
      ["a/m.qml"] = item("z: 0 // vendor remark"),
      ["b/m.qml"] = item("z: 1"),
      ["clock.qmd"] = "; By us\n; MIT\n" .. in_item('IF VERSION "<3.23" SET z TO { 5 } ELSE SET z TO { 6 } END IF'),
    })
  end

  it("writes a folder for each firmware, with the author's heading", function()
    local space <close> = workspace()
    space:run("qmldiff bundle --output dist --root a --version 3.22 --root b --version 3.23 clock.qmd")
    assert.equal(".written-by-qmldiff 3.22/clock.qmd 3.23/clock.qmd", space:files("dist"))
    assert.matches("^; By us\n; MIT\n.*VERSION 3.22\n.*z: 5", space:read("dist/3.22/clock.qmd"))
    assert_has(space:read("dist/3.23/clock.qmd"), "z: 6")
    local report =
      space:run("qmldiff check --portable --root a --version 3.22 --root b --version 3.23 dist/3.22 dist/3.23")
    assert.matches("applies +skipped\n.*skipped +applies\n", report)
  end)

  it("writes nothing if one firmware fails, and says which", function()
    local space <close> = workspace()
    space:write("b/m.qml", "Row { }")
    local errors = space:fail("qmldiff bundle --output dist --root a --version 1 --root b --version 2 clock.qmd")
    assert_has(errors, "no bundle for b (version 2)")
    assert.equal("", space:files("dist"))
    assert_has(
      space:fail("qmldiff bundle --output dist --root a --version 1 --root a --version 1 clock.qmd"),
      "another bundle"
    )
    assert_has(space:fail("qmldiff bundle --output dist --root a clock.qmd"), "needs a --version")
    assert_has(space:fail("qmldiff bundle --root a --version 1 --version 2 clock.qmd", 2), "need --output")
    assert_has(
      space:fail("qmldiff check --root a --root b --version 1 --version 2 --version 3 clock.qmd", 2),
      "cannot be paired"
    )
  end)

  it("writes no version pattern, and no comment of the firmware's when it hashes", function()
    local space <close> = workspace()
    assert_has(space:fail("qmldiff bundle --root a --version '3.*' clock.qmd"), "must be one version")
    local bundle = space:run("qmldiff create-hashtab --version 3 a t && qmldiff bundle --root a --hashtab t clock.qmd")
    assert.is_nil(bundle:find("vendor"))
  end)

  it("says so when an option is given twice", function()
    local space <close> = workspace()
    local _, warnings = space:run("qmldiff apply-diffs --version 1 --version 2 a out clock.qmd")
    assert_has(warnings, "--version")
  end)
end)
