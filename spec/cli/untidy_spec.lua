-- The commands, for a user who makes mistakes and has untidy files.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local rcc = require("spec.support.rcc")

describe("extract", function()
  it("refuses what is damaged, and writes nothing", function()
    local space <close> = Workspace.new()
    local whole = rcc({ a = "text" })
    local cases = {
      { "has a `/`", rcc({ ["../a"] = "text" }) },
      { "64 MiB", rcc({ a = "\127\0\0\0x" }, 1) },
      { "too deep", "qres" .. (">I4I4I4I4 I4I2I4I4 I2I4I2"):pack(1, 20, 20, 34, 0, 2, 1, 0, 1, 0, 97) },
      { "not an executable", "text" },
      { "no Qt resources", "\127ELF" },
    }
    for missing = 1, 8 do
      table.insert(cases, { "points outside", whole:sub(1, -1 - missing) })
    end
    for _, case in ipairs(cases) do
      space:write("bad", case[2])
      assert_has(space:fail("qmldiff extract bad out"), case[1])
      assert.equal("", space:files("out"))
    end
  end)

  it("refuses what zlib cannot unpack #glibc", function()
    local space <close> = Workspace.new({ bad = rcc({ a = "\0\0\0\9x" }, 1) })
    assert_has(space:fail("qmldiff extract bad out"), "is damaged")
    assert.equal("", space:files("out"))
  end)

  it("leaves out only the entry whose name is `.` or `..`", function()
    local space <close> = Workspace.new({ app = rcc({ ["."] = "", [".."] = "", ["a.qml"] = "text" }) })
    local _, warnings = space:run("qmldiff extract app out")
    assert.equal("a.qml", space:files("out"))
    assert_has(warnings, "/.. is left out")
  end)

  it("replaces an edited file only when forced", function()
    local space <close> = Workspace.new({ app = rcc({ ["a.qml"] = "A { }", ["b.qml"] = "B { }" }) })
    space:run("qmldiff extract app out && rm out/b.qml && qmldiff extract app out")
    assert.equal("a.qml b.qml", space:files("out"))
    space:write("out/a.qml", "my work")
    assert.matches("%-%-force.*out/a.qml", space:fail("qmldiff extract app out"))
    assert.equal("my work", space:read("out/a.qml"))
    space:run("qmldiff extract --force app out")
    assert.equal("A { }", space:read("out/a.qml"))
  end)

  it("leaves no hidden file when it is interrupted", function()
    local files = {}
    for index = 1, 3000 do
      files[index .. ".qml"] = "Item { }"
    end
    local space <close> = Workspace.new({ app = rcc(files), ["out/mine"] = "" })
    local command = "%s extract app out & until ls -A out | grep -q 'qml'; do :; done; kill $!; wait $!; true"
    space:run(command:format(Workspace.command))
    assert.not_matches("%.qmldiff", space:files("out"))
  end)

  it("calls a program that is cut short so", function()
    local whole = Workspace.slurp("/bin/sh")
    local space <close> = Workspace.new()
    for _, size in ipairs({ 30, #whole // 2, #whole - 1 }) do
      space:write("program", whole:sub(1, size))
      assert_has(space:fail("qmldiff extract program out"), "cut short")
    end
    space:write("program", whole)
    assert.not_matches("cut short", space:fail("qmldiff extract program out"))
  end)
end)

describe("a root", function()
  it("may be a program on the PATH", function()
    local space <close> = Workspace.new({ ["bin/app"] = rcc({ ["a.qml"] = "A { x: 1 }" }) })
    local out =
      space:run([[chmod +x bin/app && PATH=$PWD/bin:$PATH && qmldiff extract app out && sed -i s/1/2/ out/a.qml &&
      qmldiff diff app out >mod.qmd && qmldiff check --root app mod.qmd]])
    assert_has(out, "applies")
  end)

  it("that cannot be read is an error, in part too #plain", function()
    for _, locked in ipairs({ "new", "new/sub", "old" }) do
      local space <close> = Workspace.new({ ["old/sub/m.qml"] = "A { }", ["new/sub/m.qml"] = "B { }" })
      local user = space:as_ordinary_user()
      assert_has(space:fail(("chmod 0 %s && %s./qmldiff diff old new"):format(locked, user)), "Permission denied")
    end
  end)
end)

describe("port", function()
  it("does not replace its inputs when it fails", function()
    local mod = "AFFECT /m.qml TRAVERSE Item > Row#bar END TRAVERSE TRAVERSE Item > Text#note END AFFECT"
    local space <close> = Workspace.new({
      ["old/m.qml"] = "Item { Row { id: bar; spacing: 4; clip: true } Text { id: note } }",
      ["new/m.qml"] = "Item { Row { id: tools; spacing: 4; clip: true } }",
      ["mods/a.qmd"] = mod,
    })
    assert_has(space:fail("qmldiff port --output ./mods/ old new mods"), "nothing is written")
    assert.equal(mod, space:read("mods/a.qmd"))
    space:fail("qmldiff port --output elsewhere old new mods")
    assert_has(space:read("elsewhere/a.qmd"), "#tools")
  end)

  it("passes on the warnings about its inputs", function()
    local space <close> = Workspace.new({ ["old/m.qml"] = "A { }", ["mods/a.qmd"] = "", ["mods/b.QMD"] = "" })
    local _, warnings = space:run("qmldiff port old old mods")
    assert.matches("b.QMD: warning: this is not loaded.*a.qmd: warning: this diff is empty", warnings)
  end)
end)

describe("check", function()
  it("explains only the first of many failing selectors, since each reads much of the file", function()
    local space <close> = Workspace.new({
      ["fw/m.qml"] = "Item { Text { id: line } }",
      ["mod.qmd"] = "AFFECT /m.qml\n" .. ("TRAVERSE ?#lime END TRAVERSE\n"):rep(50) .. "END AFFECT",
    })
    local errors = space:fail("qmldiff check --root fw mod.qmd")
    assert.equal(50, select(2, errors:gsub("nothing matches", "")))
    assert.equal(20, select(2, errors:gsub("did you mean `line`", "")))
  end)

  it("goes on after a mistake, whatever words the diff has", function()
    local space <close> =
      Workspace.new({ ["mod.qmd"] = 'AFFECT /m.qml\nLOCATE "never closed"\nREMOVVE a\nEND AFFECT\n' })
    assert_has(space:fail("qmldiff check mod.qmd"), "mod.qmd:3:1: error")
  end)
end)

describe("run #plain #glibc", function()
  local RUN = Workspace.command .. " run "

  it("gives the program's status although SIGCHLD is ignored", function()
    local space <close> = Workspace.new({ ["mod.qmd"] = "AFFECT /m.qml END AFFECT" })
    space:fail("env --ignore-signal=CHLD " .. RUN .. "mod.qmd -- sh -c 'exit 7'", 7)
  end)

  it("ends the whole process group under --watch, whether or not its leader has gone", function()
    for _, ending in ipairs({ "wait", "true" }) do
      local space <close> = Workspace.new({ ["mod.qmd"] = "", ["start.sh"] = "sleep 60 & echo $! >>pids; " .. ending })
      space:run(
        "touch pids; "
          .. RUN
          .. [[--watch mod.qmd -- sh start.sh &
        until test -s pids; do nap; done; echo ';' >mod.qmd
        until test $(wc -l <pids) = 2; do nap; done
        kill -0 $(head -1 pids) && touch survived; kill $!; wait; kill -0 $(tail -1 pids) && touch survived; true]]
      )
      assert.is_nil(space:read("survived"))
    end
  end)

  it("preloads a library whose path has a space, and clears away half a dump", function()
    local space <close> = Workspace.new({ ["dump/.qmldiff-dump-1"] = "", ["dump/mine"] = "" })
    space:run(("mkdir 'a b' && cp %s/libqmldiff-preload.so 'a b'"):format(Workspace.quote(Workspace.build)))
    assert_has(
      space:run("QMLDIFF_PRELOAD='a b/libqmldiff-preload.so' " .. RUN .. "--dump dump -- cat /proc/self/maps"),
      "a b/libqmldiff-preload.so"
    )
    assert.equal("mine", space:files("dump"))
  end)

  it("says where its library is not, and that a program without Qt was not patched", function()
    local space <close> = Workspace.new({ ["mod.qmd"] = "AFFECT /m.qml END AFFECT" })
    assert_has(space:fail("QMLDIFF_PRELOAD=absent.so " .. RUN .. "mod.qmd -- true"), "which is not at absent.so")
    local _, warnings = space:run(RUN .. "--dump new/folder mod.qmd -- true && test -d new/folder")
    assert_has(warnings, "this program showed no resources or QML")
  end)
end)

describe("run #glibc", function()
  for arguments, message in pairs({
    ["absent.qmd -- true"] = "Cannot read file absent.qmd",
    ["/dev/null -- true"] = "it is not a regular file",
    ["'a\nb.qmd' -- true"] = "cannot pass on a path with a line break",
    ["mod.qmd -- ./mod.qmd"] = "there is no such program, or it is not executable",
    ["mod.qmd -- ./cut"] = "this file is cut short",
    ["mod.qmd -- ./static"] = "this program has a static Qt",
    ["--hashtab mod.qmd mod.qmd -- true"] = "mod.qmd: error:",
    ["--edited qml -- true"] = "there are no resources here; --from names",
    ["--edited broken --from qml -- true"] = "broken/m.qml:1:6: error:",
  }) do
    it("does not start for " .. arguments:gsub("\n", " "), function()
      local space <close> = Workspace.new({
        ["mod.qmd"] = "AFFECT /m.qml END AFFECT",
        ["a\nb.qmd"] = "",
        ["qml/m.qml"] = "Item { }",
        ["broken/m.qml"] = "Item {",
        cut = "\127ELF\2\1",
        static = "\127ELF\0 QT_MESSAGE_PATTERN QQmlEngine",
      })
      assert_has(space:fail("chmod +x cut static; qmldiff run " .. arguments), message)
    end)
  end
end)
