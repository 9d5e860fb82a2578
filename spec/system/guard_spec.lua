-- The guard and the files of mods under `run`, in a program that is built here with Qt 5 and with Qt 6.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local rcc = require("qmldiff.diff.rcc")
local viewers = require("spec.support.viewers")

local USER =
  'import QtQml 2.0\nQtObject {\n    property string value: "old"\n    property Part part: Part { size: 2 }\n}\n'
local PART = "import QtQml 2.0\nQtObject { property int size }\n"

---The code is on line 2, from column 10.
local function adding(code, path)
  return ("AFFECT %s TRAVERSE QtObject LOCATE AFTER ALL\nINSERT { %s } END AFFECT\n"):format(path or "/m.qml", code)
end

local GOOD = 'AFFECT /m.qml TRAVERSE QtObject SET value TO { "new" } END AFFECT'

for _, major in ipairs({ 5, 6 }) do
  describe("under Qt " .. major, function()
    local function workspace(files)
      files["r.rcc"], files["mods/good.qmd"] =
        rcc.write({ ["/m.qml"] = USER, ["/Part.qml"] = PART }), files["mods/good.qmd"] or GOOD
      return Workspace.new(files)
    end
    local function command(options, arguments)
      local line =
        "HOME=$PWD XDG_CACHE_HOME=${CACHE:-} LC_ALL=C.UTF-8 QT_FORCE_STDERR_LOGGING=1 %s run %s -- %s/viewer image=r.rcc %s"
      return line:format(Workspace.command, options or "mods", viewers.built(major).path, arguments or "qrc:/m.qml")
    end
    local function start(space, options, arguments)
      return space:run(command(options, arguments))
    end

    for name, case in pairs({
      ["has a typo"] = { adding("objectNmae: 1"), "bad.qmd:2:10: error: Qt refuses this: qrc:/m.qml:6" },
      ["breaks a file that it does not touch"] = {
        "AFFECT /Part.qml TRAVERSE QtObject\nREMOVE size END AFFECT",
        "bad.qmd:2:1: error: Qt refuses",
      },
      ["fills another's slot"] = {
        "SLOT s\nINSERT { wrong: 1 } END SLOT",
        "bad.qmd:2:10: error: Qt refuses",
        adding("~{s}~"),
      },
      ["has a name twice in a script"] = { adding("function f() { let a; let a }"), "bad.qmd:2:36: error: " },
    }) do
      it("leaves out a mod that " .. name .. ", and those that require it", function()
        local space <close> = workspace({
          ["mods/a.qmd"] = case[3] or adding("property int fine"),
          ["mods/bad.qmd"] = case[1],
          ["mods/needy.qmd"] = "REQUIRE bad.qmd " .. GOOD:gsub("new", "needy"),
        })
        for _ = 1, 2 do
          local out, log = start(space)
          assert.equal("new\n", out)
          assert_has(log, case[2])
          assert.is_nil(log:find("Left [^\n]*/a.qmd"))
        end
      end)
    end

    it("judges nothing when it is turned off, and again when a mod changes", function()
      local space <close> = workspace({ ["mods/bad.qmd"] = adding("objectNmae: 1") })
      assert.equal("none\n", (start(space, "--no-guard mods")))
      assert.equal("none\n", (space:run("QMLDIFF_GUARD=0 " .. command())))
      assert.equal("new\n", (start(space)))
      space:write("mods/bad.qmd", adding('Component.onCompleted: value += "!"'))
      assert.equal("new!\n", (start(space)))
    end)

    it("starts no child once it has a verdict, and outlives a memory that is damaged or cannot be written", function()
      local space <close> = workspace({ ["mods/bad.qmd"] = adding("objectNmae: 1"), file = "" })
      local function children()
        return tonumber(
          (
            space:run(
              ("strace -f -o trace -e trace=prctl sh -c %s >/dev/null; grep -c PDEATHSIG trace; true"):format(
                Workspace.quote(command())
              )
            )
          )
        )
      end
      assert.is_true(children() > 0)
      assert.equal(0, children())
      space:run("for file in .cache/qmldiff/*; do head -c 50 $file >cut && mv cut $file; done")
      assert.equal("new\n", (start(space)))
      assert.equal("new\n", (space:run("CACHE=$PWD/file; " .. command())))
    end)

    it("keeps a mod whose type comes late, and leaves one whose type never comes out from the next start", function()
      local late = "AFFECT /m.qml IMPORT late 1.0 END AFFECT " .. adding("property QtObject more: Late { }")
      local space <close> = workspace({ ["mods/late.qmd"] = late })
      for _ = 1, 2 do
        assert.matches("\nnew\n$", (start(space, nil, "qrc:/Part.qml type=late qrc:/m.qml")))
      end
      local out, log = start(space)
      assert.equal("none\n", out)
      assert.matches("late.qmd:1:15: error: Qt has failed on this. Start the program again", log)
      out, log = start(space)
      assert.equal("new\n", out)
      assert.matches('late.qmd:1:15: error: Qt failed on this in an earlier start: .*"late" is not installed', log)
    end)

    it("leaves a mod whose object cannot be made out from the next start", function()
      local space <close> = workspace({ ["mods/bad.qmd"] = adding("required property int index") })
      assert.equal("none\n", (start(space)))
      assert.equal("new\n", (start(space)))
    end)

    it("finds the mod that has made an object without its required property", function()
      local space <close> = workspace({ ["mods/bad.qmd"] = adding("property Page other: Page { }") })
      local page = "import QtQml 2.15\nQtObject { required property int size }\n"
      space:write("r.rcc", rcc.write({ ["/m.qml"] = USER, ["/Part.qml"] = PART, ["/Page.qml"] = page }))
      assert.equal("none\n", (start(space)))
      local out, log = start(space)
      assert.equal("new\n", out)
      assert_has(log, "bad.qmd:2:10: error: Qt failed on this in an earlier start")
    end)

    it("leaves out a mod that makes two files need each other", function()
      local space <close> =
        workspace({ ["mods/bad.qmd"] = adding("property Component c: Component { Page { } }", "/Part.qml") })
      local page = "import QtQml 2.0\nQtObject { property Part part: Part { } }\n"
      space:write("r.rcc", rcc.write({ ["/m.qml"] = USER, ["/Part.qml"] = PART, ["/Page.qml"] = page }))
      local out, log = start(space)
      assert.equal("new\n", out)
      assert.matches("bad.qmd:%d+:%d+: error: Qt refuses this", log)
    end)

    it("has only the mods of the last good start after a new one has crashed two", function()
      local space <close> = workspace({})
      start(space)
      space:write("mods/bad.qmd", adding("property bool fatal: true"))
      for _ = 1, 2 do
        assert.is_not.equal(0, space:shell(command()).status)
      end
      for _ = 1, 2 do
        local out, log = start(space)
        assert.equal("new\n", out)
        assert.matches("\n%[qmldiff%]: Error[^\n]*bad.qmd", log)
      end
      space:write("mods/bad.qmd", adding('Component.onCompleted: value += "!"'))
      assert.equal("new!\n", (start(space)))
    end)

    it("counts no crash that comes after the event loop has turned", function()
      local space <close> = workspace({})
      for _ = 1, 4 do
        assert.equal("new\n", space:shell(command(nil, "qrc:/m.qml loop abort")).out)
      end
    end)

    it("gives the mods back to a program that fails without them too", function()
      local space <close> = workspace({})
      local shown = {}
      for index = 1, 4 do
        shown[index] = space:shell(command(nil, "qrc:/m.qml abort")).out
      end
      assert.same({ "new\n", "new\n", "old\n", "new\n" }, shown)
    end)

    it("names the line of an error at run time, keeps the mod, and passes the message on", function()
      local space <close> =
        workspace({ ["mods/odd.qmd"] = adding("function f() {\nlet a = 1\nreturn vanished.x\n}\nproperty int n: f()") })
      for _ = 1, 2 do
        local out, log = start(space, nil, "handler qrc:/m.qml")
        assert.equal("new\n", out)
        assert.matches(
          "own handler: [^\n]*ReferenceError[^\n]*\n[^\n]*odd.qmd:4:%d+: note: line %d+ of /m.qml comes from here",
          log
        )
      end
    end)

    it("guards files on disk, and leaves no child behind", function()
      local space <close> = workspace({ ["m.qml"] = USER, ["Part.qml"] = PART })
      space:write("mods/good.qmd", GOOD:gsub("/m.qml", space.path .. "%0"))
      space:write("mods/bad.qmd", ("AFFECT %s/Part.qml TRAVERSE QtObject\nREMOVE size END AFFECT"):format(space.path))
      local out, log = start(space, nil, "$PWD/m.qml children")
      assert.equal("new\nno children\n", out)
      assert_has(log, "bad.qmd:2:1: error: Qt refuses")
    end)

    it("counts a crash of the compiler as a refusal, and steps aside if it hangs #slow", function()
      local function importing(module)
        return ("AFFECT /m.qml\nIMPORT %s 1.0 END AFFECT"):format(module)
      end
      local space <close> = workspace({ ["mods/bad.qmd"] = importing("crashing") })
      local out, log = start(space, nil, "traps qrc:/m.qml")
      assert.equal("new\n", out)
      assert.matches("bad.qmd:2:1: error: Qt refuses this: .* crashes", log)
      space:write("mods/bad.qmd", importing("hanging"))
      out, log = start(space, nil, "traps qrc:/m.qml")
      assert.equal("new\n", out)
      assert_has(log, "the guard steps aside, and the remaining mods apply unjudged: Qt's compiler has not answered")
    end)

    it("describes the program's own types for `check`", function()
      local space <close> = workspace({
        ["mod.qmd"] = "AFFECT /m.qml IMPORT late 1.0 END AFFECT "
          .. adding("property QtObject t: Late { active: true; interval: 1; onTimeout: stop() }"),
      })
      start(space, "--dump-types own.qmltypes", "type=late qrc:/m.qml")
      local errors, report = space:fail("qmldiff check --types own.qmltypes --root r.rcc mod.qmd")
      assert_has(errors, "error: `active` is read-only")
      assert_has(report, "1 error(s), 0 warning(s)\n")
    end)

    it("registers a mod's .rcc and obeys its .qrr, and a faulty one costs only its mod", function()
      local function saying(word)
        return ('import QtQml 2.0\nQtObject { property int size; property string value: "%s" }\n'):format(word)
      end
      local space <close> = workspace({
        ["mods/a.rcc"] = rcc.write({ ["/New.qml"] = saying("brought"), ["/é𝄞/B.qml"] = saying("deep") }),
        ["mods/a.qrr"] = "\u{FEFF}# why\r\n\r\nR /Part.qml other/part.txt\r\n",
        ["mods/other/part.txt"] = saying("replaced"),
        ["mods/a.qmd"] = adding('Component.onCompleted: value += "!"', "/New.qml"),
        ["mods/again.rcc"] = rcc.write({ ["/New.qml"] = saying("again") }),
        ["mods/x.qrr"] = "R /m.qml other/part.txt\nR /a none",
        ["mods/y.rcc"] = "qres\0\0\0\1",
        ["mods/y.qmd"] = GOOD:gsub("new", "faulty"),
      })
      local out, log = start(space, nil, "qrc:/New.qml qrc:/é𝄞/B.qml qrc:/Part.qml qrc:/m.qml")
      assert.equal("brought!\ndeep\nreplaced\nnew\n", out)
      for _, wanted in ipairs({
        "x.qrr:2:1: error: the file",
        "y.rcc: error: this .rcc file is damaged",
        "a.rcc brings /New.qml too",
      }) do
        assert_has(log, wanted)
      end
      assert.equal("brought!\n", (start(space, "mods/a.qmd", "qrc:/New.qml")))
    end)

    it(
      "takes a mod's files away with it, whether it fails to apply or Qt refuses it, with or without the guard",
      function()
        local word = 'AFFECT /m.qml TRAVERSE QtObject SET value TO { part.objectName + "." } END AFFECT'
        local space <close> = workspace({
          ["mods/good.qmd"] = word,
          ["mods/more.qmd"] = adding('objectName: "patched"', "/Part.qml"),
          ["mods/own/Part.qml"] = PART:gsub("size", 'size; Component.onCompleted: console.warn("brought")'),
        })
        for _, case in ipairs({
          { "", "mods", true },
          { "AFFECT /m.qml TRAVERSE Gone END AFFECT", "mods", false },
          { "AFFECT /m.qml TRAVERSE Gone END AFFECT", "--no-guard mods", false },
          { adding("objectNmae: 1"), "mods", false },
        }) do
          space:write("mods/a.qmd", "BRING / FROM own\n" .. case[1])
          local out, log = start(space, case[2])
          assert.same({ "patched.\n", case[3] }, { out, log:find("brought\n") ~= nil })
          assert.equal(case[3] and 0 or 1, space:shell(command("--strict " .. case[2])).status)
        end
      end
    )

    it("names the line of a fault in a brought file", function()
      local space <close> = workspace({
        ["mods/a.qmd"] = "BRING /Mine.qml FROM Mine.qml " .. adding("property QtObject mine: Mine { }"),
        ["mods/Mine.qml"] = "import QtQml 2.0\nQtObject {\n    objectNmae: 1\n}\n",
      })
      local out, log = start(space)
      assert.equal("new\n", out)
      assert_has(log, "mods/Mine.qml:3:5: error: Qt refuses this")
    end)

    it("runs from an edited copy, into which errors point", function()
      local space <close> = workspace({ ["edited/Part.qml"] = PART, ["edited/Mine.qml"] = PART })
      local function edited(code)
        space:write("edited/m.qml", "// mine\n\n" .. USER:gsub('"old"', code))
        return space:shell(command("--from r.rcc --edited edited"))
      end
      assert.equal("3\n", edited("mine.size\n    property Mine mine: Mine { size: 3 }").out)
      assert_has(edited('"a"\n    objectNmae: 1').err, "edited/m.qml:6:5: error: Qt refuses")
      local broken = edited("1 +* 2")
      assert.same({ 1, "" }, { broken.status, broken.out })
      assert_has(broken.err, "edited/m.qml:5:")
    end)

    it("starts again at each save that parses, and at no other", function()
      local space <close> = workspace({ ["edited/m.qml"] = USER:gsub("old", "first") })
      local script = [[%s >log 2>errors & watcher=$!
        await() { for _ in $(seq 200); do grep -q "$1" $2 && return; sleep 0.1; done; kill $watcher; exit 1; }
        await first log; echo x >edited/.m.qml.swp; cp edited/m.qml good; echo '{' >>edited/m.qml; await error errors
        sed s/first/second/ good >saved; mv saved edited/m.qml; await second log; kill $watcher; wait; true]]
      space:run(script:format(command("--watch --from r.rcc --edited edited", "qrc:/m.qml sleep=60")))
      assert.equal("first\nsecond\n", space:read("log"))
    end)
  end)
end
