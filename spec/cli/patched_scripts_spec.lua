-- A patched script gets the checks that code inside QML gets, and JSON that was valid stays valid.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has

local SCRIPT = "var size = 1\n\nfunction grow(step) {\n    size += step\n    return size\n}\n"

local function workspace(path, statements)
  return Workspace.new({
    ["qml/a.js"] = SCRIPT,
    ["qml/a.mjs"] = "export const size = 1\n",
    ["qml/a.json"] = '{ "a": 1, "b": 2 }\n',
    ["qml/loose.json"] = '{ "a": 1, "b": 2, }\n',
    ["mod.qmd"] = ("AFFECT REBUILD %s\n%s\nEND REBUILD\n"):format(path, statements),
  })
end

describe("a patched script", function()
  for _, case in ipairs({
    { "/a.js", "LOCATE AFTER { size += } INSERT { * }", "not well%-formed JavaScript.*mod.qmd:2:35: note" },
    { "/a.js", "LOCATE AFTER ALL INSERT { let size = 2 }", "mod.qmd:2:31: error: `size` is declared twice" },
    { "/a.js", "LOCATE BEFORE { return } INSERT { size ??= 2; }", "mod.qmd:2:40: error: Qt's JavaScript lacks" },
    { "/a.mjs", "LOCATE AFTER ALL INSERT { export const = 2 }", "not well%-formed JavaScript.*mod.qmd:2:40: note" },
  }) do
    it("is checked after " .. case[2], function()
      local space <close> = workspace(case[1], case[2])
      assert.matches(case[3], space:fail("qmldiff check --strict --root qml mod.qmd"))
    end)
  end

  it("may export, if it is a module", function()
    local space <close> = workspace("/a.mjs", "LOCATE AFTER ALL INSERT { export function more() { return size } }")
    assert.equal("", select(2, space:run("qmldiff check --strict --root qml mod.qmd")))
  end)

  it("gives diff a small mod for one word, and an error if the copy is broken", function()
    local space <close> = Workspace.new({ ["old/a.js"] = SCRIPT, ["new/a.js"] = SCRIPT:gsub("+=", "-=") })
    assert.is_nil(space:run("qmldiff diff old new"):find("function"))
    space:write("new/a.js", (SCRIPT:gsub("+=", "+= *")))
    assert_has(space:fail("qmldiff diff old new"), "new/a.js:4:")
  end)
end)

describe("patched JSON", function()
  local LAST_COMMA = 'LOCATE BEFORE { "b": 2 } REMOVE LOCATED'

  it("must stay valid", function()
    local space <close> = workspace("/a.json", LAST_COMMA)
    assert.matches("mod.qmd:%d+:%d+: error: [^\n]*JSON", space:fail("qmldiff check --root qml mod.qmd"))
  end)

  it("need not become valid", function()
    local space <close> = workspace("/loose.json", LAST_COMMA)
    space:run("qmldiff check --strict --root qml mod.qmd")
  end)
end)
