-- The files that mods bring. spec/system/guard_spec.lua puts them to Qt.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local mods = require("spec.support.mods")
local rcc = require("qmldiff.diff.rcc")

local MAIN = "import QtQuick\n" .. mods.item()
local CHECK = "qmldiff check --strict --types qt --root old "

---The mod `mods/mine`, with a new component and a replaced image.
local function with_mod()
  local space = Workspace.new(mods.with_qt({
    ["old/m.qml"] = MAIN,
    ["old/i/a.png"] = "\0old",
    ["new/m.qml"] = "import QtQuick\n" .. mods.item("Mine { size2: 1 }"),
    ["new/i/a.png"] = "\0new",
    ["new/Mine.qml"] = "import QtQuick\nItem { property int size2 }",
    ["new/é𝄞/b.txt"] = "b",
    ["new/.m.qml.swp"] = "\0",
    ["new/m.qml~"] = "{",
  }))
  space:run("qmldiff diff --output mods/mine old new")
  return space
end

describe("diff --output", function()
  it("writes the diff, an .rcc of the added files and a .qrr of the changed binary ones", function()
    local space <close> = with_mod()
    assert.equal("mine.files/i/a.png mine.qmd mine.qrr mine.rcc", space:files("mods"))
    assert.equal("R /i/a.png mine.files/i/a.png\n", space:read("mods/mine.qrr"))
    assert.equal("\0new", space:read("mods/mine.files/i/a.png"))
    space:run("qmldiff extract mods/mine.rcc back && cmp back/Mine.qml new/Mine.qml")
    assert.equal("Mine.qml é𝄞/b.txt", space:files("back"))
  end)

  it("writes a mod that only brings files, and is not called empty", function()
    local space <close> = Workspace.new({ ["old/a.png"] = "\0old", ["new/a.png"] = "\0new" })
    space:run("qmldiff diff --output mods/mine old new && qmldiff check --strict --root old mods")
    space:run("qmldiff bundle --output dist --root old --version 1 mods/mine.qmd && qmldiff check --strict dist/1")
    assert.equal("mine.files/a.png mine.qmd mine.qrr", space:files("dist/1"))
  end)

  it("leaves the last good mod if it fails, and no stale file if it does not", function()
    local space <close> = with_mod()
    local good = space:read("mods/mine.rcc")
    space:write("new/Mine.qml", "Item { x: + }")
    assert.matches(
      "^new/Mine.qml:1:%d+: error: .*nothing is written",
      (space:fail("qmldiff diff --output mods/mine old new"))
    )
    assert.equal(good, space:read("mods/mine.rcc"))
    space:run("qmldiff diff --output mods/mine.qmd old old")
    assert.equal("mine.qmd", space:files("mods"))
    assert_has(space:fail("qmldiff diff --output mods old old", 2), "the mod's name too")
  end)

  it("orders a folder's entries by their hashes, since Qt finds a name by halving", function()
    -- Their hashes are 0x4E16, 0x671, 0x7A and 0x62.
    local image = rcc.write({ ["/世"] = "<4>", ["/aa"] = "<3>", ["/z"] = "<2>", ["/b"] = "<1>" })
    assert.matches("<1>.*<2>.*<3>.*<4>", image)
  end)

  it("refuses a path that a .qrr cannot name", function()
    local space <close> = Workspace.new({ ["old/a b.png"] = "\0a", ["new/a b.png"] = "\0b" })
    assert_has(space:fail("qmldiff diff --output m old new"), "has a space")
  end)
end)

describe("the files of a mod", function()
  it("count as the root's, in a folder and beside a diff", function()
    local space <close> = with_mod()
    space:write("later.qmd", mods.adding("x: 1", "/Mine.qml"))
    space:run(CHECK .. "mods later.qmd && " .. CHECK .. "mods/mine.qmd")
    assert_has(space:fail("cp mods/mine.qmd alone.qmd && " .. CHECK .. "alone.qmd"), "a type `Mine`")
  end)

  it("go along with a bundle and a port", function()
    local space <close> = with_mod()
    space:run(
      "qmldiff bundle --output dist --root old --version 1 mods/mine.qmd && qmldiff port --output ported old old mods"
    )
    assert.equal(space:files("mods"), space:files("dist/1"))
    assert.equal(".written-by-qmldiff " .. space:files("mods"), space:files("ported"))
    local _, warnings = space:run("qmldiff bundle --root old mods/mine.qmd")
    assert_has(warnings, "only --output takes along")
  end)

  for _, case in ipairs({
    { "mods/bad.qrr", "\r\nX a b", "mods/bad.qrr:2:1: error: expected `R /resource/path file`" },
    { "mods/bad.qrr", "R /a.png none.png\r\n", "mods/bad.qrr:1:1: error: Cannot read file" },
    { "mods/bad.rcc", "qres\0\0\0\2", "mods/bad.rcc: error: this .rcc file is damaged" },
    { "mods/bad.rcc", "junk", "mods/bad.rcc: error: this .rcc file is damaged" },
  }) do
    it("cost only their mod: " .. case[3], function()
      local space <close> = with_mod()
      space:write(case[1], case[2])
      space:write("mods/bad.qmd", mods.adding("x: 1"))
      local errors, report = space:fail(CHECK .. "mods")
      assert_has(errors, case[3])
      assert.matches("bad.qmd +fails\n.*mine.qmd +applies", report)
      space:fail("qmldiff bundle --root old mods/bad.qmd")
      space:fail("qmldiff port old old mods/bad.qmd")
    end)
  end

  it("are refused if the .rcc is cut short by any amount", function()
    local space <close> = with_mod()
    local whole = space:read("mods/mine.rcc")
    for missing = 1, 5 do
      space:write("mods/mine.rcc", whole:sub(1, -missing - 1))
      assert_has(space:fail(CHECK .. "mods"), "damaged")
    end
  end)

  it("get a warning if two mods bring one path", function()
    local space <close> = with_mod()
    local _, warnings = space:run("cp mods/mine.rcc mods/other.rcc && qmldiff check --types qt --root old mods")
    assert_has(warnings, "mods/other.rcc: warning: mods/mine.rcc brings /Mine.qml too")
  end)
end)
