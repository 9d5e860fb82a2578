-- Faults are injected into the system calls that put files into place.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local insert = require("spec.support.host").insert

local FILES = {
  ["qml/a.qml"] = "Item { }",
  ["qml/b.qml"] = "Item { }",
  ["out/a.qml"] = "old a",
  ["out/b.qml"] = "old b",
  ["out/notes/n"] = "mine",
  ["mod.qmd"] = insert("x: 1", "/a.qml") .. insert("x: 1", "/b.qml"),
}

local function traced(options, arguments)
  return ("strace -o trace %s %s %s"):format(options, Workspace.command, arguments)
end

describe("writing #system", function()
  for mode, case in pairs({
    ["with --clean"] = { flags = "-c", renames = 5, faults = "" },
    ["over old files"] = { flags = "", renames = 2, faults = "" },
    ["without hard links"] = { flags = "", renames = 4, faults = " -e inject=linkat:error=EPERM" },
  }) do
    for count = 1, case.renames do
      it(("%s takes all back if rename %d fails"):format(mode, count), function()
        local space <close> = Workspace.new(FILES)
        local faults = "-e inject=/^rename:error=EIO:when=" .. count .. case.faults
        assert_has(space:fail(traced(faults, "apply-diffs " .. case.flags .. " qml out mod.qmd")), "Cannot write out/")
        assert.equal("a.qml\nb.qml\nnotes\nold aold bmine", (space:run("ls -A out; cat out/?.qml out/notes/n")))
      end)
    end
  end

  it("says where the old files are if they cannot be moved back", function()
    local space <close> = Workspace.new(FILES)
    local errors = space:fail(traced("-e inject=/^rename:error=EIO:when=2+", "apply-diffs -c qml out mod.qmd"))
    assert.equal("old a", space:read(errors:match("note: (%S+) could not be moved back to out/a.qml")))
  end)

  for arguments, syncs in pairs({
    ["apply-diffs qml out mod.qmd"] = 2,
    ["apply-diffs -c qml out mod.qmd"] = 2,
    ["create-hashtab qml out/a.qml"] = 1,
    ["apply-diffs qml new mod.qmd"] = 0,
  }) do
    it(("syncs %d file(s) before the first rename of %s"):format(syncs, arguments), function()
      local space <close> = Workspace.new(FILES)
      space:run(traced("-e fsync,/^rename", arguments))
      assert.equal(syncs, select(2, space:read("trace"):match("^(.-)rename"):gsub("fsync", "")))
    end)
  end
end)
