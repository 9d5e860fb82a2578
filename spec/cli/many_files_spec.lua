-- With many files, a second thread reads ahead and writes behind. The results are those of one thread.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local insert = require("spec.support.host").insert

local COUNT = 150

local function path_of(number)
  return ("/d%d/f%03d.qml"):format(number // 40, number)
end

local function workspace(changes)
  local files, diffs = { ["out/d0/f001.qml"] = "old" }, {}
  for number = 1, COUNT do
    files["qml" .. path_of(number)] = ("Item {\n    x: %d\n}\n"):format(number)
    diffs[number] = insert("y: " .. number, path_of(number))
  end
  files["mod.qmd"] = table.concat(diffs, "\n")
  for name, text in pairs(changes or {}) do
    files[name] = text or nil
  end
  return Workspace.new(files)
end

local function assert_all_patched(space, folder)
  for number = 1, COUNT do
    assert.equal(("Item {\n    x: %d\n    y: %d\n}\n"):format(number, number), space:read(folder .. path_of(number)))
  end
  assert.equal("", (space:run("find " .. folder .. " -name '.*'")))
end

local function assert_untouched(space)
  assert.equal("out\nout/d0\nout/d0/f001.qml\nold", (space:run("find out; cat out/d0/f001.qml")))
end

describe("apply-diffs on many files #threads", function()
  for flags, folder in pairs({ [""] = "out", ["-c"] = "out", ["--keep-going"] = "out", ["-q"] = "qml/new" }) do
    it(("patches each with its own diff (%s %s)"):format(flags, folder), function()
      local space <close> = workspace()
      space:run(("qmldiff apply-diffs %s qml %s mod.qmd"):format(flags, folder))
      assert_all_patched(space, folder)
    end)
  end

  it("patches them in place", function()
    local space <close> = workspace()
    space:run("qmldiff apply-diffs qml qml mod.qmd")
    assert_all_patched(space, "qml")
  end)

  local late = "qml" .. path_of(COUNT - 1)
  for fault, case in pairs({
    ["a diff fails"] = { { ["late.qmd"] = "AFFECT " .. path_of(COUNT) .. " TRAVERSE Nothing END AFFECT" }, "Nothing" },
    ["a file is not QML"] = { { [late] = "Item {\n    x: (\n" }, path_of(COUNT - 1) .. ":2:8" },
    ["a file is missing"] = { { [late] = false }, path_of(COUNT - 1) },
  }) do
    for _, flags in ipairs({ "", "-c" }) do
      it(("leaves nothing behind if %s late (%s)"):format(fault, flags), function()
        local space <close> = workspace(case[1])
        assert_has(space:fail("qmldiff apply-diffs " .. flags .. " qml out *.qmd"), case[2])
        assert_untouched(space)
        space:fail("qmldiff apply-diffs qml new/deep *.qmd")
        space:run("test ! -e new")
      end)
    end
  end

  it("names the file that could not be written, and leaves nothing behind #plain", function()
    local space <close> = workspace({ [late] = "Item {\n" .. ("    // filler\n"):rep(1000) .. "}\n" })
    local errors = space:fail(Workspace.small_files .. "qmldiff apply-diffs -q qml out mod.qmd")
    assert_has(errors, "Cannot write out" .. path_of(COUNT - 1))
    assert_untouched(space)
  end)

  it("does all of the work itself if it gets no thread #plain #system", function()
    local space <close> = workspace()
    space:run(
      ("strace -o trace -e inject=/^clone:error=EAGAIN %s apply-diffs qml out mod.qmd"):format(Workspace.command)
    )
    assert_has(space:read("trace"), "INJECTED")
    assert_all_patched(space, "out")
  end)
end)
