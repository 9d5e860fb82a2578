local Source = require("qmldiff.base.source")
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local diff = require("qmldiff.syntax.diff")

local project, quote = Workspace.project, Workspace.quote

local function blocks_of(path, language)
  return Workspace.slurp(path):gmatch("\n```" .. language .. "\n(.-)```\n")
end

describe("the examples", function()
  for _, expected in ipairs(Workspace.glob("diffs-examples/*/expected")) do
    local folder = project .. "/" .. expected:match("(.*)/")
    it(expected, function()
      local space <close> = Workspace.new()
      if folder:find("lua%-script$") then
        local paths = ("LUA_PATH=%s LUA_CPATH=%s"):format(
          quote(project .. "/lua/?.lua;" .. project .. "/lua/?/init.lua;;"),
          quote(Workspace.build .. "/lua/?.so;;")
        )
        local printed = space:run(("cd %s && %s lua5.4 translate.lua qml/Login.qml"):format(quote(folder), paths))
        assert.equal(Workspace.slurp(folder .. "/expected/Login.qml"), printed)
        return
      end
      space:run(
        ("cp -r %s mod && qmldiff apply-diffs --strict mod/qml plain mod && diff -r mod/expected plain"):format(
          quote(folder)
        )
      )
      space:run(
        "qmldiff create-hashtab mod/qml t && qmldiff hash-diffs t mod && qmldiff check --strict --hashtab t mod"
      )
      assert.equal("", (space:run("qmldiff apply-diffs -q t mod/qml hashed mod && diff -r plain hashed")))
    end)
  end
end)

describe("the documentation", function()
  for _, path in ipairs(Workspace.glob("README.md docs/*.md diffs-examples/README.md")) do
    it(path .. " has working code and links", function()
      for code in blocks_of(path, "lua") do
        assert(load(code, path, "t", setmetatable({ qmldiff = require("qmldiff"), assert = assert }, { __index = _G })))()
      end
      for code in blocks_of(path, "qmd") do
        local parser = diff.open(Source.new(path, code))
        diff.finish(parser)
        assert.is_nil(parser.problems[1])
      end
      for link in Workspace.slurp(path):gmatch("%]%(([%w./-]+)[#)]") do
        assert.is_not_nil(Workspace.slurp((path:match(".*/") or "") .. link), link)
      end
    end)
  end

  it("shows a loop in the README that works", function()
    local space <close> = Workspace.new()
    local steps, last = blocks_of("README.md", "sh")():match("(.*)(qmldiff run [^#]*)")
    space:run("set -e\n" .. steps)
    assert.equal(blocks_of("README.md", "qmd")(), space:read("mod.qmd"))
    space:run("qmldiff apply-diffs /usr/games/2048-qt patched mod.qmd")
    assert.equal(space:read("edited/qml/main.qml"), space:read("patched/qml/main.qml"))
    assert.equal("qmldiff run mod.qmd -- /usr/games/2048-qt", last:match("^(.-)%s*$"))
  end)

  it("names every command and option, in the manual and in the man page", function()
    local space <close> = Workspace.new()
    local page, warnings =
      space:run("LC_ALL=C MANWIDTH=200 man --warnings --nh -l " .. quote(project .. "/docs/qmldiff.1"))
    assert.equal("", warnings)
    for _, path in ipairs(Workspace.glob("lua/qmldiff/cli/*.lua")) do
      local command = Workspace.slurp(path):match("^%-%- qmldiff (%S+)\n")
      for word in
        (command and command .. " " .. space:run(
          "qmldiff " .. command .. " --help | grep -o -e '--[a-z-]*' | grep -v help; true"
        ) or ""):gmatch("%S+")
      do
        assert_has(page, word)
        assert_has(Workspace.slurp("docs/commands.md"), word)
      end
    end
  end)
end)
