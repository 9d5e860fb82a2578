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
  }
  for name, case in pairs(FOLLOWED) do
    it("follows " .. name, function()
      local space <close> = versions(case[1], case[2], "; why\n" .. affect(case[3]))
      assert.equal("; why\n" .. affect(case[4] or case[3]), (space:run("qmldiff port old new mod.qmd")))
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
    local wanted = space:read("mod.qmd"):gsub(qmldiff.hash("tools"), qmldiff.hash("bar")):gsub("^.-1%.1", "VERSION 2")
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
    assert.equal(".written-by-qmldiff a.qmd b.qmd parts/base.qmd", space:files("ported"))
    assert.equal(
      "VERSION 2\nSLOT more INSERT { x: bar.x } END SLOT AFFECT /ui/Bar.qml TRAVERSE ?#bar > Extra REMOVE x END AFFECT",
      space:read("ported/b.qmd")
    )
  end)
end)
