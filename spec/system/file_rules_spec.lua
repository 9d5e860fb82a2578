-- The library may leave a mod out only for what Qt really refuses, so each rule that it applies is put to Qt 5 and Qt 6.
local RULES = require("qmldiff.names.one_file.rules")
local host = require("spec.support.host")
local mods = require("spec.support.mods")
local qt = require("spec.support.qt")

---For each kind of rule, members that break it.
local BREACHES = {
  declared_twice = { "function f() { let a; let a }", "function f(a) { const a = 1 }" },
  stray_jump = { "function f() { break }", "function f() { switch (x) { case 1: continue } }" },
  empty_const = { "function f() { const a }" },
  case_twice = { "function f() { switch (x) { case 1: case 1: } }" },
  bad_id = { "Item { id: a.b }", "Item { id: a$ }", "Item { id: 1 }" },
  upper_case = { "Item { id: Clock }", "property int Size", "function Go() { }", "signal Gone" },
  lower_case = { "enum colour { Red }", "enum Colour { red }" },
  global_name = { "Item { id: console }", "function print() { }", "signal escape" },
  reserved = { "property bool short", "function f() { var native }" },
  alias_to_nothing = { "property alias a: nowhere", "Component { Item { property alias a: top } }" },
  bad_alias = { "property alias a: top.x + 1", "property alias a" },
  empty_readonly = { "readonly property int a" },
  required_with_value = { "required property int a: 1" },
  crowded_component = { "Component { Item { } Item { } }" },
  member_of_component = { "Component { property int a; Item { } }", 'Component { objectName: "a"; Item { } }' },
  empty_component = { "Component { }", "property Component a: Component { id: b }" },
  nested_component = { "component A: Item { component B: Item { } }" },
  mixed_connections = { "Connections { function onA() { } onB: f() }" },
}

-- names_spec.lua puts the imports to Qt, and a script's rule has its own spec below.
local TRIED_OTHERWISE = { bad_qualifier = true, stray_return = true }
local PLAIN = "import QtQuick 2.15\n" .. mods.item()

describe("a rule that needs only one file", function()
  for _, rule in ipairs(RULES) do
    if not TRIED_OTHERWISE[rule.kind] then
      it(("%s costs a mod only if both Qts refuse it"):format(rule.kind), function()
        local space <close> = host.workspace({ ["main.qml"] = PLAIN })
        local texts = {}
        for index, code in ipairs(BREACHES[rule.kind]) do
          texts[index] = "import QtQuick 2.15\n" .. mods.item(code)
          space:write("mods/mod.qmd", host.insert(code))
          local served = host.run(space, "build mods" .. host.PROCESS)
          assert.equal(rule.severity ~= "error", served:find(code, 1, true) ~= nil, code)
        end
        for _, qml in ipairs(rule.severity == "error" and { qt.QML, qt.QML5 } or {}) do
          for index, refusal in ipairs(qt.refusals(space, texts, qml)) do
            assert(refusal, qml .. "takes " .. texts[index])
          end
        end
      end)
    end
  end

  it("leaves out a mod that returns from the top of a script, as both Qts refuse that", function()
    local space <close> = host.workspace({
      ["judged/good.js"] = "var a = 1\n",
      ["judged/bad.js"] = "var a = 1\nreturn\n",
      ["mods/mod.qmd"] = "AFFECT REBUILD /good.js LOCATE AFTER ALL INSERT { return } END REBUILD",
    })
    local served, log = host.run(space, "build mods process /good.js judged/good.js")
    assert.is_nil(served:find("return"))
    assert.matches("outside any function", log)
    for _, qml in ipairs({ qt.QML, qt.QML5 }) do
      local importer = 'import QtQuick 2.15\nimport "%s.js" as S\nItem { }'
      local refusals = qt.refusals(space, { importer:format("good"), importer:format("bad") }, qml)
      assert.is_false(refusals[1])
      assert.is_string(refusals[2])
    end
  end)
end)
