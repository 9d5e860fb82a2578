-- The shipped scripts on real modules, with Qt's own tools as the judges.
local Workspace = require("spec.support.workspace")
local json = require("qmldiff.base.json")

local MODULES = "/usr/lib/*/qt6/qml/QtQuick"

---How many of qmllint's warnings in the folder `qml` have each suggestion.
local function suggestions(space)
  space:run("/usr/lib/qt6/bin/qmllint --json lint.json $(find qml -name '*.qml') || true")
  local counts = { member = 0, parameter = 0, syntax = 0 }
  for _, file in ipairs(json.decode(space:read("lint.json")).files) do
    for _, warning in ipairs(file.warnings) do
      local advice = warning.suggestions and warning.suggestions[1] and warning.suggestions[1].message or ""
      local kind = advice:find("member of a parent element") and "member"
        or advice:find("handling a signal") and "parameter"
        or warning.type == "critical" and "syntax"
      if kind then
        counts[kind] = counts[kind] + 1
      end
    end
  end
  return counts
end

describe("on Qt's own modules", function()
  for script, kind in pairs({ qualify = "member", handlers = "parameter" }) do
    it(script .. ".lua removes qmllint's warnings of its kind, and changes nothing the second time", function()
      local space <close> = Workspace.new()
      space:run(("mkdir qml; cp -r %s/VirtualKeyboard qml"):format(MODULES))
      local before = suggestions(space)
      local path = Workspace.quote(("%s/diffs-examples/lua-script/%s.lua"):format(Workspace.project, script))
      space:run(("qmldiff script %s qml"):format(path))
      assert.is_true(before[kind] > 0)
      local after = suggestions(space)
      assert.equal(0, after[kind])
      assert.is_true(after.member <= before.member and after.parameter <= before.parameter)
      assert.equal(before.syntax, after.syntax)
      assert.equal("", (space:run(("qmldiff script --dry-run %s qml"):format(path))))
    end)
  end
end)

describe("the definitions for lua-language-server", function()
  it("name each method of the API, and no other", function()
    local definitions = Workspace.slurp("definitions/qmldiff.lua")
    local CLASSES =
      { node = "Node", document = "Document", project = "Project", tokens = "Tokens", references = "Reference" }
    for module, class in pairs(CLASSES) do
      local real, defined = {}, {}
      for name in Workspace.slurp("lua/qmldiff/api/" .. module .. ".lua"):gmatch("\nfunction methods:([%w_]+)") do
        real[name] = true
      end
      for name in definitions:gmatch("@field ([%w_]+) fun%(self: qmldiff%." .. class .. "[,)]") do
        defined[name] = true
      end
      assert.same(real, defined)
    end
  end)
end)
