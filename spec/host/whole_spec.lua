-- In the library, a mod is whole or absent.
local IMPORTS = require("spec.support.import_rules")
local assert_has = require("spec.support.text").assert_has
local support = require("spec.support.host")

local host, insert, patched = support.run, support.insert, support.patched
local STALE = "AFFECT /a.qml TRAVERSE Item > Row END AFFECT\n"
local A, B = " process /a.qml main.qml", " process /b.qml main.qml"

local function served(...)
  return "result " .. table.concat({ ... }, "\nresult ") .. "\n"
end

local function run(files, commands, environment)
  files["row.qml"] = "Item { Row { } }"
  local space <close> = support.workspace(files)
  local out, log = host(space, "build mods" .. commands, environment)
  return out:gsub("^built %d+\n", ""), log
end

describe("a mod that fails in a file", function()
  it("stays out of later files, with its slots, and the other mods stay", function()
    local files = {
      ["mods/1.qmd"] = insert("good: 1", "/a.qml") .. insert("good: 2\n~{s}~", "/b.qml"),
      ["mods/2.qmd"] = STALE .. insert("bad: 1", "/b.qml") .. "SLOT s INSERT { bad2: 1 } END SLOT",
    }
    local out, log = run(files, A .. B)
    assert.equal(served(patched("good: 1"), patched("good: 2")), out)
    assert_has(log, "Left mods/2.qmd out of /a.qml and of all later files")
    assert.not_matches("earlier files", log)
    assert.equal(served("NULL", patched("good: 2", "bad2: 1", "bad: 1")), (run(files, A .. B, "QMLDIFF_KEEP_GOING=0")))
  end)

  it("takes along the mods that require it, which come back with it", function()
    local files = {
      ["mods/1.qmd"] = STALE,
      ["mods/2.qmd"] = "REQUIRE 1.qmd",
      ["mods/3.qmd"] = "REQUIRE 2.qmd " .. insert("user: 1", "/b.qml"),
      ["new.qmd"] = insert("a: 1", "/a.qml"),
    }
    assert.equal(served("NULL", "NULL"), (run(files, A .. B)))
    assert_has(run(files, A .. " replace new.qmd mods/1.qmd" .. B), patched("user: 1"))
  end)

  it("gets another chance when that file is offered again, and no other", function()
    local files = { ["mods/1.qmd"] = STALE .. insert("b: 1", "/b.qml") }
    assert.equal(served("NULL", "NULL", "NULL"), (run(files, A .. B .. B)))
    assert.equal(served("NULL", "Item { Row { } }", patched("b: 1")), (run(files, A .. " process /a.qml row.qml" .. B)))
  end)

  it("is said to be in the files that were served before, through a slot too", function()
    local _, log = run({
      ["mods/1.qmd"] = insert("~{s}~", "/c.qml") .. insert("d: 1", "/d.qml") .. "SLOT s INSERT SLOT t END SLOT",
      ["mods/2.qmd"] = insert("b: 1", "/b.qml") .. STALE .. "SLOT t INSERT { c: 1 } END SLOT",
    }, B .. " process /c.qml main.qml process /d.qml main.qml" .. A)
    assert_has(log, "earlier files have been served with mods/2.qmd: /b.qml, /c.qml\n")
  end)

  it("fails too if the file cannot be parsed, or has no text", function()
    local files = { ["mods/1.qmd"] = insert("a: 1", "/a.qml") .. insert("b: 1", "/b.qml"), junk = "Item {" }
    assert.equal(served("NULL", "NULL"), (run(files, " process /a.qml junk" .. B)))
    assert.matches("result NULL\n$", (run(files, " nulls /a.qml" .. B)))
  end)
end)

describe("a mod that does nothing", function()
  it("is told of the later mod that adds its target", function()
    for _, statements in ipairs({ "TRAVERSE Row#extras", "ASSERT Row", "REBUILD x LOCATE AFTER { more } END REBUILD" }) do
      local _, log = run({
        ["mods/1.qmd"] = ("AFFECT /a.qml TRAVERSE Item %s END AFFECT"):format(statements),
        ["mods/2.qmd"] = insert("y: 1", "/a.qml"),
        ["mods/3.qmd"] = insert("Row { id: extras }", "/a.qml")
          .. "AFFECT /a.qml TRAVERSE Item SET x TO { more } END AFFECT",
        ["mods/4.qmd"] = insert("z: 1", "/a.qml"),
      }, A)
      assert_has(log, "mods/3.qmd adds it, but loads later")
    end
    assert.not_matches(
      "loads later",
      select(2, run({ ["mods/1.qmd"] = STALE, ["mods/2.qmd"] = insert("y: 1", "/a.qml") }, A))
    )
  end)

  it("is told that the table lacks its path, by the library and by `check`", function()
    local space <close> = support.workspace({
      ["qml/screen/Sleep.qml"] = "Item { }",
      ["mods/a.qmd"] = insert("x: 1", "/power/Sleep.qml") .. insert("x: 1", "/screen/Sleep.qml"),
    })
    space:run("qmldiff create-hashtab qml mods/hashtab")
    local _, log = host(space, "build mods")
    local _, checked = space:run("qmldiff check --hashtab mods/hashtab mods")
    for _, said in ipairs({ log, checked }) do
      assert.matches(
        "a.qmd:1:1: warning: /power/Sleep.qml is not in the hashtab[^\n]*did you mean `/screen/Sleep.qml`",
        said
      )
      assert.not_matches("a.qmd:2", said)
    end
  end)
end)

describe("a mod that Qt is sure to refuse", function()
  it("is the later of two that declare one variable", function()
    local declaring =
      "AFFECT /main.qml TRAVERSE Item REBUILD f LOCATE BEFORE ALL INSERT { let a; } END REBUILD END AFFECT"
    local files = { ["main.qml"] = "Item { function f() { } }", ["mods/a.qmd"] = declaring, ["mods/b.qmd"] = declaring }
    local out, log = run(files, support.PROCESS)
    assert.equal(served("Item { function f() {\n    let a;\n} }"), out)
    assert_has(log, "mods/b.qmd:1:73: error: ")
  end)

  for _, code in ipairs({
    "property alias a: none.x",
    "function f() { break }",
    "Item { id: Big }",
    "signal Big",
    "Component { A { } B { } }",
  }) do
    it("is left out for " .. code, function()
      local out, log =
        run({ ["mods/a.qmd"] = insert(code), ["mods/b.qmd"] = insert("property bool short") }, support.PROCESS)
      assert.equal(served(patched("property bool short")), out)
      assert.matches("mods/a.qmd:1:%d+: error: .*Qt will refuse", log)
    end)
  end

  for _, rule in ipairs(IMPORTS) do
    it("is left out for " .. rule[1], function()
      local out, log = run({ ["main.qml"] = IMPORTS.FILE, ["mods/a.qmd"] = rule[1] }, " process /m.qml main.qml")
      assert.equal(served("NULL"), out)
      assert.matches("mods/a.qmd:1:%d+: error: [^\n]*" .. rule[3], log)
    end)
  end
end)
