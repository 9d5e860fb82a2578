-- What installers, extensions and hot-reloading hosts rely on.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local host = require("spec.support.host")

local insert, patched, PROCESS = host.insert, host.patched, host.PROCESS

local function count_lines(log, start)
  return select(2, ("\n" .. log):gsub("\n%[qmldiff%]: " .. start:gsub("%p", "%%%0"), ""))
end

describe("the library's log", function()
  it("has each of the original's lines once", function()
    local space <close> = host.workspace({
      ["mods/hashtab"] = Workspace.hashtab({ { 7, "b" } }),
      ["mods/a.qmd"] = insert("a: 1"),
      ["mods/b.qmd"] = "AFFECT END END",
      ["mods/c.qmd"] = "AFFECT /n.qml TRAVERSE Gone END AFFECT",
      ["mods/d.qmd"] = "LOAD old/e.qmd",
      ["mods/old/e.qmd"] = "VERSION 1 " .. insert("e: 1"),
      good = insert("g: 1"),
      bad = "END",
      rules = "A\nx\n#\n",
    })
    local commands = "version 3.27 build mods add good add bad rules rules rules bad process /n.qml main.qml"
    local _, log = host.run(space, commands .. PROCESS)
    for _, line in ipairs({
      "Set system version to 3.27\n",
      "Hashtab loaded! Cached 1 entries\n",
      "Iterating over directory mods\n",
      "Loading file a.qmd\n",
      "Loading file b.qmd\n",
      "Failed to load file mods/b.qmd: expected a path",
      "Warning: All changes from 'mods/old/e.qmd' have been blocked due to version mismatch!\n",
      "Loaded external good\n",
      "Failed to load external bad: END",
      "Configured hashtab rules.\n",
      "Error loading rules: expected",
      "Processing file /main.qml...\n",
      "Processing file /n.qml...\n",
      "Error while processing file tree: (On behalf of 'mods/c.qmd'): nothing matches",
    }) do
      assert.equal(1, count_lines(log, line), line)
    end
  end)

  it("stays short for a large mod with no table, or with the wrong one", function()
    local hashes = {}
    for index = 1, 500 do
      hashes[index] = ("~&%d&~: 1"):format(index + 10)
    end
    local space <close> = host.workspace({ ["mods/a.qmd"] = "VERSION [[9]] " .. insert(table.concat(hashes, "\n")) })
    local _, log = host.run(space, "version 3 build mods")
    assert.equal(1, count_lines(log, "Failed to load hashtab: "))
    assert.equal(1, count_lines(log, "mods/a.qmd:"))
    assert_has(log, "there is no hashtab for this diff's 501 hash(es); rebuild the hashtab")
    space:write("mods/hashtab", Workspace.hashtab({ { 9, "3" } }))
    assert.equal(20, count_lines(select(2, host.run(space, "version 3 build mods")), "mods/a.qmd:"))
  end)

  it("has no warning when an extension patches its own files without slots", function()
    local space <close> = host.workspace({
      first = "SLOT s INSERT { a: 1 } END SLOT " .. insert("y: 1", "/own.qml"),
      second = insert("~{s}~"),
    })
    local own = " slots off process /own.qml main.qml process /plain.qml main.qml slots on "
    local out, log = host.run(space, "add first" .. own .. "add second" .. PROCESS)
    assert_has(out, patched("a: 1"))
    assert.not_matches("warning", log)
  end)
end)

describe("hot reloading", function()
  local FILES = {
    live = "TEMPLATE T { old: 1 } SLOT s INSERT { oldSlot: 1 } END SLOT AFFECT gone.qml END AFFECT "
      .. insert("old: 1"),
    other = insert("~{s}~"),
    fresh = "TEMPLATE T { } SLOT s INSERT { newSlot: 1 } END SLOT " .. insert("new: 1") .. insert("z: 1", "/a.qml"),
    bad = "END",
  }

  it("replaces a diff in its place, with its slots, templates and files", function()
    local space <close> = host.workspace(FILES)
    local out = host.run(
      space,
      "add live add other targets live replace fresh live targets live modified gone.qml modified /a.qml" .. PROCESS
    )
    assert.equal(
      "added 1\nadded 1\ntargets /gone.qml\n/main.qml\nreplaced 1\ntargets /a.qml\n/main.qml\nmodified 0\nmodified 1\n"
        .. ("result %s\n"):format(patched("new: 1", "newSlot: 1")),
      out
    )
  end)

  it("keeps the old diff if the new one fails, and adds one with a new id", function()
    local space <close> = host.workspace(FILES)
    local out = host.run(space, "add live replace bad live replace other new targets unknown" .. PROCESS)
    assert.equal(
      ("added 1\nreplaced 0\nreplaced 1\ntargets \nresult %s\n"):format(patched("old: 1", "oldSlot: 1")),
      out
    )
  end)
end)

describe("as a guest, the library", function()
  it("leaves the host's heap alone #plain", function()
    local space <close> = host.workspace({})
    local before = tonumber(host.run(space, "free-screens"):match("%d+"))
    local after = tonumber(host.run(space, "version 1 free-screens"):match("%d+"))
    assert.is_true(after < before + 20, before .. " then " .. after)
  end)

  it("loads a new diff that has an old one's inode", function()
    local space <close> = host.workspace({ ["mods/a.qmd"] = insert("a: 1"), new = insert("b: 2") })
    local out =
      host.run(space, "build mods shell 'cat new >mods/a.qmd; mv mods/a.qmd mods/b.qmd' build mods" .. PROCESS)
    assert_has(out, patched("a: 1", "b: 2"))
  end)

  it("words an error about a long chain of fields on a small stack #plain", function()
    local space <close> = host.workspace({
      ["mods/s.lua"] = "local t = {} t.a = t local _ = t" .. (".a"):rep(4000) .. ".b.c",
      ["mods/a.qmd"] = "LOAD LUA s.lua",
    })
    assert_has(select(2, host.run(space, "small-stack build mods")), "attempt to index a nil value")
  end)

  it("reads files that are dated after 2038", function()
    local space <close> = host.workspace({ ["mods/a.qmd"] = insert("a: 1") })
    space:run("touch -d 2040-01-01 mods/a.qmd mods")
    assert.equal("built 1\n", (host.run(space, "build mods")))
  end)
end)
