local Workspace = require("spec.support.workspace")
local core = require("qmldiff.core")
local generator = require("spec.support.generator")
local mods = require("spec.support.mods")
local page = require("spec.support.page")
local text = require("spec.support.text")

local assert_has, item = text.assert_has, mods.item
local PAGE, edited = page.PAGE, page.edited

---The diff on one line and without its pins, once it has been seen to give the new file, portably.
local function diff(new, old)
  local space <close> = Workspace.new({ ["old/p.qml"] = old or PAGE, ["new/p.qml"] = new })
  local _, warnings = space:run("qmldiff diff old/p.qml new/p.qml >p.qmd && qmldiff apply-diffs old out p.qmd")
  local function without_braces(code)
    return (text.tokens(code):gsub(": { (if %( a %) b %( %) else c %( %)) }", ": %1"))
  end
  assert.equal(without_braces(new), without_braces(space:read("out/p.qml")))
  local written = space:read("p.qmd"):gsub(";pin:%x+", ";pin"):gsub("%s+", " ")
  return (written:gsub("^AFFECT /p.qml (.*) END AFFECT $", "%1")), warnings, space:read("out/p.qml")
end

describe("diff", function()
  local IN_SAVE = "TRAVERSE ?#page REBUILD save %s END REBUILD END TRAVERSE"
  for _, case in ipairs({
    { 'title: "Notes"', 'title: "Memos"', 'TRAVERSE ?#page REPLACE title WITH { title: "Memos" } ;pin END TRAVERSE' },
    { "id: status", "id: status; z: 1", "TRAVERSE ?#status LOCATE AFTER ALL INSERT { z: 1 } END TRAVERSE" },
    { "; width: 300", "", 'TRAVERSE ?#page > Column > Button[.text="Quit"] REMOVE width ;pin END TRAVERSE' },
    { "height: 40", "", "TRAVERSE ?#page > Bar:header REMOVE height ;pin END TRAVERSE" },
    {
      '        Button { text: "Save"; width: 80 }\n',
      "",
      'TRAVERSE ?#page > Column REMOVE Button[.text="Save"] ;pin END TRAVERSE',
    },
    { "    Column {", "    z: 1\n    Column {", "TRAVERSE ?#page LOCATE AFTER states INSERT { z: 1 } END TRAVERSE" },
    { "function save", "function store", "TRAVERSE ?#page RENAME save TO store END TRAVERSE" },
    { "save(name)", "save(name, force)", IN_SAVE:format("INSERT ARGUMENT force AT 1") },
    { "save(name)", "save()", IN_SAVE:format("REMOVE ARGUMENT name AT 0") },
    {
      '"failed"',
      '"error"',
      IN_SAVE:format('LOCATE BEFORE { status.text = "failed" } REMOVE LOCATED INSERT { status.text = "error" }'),
    },
    { "        file.close()\n", "", IN_SAVE:format("LOCATE BEFORE { file.close() } REMOVE LOCATED") },
    {
      "file.close()",
      "file.close()\n        log(name)",
      IN_SAVE:format("LOCATE AFTER { file.close() } INSERT { log(name) }"),
    },
    { "const file", "begin()\n        const file", IN_SAVE:format("LOCATE BEFORE ALL INSERT { begin() }") },
    {
      "(!file)",
      "(!file || locked)",
      IN_SAVE:format("LOCATE AFTER { !file } INSERT { || locked }"),
    },
    { "2.15\n", "2.15\nimport Tools 1.0 as T\n", "IMPORT Tools 1.0 T" },
  }) do
    it("writes " .. case[3], function()
      local written, warnings = diff(edited(case[1], case[2]))
      assert.same({ case[3], "" }, { written, warnings })
    end)
  end

  it("edits what no selector names in the smallest member that has a name", function()
    assert.matches("^TRAVERSE %?#page RE%u+ states ", (diff(edited('"shut"', '"closed"'))))
    assert.matches(
      "^AFFECT REBUILD /p.qml LOCATE BEFORE { import QtQuick 2.15 } REMOVE LOCATED",
      (diff(edited("2.15", "6.0")))
    )
  end)

  it("finds a repeated statement by a landmark before it", function()
    local written = diff(mods.run("save()", "prepare(all)", "stop()"), mods.run("save()", "prepare(all)", "save()"))
    assert_has(written, "LOCATE AFTER { prepare(all) } LOCATE BEFORE { save() } REMOVE LOCATED INSERT { stop() }")
  end)

  it("counts repeats up to a limit, and beyond it rewrites more", function()
    local function locates_past(repeats)
      local before = ("save()\n"):rep(repeats)
      local written = diff(mods.run(before .. "stop()", "save()"), mods.run(before .. "save()", "save()"))
      local _, locates = written:gsub("LOCATE ", "")
      return locates
    end
    assert.same({ 21, 0 }, { locates_past(20), locates_past(21) })
  end)

  it("keeps a line break that changes the meaning, new comments, and the layout of new code", function()
    assert_has(diff(edited("return true", "return\n true")), " save ")
    local old = item("a: f(1)", "z: 1", "Row {\n    b: 1\n}")
    local new = item("a: g(1) || 2 // why", "z: 1", "Row {\n    // how\n    b: 1\n\n    c: [1,\n        2]\n}"):gsub(
      "\n +\n",
      "\n\n"
    )
    local _, _, result = diff(new, old)
    assert.equal(new, result)
  end)

  it("puts braces round a value that the original cannot parse, and warns of what they do not cure", function()
    local space <close> = Workspace.new({
      ["a.qml"] = item(),
      ["b.qml"] = item("onA: if (b) c()"),
      ["c.qml"] = item("function f(): int { }"),
    })
    assert_has(space:run("qmldiff diff a.qml b.qml"), "onA: { if (b) c() }")
    local _, warnings = space:run("qmldiff diff a.qml c.qml")
    assert_has(warnings, "c.qml: warning: this change cannot be written portably")
  end)

  it("warns of a fault that Qt will find in the edited copy", function()
    local _, warnings = diff(item("property alias a: tpo.x"), item())
    assert_has(warnings, "new/p.qml:3:23: warning: the component has no id `tpo` for the alias `a`")
    assert_has(warnings, "did you mean `top`?")
  end)

  it("turns any file into any other", function()
    for seed = 1, 15 do
      math.randomseed(seed)
      assert.is_string((diff(generator.file(), generator.file())), "seed " .. seed)
    end
  end)

  it("compares trees, reports what a diff cannot say, and can hash", function()
    local space <close> = Workspace.new({
      ["old/ui/my page.qml"] = edited("80", "80 /* secret */"),
      ["new/ui/my page.qml"] = edited("width: 80", "width: 90 /* secret */ + 1"),
      ["old/data.json"] = '{ "pen": false }',
      ["new/data.json"] = '{ "pen": true }',
      ["old/same.qml"] = "Item { }",
      ["new/same.qml"] = "Item {\n}",
      ["old/icon.png"] = "\0a",
      ["new/icon.png"] = "\0b",
      ["old/gone.qml"] = "Item { }",
      ["new/come.qml"] = "Item { }",
    })
    local _, warnings = space:run("qmldiff create-hashtab old t && qmldiff diff --hashtab t old new >p.qmd")
    for _, wanted in ipairs({
      "old: warning: 1 file(s) removed",
      "1 file(s) added, which only --output",
      "binary",
      "only comments or layout",
    }) do
      assert_has(warnings, wanted)
    end
    assert.is_nil(space:read("p.qmd"):find("Button") or space:read("p.qmd"):find("secret"))
    space:run("qmldiff apply-diffs --strict t old out p.qmd")
    assert.equal("data.json ui/my page.qml", space:files("out"))
    assert.equal(text.tokens(edited("80", "90 + 1")), text.tokens(space:read("out/ui/my page.qml")))
  end)

  it("prints nothing when the new file is broken", function()
    local space <close> =
      Workspace.new({ ["a.qml"] = PAGE, ["b.qml"] = edited("file.close()", "file close()"), ["c.qml"] = "Page {" })
    for name, place in pairs({ b = "22:14", c = "1:6" }) do
      local errors, printed = space:fail("qmldiff diff a.qml " .. name .. ".qml")
      assert_has(errors, name .. ".qml:" .. place .. ": error: ")
      assert.equal("", printed)
    end
  end)

  it("proves a diff by applying it", function()
    local Source, differ = require("qmldiff.base.source"), require("qmldiff.diff.differ")
    local old, new = Source.new("a", item("x: 1")), Source.new("b", item("x: 2"))
    assert.is_table(differ.prove("/m.qml", old, new, mods.in_item("REPLACE x WITH { x: 2 }")))
    assert.is_nil((differ.prove("/m.qml", old, new, mods.in_item("REPLACE x WITH { x: 3 }"))))
  end)
end)

describe("a pin", function()
  it("keeps its value in every release", function()
    assert.same(
      { "0d9841c1", "fa9fd4ea", "d0fc2797" },
      { core.pin("x: 1"), core.pin('Text { text: "a b" }'), core.pin("for (;;) f()") }
    )
    assert.equal(core.pin("f(a)\nb()"), core.pin("f( a ); /* c */ b();\r\n"))
  end)

  for _, case in ipairs({
    { "REMOVE x ;pin:%s", "x: 1" },
    { "REPLACE x WITH {\nx: 3\n} ;pin:%s", "x: 1" },
    { "SET x TO { 3 } ; why ;pin:%s", "x: 1" },
    { "REBUILD x LOCATE AFTER ALL INSERT { + 1 }\nEND REBUILD ;pin:%s", "x: 1" },
  }) do
    it("warns when the code has changed under " .. case[1]:match("%u+"), function()
      local space <close> = Workspace.new({
        ["same/m.qml"] = item("x : 1; // as before"),
        ["other/m.qml"] = item("x: 2"),
        ["mod.qmd"] = mods.in_item(case[1]:format(core.pin(case[2]))),
        ["first.qmd"] = mods.in_item("SET x TO { 5 }"),
      })
      space:run("qmldiff apply-diffs --strict same out mod.qmd")
      local _, warnings = space:run("qmldiff apply-diffs other out mod.qmd")
      assert.matches(
        "^mod.qmd:3:1: warning: the code that this takes away has changed.*other/m.qml:3:5: note",
        warnings
      )
      _, warnings = space:run("qmldiff apply-diffs same out first.qmd mod.qmd")
      assert.matches("^mod.qmd:3:1: warning: this re%a+ code that first.qmd put there", warnings)
      space:run("qmldiff create-hashtab same t && qmldiff hash-diffs t mod.qmd")
      space:fail("qmldiff apply-diffs --strict t other out mod.qmd")
    end)
  end
end)
