local IMPORTS = require("spec.support.import_rules")
local RULES = require("spec.support.name_rules")
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local json = require("dkjson")
local mods = require("spec.support.mods")

local adding, in_item = mods.adding, mods.in_item

local function qml(...)
  return "import QtQuick\n" .. mods.item(...)
end

local function workspace(files)
  files["qml/m.qml"] = files["qml/m.qml"] or qml()
  return Workspace.new(mods.with_qt(files))
end

---Each diagnostic on a line of its own, with its notes.
local function said(space, arguments)
  local lines = {}
  local report = space:shell("qmldiff check --json --types qt --root qml " .. (arguments or "mod.qmd")).out
  for index, found in ipairs(json.decode(report).diagnostics) do
    lines[index] = ("%s:%s:%s %s %s"):format(found.file, found.line, found.column, found.severity, found.message)
    for _, note in ipairs(found.notes) do
      lines[index] = ("%s | %s:%s %s"):format(lines[index], note.file, note.line, note.message)
    end
  end
  return table.concat(lines, "\n")
end

local function check(diff, files)
  files = files or {}
  files["mod.qmd"] = diff
  local space <close> = workspace(files)
  return said(space)
end

describe("a rule of names", function()
  for _, rule in ipairs(RULES) do
    it("refuses " .. rule[1]:gsub("\n", " "), function()
      local space <close> = workspace({ ["mod.qmd"] = adding(rule[1]), ["twin.qmd"] = adding(rule[2]) })
      local line, column = said(space):match("^mod%.qmd:(%d+):(%d+) error [^\n]*refuse the file[^\n]*$")
      assert(line, said(space))
      local written = space:read("mod.qmd"):match(("[^\n]*\n"):rep(line - 1) .. "([^\n]*)")
      assert.equal(rule[3], written:match("^[%w_]+", tonumber(column)))
      assert.equal("", said(space, "twin.qmd"))
      assert.equal(rule[4] and 1 or 0, space:shell("qmldiff apply-diffs --strict qml out mod.qmd").status)
    end)
  end

  for _, rule in ipairs(IMPORTS) do
    it("refuses " .. rule[1], function()
      local files = { ["qml/m.qml"] = IMPORTS.FILE, ["qml/a.js"] = "", ["qml/b.js"] = "" }
      assert.matches("^mod%.qmd:1:%d+ error [^\n]*" .. rule[3], check(rule[1], files))
      assert.equal("", check(rule[2], files))
    end)
  end

  for code, wanted in pairs({
    ["property bool short"] = "4:15 warning some versions of Qt reserve `short`",
    ["function f() { var native }"] = "4:20 warning some versions",
    ["function f() { switch (x) { case 1: case 2: case 1: } }"] = "warning one `switch` has `case 1` twice",
    ["Connections { function onA() { } onB: 1 }"] = "4:34 warning with `onB:` in a Connections",
    ["Text { x: Text.AlignLetf }"] = "4:16 warning `Text` has no `AlignLetf`; did you mean `AlignLeft`?",
    ["Timer { id: clock }\nx: clock.strat()"] = "5:10 warning `clock` has no `strat`; did you mean `start`?",
    ["x: Theme.inc"] = "4:10 warning `Theme` has no `inc`; did you mean `ink`?",
    ["x: top.widht"] = "4:8 hint `top` has no `widht`, as far as is known; did you mean `width`?",
    ["x: tpo.x"] = "4:4 hint nothing known defines `tpo`; did you mean `top`?",
    ["x: size.wide"] = "4:9 hint `size` has no `wide`",
    ["x: update.done"] = "4:11 hint `update` has no `done`",
    ["x: anchors.fil"] = "4:12 hint `anchors` has no `fil`",
    ["onXChanged: mouse"] = "4:13 hint nothing known defines `mouse`",
    ["Repeater { delegate: Item { id: row } }\nx: row.x"] = "5:4 hint nothing known defines `row`",
    ["Row { Timer { } }"] = "4:7 error `items` takes the type `Item`, and `Timer` is no such type",
  }) do
    it("tells of " .. code:gsub("\n", " "), function()
      assert_has(check(adding(code)), wanted)
    end)
  end

  it("finds nothing in sound code", function()
    local code = [[
onPressed: mouse.x + Math.max(index, x) + qsTr("a") + top.width + Text.AlignLeft + size.width + update.call()
function f({ a, b: [c] }, ...rest) { try { } catch (e) { return (d) => a + c + d + e + rest + arguments } }
property alias label: caption
label.text: Theme.ink
Text { id: caption; x: top.Keys.x + parent.anything + caption.objectName + caption.xChanged }
Repeater { delegate: Item { property int own; Text { x: own + top.x } } }
Connections { onAnything: 1; target: top }
enum Mode { On }
component Chip: Text { enum Size { Big } }
Chip { x: Chip.Big }]]
    assert.equal("", check(adding(code)))
  end)
end)

describe("check --root", function()
  it("follows a fault through slots, templates, hashes and streams", function()
    local diff = "TEMPLATE T {\nText { txet: ~{v}~ } }\nSLOT s INSERT {\nx: gone } END SLOT\n"
      .. in_item(
        'LOCATE AFTER ALL INSERT SLOT s INSERT TEMPLATE T { v: "a" }\nREBUILD f LOCATE BEFORE ALL INSERT { top; lost; } END REBUILD'
      )
    local space <close> = workspace({ ["mod.qmd"] = diff, ["qml/m.qml"] = qml("function f() { return 1 }", "// txet") })
    assert.matches("^mod.qmd:2:8 error .*mod.qmd:8:43 hint .*mod.qmd:4:4 hint", said(space))
    space:run("qmldiff create-hashtab qml t && qmldiff hash-diffs t mod.qmd")
    assert.matches("mod.qmd:2:%d+ error .*mod.qmd:4:%d+ hint .*`gone`", said(space))
  end)

  it("tells one use of a word from another", function()
    assert.matches("^mod.qmd:5:9 error[^\n]*$", check(adding('Text { text: "a" }\nTimer { text: "b" }')))
  end)

  it("reports only what the mods cause", function()
    local faulty = qml("Text { txet: gone }", "function f() { let a; let a }")
    assert.equal("", check(adding("Text { txet: gone }"), { ["qml/m.qml"] = faulty }))
    assert.matches(
      "^mod.qmd:4:27 error[^\n]*$",
      check(adding("function g() { let a; let a }"), { ["qml/m.qml"] = faulty })
    )
  end)

  it("counts no hint under --strict, and fails a mod for an error", function()
    local space <close> = workspace({ ["a.qmd"] = adding("x: gone"), ["b.qmd"] = adding("y: true") })
    assert_has(space:run("qmldiff check --strict --types qt --root qml a.qmd"), "0 warning(s), 1 hint(s)")
    local _, report = space:fail("qmldiff check --types qt --root qml a.qmd b.qmd")
    assert.matches("a.qmd  applies\nb.qmd  fails", report)
  end)

  it("names the mod that took a name away, whichever comes first", function()
    local files =
      { ["a.qmd"] = in_item("REMOVE y\nREMOVE Text#title"), ["b.qmd"] = adding("property alias t: title.text") }
    files["qml/m.qml"] = qml("y: 1", "Text { id: title }")
    local space <close> = workspace(files)
    assert.matches("^b.qmd:4:19 error .* | a.qmd:4 a.qmd takes that name away", said(space, "a.qmd b.qmd"))
    assert.matches("^a.qmd:4:1 error .* | qml/m.qml %(patched%):4 ", said(space, "b.qmd a.qmd"))
  end)

  it("looks at the files that use a patched one", function()
    local files = {
      ["qml/m.qml"] = qml(
        "property int size",
        "signal picked",
        "default property list<Item> parts",
        "Text { id: title }",
        "Inner { }"
      ),
      ["qml/Inner.qml"] = qml("x: title.x"),
      ["qml/User.qml"] = 'import QtQuick\nimport "lib"\nPart { level: 1; onDone: this }',
      ["qml/lib/Part.qml"] = qml("property int level", "signal done"),
    }
    local function without(member, path)
      return check(in_item("REMOVE " .. member, path), files)
    end
    assert.matches(
      "^mod.qmd:3:1 error `Part` has no property `level`.* | qml/User.qml %(patched%):3",
      without("level", "/lib/Part.qml")
    )
    assert_has(without("done", "/lib/Part.qml"), "error `Part` has no signal for `onDone`")
    assert.matches("^mod.qmd:3:1 warning nothing known defines `title`.* | qml/Inner.qml", without("Text#title"))
    assert.equal("", without("picked"))
    assert_has(check("AFFECT /lib/Part.qml RETYPE Item TO Gone END AFFECT", files), "`Gone`")
  end)

  it("knows the ids of the files that create one, and the names that the root relies on", function()
    local files = {
      ["qml/Main.qml"] = 'import QtQuick\nWindow { property int page; Timer { id: clock } Item { x: backend.load("m.qml") } }',
      ["qml/Other.qml"] = qml("Item { id: stranger; x: stranger.y }"),
    }
    assert.equal("", check(adding("x: clock.interval + page + backend.x"), files))
    assert_has(check(adding("x: stranger.x"), files), "hint nothing known defines `stranger`")
    assert_has(check(adding("x: clock.nothing"), files), "hint `clock` has no `nothing`")
    files["qml/Main.qml"] = "import QtQuick\nWindow { }"
    assert.equal("", check(adding("x: stranger.x"), files))
  end)

  it("reads scripts, folders, qualified imports and the root's own modules", function()
    local files = {
      ["qml/m.qml"] = 'import QtQuick\nimport QtQuick as Q\nimport "a.js" as Logic\nimport "qrc:/lib" as L\nimport app.ui 1.0\nItem { }',
      ["qml/a.js"] = ".pragma library\nvar count\nfunction open() { var inner }",
      ["qml/lib/Form.ui.qml"] = qml("property int level"),
      ["qml/x/qmldir"] = "module app.ui\nCard 1.0 Hidden.qml\ntypeinfo own.qmltypes",
      ["qml/x/own.qmltypes"] = 'Module { Component { name: "Pen"; prototype: "QObject"; exports: ["app.ui/Pen 1.0"] } }',
      ["qml/x/Hidden.qml"] = qml("property int rank"),
    }
    assert.equal(
      "",
      check(
        adding(
          "x: Logic.open(Logic.count) L.Form { level: 1 }\nCard { rank: 1 } Q.Text { Q.Keys.onReleased: this } Pen { }"
        ):gsub("%) L", ")\nL"),
        files
      )
    )
    assert_has(check(adding("x: Logic.inner"), files), "`Logic` has no `inner`")
    assert_has(
      check(adding("Q.Txt { }"), files),
      "error no import or file brings a type `Q.Txt`, so Qt will refuse the file; did you mean `Text`?"
    )
    assert_has(check(adding("Pen { rank: 1 }"), files), "error `Pen` has no property `rank`")
    assert_has(check(adding("Card { level: 1 }"), files), "error `Card` has no property `level`")
  end)

  it("only hints at what a program's own types may have, unless they are described", function()
    local files = {
      ["qml/m.qml"] = "import QtQuick\nimport app\nItem { Model { known: 1 } }",
      ["app.qmltypes"] = 'Module { Component { name: "M"; prototype: "QObject"; exports: ["app/Model"]; Property { name: "known" } } }',
      ["mod.qmd"] = adding("Model { known: 2; other: 1 }\nView { }"),
    }
    local space <close> = workspace(files)
    assert.matches("^mod.qmd:4:19 hint [^\n]*\nmod.qmd:5:1 hint [^\n]*$", said(space))
    assert.matches("^mod.qmd:4:19 error [^\n]*\nmod.qmd:5:1 error [^\n]*$", said(space, "--types app.qmltypes mod.qmd"))
    space:write("external.qmd", "LOAD EXTERNAL more.rcc")
    assert_has(said(space, "--types app.qmltypes mod.qmd external.qmd"), "5:1 hint")
    assert_has(space:fail("qmldiff check --types none --root qml mod.qmd"), "Cannot read file none")
  end)

  it("tells of a module or a version that is missing", function()
    assert_has(check("AFFECT /m.qml IMPORT org.none 1.0 END AFFECT"), "mod.qmd:1:15 hint nothing brings `org.none`")
    assert.equal(
      "",
      check("AFFECT /m.qml IMPORT org.none 1.0 END AFFECT", { ["qml/n.qml"] = "import org.none\nA { }" })
    )
    assert_has(check("AFFECT /m.qml IMPORT QtQml 3.0 END AFFECT"), "error `QtQml` has no version 3")
    assert.equal("", check("AFFECT /m.qml IMPORT QtQml 2.15 END AFFECT"))
  end)

  it("tells of a script that is not there", function()
    assert_has(check('AFFECT /m.qml IMPORT "none.js" Tools END AFFECT'), "error there is no script `none.js`")
  end)

  it("tells of an import that hides a type which the file uses", function()
    local files = {
      ["qt/Other/qmldir"] = "module Other\nText 1.0 Text.qml",
      ["qt/Other/Text.qml"] = qml(),
      ["qml/m.qml"] = qml('Text { text: "a" }'),
    }
    local said_of_import = check("AFFECT /m.qml IMPORT Other 1.0 END AFFECT", files)
    assert_has(said_of_import, "mod.qmd:1:15 warning `Other` has a `Text` too, which hides the one from `QtQuick`")
    assert.equal("", check("AFFECT /m.qml IMPORT Other 1.0 Alias END AFFECT", files))
  end)

  it("knows a FINAL property that has a revision", function()
    assert_has(check(adding("property bool later")), "error `later` is FINAL")
  end)

  it("takes a folder's types from the module that its qmldir prefers", function()
    local files = {
      ["qml/App/qmldir"] = "module App\nPen 1.0 tools/Pen.qml",
      ["qml/App/tools/Pen.qml"] = qml(),
      ["qml/App/views/qmldir"] = "prefer :/App/",
      ["qml/App/views/Page.qml"] = qml(),
      ["qml/App/views/Unlisted.qml"] = qml(),
    }
    assert.equal("", check(adding("Pen { }", "/App/views/Page.qml"), files))
    assert_has(check(adding("Unlisted { }", "/App/views/Page.qml"), files), "brings a type `Unlisted`")
  end)

  describe("with what Qt 5's qmlplugindump has written", function()
    local function dumped(module, code, version)
      local description = ([[
// 'qmlplugindump -nonrelocatable %s %s'
Module {
  Component { name: "Style"; prototype: "QObject"; exports: ["M/Style 1.0"]; Property { name: "depth"; type: "int" } }
  Component { name: "M/Dial 1.0"; prototype: "QObject"; exports: ["M/Dial 1.0"]; isComposite: true }
}]]):format(module, version or "1.0")
      return check(adding(code), {
        ["qt/" .. module .. "/qmldir"] = "module " .. module .. "\nplugin p\ndepends QtQuick 2.0",
        ["qt/" .. module .. "/plugins.qmltypes"] = description,
        ["qt/" .. module .. "/Dial.qml"] = qml("property int turn"),
        ["qml/m.qml"] = "import " .. module .. " 1.0\n" .. qml(),
      })
    end

    it("lets a class attach itself", function()
      assert.equal("", dumped("QtOld", "Style.depth: 1"))
    end)

    it("trusts only those of Qt's own modules to be up to date", function()
      assert_has(dumped("QtOld", "Style { height: 1 }"), "error `Style` has no property `height`")
      assert_has(dumped("QtOld", "Style { height: 1 }", "5.14"), "hint `Style` has no property `height`")
      assert.matches("^mod.qmd:4:9 hint [^\n]*\nmod.qmd:5:1 hint ", dumped("Other", "Style { height: 1 }\nNewer { }"))
    end)

    it("reads a type from its file, if the module has that", function()
      assert.equal("", dumped("QtOld", "Dial { turn: 1; x: 2 }"))
      assert_has(dumped("QtOld", "Dial { tilt: 1 }"), "error `Dial` has no property `tilt`")
      assert_has(dumped("QtOld", "Dial { __tilt: 1 }"), "hint `Dial` has no property `__tilt`")
    end)
  end)

  it("takes a class in a version between two that its description lists", function()
    local function in_version(version)
      return check(adding("Pie { }"), {
        ["qt/Charts/qmldir"] = "module Charts\nplugin p",
        ["qt/Charts/plugins.qmltypes"] = [[Module {
          Component { name: "Axis"; prototype: "QObject"; exports: ["Charts/Axis 1.0", "Charts/Axis 2.0"] }
          Component { name: "Pie"; prototype: "QObject"; exports: ["Charts/Pie 1.1", "Charts/Pie 2.1"] } }]],
        ["qml/m.qml"] = "import Charts " .. version .. "\n" .. qml(),
      })
    end
    assert.equal("", in_version("2.0"))
    assert_has(in_version("1.0"), "error the type `Pie` is not in the version")
  end)

  it("gives a file that a selector chooses the neighbours of the one that it stands for", function()
    local files = { ["qml/+dark/m.qml"] = qml(), ["qml/Pen.qml"] = qml() }
    assert.equal("", check(adding("Pen { }", '"/+dark/m.qml"'), files))
  end)

  it("takes Qt 5's folders, which have versions in their names", function()
    local files =
      { ["qt/Old.2/qmldir"] = "module Old\ndepends QtQuick 2.0\nDial 2.0 Dial.qml", ["qt/Old.2/Dial.qml"] = qml() }
    files["qml/m.qml"] = "import Old 2.0\nimport QtQml 2.0\nDial { }"
    assert_has(check(adding("Dial { turn: 1 }"):gsub("Item", "Dial"), files), "error `Dial` has no property `turn`")
  end)

  for name, text in pairs({
    ["qt/QtQuick/plugins.qmltypes"] = "Module { Component {",
    ["qt/QtQml/plugins.qmltypes"] = "Item { }",
    ["qt/QtQuick/qmldir"] = "module QtQuick\nnonsense",
    ["qt/QtQml/qmldir"] = ("#"):rep(2 << 20),
  }) do
    it("goes on without a faulty " .. name, function()
      local found = check(adding("Timer { }"), { [name] = text })
      assert.matches(name .. ":%S+ warning names are checked without this file", found)
      assert.is_nil(found:find(" error "))
    end)
  end

  it("ends on modules and types that go round in a circle", function()
    local files = {
      ["qt/QtQml/qmldir"] = "module QtQml\nplugin p\nimport QtQuick auto\ntypeinfo plugins.qmltypes",
      ["qt/QtQml/plugins.qmltypes"] = 'Module { Component { name: "A"; prototype: "A"; exports: ["QtQml/Loop 2.0"] } }',
      ["qml/Hen.qml"] = "import QtQuick\nEgg { }",
      ["qml/Egg.qml"] = "import QtQuick\nHen { }",
    }
    local found = check(adding("Loop { }\nHen { b: 1 }"), files)
    assert.matches("^mod.qmd:4:1 hint [^\n]*\nmod.qmd:5:7 hint ", found)
    assert_has(found, "plugins.qmltypes:1:10 warning names are checked without this file: `A` derives from itself")
    assert_has(found, "warning this module imports itself")
  end)
end)

describe("apply-diffs --strict", function()
  for member, user in pairs({ ["Text#title"] = "x: title.x", page = "onPageChanged: 1", open = "Item { x: open() }" }) do
    it("fails a mod that removes " .. member .. ", which is still used", function()
      local members = { "Text { id: title }", "property int page", "function open() { }" }
      local space <close> =
        workspace({ ["mod.qmd"] = in_item("REMOVE " .. member), ["qml/m.qml"] = qml(table.unpack(members)) })
      space:run("qmldiff apply-diffs --strict qml out mod.qmd")
      space:write("qml/m.qml", qml(user, table.unpack(members)))
      assert.matches(
        "^mod.qmd:3:1: error: .* is taken away, and is still used",
        (space:fail("qmldiff apply-diffs --strict qml out mod.qmd"))
      )
    end)
  end
end)
