local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has

describe("Qt", function()
  it("runs what the library has patched", function()
    local space <close> = Workspace.new({
      ["main.qml"] = [[
import QtQuick

Item {
    property int price: 40
    function label() {
        return "costs " + price
    }
    Component.onCompleted: {
        console.log(label())
        Qt.callLater(Qt.quit)
    }
}
]],
      ["mods/a.qmd"] = [[
AFFECT /main.qml TRAVERSE Item
    REBUILD price LOCATE AFTER ALL INSERT { + tax } END REBUILD
    REBUILD label LOCATE BEFORE ALL INSERT { const name = "tea " } LOCATE AFTER { return } INSERT { name + } END REBUILD
    LOCATE AFTER ALL INSERT { property int tax: 2 }
END AFFECT]],
    })
    local build = Workspace.quote(Workspace.build)
    local printed =
      space:run(("%s/host-runner %s/libhost.so exit build mods process /main.qml main.qml"):format(build, build))
    space:write("patched.qml", printed:match("result (.*)"))
    local qml = require("spec.support.qt").QML
    assert_has(select(2, space:run(qml .. "main.qml")), "qml: costs 40")
    assert_has(select(2, space:run(qml .. "patched.qml")), "qml: tea costs 42")
  end)
end)
