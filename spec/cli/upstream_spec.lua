-- Mods, tables and verifiers that were made with the original.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local hash = require("qmldiff.core").hash
local insert = require("spec.support.host").insert

describe("numbers", function()
  local QML = 'Item { a: 0xC0FFEE; b: 0x20A0; c: 1e5; d: "1.5"; e: 0x10 }'

  it("give the words of both of the original's lexers", function()
    local space <close> = Workspace.new({ ["qml/main.qml"] = QML })
    local listed = space:run(
      "qmldiff create-hashtab qml table && qmldiff dump-hashtab table | cut -d' ' -f1 | LC_ALL=C sort | xargs"
    )
    assert.equal("/main.qml 1.5 A0 C0FFEE Item a b c d e e5 main.qml x10 x20A0 xC0FFEE\n", listed)
    space:write("old.qmd", insert(("y: 0~&%s&~; z: 0x20~&%s&~"):format(hash("xC0FFEE"), hash("A0"))))
    space:run("qmldiff apply-diffs --hashtab table qml out old.qmd")
    assert_has(space:read("out/main.qml"), "y: 0xC0FFEE; z: 0x20A0")
  end)

  it("are never hashed, whole or in part", function()
    local diff = "AFFECT /x.qml TRAVERSE X[.y=1.5] INSERT { z: [0xC0FFEE, 1e5, 0x10, 1 + e5] } END AFFECT"
    local space <close> = Workspace.new({ ["qml/main.qml"] = QML, ["mod.qmd"] = diff })
    space:run("qmldiff create-hashtab qml table && qmldiff hash-diffs table mod.qmd")
    assert.equal(diff:gsub("%+ e5", "+ ~&" .. hash("e5") .. "&~"), space:read("mod.qmd"))
  end)
end)

describe("of two texts with one hash", function()
  local function kept(files)
    local space <close> = Workspace.new(files)
    local out, warnings = space:run("qmldiff create-hashtab qml table && qmldiff dump-hashtab table")
    local word = out:match("(%w+) = " .. hash("dy"))
    assert.matches("^[^\n]*keeps the one met last, `" .. word .. "`\n$", warnings)
    return word
  end

  it("the last in a file stays", function()
    assert.equal("eX", kept({ ["qml/a.qml"] = "dy eX" }))
    assert.equal("dy", kept({ ["qml/a.qml"] = "dy eX dy" }))
  end)

  it("a name comes before its file's words, and after those of earlier files", function()
    assert.equal("eX", kept({ ["qml/a.qml"] = "dy", ["qml/eX"] = "" }))
    assert.equal("eX", kept({ ["qml/dy/a.qml"] = "eX" }))
    assert.equal("dy", kept({ ["qml/a.qml"] = require("spec.support.text").utf16("eX", "<I2"), ["qml/b.qml"] = "dy" }))
  end)

  it("that of the last file stays, whichever thread reads it #threads", function()
    for last, other in pairs({ dy = "eX", eX = "dy" }) do
      local files = { ["qml/z.qml"] = last }
      for index = 1, 200 do
        files[("qml/f%03d.qml"):format(index)] = ("word "):rep(2000) .. (index == 1 and last or other)
      end
      assert.equal(last, kept(files))
    end
  end)
end)

describe("a verifier", function()
  local function workspace()
    return Workspace.new({
      table = Workspace.hashtab({ { 1, "x" } }),
      ["qml/main.qml"] = "Item { }",
      ["good.qmd"] = insert("x: 1"),
      ["top.qmd"] = "    LOAD part.qmd\n",
      ["part.qmd"] = insert("x: ~&404&~"),
    })
  end

  it("may pass --collect-hash-errors", function()
    local space <close> = workspace()
    local command = "qmldiff apply-diffs --hashtab table --collect-hash-errors qml out "
    assert_has(space:run(command .. "good.qmd"), "Written file")
    assert_has(space:fail(command .. "top.qmd"), "(On behalf of 'top.qmd'): Cannot resolve hash 404")
  end)

  it("finds the top-level diff among those that need a hash", function()
    local space <close> = workspace()
    local _, out = space:fail("qmldiff check-compatibility table top.qmd")
    assert_has(out, "  - 404 required by part.qmd, top.qmd\n")
  end)
end)
