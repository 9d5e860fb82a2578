-- Qt itself confirms each rule of names, and `check` must agree with that Qt's own descriptions.
local IMPORTS = require("spec.support.import_rules")
local RULES = require("spec.support.name_rules")
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local mods = require("spec.support.mods")
local qt = require("spec.support.qt")

local function file_with(code)
  return "import QtQuick 2.15\n" .. mods.item(code)
end

describe("Qt", function()
  it("refuses what each rule of names refuses, and takes its twin", function()
    local space <close> = Workspace.new()
    local texts = {}
    for _, rule in ipairs(RULES) do
      table.insert(texts, file_with(rule[1]))
      table.insert(texts, file_with(rule[2]))
    end
    local refusals, disagreements = qt.refusals(space, texts), {}
    for index, rule in ipairs(RULES) do
      table.insert(disagreements, not refusals[2 * index - 1] and "takes " .. rule[1] or nil)
      table.insert(disagreements, refusals[2 * index] and "refuses " .. rule[2] or nil)
    end
    assert.same({}, disagreements)
  end)

  for _, rule in ipairs(IMPORTS) do
    it("refuses the result of " .. rule[1] .. ", and takes its twin's", function()
      local space <close> = Workspace.new({ ["qml/m.qml"] = IMPORTS.FILE, ["judged/a.js"] = "", ["judged/b.js"] = "" })
      space:write("bad.qmd", rule[1])
      space:write("good.qmd", rule[2])
      space:run("qmldiff apply-diffs qml bad bad.qmd && qmldiff apply-diffs qml good good.qmd")
      local refusals = qt.refusals(space, { space:read("bad/m.qml"), space:read("good/m.qml") })
      assert_has(refusals[1], "qualifier")
      assert.is_false(refusals[2])
    end)
  end
end)

describe("check, with this machine's Qt", function()
  it("gives errors for a program that links it, and only hints for a folder", function()
    local space <close> = Workspace.new({
      ["mod.qmd"] = 'AFFECT /qml/main.qml TRAVERSE ?#gameName LOCATE AFTER ALL INSERT { colour: "red" } END AFFECT',
    })
    assert_has(space:fail("qmldiff check --root /usr/games/2048-qt mod.qmd"), "error: `Text` has no property `colour`")
    local _, said = space:run("qmldiff extract /usr/games/2048-qt qml && qmldiff check --strict --root qml mod.qmd")
    assert_has(said, "hint: `Text` has no property `colour`, as far as is known; did you mean `color`?")
  end)

  it("knows Qt 5's types well enough for errors", function()
    local space <close> = Workspace.new()
    local function said(code)
      space:write(
        "mod.qmd",
        ("AFFECT /qml/main.qml TRAVERSE ?#gameName LOCATE AFTER ALL INSERT { %s } END AFFECT"):format(code)
      )
      return space:shell("qmldiff check --root /usr/games/2048-qt mod.qmd").err
    end
    assert_has(said("Buton { }"), "error: no import or file brings a type `Buton`")
    assert_has(said("Menu { colour: 1 }"), "error: `Menu` has no property `colour`")
    assert.equal("", said("WorkerScript { }"))
  end)

  it("takes each rule's twin, by Qt's own descriptions", function()
    local space <close> = Workspace.new({ ["qml/m.qml"] = file_with("") })
    local types = Workspace.glob("/usr/lib/*/qt6/qml")[1]
    for _, rule in ipairs(RULES) do
      space:write("bad.qmd", mods.adding(rule[1]))
      space:write("good.qmd", mods.adding(rule[2]))
      space:fail(("qmldiff check --types %s --root qml bad.qmd"):format(types))
      space:run(("qmldiff check --strict --types %s --root qml good.qmd"):format(types))
    end
  end)
end)
