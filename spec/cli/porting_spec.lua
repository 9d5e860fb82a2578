-- `port` gives the right result, or says that it cannot.
local Workspace = require("spec.support.workspace")
local core = require("qmldiff.core")
local mods = require("spec.support.mods")
local text = require("spec.support.text")

local adding, in_item, in_run, item, run = mods.adding, mods.in_item, mods.in_run, mods.item, mods.run
local assert_has = text.assert_has

---The run of `port`, with what its output makes of the new file as `result`.
local function port(old, new, diff, options, files)
  files = files or {}
  files["old/m.qml"], files["new/m.qml"], files["mod.qmd"], files["none/x"] = old, new, diff, ""
  local space <close> = Workspace.new(files)
  local done = space:shell(("qmldiff port --types none %s old new mod.qmd"):format(options or ""))
  space:write("ported.qmd", done.out)
  local applied = space:shell(
    ("qmldiff apply-diffs --strict %s new out ported.qmd"):format((options or ""):match("%-%-version %S+") or "")
  )
  done.result = applied.status == 0 and text.tokens(space:read("out/m.qml") or "") or applied.err
  return done
end

local function with_id(id)
  return item(("Row { id: %s; property int count; Text { x: %s.count } }"):format(id, id))
end
local VIEW, PANE = with_id("view"), with_id("pane")

describe("port", function()
  -- The old file, the new one, the mod, and a part of the result.
  for name, case in pairs({
    ["an id before the colon of a condition"] = { VIEW, PANE, adding("y: a ? view : b"), "a ? pane : b" },
    ["an id that one function hides"] = {
      VIEW,
      PANE,
      adding("function f(view) { return view.x }\ny: view.x"),
      "return view.x } y: pane.x",
    },
    ["an id as a shorthand key"] = {
      VIEW,
      PANE,
      adding("y: f({ view }, { view: 1 })"),
      "f({ view: pane }, { view: 1 })",
    },
    ["an id beside a slot"] = { VIEW, PANE, adding("~{a}~\ny: view.x"), "y: pane.x" },
    ["an id in a template"] = {
      VIEW,
      PANE,
      "TEMPLATE T { y: view.x + ~{n}~ }" .. in_item("LOCATE AFTER ALL INSERT TEMPLATE T { n: view.y }"),
      "pane.x + pane.y",
    },
    ["an id in a fragment"] = {
      VIEW,
      PANE,
      in_item(
        "TRAVERSE Row > Text REBUILD x LOCATE AFTER ALL INSERT { + a.view + (b ? view : f({ view: 1 })) } END REBUILD END TRAVERSE"
      ),
      "pane.count + a.view + (b ? pane : f({ view: 1 }))",
    },
    ["an id in a HAS test"] = {
      VIEW,
      PANE,
      in_item("IF HAS Row#view SET y TO { 1 } ELSE SET y TO { 2 } END IF"),
      "y: 1",
    },
    ["a renamed property"] = {
      item("property int tool", "x: tool"),
      item("property int pen", "x: pen"),
      adding("y: tool + top.tool + other.tool"),
      "y: pen + top.pen + other.tool",
    },
    ["a renamed local"] = {
      run("const doc = next();", "load(doc);", "show();"),
      run("const entry = next();", "load(entry);", "show();"),
      in_run("LOCATE AFTER { load(doc); } INSERT { remember(doc); }"),
      "load(entry); remember(entry); show()",
    },
    ["a renamed parameter"] = {
      item("function run(a) { use(a) }"),
      item("function run(b) { use(b) }"),
      in_run("LOCATE BEFORE ALL INSERT { log(a); }"),
      "log(b); use(b)",
    },
    ["changed code around a REPLACE"] = {
      run("wait(10, slow)"),
      run("sleep(10, slow)"),
      in_run("LOCATE BEFORE ALL REPLACE STREAM / wait(10 / WITH STREAM / wait(20 /"),
      "sleep(20, slow)",
    },
    ["a LOCATE that would now stop too early"] = {
      run("open(); save(); close()"),
      run("if (old) { save(); } open(); save(); close()"),
      in_run("LOCATE BEFORE { save() } INSERT { log(); }"),
      "{ save() } open(); log(); save()",
    },
    ["an anchor that has changed before a new if"] = {
      run("push(model.page)", "close()"),
      run("push(page)", "done()", "if (narrow)", "    close()"),
      in_run("LOCATE BEFORE { push(model.page) } INSERT {\nlog(1)\n}"),
      "log(1) push(page) done() if (narrow) close()",
    },
    ["an anchor that has become a body"] = {
      run("a()", "save()"),
      run("a()", "if (dirty)", "    save()"),
      in_run("LOCATE BEFORE { save() } INSERT {\nbackup();\n}"),
      "backup(); if (dirty) save()",
    },
    ["an update of a member that is replaced"] = {
      run("prepare()", "a()", "close()"),
      run("prepare(true)", "a()", "close()"),
      in_item(
        ("REPLACE run WITH {\nfunction run() {\nprepare()\na()\nclose(mine)\n}\n} ;pin:%s"):format(
          core.pin("function run() { prepare() a() close() }")
        )
      ),
      "prepare(true) a() close(mine)",
    },
    ["an update of a value that is set"] = {
      item("x: f(a, 1, 2)"),
      item("x: f(b, 1, 2)"),
      in_item("SET x TO { f(a, 1, 3) }"),
      "x: f(b, 1, 3)",
    },
    ["an update of an object that is retyped"] = {
      item("Row { x: 1 }"),
      item("Row { x: 2 }"),
      in_item("RETYPE Row TO Flow"),
      "Flow { x: 2 }",
    },
    ["an update of an object that is copied and removed"] = {
      item("A { x: 1 }", "B { }"),
      item("A { x: 2 }", "B { }"),
      in_item(
        "LOCATE AFTER B REPLICATE A TRAVERSE A SET y TO { 1 } END TRAVERSE END REPLICATE LOCATE BEFORE B INSERT { z: 1 }"
      ),
      "z: 1 B { } A { x: 2; y: 1 }",
    },
    ["a changed import"] = {
      "import a.b 1.0\n" .. item(),
      "import a.b 2.0\n" .. item(),
      "AFFECT /m.qml IMPORT a.b 1.1 END AFFECT",
      "import a.b 2.0 Item",
    },
    ["a whole file's stream"] = {
      item("x: f(1, 2, 3)"),
      item("x: g(1, 2, 3)"),
      "AFFECT REBUILD /m.qml LOCATE AFTER STREAM / f(1, 2, 3 / INSERT { , 4 } END REBUILD",
      "g(1, 2, 3, 4)",
    },
  }) do
    it("follows " .. name .. ", and says nothing", function()
      local done = port(case[1], case[2], case[3])
      assert.same({ 0, "" }, { done.status, done.err })
      assert_has(done.result, text.tokens(case[4]))
    end)
  end

  -- The same, with what must be said, and then the status if it is not 1.
  for name, case in pairs({
    ["an id that is gone"] = { VIEW, item(), adding("y: view.x"), "4:4: error: nothing known defines `view`" },
    ["a rename that is not clear"] = {
      item("property var tool"),
      item("property var pen"),
      adding("y: top.tool"),
      "may have renamed it to `pen`",
    },
    ["a selector of such a rename"] = {
      item("property var tool"),
      item("property var pen"),
      in_item("RENAME tool TO mine"),
      "it may now be `pen`",
    },
    ["a name that a parameter would capture"] = {
      VIEW,
      PANE,
      adding("function f(pane) { return view.x }"),
      "4:27: error: in the update this would be `pane`",
    },
    ["a name that a local would capture, far into the code"] = {
      VIEW,
      PANE,
      adding("property string padding: 'a long way from the start'\nfunction f() { let pane; return view }"),
      "5:33: error: in the update this would be `pane`",
    },
    ["a name that a new local would capture"] = {
      run("a()"),
      run("let size = 1", "a()"),
      in_run("LOCATE AFTER ALL INSERT { b(size) }"),
      "which here is a local",
    },
    ["an operand that would be drawn away"] = {
      item("x: f(a)", "y: c ? a : 0"),
      item("x: f(a)", "y: c ? a * 2 : 0"),
      in_item("REBUILD y LOCATE BEFORE { a } REMOVE LOCATED INSERT { p + q } END REBUILD"),
      "changed the code",
    },
    ["a whole value that both have changed"] = {
      item("x: a"),
      item("x: a && b"),
      in_item("REPLACE x WITH { x: true }"),
      "        x: a\nnew/m.qml:3:5: note: the new version has\n        x: a && b\n",
    },
    ["code that both have added at one place"] = {
      run("a(1)", "b(1)"),
      run("a(1)", "theirs()", "b(1)"),
      in_item("REPLACE run WITH { function run() {\na(1)\nmine()\nb(1)\n} }"),
      "see that the order is right",
    },
    ["a match that has changed"] = {
      run("a(10); b(10)"),
      run("a(10); b(15)"),
      in_run("LOCATE BEFORE ALL REPLACE { 10 } WITH { 20 }"),
      "changed the code",
    },
    ["a match that is new"] = {
      run("a(10)"),
      run("if (b < 10) return", "a(10)"),
      in_run("LOCATE BEFORE ALL REPLACE { 10 } WITH { 20 }"),
      "now left alone",
      0,
    },
    ["a slot whose anchor is gone"] = {
      run("a()", "b()"),
      run("a(1)", "b()"),
      in_run("LOCATE AFTER { a() } INSERT SLOT s LOCATE AFTER ALL INSERT { c() }"),
      "changed the code",
    },
    ["a parameter among changed ones"] = {
      item("function run(a) { }"),
      item("function run(a, b) { }"),
      in_run("INSERT ARGUMENT c AT 1"),
      "changed the code",
    },
    ["an object that has gained a child"] = {
      item("A { x: 1 }"),
      item("A { x: 1; B { } }"),
      in_item("REMOVE A"),
      "the code that this takes away",
    },
    ["a type that both have changed"] = {
      item("A { id: a }"),
      item("C { id: a }"),
      in_item("RETYPE ?#a TO B"),
      "the code that this takes away",
    },
    ["a value that only the update has"] = {
      item(),
      item("x: 1"),
      in_item("SET x TO { 2 }"),
      "the code that this takes away",
    },
    ["an object that is gone"] = {
      item("A { x: 1 }"),
      item("z: 1"),
      in_item("TRAVERSE A REMOVE x END TRAVERSE"),
      "nothing that is clearly",
    },
    ["a removal among other changes"] = {
      item("x: 1", "y: 1"),
      item("y: 2"),
      in_item("REMOVE x"),
      "nothing that is clearly",
    },
    ["a removal that the update has made"] = {
      item("x: 1", "y: 1"),
      item("y: 1"),
      in_item("REMOVE x"),
      "removed this member too",
      0,
    },
    ["an object that the update has added"] = { item(), item("A { }"), adding("A { }"), "has this code already", 0 },
    ["one of two that it has added"] = { item(), item("A { }"), adding("A { } B { }"), "has some of this code", 0 },
    ["a statement that the update has added"] = {
      run("a()"),
      run("log(1)", "b()", "a()"),
      in_run("LOCATE AFTER ALL INSERT {\nlog(1)\n}"),
      "has this change already",
      0,
    },
    ["a value that the update has too"] = {
      item("x: 1"),
      item("x: 2"),
      in_item("REPLACE x WITH { x: 2 }"),
      "has this change already",
      0,
    },
    ["a part of a change"] = {
      run("a(1)", "m()", "b(1)"),
      run("a(2)", "m()", "b(1)"),
      in_run(
        "LOCATE BEFORE { a(1) } REMOVE LOCATED INSERT { a(2) } LOCATE BEFORE { b(1) } REMOVE LOCATED INSERT { b(2) }"
      ),
      "a part of this change",
    },
    ["an import that has lost its version"] = {
      "import a.b 1.0\n" .. item(),
      "import a.b\n" .. item(),
      "AFFECT /m.qml IMPORT a.b 1.0 END AFFECT",
      "without a version",
      0,
    },
    ["a branch that is no longer taken"] = {
      item("A { }"),
      item("x: 1"),
      in_item("IF HAS A SET y TO { 1 } END IF"),
      "none in the new",
    },
    ["a warning from applying it"] = { item(), item("x: 1"), in_item("REMOVE nothing"), "3:8: warning:", 0 },
  }) do
    it("tells of " .. name, function()
      local done = port(case[1], case[2], case[3])
      assert_has(done.err, case[4])
      assert.equal(case[5] or 1, done.status)
    end)
  end

  it("takes a statement that is left out away with its line", function()
    assert.equal(
      in_item("SET z TO { 1 }"),
      port(item("x: 1"), item(), in_item("  REMOVE x ;pin:12345678\nSET z TO { 1 }")).out
    )
  end)

  it("shows only the lines that differ, and not too many", function()
    local function long(word)
      return item("A {\n" .. text.numbered("a#N: " .. ("x + "):rep(30) .. word .. "Value", 8) .. "same: 1\n}")
    end
    local errors = port(long("old"), long("new"), in_item("REMOVE A")).err
    assert.matches("version has\n        %.%.%.[^\n]* oldValue\n.*\n        %.%.%.\nnew/m.qml", errors)
    assert.is_nil(errors:find("same"))
  end)

  it("says which file an object has gone to", function()
    local row = "Row { id: bar; spacing: 4; Button { icon: 'pen' } Button { icon: 'eraser' } }"
    local done =
      port(item(row), item("Tools { }"), in_item("TRAVERSE Row#bar END TRAVERSE"), "", { ["new/Tools.qml"] = row })
    assert_has(done.err, "new/Tools.qml:1:1: note: it seems to have gone to this file")
  end)

  it("keeps a range that holds the new version, and ports each version's branch", function()
    local ranged = 'VERSION ">=3 <4"\n' .. adding("y: 1")
    assert.equal(ranged, port(item(), item("x: 1"), ranged, "--version 3.5").out)
    local branched =
      in_item('IF VERSION "<2" TRAVERSE Row#view END TRAVERSE ELSE SET z TO { 1 } END IF\nSET y TO { view.x }')
    local done = port(VIEW, PANE, branched, "--from-version 1 --version 2")
    assert.same({ (branched:gsub("view.x", "pane.x")), "" }, { done.out, done.err })
    assert_has(port(VIEW, PANE, branched, "--version 2").err, "3:1: warning: this branch is for neither version")
    local only_old = in_item("IF VERSION 1 SET z TO { 1 } END IF")
    assert_has(port(VIEW, PANE, only_old, "--from-version 1 --version 2").err, "none is for the new")
    assert_has(port(VIEW, PANE, "VERSION 5\n" .. only_old, "--from-version 1 --version 2").err, "not for version 1")
  end)

  it("never writes a hashed name in the clear, and takes tables", function()
    local space <close> = Workspace.new({
      ["old/m.qml"] = item("x: backend.activeTool"),
      ["new/m.qml"] = item("x: backend.other"),
      ["mod.qmd"] = adding('y: backend.activeTool\nz: "qrc:/pen"'),
      rules = "A\nqrc:/pen\n#\n",
    })
    space:run(
      "qmldiff create-hashtab --hashrules-name rules old t1 && qmldiff create-hashtab --hashrules-name rules new t2"
    )
    assert_has(space:fail("qmldiff hash-diffs t1 mod.qmd && qmldiff port old new mod.qmd"), "Cannot resolve hash")
    local errors, printed = space:fail("qmldiff port --hashtab t1 --hashtab t2 old new mod.qmd")
    assert.equal(space:read("mod.qmd"), printed)
    assert_has(errors, "the update has no `activeTool`")
  end)

  it("ports a mod after the one that it requires", function()
    local done = port(
      VIEW,
      PANE,
      "REQUIRE base.qmd\n" .. in_item("TRAVERSE Base SET x TO { view.x } END TRAVERSE"),
      "",
      { ["base.qmd"] = adding("Base { }") }
    )
    assert.matches("^REQUIRE base.qmd\n.*pane.x", done.out)
    assert.equal("", done.err)
  end)
end)

describe("a file that has moved", function()
  local function moved_to(files, options)
    files["mod.qmd"] = adding("z: 1", "/a/big/S.qml")
    local space <close> = Workspace.new(files)
    local done = space:shell(("qmldiff port %s old new mod.qmd"):format(options or ""))
    return done.status == 0 and done.out:match("AFFECT (%S+)") or done.err
  end
  local SLIDER = item("Track { height: 4; radius: 2 }")

  it("follows its folder, though another is more like it", function()
    local files = {
      ["old/a/big/S.qml"] = SLIDER,
      ["old/a/small/S.qml"] = SLIDER,
      ["new/b/big/S.qml"] = item("x: 1"),
      ["new/b/small/S.qml"] = SLIDER,
    }
    assert.equal("/b/big/S.qml", moved_to(files))
  end)

  it("is known by its code, and not by its comments", function()
    local notice = "/* " .. text.numbered("term#N", 80) .. " */\n"
    assert.equal(
      "/T.qml",
      moved_to({ ["old/a/big/S.qml"] = notice .. SLIDER, ["new/T.qml"] = SLIDER, ["new/U.qml"] = notice .. item() })
    )
    assert_has(moved_to({ ["old/a/big/S.qml"] = SLIDER, ["new/S.qml"] = "Other { }" }), "it may be /S.qml")
  end)

  it("is not guessed, but may be named", function()
    local files = { ["old/a/big/S.qml"] = SLIDER, ["new/x/S.qml"] = SLIDER, ["new/y/S.qml"] = SLIDER }
    assert_has(moved_to(files), "it may be /x/S.qml or /y/S.qml: say which with --moved")
    assert.equal("/y/S.qml", moved_to(files, "--moved a/big/S.qml=/y/S.qml"))
    assert_has(moved_to(files, "--moved nonsense"), "--moved takes two paths")
  end)
end)
