local Workspace = require("spec.support.workspace")
local text = require("spec.support.text")

local assert_has = text.assert_has

local function insert(path, code)
  return ("AFFECT %s TRAVERSE Item LOCATE AFTER ALL INSERT { %s } END AFFECT\n"):format(path, code)
end

local function project(files)
  local space =
    Workspace.new({ ["qml/a.qml"] = "Item {\n}\n", ["qml/ui/b.qml"] = "Item {\n}\n", ["qml/c.qml"] = "Item {\n}\n" })
  space:write("mod.qmd", insert("/ui/b.qml", "b: 1") .. insert("/a.qml", "a: 1"))
  for name, contents in pairs(files or {}) do
    space:write(name, contents)
  end
  return space
end

local PATCHED = "Item {\n    a: 1\n}\n"

describe("apply-diffs", function()
  it("writes only the affected files, and says so", function()
    local space <close> = project()
    assert.equal(
      "Reading diff mod.qmd...\nWritten file new/out/ui/b.qml - 1 diff(s) applied.\nWritten file new/out/a.qml - 1 diff(s) applied.\n",
      (space:run("qmldiff apply-diffs qml/ new/out/ mod.qmd"))
    )
    assert.equal("a.qml ui/b.qml", space:files("new/out"))
    assert.equal("", (space:run("qmldiff apply-diffs --quiet qml out mod.qmd")))
  end)

  it("takes the hashtab as a first argument too, and warns of another version", function()
    local table_file = Workspace.hashtab({ { "17607111715072197239", "3.1" }, { 5, "a" } })
    local space <close> = project({ table = table_file, ["mod.qmd"] = insert("/a.qml", "~&5&~: 1") })
    local _, warnings = space:run("qmldiff apply-diffs --version 3.2 table qml out mod.qmd")
    assert.equal(PATCHED, space:read("out/a.qml"))
    assert.matches("table: warning: .*3%.1.*3%.2", warnings)
  end)

  it("takes a folder's diffs sorted, and not those below it", function()
    local space <close> = project({
      ["mods/b.qmd"] = insert("/a.qml", "b: 1"),
      ["mods/a.qmd"] = insert("/a.qml", "a: 1"),
      ["mods/old/c.qmd"] = "nonsense",
    })
    space:run("qmldiff apply-diffs qml out mods")
    assert.equal("Item {\n    a: 1\n    b: 1\n}\n", space:read("out/a.qml"))
  end)

  it("flattens in order of first AFFECT", function()
    local space <close> = project()
    space:run("qmldiff apply-diffs -f qml out mod.qmd")
    assert.equal("0_b.qml 1_a.qml", space:files("out"))
  end)

  it("writes many files #threads", function()
    local space <close> = Workspace.new()
    local blocks = {}
    for index = 1, 80 do
      space:write(("qml/%d/%d.qml"):format(index % 3, index), "Item {\n}\n")
      blocks[index] = insert(("/%d/%d.qml"):format(index % 3, index), "a: 1")
    end
    space:write("mod.qmd", table.concat(blocks))
    assert.equal(PATCHED:rep(80), (space:run("qmldiff apply-diffs -q qml out mod.qmd && cat out/*/*")))
  end)

  it("runs from any folder, whatever LUA_PATH says", function()
    local space <close> = project({ ["lpeg.lua"] = "os.exit(3)" })
    space:run("export LUA_PATH='./?.lua' LUA_INIT='os.exit(3)'; qmldiff apply-diffs qml out mod.qmd")
    assert.equal(PATCHED, space:read("out/a.qml"))
  end)

  it("shows the line with a caret, in colour only on a terminal #system", function()
    local space <close> = project({ ["mod.qmd"] = "AFFECT /a.qml\n\tTRAVERSE Žába > Row\nEND AFFECT" })
    assert_has(
      space:fail("qmldiff apply-diffs qml out mod.qmd"),
      "    2 | \tTRAVERSE Žába > Row\n      | \t         ^\n"
    )
    local on_terminal = "TERM=xterm NO_COLOR=%s script -qec "
      .. Workspace.quote(Workspace.command .. " apply-diffs qml out mod.qmd")
      .. " /dev/null"
    assert_has(select(2, space:fail(on_terminal:format(""))), "\27[1;31merror:")
    assert.is_nil(select(2, space:fail(on_terminal:format("1"))):find("\27"))
  end)

  it("exits with 2 on wrong usage, and has help", function()
    local space <close> = project()
    for _, arguments in ipairs({
      "",
      "frobnicate",
      "apply-diffs qml out",
      "apply-diffs --nope qml out mod.qmd",
      "apply-diffs mod.qmd qml out",
    }) do
      assert_has(space:fail("qmldiff " .. arguments, 2), "Usage: qmldiff")
    end
    assert_has(space:run("qmldiff --help"), "check-compatibility")
    assert_has(space:run("qmldiff apply-diffs --help"), "--keep-going")
    assert.matches("^qmldiff %d+%.%d+%.%d+\n$", (space:run("qmldiff --version")))
  end)

  describe("--clean", function()
    it("empties the destination only on success, and follows no link", function()
      local space <close> = project({
        ["out/old"] = "old",
        ["out/a.qml/deep"] = "old",
        ["other/keep"] = "",
        ["bad.qmd"] = "AFFECT /gone END AFFECT",
      })
      space:run("ln -s ../other out/ui")
      space:fail("qmldiff apply-diffs -c qml out mod.qmd bad.qmd")
      assert.equal("a.qml/deep old ui", space:files("out"))
      space:run("qmldiff apply-diffs -c qml out mod.qmd")
      assert.equal("a.qml ui/b.qml", space:files("out"))
      assert.equal("keep", space:files("other"))
    end)

    it("refuses a destination that holds what the run needs", function()
      local space <close> = project({ ["top.qmd"] = "LOAD parts/x.qmd", ["parts/x.qmd"] = "", ["links/note"] = "" })
      space:run("ln -s qml alias && ln -s ../mod.qmd links/mod.qmd")
      local before = space:files(".")
      for _, destination in ipairs({ "qml", "alias/", ".", "..", "/", "gone/..", "qml/ui", "parts", "links" }) do
        assert_has(
          space:fail("qmldiff apply-diffs -c qml " .. destination .. " links/mod.qmd top.qmd"),
          "refusing to clean"
        )
      end
      assert.equal(before, space:files("."))
    end)
  end)

  describe("loses no file", function()
    local OLD = { ["out/a.qml"] = "old", ["qml/a.qml"] = "Item {\n" .. ("    // filler\n"):rep(1000) .. "}\n" }

    for _, flag in ipairs({ "", "-c" }) do
      it("when a write fails halfway " .. flag, function()
        local space <close> = project(OLD)
        assert_has(
          space:fail(Workspace.small_files .. "qmldiff apply-diffs " .. flag .. " qml out mod.qmd"),
          "Cannot write out/a.qml"
        )
        assert.equal("a.qml", space:files("out"))
        assert.equal("old", space:read("out/a.qml"))
      end)
    end

    it("when the destination is read-only #plain", function()
      local space <close> = project(OLD)
      local user = space:as_ordinary_user()
      assert_has(space:fail("chmod 555 out; " .. user .. "./qmldiff apply-diffs qml out mod.qmd"), "Permission denied")
      assert.equal("old", space:read("out/a.qml"))
    end)

    it("when a folder is in a file's way", function()
      local space <close> = project({ ["out/ui/b.qml"] = "old", ["out/a.qml/x"] = "" })
      assert_has(space:fail("qmldiff apply-diffs qml out mod.qmd"), "it is a folder")
      assert.equal("old", space:read("out/ui/b.qml"))
      assert.equal("a.qml/x ui/b.qml", space:files("out"))
    end)

    it("when it is killed at any of its writes or renames #plain #system", function()
      for _, call in ipairs({ "write", "/^rename" }) do
        for count = 1, 2 do
          local space <close> = project({ ["out/a.qml"] = "old", ["out/ui/b.qml"] = "old" })
          local strace = ("strace -o /dev/null -e inject=%s:signal=KILL:when=%d "):format(call, count)
          space:fail(strace .. Workspace.command .. " apply-diffs -q qml out mod.qmd", 137)
          assert.equal("old", space:read("out/a.qml"))
          assert.is_truthy(({ old = true, ["Item {\n    b: 1\n}\n"] = true })[space:read("out/ui/b.qml")])
        end
      end
    end)
  end)

  it("--dry-run prints a diff that patch accepts, and writes nothing #system", function()
    local space <close> = project({
      ["qml/my file.qml"] = "Item {\n" .. ("    // line\n"):rep(20) .. "    x: 1\n}",
      ["more.qmd"] = 'AFFECT "/my file.qml" IMPORT A 1.0 TRAVERSE Item REMOVE x END AFFECT',
    })
    space:run("qmldiff apply-diffs --dry-run -c qml dry mod.qmd more.qmd >changes && test ! -e dry")
    space:run(
      "cp -r qml out && qmldiff apply-diffs qml out mod.qmd more.qmd && patch -d qml -p1 <changes && diff -r qml out"
    )
  end)

  it("--dry-run joins two changes just when their context would touch", function()
    for between, hunks in pairs({ [4] = 1, [6] = 1, [7] = 2 }) do
      local space <close> = Workspace.new({
        ["qml/a.qml"] = "Item {\n    x: 1\n" .. ("    // line\n"):rep(between) .. "    y: 1\n}\n",
        ["mod.qmd"] = "AFFECT /a.qml TRAVERSE Item REMOVE x REMOVE y END AFFECT",
      })
      assert.equal(hunks, select(2, space:run("qmldiff apply-diffs --dry-run qml dry mod.qmd"):gsub("\n@@ ", "")))
    end
  end)

  it("--clean refuses the working folder, though it holds nothing that the run reads", function()
    local space <close> = project({ ["here/notes"] = "mine" })
    assert_has(space:fail("cd here && qmldiff apply-diffs -c ../qml . ../mod.qmd"), "the working folder")
    assert.equal("notes", space:files("here"))
  end)

  it("--strict makes a warning an error", function()
    local space <close> = project({ ["warns.qmd"] = "AFFECT /a.qml TRAVERSE Item REMOVE nothing END AFFECT" })
    assert.matches(
      "warns.qmd:1:%d+: error: .*nothing",
      space:fail("qmldiff apply-diffs --strict qml out mod.qmd warns.qmd")
    )
    assert.equal("", space:files("out"))
  end)

  it("--keep-going drops a failing diff from every file and slot, but not those that it broke", function()
    local space <close> = project({
      ["mods/1.qmd"] = insert("/a.qml", "a: 1\n~{s}~") .. insert("/c.qml", "c: 1"),
      ["mods/2.qmd"] = "SLOT s INSERT { lost: 1 } END SLOT AFFECT /c.qml TRAVERSE Item REMOVE c END AFFECT AFFECT /ui/b.qml TRAVERSE Row END AFFECT",
      ["mods/3.qmd"] = "AFFECT /c.qml TRAVERSE Item RENAME c TO d END AFFECT",
      ["mods/4.qmd"] = "SLOT s INSERT { not QML } END SLOT",
      ["mods/5.qmd"] = "nonsense",
    })
    local errors = space:fail("qmldiff apply-diffs --keep-going qml out mods")
    assert.equal("Dropped mods/5.qmd\nDropped mods/2.qmd\nDropped mods/4.qmd\n", errors:match("Dropped.*"))
    assert.equal("a.qml c.qml", space:files("out"))
    assert.equal(PATCHED, space:read("out/a.qml"))
    assert.equal("Item {\n    d: 1\n}\n", space:read("out/c.qml"))
  end)

  it("--lua registers functions for every diff", function()
    local space <close> = project({
      ["tools.lua"] = 'qmldiff.action("mark", function(node, name, value) node:set(name, tostring(value)) end)',
      ["mod.qmd"] = 'AFFECT /a.qml RUN mark("a", 1) END AFFECT',
    })
    space:run("qmldiff apply-diffs --lua tools.lua qml out mod.qmd")
    assert.equal(PATCHED, space:read("out/a.qml"))
  end)
end)

describe("files as people save them", function()
  local QML = "Item {\n\t// žluť\n\tfunction go() {\n\t\ta()\n\t}\n}\n"
  local DIFF =
    '; 😀\nAFFECT /a.qml\n\tTRAVERSE Item\n\t\tREBUILD go LOCATE AFTER ALL INSERT { b() } END REBUILD\n\t\tLOCATE AFTER ALL\n\t\tINSERT {\n\t\t\t// 名前\n\t\t\tимя: "😀"\n\t\t}\nEND AFFECT\n'
  local WANTED = 'Item {\n\t// žluť\n\tfunction go() {\n\t\ta()\n\t\tb()\n\t}\n\t// 名前\n\tимя: "😀"\n}\n'
  local RULES = "M^(I)(.*)$\n-\n-\n-\né$2\n#\n"

  local FORMS = {
    CRLF = function(plain)
      return (plain:gsub("\n", "\r\n"))
    end,
    ["lone CR"] = function(plain)
      return (plain:gsub("\n", "\r"))
    end,
    ["a byte-order mark"] = function(plain)
      return "\u{FEFF}" .. plain
    end,
    ["no final newline"] = function(plain)
      return plain:sub(1, -2)
    end,
    ["UTF-16 LE"] = function(plain)
      return text.utf16(plain, "<I2")
    end,
    ["UTF-16 BE"] = function(plain)
      return text.utf16(plain, ">I2")
    end,
  }

  for name, form in pairs(FORMS) do
    it(name, function()
      local space <close> = Workspace.new({
        ["my qml/a.qml"] = QML,
        ["other/a.qml"] = form(QML),
        ["a b.qmd"] = form(DIFF),
        ["plain.qmd"] = DIFF,
        rules = form(RULES),
      })
      space:run("qmldiff apply-diffs 'my qml' 'my out' 'a b.qmd' && qmldiff apply-diffs other out plain.qmd")
      assert.equal(WANTED, space:read("my out/a.qml"))
      assert.equal(name:find("UTF") and WANTED or form(WANTED), space:read("out/a.qml"))
      assert_has(
        space:run("qmldiff create-hashtab --hashrules-name rules other t && qmldiff dump-hashtab t"),
        "\nétem = "
      )
      space:run("qmldiff hash-diffs t 'a b.qmd'")
      assert.not_equal(form(DIFF), space:read("a b.qmd"))
      space:run("qmldiff hash-diffs -r t 'a b.qmd'")
      assert.equal(form(DIFF), space:read("a b.qmd"))
    end)
  end

  it("a legacy code page passes through QML, and is refused by name in a diff", function()
    local space <close> = Workspace.new({
      ["qml/a.qml"] = "Item { // caf\233\n}\n",
      ["ok.qmd"] = insert("/a.qml", "a: 1"),
      ["bad.qmd"] = "\n" .. insert("/a.qml", '"caf\233"'),
    })
    space:run("qmldiff apply-diffs qml out ok.qmd")
    assert.equal("Item { // caf\233\n    a: 1\n}\n", space:read("out/a.qml"))
    assert.matches("bad.qmd:2:59: error: .*legacy code page", space:fail("qmldiff apply-diffs qml out bad.qmd"))
  end)

  it("UTF-16 without its mark is refused by name", function()
    local space <close> = Workspace.new({ ["qml/a.qml"] = QML, ["a.qmd"] = text.utf16(DIFF, "<I2"):sub(3) })
    assert.matches("a.qmd:1:%d+: error: .*UTF%-16", space:fail("qmldiff apply-diffs qml out a.qmd"))
  end)
end)
