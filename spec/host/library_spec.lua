local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local support = require("spec.support.host")

local host, insert, patched, workspace = support.run, support.insert, support.patched, support.workspace
local BAD = "AFFECT /main.qml TRAVERSE Item REMOVE x TRAVERSE Missing END AFFECT\n"
local VERSION_KEY = "17607111715072197239"
local PROCESS = support.PROCESS

describe("the C library", function()
  it("loads a folder in order, with its hashtab, and patches a file", function()
    local space <close> = workspace({
      ["mods/hashtab"] = Workspace.hashtab({ { 7, "b" } }),
      ["mods/2.qmd"] = insert("~&7&~: 2"),
      ["mods/1.qmd"] = insert("a: 1"),
      ["mods/notes.txt"] = "not a diff",
    })
    local out, log =
      host(space, "build mods modified /main.qml modified /other.qml" .. PROCESS .. " process /other.qml main.qml")
    assert.equal("built 2\nmodified 1\nmodified 0\nresult " .. patched("a: 1", "b: 2") .. "\nresult NULL\n", out)
    assert_has(log, "Loading file 1.qmd\n")
  end)

  it("loads a table, a script and a diff one by one, and says why if it cannot", function()
    local space <close> = workspace({
      table = Workspace.hashtab({ { 7, "b" } }),
      ["s.lua"] = 'qmldiff.predicate("always", function() return true end)',
      ["a.qmd"] = "AFFECT /main.qml TRAVERSE ?[@always] LOCATE AFTER ALL INSERT { ~&7&~: 2 } END AFFECT",
    })
    local out = host(space, "load-hashtab table load-script s.lua load-diff a.qmd" .. PROCESS)
    assert.equal(("loaded 1\n"):rep(3) .. "result " .. patched("b: 2") .. "\n", out)
    for _, command in ipairs({ "load-hashtab", "load-script", "load-diff" }) do
      local refused, log = host(space, command .. " absent")
      assert.equal("loaded 0\n", refused)
      assert.matches("absent", log)
    end
  end)

  it("survives an unknown hash, says to rebuild the table, and keeps nothing of that mod", function()
    local space <close> = workspace({
      ["mods/a.qmd"] = "AFFECT /lost.qml END AFFECT SLOT s INSERT { lost: 1 } END SLOT TEMPLATE T { }\n"
        .. insert("~&404&~: 1"),
      ["mods/b.qmd"] = "TEMPLATE T { }" .. insert("b: 2 ~{s}~"),
    })
    local out, log = host(space, "build mods modified /lost.qml" .. PROCESS)
    assert.equal("built 1\nmodified 0\nresult " .. patched("b: 2") .. "\n", out)
    assert_has(log, "Cannot resolve hash 404 required by mods/a.qmd")
    assert_has(log, "Did not load mods/a.qmd")
    assert.matches("no hashtab at mods/hashtab\n[^\n]*rebuild", log)
  end)

  it("outlives the reader of its log", function()
    local space <close> = workspace({ ["mods/a.qmd"] = insert("a: 1") })
    local out = host(space, "close-log build mods nulls /main.qml" .. PROCESS)
    assert_has(out, "result " .. patched("a: 1"))
  end)

  it("keeps the old table, and its host, when the new one is over the file size limit #exhaustive", function()
    local space <close> = workspace({ ["big.qml"] = ('"%s"'):format(("x"):rep(9000)), ["out/table"] = "old" })
    local _, log = host(space, "limit-files 4096 process /big.qml big.qml", "QMLDIFF_HASHTAB_CREATE=out/table")
    assert_has(log, "File too large")
    assert.equal("old", space:read("out/table"))
    assert.equal("table", space:files("out"))
  end)

  it("refuses a table for another version, or a damaged one", function()
    local table_file = Workspace.hashtab({ { VERSION_KEY, "3.1" }, { 7, "b" } })
    local space <close> = workspace({ ["mods/hashtab"] = table_file, ["mods/a.qmd"] = insert("~&7&~: 2") })
    assert.equal("built 1\n", (host(space, "version 3.1 build mods")))
    local out, log = host(space, "version 3.2 build mods")
    assert.equal("built 0\n", out)
    assert.matches("version 3%.1[^\n]*3%.2[^\n]*rebuild", log)
    space:write("mods/hashtab", table_file:sub(1, -2))
    out, log = host(space, "build mods")
    assert.equal("built 0\n", out)
    assert_has(log, "truncated")
  end)

  it("skips a diff for another version, and says so", function()
    local space <close> = workspace({ ["mods/a.qmd"] = "VERSION 3.1 " .. insert("~&404&~: 1") })
    local out, log = host(space, "version 3.2 build mods add mods/a.qmd modified /main.qml")
    assert.equal("built 0\nadded 1\nmodified 0\n", out)
    assert_has(log, "it is for version 3.1 and this is 3.2")
  end)

  it("leaves a failing diff out, or gives NULL if it may not keep going", function()
    local space <close> = workspace({
      ["mods/1.qmd"] = insert("a: 1 ~{s}~"),
      ["mods/2.qmd"] = "SLOT s INSERT { lost: 1 } END SLOT " .. insert("lost2: 1") .. BAD,
      ["mods/3.qmd"] = insert("c: 3"),
    })
    local out, log = host(space, "build mods" .. PROCESS, "QMLDIFF_KEEP_GOING=0")
    assert.equal("built 3\nresult NULL\n", out)
    assert_has(log, "(On behalf of 'mods/2.qmd'): nothing matches `Missing`")
    out, log = host(space, "build mods" .. PROCESS)
    assert.equal("built 3\nresult " .. patched("a: 1", "c: 3") .. "\n", out)
    assert_has(log, "Left mods/2.qmd out of /main.qml")
  end)

  it("takes diffs from memory, without LOAD, and warns of late ones", function()
    local space <close> =
      workspace({ ["a.qmd"] = insert("a: 1"), ["b.qmd"] = insert("b: 2"), ["c.qmd"] = "LOAD a.qmd" })
    local out, log = host(space, "add a.qmd" .. PROCESS .. " add b.qmd add c.qmd" .. PROCESS)
    assert.equal(
      ("added 1\nresult %s\nadded 1\nadded 0\nresult %s\n"):format(patched("a: 1"), patched("a: 1", "b: 2")),
      out
    )
    assert_has(log, "warning: b.qmd came after the first file was processed")
  end)

  it("hands LOAD EXTERNAL to a loader that calls back, in load order", function()
    local space <close> = workspace({
      ["mods/a.qmd"] = insert("a: 1") .. "LOAD EXTERNAL more/b.txt\n" .. insert("c: 3"),
      ["mods/more/b.txt"] = insert("b: 2"),
    })
    local out = host(space, "loader build mods" .. PROCESS)
    assert.equal("external mods/more/b.txt\nadded 1\nbuilt 1\nresult " .. patched("a: 1", "b: 2", "c: 3") .. "\n", out)
    local without, log = host(space, "build mods")
    assert.equal("built 0\n", without)
    assert_has(log, "needs a loader")
  end)

  it("can treat every slot as empty", function()
    local space <close> = workspace({ ["a.qmd"] = "SLOT s INSERT { b: 2 } END SLOT " .. insert("a: 1\n~{s}~") })
    local out = host(space, "add a.qmd slots off" .. PROCESS .. " slots on" .. PROCESS)
    assert.equal(("added 1\nresult %s\nresult %s\n"):format(patched("a: 1"), patched("a: 1", "b: 2")), out)
  end)

  it("keeps a sure clash from Qt, and only warns of a possible one", function()
    local space <close> = workspace({ ["mods/a.qmd"] = insert("z: 1"), ["mods/b.qmd"] = insert("z: 2") })
    local out, log = host(space, "build mods" .. PROCESS, "QMLDIFF_KEEP_GOING=0")
    assert.equal("built 2\nresult NULL\n", out)
    assert.matches("mods/b.qmd:1:%d+: error: [^\n]*`z` twice.*mods/a.qmd:1:%d+: note", log)
    assert_has(host(space, "build mods" .. PROCESS), patched("z: 1"))
    assert.matches("a.qmd +applies\nmods/b.qmd +fails", select(2, space:fail("qmldiff check --root . mods")))
    space:write("mods/b.qmd", insert("z.part: 2"))
    out, log = host(space, "build mods" .. PROCESS)
    assert_has(out, patched("z: 1", "z.part: 2"))
    assert_has(log, "Qt may refuse")
  end)

  it("takes NULL and nonsense for any argument", function()
    local space <close> = workspace({ ["a.qmd"] = insert("a: 1"), ["junk"] = "\0\255{{{", ["mods/folder.qmd/x"] = "" })
    space:run("mkfifo mods/pipe.qmd")
    local out = host(space, "add a.qmd nulls /main.qml build gone build mods rules junk process /main.qml junk")
    assert.equal("added 1\nnulls 0 0 0 1 1 1 1 1\nbuilt 0\nbuilt 0\nresult NULL\n", out)
  end)

  it("runs scripts, under a locale with a decimal comma, and ignores LUA_PATH #system", function()
    local space <close> = workspace({
      ["main.qml"] = "Item { x: 0.5 }",
      ["lua/lpeg.lua"] = "os.exit(3)",
      ["mods/s.lua"] = 'qmldiff.action("scale", function(node, by) node:set("x", tostring(node:value("x") * by)) end)',
      ["mods/a.qmd"] = 'LOAD LUA s.lua AFFECT /main.qml TRAVERSE Item[@`tonumber(node:value("x")) < 0.75`] RUN scale(2.5) END AFFECT',
    })
    space:run("mkdir locales && localedef -i de_DE -f UTF-8 locales/de_DE.UTF-8")
    local environment = ("LOCPATH=%s/locales LUA_PATH='lua/?.lua' LUA_INIT='os.exit(4)'"):format(space.path)
    local out =
      host(space, "locale de_DE.UTF-8 build mods" .. PROCESS .. " locale ''", "LC_ALL=de_DE.UTF-8 " .. environment)
    assert.equal("half 0,5\nbuilt 1\nresult Item { x: 1.25 }\nhalf 0,5\n", out)
  end)

  it("works, and fails cleanly, at every depth on a 256 KB stack #plain", function()
    local function script(code)
      return "AFFECT /main.qml TRAVERSE Item[@`(function() " .. code .. " end)()`] END AFFECT"
    end
    local space <close> = workspace({
      ["deep.qml"] = ("Item {"):rep(495) .. ("}"):rep(495),
      ["deeper.qml"] = ("Item {"):rep(100000),
      ["mods/1.qmd"] = "AFFECT /deep.qml REBUILD Item LOCATE BEFORE ALL REPLACE { Item } WITH { Row } END REBUILD END AFFECT",
      ["mods/2.qmd"] = insert("a: " .. ("function() { let a = "):rep(245) .. "1" .. ("}"):rep(245)),
      ["mods/2a.qmd"] = insert("c: " .. ("function() { return "):rep(490) .. ("}"):rep(490)),
      ["mods/2b.qmd"] = insert("d: { " .. ("for (;;) { "):rep(490) .. ("}"):rep(490) .. "}"),
      ["mods/2c.qmd"] = insert("e: " .. ("() => { let a = "):rep(490) .. "1" .. ("}"):rep(490)),
      ["mods/3.qmd"] = insert("b: " .. ("({ c: ["):rep(9000) .. ("]})"):rep(9000)),
      ["mods/4.qmd"] = script('local function f(s) return (s:gsub(".", f)) end f("a")'),
      ["mods/5.qmd"] = script('local function f() return qmldiff.tokens("a"):gsub("{/(a|b)+/}", f) end f()'),
      ["mods/6.qmd"] = script('local function f() return node:select("?[@\\`true\\`]"), pcall(f) end f() return true'),
    })
    local commands = "small-stack build mods process /deep.qml deep.qml process /deep.qml deeper.qml" .. PROCESS
    local out, log = host(space, commands)
    assert.matches("^built 9\nresult Row {Row {.*\nresult NULL\nresult Item {\n    x: 1\n    a: function", out)
    assert_has(log, "nesting limit")
    assert_has(log, "stack overflow")
  end)

  it("leaves out only the mod that lacks what it requires", function()
    local space <close> = workspace({
      ["mods/a.qmd"] = "REQUIRE b.qmd " .. insert("a: 1"),
      ["mods/b.qmd"] = "",
      ["mods/c.qmd"] = "REQUIRE none.qmd " .. insert("c: 1"),
    })
    local out, log = host(space, "build mods" .. PROCESS)
    assert_has(out, patched("a: 1"))
    assert_has(log, "requires none.qmd, which is not loaded: install it")
  end)

  it("can be called from many threads at once #threads", function()
    local space <close> = workspace({ ["mods/a.qmd"] = insert("a: 1"), ["expected"] = patched("a: 1") })
    local commands = "build mods threads /main.qml main.qml expected"
    assert.equal("built 1\nthreads done\n", (host(space, commands)))
    assert.equal(
      "built 0\nthreads done\n",
      (host(space, commands, "QMLDIFF_HASHTAB_CREATE=t QMLDIFF_HASHTAB_INTERVAL=0.01"))
    )
    assert_has(space:read("t"), "extra")
  end)

  it("keeps its memory flat over 10,000 files, failing ones too #slow", function()
    local rebuild = "AFFECT /main.qml TRAVERSE Item REBUILD x LOCATE AFTER ALL INSERT { + 1 } END REBUILD END AFFECT"
    local space <close> = workspace({ ["mods/a.qmd"] = insert("a: 1") .. rebuild, ["mods/b.qmd"] = BAD })
    local early, late = host(space, "build mods memory /main.qml main.qml"):match("memory (%d+) (%d+)")
    assert.is_true(tonumber(late) < tonumber(early) * 1.25, early .. " then " .. late)
  end)

  it("never tunes its host's heap #plain", function()
    local space <close> = workspace({})
    assert.is_nil(space:run("readelf -sW " .. Workspace.quote(Workspace.build .. "/libqmldiff.so")):find("mallopt"))
  end)

  it("survives the failure of each allocation in turn, and then works #exhaustive", function()
    local space <close> = workspace({
      ["mods/hashtab"] = Workspace.hashtab({ { 7, "b" } }),
      ["mods/parts/slot.qmd"] = "TEMPLATE T { ~&7&~: ~{v}~ } SLOT s INSERT TEMPLATE T { v: 2 } END SLOT",
      ["mods/a.qmd"] = "LOAD parts/slot.qmd " .. insert("a: 0\n~{s}~ c: 3") .. [[
        AFFECT /main.qml TRAVERSE Item[@`node.type == "Item"`] REMOVE c
          REBUILD a LOCATE BEFORE ALL REPLACE QUERY "{/0/}" WITH { 1 } END REBUILD
        END AFFECT]],
      ["expected"] = patched("a: 1", "b: 2;"),
    })
    -- The host counts leaks itself, far faster than LeakSanitizer would in each of thousands of forks.
    local out = host(space, "allocations mods /main.qml main.qml expected 2>/dev/null", "ASAN_OPTIONS=detect_leaks=0")
    local count = out:match("^allocations (%d+)\n$")
    assert.is_true(tonumber(count) > 100)
  end)

  it("shows nothing but its own functions, needs only libc and libm, and is small #plain", function()
    local space <close> = Workspace.new()
    local build = Workspace.quote(Workspace.build)
    local defined = 'readelf -sW %s | awk \'$5 != "LOCAL" && $7 != "UND" && $4 ~ /FUNC|OBJECT/ { print $8 }\' | sort -u'
    for _, library in ipairs({ "/libqmldiff.a", "/libqmldiff.so" }) do
      local names = space:run(defined:format(build .. library))
      if library == "/libqmldiff.a" then
        names = names:gsub("qmldiff_private_[%l_]+\n", "")
      end
      assert.same({ "", 16 }, { names:gsub("qmldiff_[%l_]+\n", "") })
    end
    local dynamic = space:run("readelf -d " .. build .. "/libhost.so " .. build .. "/libqmldiff.so")
    for needed in dynamic:gmatch("Shared library: %[(.-)%]") do
      assert(needed == "libc.so.6" or needed == "libm.so.6" or needed:find("^ld%-linux"), needed)
    end
    assert_has(dynamic, "soname: [libqmldiff.so.1]")
    local strip = ({ aarch64 = "aarch64-linux-gnu-", armv7 = "arm-linux-gnueabihf-" })[Workspace.build:match("[^/]*$")]
      or ""
    space:run(("%sstrip -o small.so %s/libqmldiff.so"):format(strip, build))
    assert.is_true(#space:read("small.so") < 1200000)
  end)

  describe("while collecting", function()
    local COLLECT = "QMLDIFF_HASHTAB_CREATE=table "
    local FILES = {
      ["mods/a.qmd"] = insert("a: 1"),
      ["rules"] = "M^/(.*)$\n-\n-\nqrc:/$1\n#\n",
      ["main.qml"] = "Item { a.b: 's' }",
    }
    local START =
      "version 3.2 build mods rules rules saver modified /any process /ui/main.qml main.qml process /x.js rules"

    local function texts(space)
      local bytes, at, found = space:read("table"), 1, {}
      while at <= #bytes do
        found[#found + 1], at = select(2, (">I8s4"):unpack(bytes, at))
      end
      local version = table.remove(found, 2)
      table.remove(found, 1)
      table.sort(found)
      return version .. ": " .. table.concat(found, " ")
    end
    local COLLECTED = "3.2: /ui/main.qml /x.js Item a a.b b main.qml qrc:/ui/main.qml qrc:/x.js s ui x.js"

    for _, ending in ipairs({ "exit", "dlclose" }) do
      it("loads no diffs, and saves the table at " .. ending, function()
        local space <close> = workspace(FILES)
        local out, log = host(space, START, COLLECT, ending)
        assert.equal("built 0\nmodified 1\nresult NULL\nresult NULL\n", out)
        assert_has(log, "saver started!\n[qmldiff]: Hashing: /ui/main.qml\n[qmldiff]: Hashtab saved to table\n")
        assert.equal(COLLECTED, texts(space))
      end)
    end

    it("saves at the interval", function()
      local space <close> = workspace(FILES)
      host(space, START:gsub("saver", "") .. " saver await table die", COLLECT .. "QMLDIFF_HASHTAB_INTERVAL=0.05")
      assert.equal(COLLECTED, texts(space))
    end)

    it("does not save early, from a forked child, or from a process that saw no file", function()
      local space <close> = workspace(FILES)
      for _, commands in ipairs({ START .. " die", "version 1 saver", START:gsub("saver", "") .. " fork die" }) do
        assert.not_matches("saved", select(2, host(space, commands, COLLECT)))
      end
      assert.is_nil(space:read("table"))
    end)

    local CHILD = support.command("saver process /child.qml main.qml")
    for way, command in pairs({
      ["inherits the environment"] = CHILD,
      ["has an older copy of the environment"] = "env -u QMLDIFF_HASHTAB_COLLECTOR " .. CHILD,
    }) do
      it("keeps the table from a child that " .. way, function()
        local space <close> = workspace(FILES)
        assert.not_matches(
          "saved",
          select(2, host(space, START .. " shell " .. Workspace.quote(command) .. " die", COLLECT))
        )
        assert.is_nil(space:read("table"))
      end)
    end

    it("keeps the table from a child that outlives the application", function()
      local space <close> = workspace(FILES)
      host(space, START .. " shell 'export -p >environment'", COLLECT)
      space:run(". ./environment; " .. CHILD)
      assert.equal(COLLECTED, texts(space))
    end)

    it("collects below a parent that has seen no file", function()
      local space <close> = workspace(FILES)
      host(space, "version 1 saver shell " .. Workspace.quote(support.command(START)), COLLECT)
      assert.equal(COLLECTED, texts(space))
    end)

    it("scans QML in any letter case", function()
      local space <close> = workspace(FILES)
      host(space, "process /A.QML main.qml", COLLECT)
      assert_has(space:read("table"), "a.b")
    end)

    it("survives dlclose in the middle of a save", function()
      local space <close> = workspace({ ["main.qml"] = ('"%s"'):format(("x"):rep(300000)) })
      -- The reader takes one byte, which leaves the saver in its write until after dlclose.
      space:run(
        [[mkfifo table; (exec <table; head -c 1 >first; mv first started
        until [ -e closed ]; do sleep 0.05; done; cat >rest; touch drained; exec 3<>table; timeout 9 cat) >/dev/null 2>&1 &]]
      )
      local after = "AFTER_DLCLOSE='touch closed; until [ -e drained ]; do sleep 0.05; done' "
      local _, log =
        host(space, PROCESS .. " saver await started", after .. COLLECT .. "QMLDIFF_HASHTAB_INTERVAL=0.3", "dlclose")
      assert_has(log, "Hashtab saved to table")
    end)

    it("logs a table that it cannot write", function()
      local space <close> = workspace(FILES)
      local _, log = host(space, START, "QMLDIFF_HASHTAB_CREATE=gone/table")
      assert_has(log, "Cannot write gone/table")
      assert.is_nil(log:find("saved to"))
    end)
  end)
end)
