local Source = require("qmldiff.base.source")
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local diff = require("qmldiff.syntax.diff")
local qmldiff = require("qmldiff")
local statements = require("qmldiff.syntax.statements")
local walk = require("qmldiff.syntax.walk")

local project, quote = Workspace.project, Workspace.quote

local function blocks_of(path, language)
  return Workspace.slurp(path):gmatch("\n```" .. language .. "\n(.-)```\n")
end

local function anchors_of(path)
  local anchors = {}
  for heading in Workspace.slurp(path):gmatch("\n#+ ([^\n]*)") do
    anchors[heading:lower():gsub("[^%w -]", ""):gsub(" ", "-")] = true
  end
  return anchors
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
        local globals = setmetatable({ qmldiff = qmldiff, assert = assert }, { __index = _G })
        assert(load(code, path, "t", globals))(qmldiff.project("diffs-examples/three-mods/qml"))
      end
      for code in blocks_of(path, "qmd") do
        local parser = diff.open(Source.new(path, code))
        diff.finish(parser)
        assert.is_nil(parser.problems[1])
      end
      for file, anchor in Workspace.slurp(path):gmatch("%]%(([%w./-]*)#?([%w-]*)%)") do
        local target = file == "" and path or (path:match(".*/") or "") .. file
        assert.equal(1, #Workspace.glob(target))
        assert(anchor == "" or anchors_of(target)[anchor], target .. " has no heading " .. anchor)
      end
    end)
  end

  ---The commands of a page, but for those that start a program.
  local function steps_of(path)
    local steps = { "set -e" }
    for code in blocks_of(path, "sh") do
      table.insert(steps, (code:gsub("qmldiff run [^\n]*", "")))
    end
    return table.concat(steps, "\n")
  end

  it("has an example of every statement, with its real result", function()
    local page, is_shown = Workspace.slurp("docs/statements.md"), {}
    for section in (page .. "\n## "):gmatch("# ([^\n]*\n.-)\n#") do
      local space <close> = Workspace.new({ ["qml/Main.qml"] = blocks_of("docs/statements.md", "qml")() })
      local wanted
      for language, code in section:gmatch("\n```(%l+)\n(.-)```") do
        if language == "diff" then
          wanted = code
        else
          space:write("mods/" .. (code:match("^[;/-]+ (%S+)\n") or "mod.qmd"), code)
        end
        if language == "qmd" then
          local parser = diff.open(Source.new("example", code))
          diff.finish(parser)
          walk.statements(parser.list, function(statement)
            is_shown[statement.op] = true
          end)
        end
      end
      if space:read("mods/mod.qmd") then
        space:run("qmldiff apply-diffs --strict --version 3.22 qml out mods")
        assert.equal(wanted, (space:run("diff -U0 qml/Main.qml out/Main.qml | tail -n +3 | grep -v ^@@")))
      end
    end
    for _, form in ipairs(statements.FORMS) do
      assert(is_shown[form.op] or form.within == "", form.op .. " has no example")
    end
  end)

  it("opens the README with a diff and its real result", function()
    local space <close> = Workspace.new({ ["mods.qmd"] = blocks_of("README.md", "qmd")() })
    space:run(("qmldiff apply-diffs %s out mods.qmd"):format(quote(project .. "/diffs-examples/three-mods/qml")))
    assert_has(space:read("out/Toolbar.qml"), (blocks_of("README.md", "qml")()))
  end)

  it("has a tutorial that works, and a README with real output", function()
    local space <close> = Workspace.new()
    space:run(steps_of("docs/tutorial.md"))
    assert.equal(blocks_of("docs/tutorial.md", "qmd")(), space:read("mods/mine.qmd"))
    local fade =
      "AFFECT /qml/main.qml\n    TRAVERSE ?#gameName\n        LOCATE AFTER ALL\n        INSERT { opacty: 0.5 }\nEND AFFECT"
    space:write("mods/fade.qmd", fade)
    space:write("mods/quit.qmd", fade:gsub("opacty: 0.5", "Timer { running: true; onTriggered: Qt.quit() }"))
    local count = 0
    for session in blocks_of("README.md", "console") do
      local command, shown = session:match("^%$ ([^\n]*)\n(.*)")
      local printed =
        space:shell("export HOME=$PWD QT_QPA_PLATFORM=offscreen QT_QUICK_BACKEND=software; " .. command).err
      for line in shown:gmatch("[^\n]+") do
        assert_has(printed:gsub(space.path:gsub("%p", "%%%0"), "..."), line)
        count = count + 1
      end
    end
    assert.equal(3, count)
  end)

  it("has a walk for the tablet whose commands work", function()
    local space <close> = Workspace.new()
    for _, version in ipairs({ "3.22.0.64", "3.23.0.1" }) do
      local program = os.getenv("QMLDIFF_TABLET_PROGRAM") or "/usr/games/pentobi"
      space:run(
        ("V=%s; mkdir $V && cp %s $V/xochitl && qmldiff create-hashtab --version $V $V/xochitl $V/hashtab"):format(
          version,
          quote(program)
        )
      )
    end
    local edit = "sed -i 's/^Item {/& z: 2/' edited/qml/Board.qml; echo new >edited/new.txt"
    space:run((steps_of("docs/tablet.md"):gsub("# Edit[^\n]*", edit)))
    assert.equal(
      ".written-by-qmldiff 3.22.0.64/clock.qmd 3.22.0.64/clock.rcc 3.23.0.1/clock.qmd 3.23.0.1/clock.rcc",
      space:files("dist")
    )
    assert_has(space:read("ported/clock.qmd"), "z: 2")
  end)

  it("names every command and option, in the manual and in the man page", function()
    local space <close> = Workspace.new()
    local page, warnings =
      space:run("LC_ALL=C MANWIDTH=200 man --warnings --nh -l " .. quote(project .. "/docs/qmldiff.1"))
    assert.equal("", warnings)
    for _, path in ipairs(Workspace.glob("lua/qmldiff/cli/commands/*.lua")) do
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
