local Workspace = require("spec.support.workspace")
local qmldiff = require("qmldiff")
local text = require("spec.support.text")

local assert_has = text.assert_has

local function affect(body)
  return "AFFECT /m.qml " .. body .. " END AFFECT"
end

local function versions(old, new, mod)
  return Workspace.new({ ["old/m.qml"] = old, ["new/m.qml"] = new, ["mod.qmd"] = mod })
end

local BUTTONS = 'Button { id: pen; icon: "pen" } Button { id: eraser; icon: "eraser" }'
local function item(members)
  return "Item { " .. members .. " }"
end
local function in_function(code)
  return item("function f() { " .. code .. " }")
end
local function rebuild(statements)
  return "TRAVERSE Item REBUILD f " .. statements .. " END REBUILD"
end

describe("port", function()
  local FOLLOWED = {
    ["nothing, if nothing needs it"] = { item("x: 1"), item("y: 2; x: 1"), "TRAVERSE Item  REMOVE x", false },
    ["a renamed id, into inserted code too"] = {
      item("Row { id: tools; " .. BUTTONS .. " }"),
      item("Row { id: bar; " .. BUTTONS .. " }"),
      "TRAVERSE ?#tools LOCATE AFTER ALL INSERT { a: tools.x + other.tools; tools: `${tools.y}` }",
      "TRAVERSE ?#bar LOCATE AFTER ALL INSERT { a: bar.x + other.tools; tools: `${bar.y}` }",
    },
    ["a renamed type"] = {
      item("Row { " .. BUTTONS .. " }"),
      item("Flow { " .. BUTTONS .. " }"),
      "TRAVERSE Item > Row REMOVE Button#pen",
      "TRAVERSE Item > Flow REMOVE Button#pen",
    },
    ["a wrapper around an object"] = {
      item("Row { " .. BUTTONS .. " }"),
      item("Pane { Row { " .. BUTTONS .. " } }"),
      "TRAVERSE Item > Row REMOVE Button#pen",
      "TRAVERSE Item > Pane > Row REMOVE Button#pen",
    },
    ["a wrapper around the members"] = {
      item(BUTTONS),
      item("Flow { " .. BUTTONS .. " }"),
      "TRAVERSE Item LOCATE AFTER Button#pen INSERT { Gap { } }",
      "TRAVERSE Item > Flow LOCATE AFTER Button#pen INSERT { Gap { } }",
    },
    ["a selector that would now take another object too"] = {
      item('Text { text: "ad" }'),
      item('Text { text: "battery" } Text { text: "ad" }'),
      "TRAVERSE Item REMOVE Text",
      'TRAVERSE Item REMOVE Text[.text="ad"]',
    },
    ["a test of a value that has changed"] = {
      item('Text { text: "Save"; x: 1; y: 2 } Text { z: 3 }'),
      item('Text { text: "Keep"; x: 1; y: 2 } Text { z: 3 }'),
      'TRAVERSE Item > Text[.text="Save"] REMOVE x',
      'TRAVERSE Item > Text[.text="Keep"] REMOVE x',
    },
    ["an anchor that is gone"] = {
      item("x: 1; y: 2"),
      item("x: 1"),
      "TRAVERSE Item LOCATE AFTER y INSERT { z: 3 }",
      "TRAVERSE Item LOCATE AFTER x INSERT { z: 3 }",
    },
    ["changed code around a REPLACE"] = {
      in_function("wait(10, slow)"),
      in_function("sleep(10, slow)"),
      rebuild("LOCATE BEFORE ALL REPLACE { wait(10 } WITH { wait(20 }"),
      rebuild("LOCATE BEFORE ALL REPLACE { sleep(10 } WITH { sleep(20 }"),
    },
    ["a REPLACE that would now take other code too"] = {
      in_function("wait(10)"),
      in_function("if (battery < 10) return; wait(10)"),
      rebuild("LOCATE BEFORE ALL REPLACE { 10 } WITH { 20 }"),
      rebuild("LOCATE BEFORE ALL REPLACE { wait(10 } WITH { wait(20 }"),
    },
    ["a LOCATE that would now stop too early"] = {
      in_function("open(); save(); close()"),
      in_function("if (old) { save(); } open(); save(); close()"),
      rebuild("LOCATE BEFORE { save() } INSERT { log(); }"),
      rebuild("LOCATE BEFORE { save(); close } INSERT { log(); }"),
    },
  }
  for name, case in pairs(FOLLOWED) do
    it("follows " .. name, function()
      local space <close> = versions(case[1], case[2], "; why\n" .. affect(case[3]))
      assert.equal("; why\n" .. affect(case[4] or case[3]), (space:run("qmldiff port old new mod.qmd")))
    end)
  end

  local CONFLICTS = {
    { item("x: 1"), item("x: 3"), "TRAVERSE Item REPLACE x WITH { x: 2 }", "x: 1", "x: 3" },
    { item("A { x: 1 }"), item("A { x: 1; y: 2 }"), "TRAVERSE Item REMOVE A", "A { x: 1 }", "y: 2" },
    { item("A { x: 1 }"), item("z: 1"), "TRAVERSE Item > A REMOVE x", "A { x: 1 }", "z: 1" },
    { in_function("f(1)"), in_function("f(3)"), rebuild("LOCATE BEFORE ALL REPLACE { 1 } WITH { 2 }"), "(1)", "(3)" },
    { in_function("a()"), in_function("a(); b()"), rebuild("LOCATE BEFORE ALL REMOVE UNTIL END"), "a()", "b()" },
  }
  for _, case in ipairs(CONFLICTS) do
    it("leaves " .. case[3] .. ", and shows both sides", function()
      local space <close> = versions(case[1], case[2], affect(case[3]))
      local errors, printed = space:fail("qmldiff port old new mod.qmd")
      assert.equal(affect(case[3]), printed)
      assert_has(errors:match("the old version has [^\n]*"), case[4])
      assert_has(errors:match("the new version has [^\n]*"), case[5])
    end)
  end

  it("refuses a mod that adds what the update has added, or that does not fit the old version", function()
    local space <close> = versions(item(""), item("x: 1"), affect("TRAVERSE Item LOCATE AFTER ALL INSERT { x: 2 }"))
    assert_has(space:fail("qmldiff port old new mod.qmd"), "twice")
    assert_has(space:fail("sed -i s/Item/Row/ mod.qmd; qmldiff port old new mod.qmd"), "must apply to the old version")
  end)

  it("reads and writes a hashed diff, and sets its version", function()
    local space <close> = versions(
      item("Row { id: tools; " .. BUTTONS .. " }"),
      item("Row { id: bar; " .. BUTTONS .. " }"),
      "VERSION 1\nVERSION 1.1\nAFFECT /m.qml\nTRAVERSE ?#tools\nREMOVE Button#pen\nEND AFFECT\n"
    )
    space:run("qmldiff create-hashtab old t && qmldiff hash-diffs t mod.qmd")
    local wanted = space:read("mod.qmd"):gsub(qmldiff.hash("tools"), qmldiff.hash("bar")):gsub("^.-1%.1", 'VERSION "2"')
    assert.equal(wanted, (space:run("qmldiff port --version 2 old new mod.qmd")))
  end)

  it("ports mods together, with what they load, to a file that has moved and has a new name", function()
    local space <close> = Workspace.new({
      ["old/m.qml"] = item("Row { id: tools; " .. BUTTONS .. " }"),
      ["new/ui/Bar.qml"] = item("Row { id: bar; " .. BUTTONS .. " }"),
      ["new/ui/Other.qml"] = "Page { }",
      ["mods/a.qmd"] = "LOAD parts/base.qmd",
      ["mods/parts/base.qmd"] = affect("TRAVERSE ?#tools LOCATE AFTER ALL INSERT { Extra { ~{more}~ } }"),
      ["mods/b.qmd"] = "SLOT more INSERT { x: tools.x } END SLOT " .. affect("TRAVERSE ?#tools > Extra REMOVE x"),
    })
    assert_has(space:fail("qmldiff port old new mods/a.qmd"), "use --output")
    space:run("qmldiff port --version 2 --output ported old new mods && qmldiff apply-diffs new out ported")
    assert.equal("a.qmd b.qmd parts/base.qmd", space:files("ported"))
    assert.equal(
      'VERSION "2"\nSLOT more INSERT { x: bar.x } END SLOT AFFECT /ui/Bar.qml TRAVERSE ?#bar > Extra REMOVE x END AFFECT',
      space:read("ported/b.qmd")
    )
  end)
end)

describe("a mod that diff has written", function()
  local function applied(base, changed, update)
    local space <close> = Workspace.new({ ["a/m.qml"] = base, ["b/m.qml"] = changed, ["c/m.qml"] = update })
    space:run("qmldiff diff a b >m.qmd && qmldiff check --portable --root a m.qmd")
    return space:shell("qmldiff apply-diffs --strict c out m.qmd").status == 0 and space:read("out/m.qml")
  end

  local UPDATES = {
    { "x: 1", "x: 2", "x: 3", false },
    { "v: ready", "v: ready && shown", "v: ready && !locked", "v: ready && shown && !locked" },
    { "f: wait(10)", "f: wait(20)", "f: b < 10 || wait(10)", "f: b < 10 || wait(20)" },
    { 'T { t: "ad" } x: 1', "x: 1", 'T { t: "ad" } T { t: "b" } x: 1', 'T { t: "b" } x: 1' },
    { "Row { x: 1; y: 2 }", "Flow { x: 1; y: 2 }", "Row { x: 1; y: 3 }", "Flow { x: 1; y: 3 }" },
    {
      "A { id: a } B { id: b }",
      "B { id: b } A { id: a }",
      "A { id: a; x: 1 } B { id: b; y: 1 }",
      "B { id: b; y: 1 } A { id: a; x: 1 }",
    },
  }
  for _, case in ipairs(UPDATES) do
    it("destroys nothing in " .. case[3], function()
      local result = applied(item(case[1]), item(case[2]), item(case[3]))
      assert.equal(case[4] and text.tokens(item(case[4])), result and text.tokens(result))
    end)
  end

  it("comes with a warning if it removes a name that it cannot check for", function()
    local list = item("Behavior on x { A { duration: %s.on } }")
    local space <close> = Workspace.new({ ["a.qml"] = list:format("lamp"), ["b.qml"] = list:format("fan") })
    assert_has(select(2, space:run("qmldiff diff a.qml b.qml")), "hidden name `lamp.on`")
  end)

  it("gives the new text, with its comments and blank lines", function()
    local old = "Item {\n    a: f(1)\n    z: 1\n\n    Gone { }\n\n    Row {\n        b: 1\n    }\n}\n"
    local new =
      "Item {\n    a: f(1) || 2 // why\n    z: 1\n\n    Row {\n        // how\n        b: 1\n\n        c: 2\n    }\n}\n"
    assert.equal(new, applied(old, new, old))
  end)
end)

describe("check --portable", function()
  local QML = "Item { x: a.b + 1; Behavior on y { A { } } Row { } function f() { g(h(x)); g(1) } }"
  local BREACHES = {
    "TRAVERSE Item > Row[@nth(1)]",
    "IMPORT QtQuick",
    "TRAVERSE Item > Behavior:y",
    "TRAVERSE Item[.x=`a.b + 1`]",
    "TRAVERSE Item LOCATE AFTER x REMOVE Row INSERT { z: 1 }",
    "TRAVERSE Item REBUILD x LOCATE BEFORE ALL REPLACE { a.b } WITH { c } END REBUILD",
    rebuild("LOCATE BEFORE ALL REPLACE { g } WITH { k }"),
    rebuild("LOCATE AFTER { ) ; } INSERT { k() }"),
  }
  for _, body in ipairs(BREACHES) do
    it("reports " .. body, function()
      local space <close> = versions(QML, QML, affect(body))
      space:run("qmldiff check --root old mod.qmd")
      assert.matches(
        "mod.qmd:1:%d+: error: .*the original",
        (space:fail("qmldiff check --portable --root old mod.qmd"))
      )
    end)
  end
end)
