-- The guard in libqmldiff, under a host that acts as the tablet's does. `make test-tablet` runs this on ARM.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has

local quote = Workspace.quote

local function adding(code, path)
  return ("AFFECT %s TRAVERSE QtObject LOCATE AFTER ALL\nINSERT { %s } END AFFECT\n"):format(path or "/m.qml", code)
end

for qt in (os.getenv("QMLDIFF_QTS") or "libQt5Qml.so.5 libQt6Qml.so.6"):gmatch("%S+") do
  describe("a host like the tablet's, with " .. qt, function()
    local function workspace(bad)
      return Workspace.new({
        ["m.qml"] = 'import QtQml 2.0\nQtObject {\n    property Part part: Part { size: 1 }\n    Component.onCompleted: console.warn("made", objectName)\n}\n',
        ["Part.qml"] = "import QtQml 2.0\nQtObject { property int size }\n",
        ["mods/a.qmd"] = bad,
        ["mods/b.qmd"] = adding('objectName: "good"'),
      })
    end
    local function start(space, variables)
      local program = ("%s %s"):format(quote(Workspace.build .. "/tablet"), quote(Workspace.build .. "/libqmldiff.so"))
      local command =
        "HOME=$PWD XDG_CACHE_HOME= LC_ALL=C.UTF-8 QT_FORCE_STDERR_LOGGING=1 TABLET_QT=%s %s %s %s mods m.qml Part.qml"
      local _, log = space:run(command:format(qt, variables or "QMLDIFF_GUARD=1", Workspace.emulator, program))
      return log
    end

    it("starts without the mod that Qt refuses, but only if the guard is asked for", function()
      local space <close> = workspace(adding("objectNmae: 1"))
      assert.is_nil(start(space, ""):find("made"))
      for _ = 1, 2 do
        assert.matches(
          "mods/a.qmd:2:10: error: Qt refuses this: .*objectNmae.*Left mods/a.qmd out.*made good",
          start(space)
        )
      end
    end)

    it("takes a mod that fails in a later file out of the earlier one", function()
      local space <close> =
        workspace(adding('property int a: console.warn("half")') .. "AFFECT /Part.qml TRAVERSE Gone END AFFECT")
      assert_has(start(space, ""), "qml: half")
      local log = start(space)
      assert_has(log, "made good")
      assert.is_nil(log:find("qml: half"))
    end)

    it("comes back from mods that only a real start shows to be bad", function()
      local space <close> = workspace(adding("property QtObject none; none.objectName: 'x'"))
      assert_has(start(space), "Qt has failed on this")
      assert.matches("Left mods/a.qmd out.*made good", start(space))
      space:write("mods/a.qmd", adding('property int a: { console.warn("hangs"); while (true) { } }'))
      local killer = 'rm -f log; "$@" 2>log & until grep -qs hangs log; do sleep 0.05; done; kill -9 $!; wait'
      for _ = 1, 2 do
        start(space, "QMLDIFF_GUARD=1 timeout 100 sh -c " .. quote(killer) .. " -")
      end
      assert.matches("Left mods/a.qmd out.*made good", start(space))
    end)

    it("describes the types beside a hashtab that it collects", function()
      local space <close> = workspace("")
      start(space, "QMLDIFF_GUARD=1 QMLDIFF_HASHTAB_CREATE=$PWD/table")
      assert_has(space:read("table.qmltypes"), "Module {")
    end)
  end)
end
