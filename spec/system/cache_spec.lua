-- Qt's private disk cache under `run`: it is used, and it never shows anything but the present mods.
local Workspace = require("spec.support.workspace")
local viewers = require("spec.support.viewers")

local function appending(path, text)
  return ("AFFECT %q TRAVERSE QtObject WRAP value WITH { ~{old}~ + %q } END AFFECT\n"):format(path, text)
end

for major = 5, 6 do
  describe("the cache of a Qt " .. major .. " program", function()
    local space, disk
    local FOLDERS = "cached/qmldiff/compiled"
    lazy_setup(function()
      space = viewers.built(major)
      disk = space:run("realpath disk.qml"):sub(1, -2)
    end)
    before_each(function()
      space:run("rm -rf cached; mkdir cached")
    end)

    local function command(arguments, options)
      local variables = "XDG_CACHE_HOME=$PWD/cached LC_ALL=C.UTF-8"
      return ("%s qmldiff run %s cached.qmd -- ./viewer %s"):format(variables, options or "", arguments)
    end
    -- The second start reads what the first has written.
    local function twice(arguments, options)
      local first, second = space:run(command(arguments, options)), space:run(command(arguments, options))
      assert.equal(first, second)
      return (first:gsub("\n", " "))
    end
    local function entries()
      return (space:run("find " .. FOLDERS .. " -name '*.qmlc' -printf '%i %T@ %p\\n' | sort"))
    end

    it("is read by the next start, and never by a plain one", function()
      space:write("cached.qmd", appending("/main.qml", "1") .. appending(disk, "2"))
      space:run(command("qrc:/main.qml " .. disk))
      local written = entries()
      assert.equal(2, select(2, written:gsub("\n", "")))
      assert.equal("main1 disk2 ", twice("qrc:/main.qml " .. disk))
      assert.equal(written, entries())
      assert.equal("main\ndisk\n", (space:run("XDG_CACHE_HOME=$PWD/cached ./viewer qrc:/main.qml " .. disk)))
    end)

    it("has a folder for each mod, script, brought file and program", function()
      local count = 0
      local function assert_new_folder(expected, arguments)
        count = count + 1
        assert.equal(expected, twice(arguments or "image=late.rcc qrc:/late.qml", "--lua cached.lua"))
        assert.equal(count, tonumber((space:run("ls " .. FOLDERS .. " | wc -l"))))
      end
      -- This resource comes after the folder was chosen, so its text is not a part of the folder's name.
      local LATE = "qrc:/main.qml image=late.rcc qrc:/late.qml"
      local script = 'qmldiff.action("mark", function(node) node:set("value", "\'%s\'") end)'
      space:write("cached.lua", script:format("a"))
      space:write("cached.qmd", appending("/late.qml", "1"))
      assert_new_folder("main late1 ", LATE)
      space:write("cached.qmd", appending("/late.qml", "2"))
      assert_new_folder("main late2 ", LATE)
      space:write("cached.qmd", "AFFECT /late.qml TRAVERSE QtObject RUN mark END AFFECT")
      assert_new_folder("main a ", LATE)
      space:write("cached.lua", script:format("b"))
      assert_new_folder("main b ", LATE)
      space:write("cached.qmd", "BRING /main.qml FROM brought.qml")
      for _, value in ipairs({ "c", "d" }) do
        space:write("brought.qml", viewers.qml(value))
        assert_new_folder(value .. " ", "qrc:/main.qml")
      end
      space:run("touch viewer")
      assert_new_folder("d ", "qrc:/main.qml")
    end)

    it("is given up when a file that is patched late has changed", function()
      space:write("cached.qmd", appending("/moving.qml", "!"))
      space:write("moving.qrc", "<RCC><qresource><file>moving.qml</file></qresource></RCC>")
      for _, value in ipairs({ "old", "new" }) do
        space:write("moving.qml", viewers.qml(value))
        space:run("/usr/lib/qt5/bin/rcc --binary moving.qrc -o moving.rcc")
        assert.equal("main\n" .. value .. "!\n", (space:run(command("qrc:/main.qml image=moving.rcc qrc:/moving.qml"))))
      end
      assert.equal("", entries())
    end)

    it("does not keep a mod that the guard has left out since", function()
      space:write("cached.qmd", appending("/main.qml", "1"))
      space:run("for start in 1 2; do " .. command("qrc:/main.qml 'shell=kill -SEGV $PPID'") .. "; done; true")
      assert.are_not.equal("", entries())
      assert.equal("main\n", (space:run(command("qrc:/main.qml"))))
    end)

    it("costs only time if it is damaged, cannot be written, or is shared", function()
      space:write("cached.qmd", appending("/main.qml", "1"))
      for _, damage in ipairs({
        "truncate -s 300 $entry",
        "head -c 400 /dev/zero | tr '\\0' x | dd of=$entry bs=1 seek=100 conv=notrunc",
        "rm $entry; mkdir $entry",
        "rm -r " .. FOLDERS .. "; touch " .. FOLDERS,
      }) do
        space:run(command("qrc:/main.qml"))
        space:run(("entry=$(ls -d %s/*/*.qmlc); %s"):format(FOLDERS, damage))
        assert.equal("main1 ", twice("qrc:/main.qml"))
      end
      space:run("rm " .. FOLDERS)
      local one = command("qrc:/main.qml")
      local full = "trap '' XFSZ; ulimit -f 1; XDG_CACHE_HOME=$PWD/cached QMLDIFF_MODS=cached.qmd LD_PRELOAD=%s %s"
      local library = Workspace.quote(Workspace.build .. "/libqmldiff-preload.so")
      assert.equal("main1\n", (space:run(full:format(library, "./viewer qrc:/main.qml 2>/dev/null | cat"))))
      assert.equal(("main1\n"):rep(4), (space:run(("(" .. one .. ") & "):rep(4) .. "wait")))
    end)

    it("keeps the sixteen folders that were used last, up to 256 MB", function()
      space:write("cached.qmd", appending("/main.qml", "1"))
      local make = 'for age in $(seq 20); do mkdir -p %s/$age; %s; touch -d "-$age hours" %s/$age; done; '
      local function kept(filling)
        space:run("rm -rf cached; " .. make:format(FOLDERS, filling, FOLDERS) .. command("qrc:/main.qml"))
        return (space:run("ls " .. FOLDERS .. " | grep -x '..\\?' | sort -n | paste -sd' '"))
      end
      assert.equal("1 2 3 4 5 6 7 8 9 10 11 12 13 14 15\n", kept("true"))
      assert.equal("1 2\n", kept("truncate -s 100M " .. FOLDERS .. "/$age/large"))
    end)
  end)
end
