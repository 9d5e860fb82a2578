-- `extract` and `run` on programs that are built here with Qt 5 and Qt 6, and on Debian's own.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local viewers = require("spec.support.viewers")

local quote = Workspace.quote
local QMLDIFF = quote(Workspace.build .. "/qmldiff")

local qml = viewers.qml

local function mod(...)
  local blocks = {}
  for index, path in ipairs({ ... }) do
    local body = 'TRAVERSE QtObject REBUILD value LOCATE AFTER ALL INSERT { + "!" } END REBUILD'
    blocks[index] = ('AFFECT "%s" %s END AFFECT\n'):format(path, body)
  end
  return table.concat(blocks)
end

for major = 5, 6 do
  describe("a Qt " .. major .. " program", function()
    local space
    lazy_setup(function()
      space = viewers.built(major)
    end)

    local function shell(command)
      return ("export HOME=$PWD/home LC_ALL=C.UTF-8; unset XDG_CACHE_HOME; %s"):format(command)
    end
    local function run(diff, arguments, options)
      space:write("mod.qmd", diff)
      local out, log = space:run(shell(("qmldiff run %s mod.qmd -- ./viewer %s"):format(options or "", arguments)))
      return (out:gsub("\n", " ")), log
    end

    it("gives up its resources, each locale's too", function()
      space:run("qmldiff extract viewer out && qmldiff extract late.so out && qmldiff extract late.rcc rcc")
      local german = space:files("out"):match("main.qml@%d+%-%d+")
      assert.equal(("late.qml main.qml %s ui/é𝄞/other.qml unit.qml"):format(german), space:files("out"))
      for path, value in pairs({ ["out/main.qml"] = "main", ["out/" .. german] = "german", ["out/unit.qml"] = "source" }) do
        assert.equal(qml(value), space:read(path))
      end
      assert.equal(qml("late"), space:read("out/late.qml"))
      assert.equal(qml("late"), space:read("rcc/late.qml"))
      assert.equal("/late.qml\n", (space:run("qmldiff extract --list late.rcc")))
      assert_has(select(2, space:run("qmldiff extract --list empty.rcc")), "was dropped")
      assert_has(space:fail("mkdir linked && ln -s .. linked/ui && qmldiff extract viewer linked"), "link")
    end)

    it("serves as a root", function()
      space:write("mod.qmd", mod("/main.qml"))
      assert_has(space:run("qmldiff check --root viewer mod.qmd"), "applies")
      assert_has(space:run("qmldiff select QtObject viewer"), "viewer:/main.qml:2:1")
      space:run("qmldiff extract viewer tree && qmldiff apply-diffs viewer tree mod.qmd")
      assert_has(space:run("qmldiff diff viewer tree"), '+ "!"')
      assert.equal(mod("/main.qml"), (space:run("qmldiff port viewer viewer mod.qmd")))
      space:run(
        "qmldiff create-hashtab viewer t1 && qmldiff extract viewer plain && qmldiff create-hashtab plain t2 && cmp t1 t2"
      )
    end)

    it("runs with patched resources, in each locale, and keeps the others", function()
      local arguments = "qrc:/main.qml qrc:/ui/é𝄞/other.qml locale=de qrc:/main.qml"
      assert.equal("main! other german! ", (run(mod("/main.qml"), arguments)))
      assert.equal("other! german ", (run(mod("/ui/é𝄞/other.qml"), arguments:match(" (.*)"))))
    end)

    it("runs with patched .rcc files and plugins", function()
      local mounted = "rcc=late.rcc qrc:/mounted/late.qml unrcc=late.rcc qrc:/mounted/late.qml"
      assert.equal("late! none ", (run(mod("/mounted/late.qml"), mounted)))
      assert.equal("late! ", (run(mod("/late.qml"), "image=late.rcc qrc:/late.qml")))
      assert.equal("none late! ", (run(mod("/late.qml"), "qrc:/late.qml plugin=$PWD/late.so qrc:/late.qml")))
    end)

    it("takes the patched source over a compiled unit, and only then", function()
      assert.equal("compiled ", (run(mod("/main.qml"), "qrc:/unit.qml")))
      assert.equal("source! ", (run(mod("/unit.qml"), "qrc:/unit.qml")))
    end)

    it("patches a file on disk, and leaves it, its cache and other programs alone", function()
      assert.equal("disk\n", (space:run(shell("./viewer $PWD/disk.qml"))))
      local cache = space:run("find home -type f ! -path '*/qmldiff/*' | xargs md5sum")
      assert_has(cache, ".qmlc")
      local path = space:run("realpath disk.qml"):sub(1, -2)
      assert.equal("disk! 0 ", (run(mod(path), "$PWD/disk.qml 'shell=grep -c ! disk.qml'")))
      assert.equal(cache, (space:run("find home -type f ! -path '*/qmldiff/*' | xargs md5sum")))
      assert.equal("disk\n", (space:run(shell("./viewer $PWD/disk.qml"))))
    end)

    it("starts without the mods that fail, and says which never met their file", function()
      space:write("bad.qmd", "AFFECT /main.qml TRAVERSE Missing END AFFECT")
      local out, log = run(mod("/main.qml", "/qml/unit.qml"), "qrc:/main.qml", "bad.qmd")
      assert.equal("main! ", out)
      assert.matches("Left %S*bad.qmd out", log)
      assert.matches("mod.qmd:2:1: warning: .*never loaded /qml/unit.qml.*did you mean `/unit.qml`", log)
      space:fail("qmldiff run mod.qmd -- ./viewer exit=42", 42)
    end)

    it("takes a table, a version and a script", function()
      space:write("p.lua", 'qmldiff.predicate("always", function() return true end)')
      space:write("hashed.qmd", "VERSION 2 " .. mod("/main.qml"):gsub("QtObject", "QtObject[@always]"))
      space:run("qmldiff create-hashtab viewer t && qmldiff hash-diffs t hashed.qmd")
      local diff = space:read("hashed.qmd")
      assert.equal("main! ", (run(diff, "qrc:/main.qml", "--hashtab t --lua p.lua --version 2")))
      assert.equal("main ", (run(diff, "qrc:/main.qml", "--hashtab t --lua p.lua --version 3")))
    end)

    it("runs with an edit to one locale's file", function()
      local german = space:run("qmldiff extract --list viewer"):match("/main.qml@%d+%-%d+")
      local arguments = "qrc:/main.qml locale=de qrc:/main.qml"
      assert.equal("main german! ", (run(mod(german), arguments)))
      assert.equal("main! german!! ", (run(mod(german, "/main.qml"), arguments)))
    end)

    it("leaves a script alone whose source was dropped, and the rest of its mod too", function()
      local diff = "AFFECT REBUILD /mounted/empty.js LOCATE AFTER ALL INSERT { var a } END REBUILD " .. mod("/late.qml")
      local out, log = run(diff, "rcc=empty.rcc image=late.rcc qrc:/late.qml")
      assert.equal("late ", out)
      assert_has(log, "/mounted/empty.js: its source was dropped")
      space:write("mod.qmd", (diff:gsub("/mounted", "")))
      assert_has(space:fail("qmldiff check --root empty.rcc mod.qmd"), "the source of /empty.js was dropped")
    end)

    it("is patched although one prefix has a dot", function()
      assert.equal("late! ", (run(mod("/late.qml"), "image=dotted.rcc qrc:/late.qml")))
    end)

    it("keeps a cache of its own choosing as it was", function()
      space:run(shell("./viewer cache=$PWD/own qrc:/main.qml disk.qml && cp -r own own-before"))
      assert.matches("qmlc", space:files("own"))
      local diff = mod("/main.qml", space.path .. "/disk.qml")
      assert.equal("main! other disk! ", (run(diff, "cache=$PWD/own qrc:/main.qml qrc:/ui/é𝄞/other.qml disk.qml")))
      space:run("diff -r own own-before")
    end)

    it("gets a patched file's size from each of libc's functions", function()
      local out = run(mod(space.path .. "/disk.qml"), "sizes=disk.qml")
      assert.equal((#qml("disk") + #' + "!"' .. " "):rep(9), out)
    end)

    it("is not said to be unpatched when it goes into the background, or to lack a hashtab", function()
      space:write("mods/a.qmd", mod("/main.qml"))
      local command =
        "qmldiff run mods -- sh -c '(until test -e go; do sleep 0.1; done; ./viewer qrc:/main.qml >late-out) &'"
      local _, log = space:run(shell(command .. "; touch go; until test -s late-out; do sleep 0.1; done"))
      assert.equal("main!\n", space:read("late-out"))
      assert.not_matches("warning", log)
      assert.not_matches("Failed", log)
    end)

    it("dumps over no edited file, unless forced", function()
      space:write("kept/main.qml", "my work")
      local _, log = space:run(shell("qmldiff run --dump kept -- ./viewer"))
      assert.matches("kept/main.qml: it differs[^\n]*%-%-force", log)
      assert.same({ "my work", qml("source") }, { space:read("kept/main.qml"), space:read("kept/unit.qml") })
      assert.equal("", (select(2, space:run(shell("qmldiff run --force --dump kept -- ./viewer")))))
      assert.equal(qml("main"), space:read("kept/main.qml"))
    end)

    it("dumps the QML that it offers", function()
      space:run("qmldiff run --dump a/dump -- ./viewer plugin=$PWD/late.so $PWD/disk.qml")
      assert.equal(qml("late"), space:read("a/dump/late.qml"))
      assert.equal(qml("main"), space:read("a/dump/main.qml"))
      assert.equal(qml("disk"), space:read("a/dump" .. space:run("realpath disk.qml"):sub(1, -2)))
    end)

    it("starts again when a diff changes", function()
      space:write("mod.qmd", mod("/main.qml"))
      space:fail(
        ([[%s run --watch mod.qmd -- ./viewer qrc:/main.qml sleep=100 >shown &
        await() { timeout 60 sh -c "until grep -qx '$1' shown; do sleep 0.1; done"; }
        await 'main!' && sed -i 's/!/?/' mod.qmd && await 'main?'; kill $!; wait $!]]):format(QMLDIFF),
        143
      )
      assert.equal("main!\nmain?\n", space:read("shown"))
    end)

    it("is patched by the library alone", function()
      space:write("mods/a.qmd", mod("/main.qml"))
      local library = quote(Workspace.build .. "/libqmldiff-preload.so")
      assert.equal("main!\n", (space:run("QMLDIFF_MODS=mods LD_PRELOAD=" .. library .. " ./viewer qrc:/main.qml")))
      local out, log = space:run(shell("LD_PRELOAD=" .. library .. " ./viewer qrc:/main.qml"))
      assert.equal("main\n", out)
      assert.matches("^[^\n]*warning: QMLDIFF_MODS[^\n]*\n$", log)
    end)
  end)
end

local OFFSCREEN = "export HOME=$PWD QT_QPA_PLATFORM=offscreen QT_QUICK_BACKEND=software; "

describe("Debian's programs", function()
  for _, case in ipairs({
    { "2048-qt", "/qml/main.qml", "ApplicationWindow" },
    { "pentobi", "/qml/Main.qml", "ApplicationWindow" },
    { "pentobi", "/qt-project.org/imports/QtQuick/Controls/Fusion/ApplicationWindow.qml", "T.ApplicationWindow" },
  }) do
    it(case[1] .. " runs with " .. case[2] .. " patched", function()
      local timer = "Base.Timer { interval: 1; running: true; onTriggered: Qt.exit(42) }"
      local diff =
        "AFFECT %s IMPORT QtQml 2.2 Base TRAVERSE %s LOCATE AFTER ALL INSERT { property var t: %s } END AFFECT"
      local space <close> = Workspace.new({ ["mod.qmd"] = diff:format(case[2], case[3], timer) })
      space:fail(("%s timeout 60 %s run mod.qmd -- /usr/games/%s"):format(OFFSCREEN, QMLDIFF, case[1]), 42)
    end)
  end

  it("follow the tutorial, up to its picture", function()
    local space <close> = Workspace.new()
    space:run(("%s %s shot.png"):format(quote(Workspace.project .. "/tools/screenshot"), QMLDIFF))
    assert.equal("\137PNG", space:read("shot.png"):sub(1, 4))
  end)
end)

describe("extract", function()
  it("is right, or says that it guesses, when the linker has parted a blob's arrays", function()
    local texts =
      { ["Main.qml"] = qml("main"), qmldir = "module App\n", ["Side.qml"] = "Item { property int n: 12345 }\n" }
    local space <close> = Workspace.new(texts)
    for name in pairs(texts) do
      space:write(name .. ".qrc", ("<RCC><qresource><file>%s</file></qresource></RCC>"):format(name))
      space:run(
        ("/usr/lib/qt6/libexec/rcc --no-compress --name %s %s.qrc -o %s.cpp"):format(name:sub(1, 4), name, name)
      )
    end
    space:run(
      "g++ -shared -fPIC -O2 -fdata-sections -Wl,--sort-section=name *.cpp -o sorted && g++ -shared -fPIC -O2 *.cpp -o plain"
    )
    local _, warnings = space:run("qmldiff extract sorted out && qmldiff extract plain good 2>plain-warnings")
    for name, text in pairs(texts) do
      assert(space:read("out/" .. name) == text or warnings:find(name .. " are a guess", 1, true), name)
      assert.equal(text, space:read("good/" .. name))
    end
    assert.not_matches("Side.qml", space:read("plain-warnings"))
  end)
end)

describe("run", function()
  it("says when it cannot work", function()
    local space <close> = Workspace.new({
      ["mod.qmd"] = mod("/a.qml"),
      ["static.c"] = 'const char *a = "QT_MESSAGE_PATTERN QQmlEngine"; int main(void) { return 0; }',
    })
    assert_has(space:fail("qmldiff run mod.qmd -- ./missing"), "no such program")
    assert_has(space:fail("qmldiff run mod.qmd", 2), "after `--`")
    assert_has(space:fail("cc static.c -o static && qmldiff run mod.qmd -- ./static"), "static Qt")
    assert_has(space:fail("cp /bin/true own && chmod u+s own && qmldiff run mod.qmd -- ./own"), "setuid")
    assert_has(space:fail("cp " .. QMLDIFF .. " alone && ./alone run mod.qmd -- true"), "libqmldiff-preload.so")
    assert_has(select(2, space:run("qmldiff run mod.qmd -- true")), "nothing was patched")
  end)
end)
