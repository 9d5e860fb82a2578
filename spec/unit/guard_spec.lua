-- The guard's decisions, with a stand-in for Qt. spec/system/guard_spec.lua has the real one.
local Engine = require("qmldiff.engine")
local LeftOut = require("qmldiff.engine.left_out")
local Guard = require("qmldiff.guard")
local Served = require("qmldiff.guard.served")
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local core = require("qmldiff.core")
local memory = require("qmldiff.guard.memory")
local mods = require("spec.support.mods")

local adding = mods.adding

local FILES = { ["/m.qml"] = mods.item("function run() {\n    go()\n}"), ["/n.qml"] = mods.item() }

-- What the stand-in says of a line that has one of these words.
local REASONS = { typo = 'Cannot assign to non-existent property "typo"', Late = "Late is not a type" }

local function compile(url, text)
  local number = 0
  for line in text:gmatch("([^\n]*)\n") do
    number = number + 1
    for word, reason in pairs(REASONS) do
      if line:find(word) then
        return ("%s:%d %s\n"):format(url, number, reason)
      end
    end
  end
  return ""
end

local function fingerprint(text, seed)
  return tonumber(core.pin(("%q %d"):format(text, seed)), 16)
end

---One start of a program. It has the `texts` that Qt would read, the `log`, and the count of `trials`.
local function start(space, diffs, options)
  options = options or {}
  local engine, files, run = Engine.new(), options.files or FILES, { log = "", trials = 0, texts = {} }
  for index, text in ipairs(diffs) do
    engine:add(engine:read(("%d.qmd"):format(index), text))
  end
  local shadows, variables = {}, { HOME = options.home or space.path, QMLDIFF_RUN_EDITED = options.edited }
  local library = {
    fill_shadow = function(path, text)
      shadows[path] = text
      return not (text and (options.is_full or text:find("huge")))
    end,
    fingerprint = fingerprint,
    home_of_user = function() end,
    get_variable = function(name)
      return variables[name]
    end,
  }
  run.guard = Guard.new(engine, LeftOut.new(), library, function(message)
    run.log = run.log .. tostring(message) .. "\n"
  end, {})
  local function text_of(path)
    return shadows[path] or engine:patch(path, path, files[path]).text or files[path]
  end
  for path, text in pairs(files) do
    run.guard.served:note(path, text, path)
  end
  local urls = run.guard:begin({
    name = options.program or "1",
    text = "/m.qml\n/n.qml\n/qt-project.org/x.qml\n",
    types_path = options.types,
  })
  while urls do
    local report, problem = "\1", nil
    for url in urls:gmatch("[^\n]+") do
      local text = text_of(url:sub(#"qrc:" + 1))
      if text:find("hang") or options.hangs and options.hangs(text) then
        problem = "it hangs"
      end
      report = ("%s\2%s\3"):format(report, url)
      if text:find("crash") or options.crashes_in == run.trials + 1 then
        break
      end
      report = report .. compile(url, text) .. "\4"
    end
    run.trials = run.trials + 1
    urls = run.guard:continue({ name = problem, text = report .. (options.types and "\5Module {\n}\n" or "") })
  end
  run.texts = text_of("/m.qml") .. text_of("/n.qml")
  run.guard:note_up()
  return run
end

describe("the guard", function()
  it("leaves out each bad mod among many, and no other", function()
    for seed = 1, 8 do
      math.randomseed(seed)
      local space <close> = Workspace.new()
      local diffs, is_bad = {}, {}
      for index = 1, 9 do
        is_bad[index] = math.random(3) == 1
        local fault = is_bad[index] and ({ "typo", "crash" })[math.random(2)] or "fine"
        diffs[index] = adding(("mark%d: %s"):format(index, fault), math.random(2) == 1 and "/m.qml" or "/n.qml")
      end
      local run = start(space, diffs)
      for index = 1, 9 do
        assert.equal(is_bad[index], not run.texts:find("mark" .. index), "seed " .. seed)
        assert.equal(is_bad[index], run.log:find(index .. "%.qmd:%d+:%d+: error: Qt refuses") ~= nil)
      end
    end
  end)

  it("blames no mod for a file that fails, or crashes, without any", function()
    for _, fault in ipairs({ "typo", "crash" }) do
      local space <close> = Workspace.new()
      local files = { ["/m.qml"] = mods.item("a: " .. fault), ["/n.qml"] = mods.item() }
      local run = start(space, { adding("kept: 1"), adding("b: typo", "/n.qml") }, { files = files })
      assert.matches("^Error[^\n]*2.qmd[^\n]*\n2.qmd:4:1: error: [^\n]*\nLeft 2.qmd out[^\n]*\n$", run.log)
      assert_has(run.texts, "kept")
    end
  end)

  it("needs no more trials for many bad mods than for one, if Qt names their lines", function()
    local files, diffs = {}, {}
    for _, path in ipairs({ "/m.qml", "/n.qml" }) do
      files[path] = mods.item()
      for _ = 1, 16 do
        table.insert(diffs, adding(("fine%d: 1"):format(#diffs), path))
      end
      table.insert(diffs, adding("a: typo", path))
    end
    local space <close> = Workspace.new()
    assert.equal(4, start(space, diffs, { files = files }).trials)
  end)

  it("acquits a mod that only shares its line with the fault", function()
    local space <close> = Workspace.new()
    local files = { ["/m.qml"] = "Item { a: 1 }\n", ["/n.qml"] = mods.item() }
    local run = start(space, { mods.in_item("SET a TO { typo }"), mods.in_item("RENAME a TO kept") }, { files = files })
    assert.equal("Item { kept: 1 }", run.texts:match("[^\n]*"))
  end)

  it("convicts no mod of a crash that does not happen again", function()
    local space <close> = Workspace.new()
    local run = start(space, { adding("a: kept") }, { crashes_in = 1 })
    assert.same({ "", 2 }, { run.log, run.trials })
  end)

  it("judges again when a folder changes from which a patched file imports", function()
    local space <close> = Workspace.new()
    local diffs, options = { "AFFECT /m.qml IMPORT Extra 1.0 END AFFECT" }, { program = "1\n" .. space.path }
    start(space, diffs, options)
    assert.equal(0, start(space, diffs, options).trials)
    space:write("Extra/qmldir", "module Extra\n")
    assert.equal(1, start(space, diffs, options).trials)
  end)

  it("keeps its verdict until a mod, a file or the program changes", function()
    local space <close> = Workspace.new()
    local diffs = { adding("a: typo") }
    local first, second = start(space, diffs), start(space, diffs)
    assert.same({ 0, first.log, first.texts }, { second.trials, second.log, second.texts })
    for _, options in ipairs({
      { program = "2" },
      { program = "2", files = { ["/m.qml"] = mods.item("x: 1"), ["/n.qml"] = mods.item() } },
    }) do
      assert.is_true(start(space, diffs, options).trials > 0)
    end
    assert_has(start(space, { adding("a: mended") }).texts, "mended")
    assert.equal(0, start(space, {}).trials)
  end)

  it("keeps a mod that lacks a type, and all that fail after it, until Qt has really failed", function()
    local space <close> = Workspace.new()
    local diffs = { adding("Late { }"), adding("a: typo") }
    local run = start(space, diffs)
    assert.same({ "", "Late", "typo" }, { run.log, run.texts:match("(Late).*(typo)") })
    run.guard:hear("qrc:/m.qml:1: Late is not a type\nqrc:/other.qml:6: Late is not a type")
    assert.equal("", run.log)
    run.guard:hear("failed\nqrc:/m.qml:6:5: Late is not a type")
    run.guard:hear("qrc:/m.qml:6:5: Late is not a type")
    assert.matches(
      "^1.qmd:4:1: note: [^\n]*\n1.qmd:4:1: error: Qt has failed on this. Start[^\n]*\n1.qmd:4:1: note[^\n]*\n$",
      run.log
    )
    run = start(space, diffs)
    assert.same({}, { run.texts:match("Late"), run.texts:match("typo") })
    assert_has(run.log, "1.qmd:4:1: error: Qt failed on this in an earlier start")
    assert_has(run.log, "2.qmd:4:1: error: Qt refuses this")
    local third = start(space, diffs)
    assert.same({ 0, run.log, run.texts }, { third.trials, third.log, third.texts })
  end)

  it("does not forget a failure when it is asked for the types", function()
    local space <close> = Workspace.new()
    local diffs = { adding("Late { }"), adding("a: fine") }
    start(space, diffs).guard:hear("qrc:/m.qml:6:5: Late is not a type")
    for _ = 1, 2 do
      local run = start(space, diffs, { types = space.path .. "/a.qmltypes" })
      assert.same({ [2] = "fine" }, { run.texts:match("Late"), run.texts:match("fine") })
    end
  end)

  it("says so if it cannot remember a failure", function()
    local space <close> = Workspace.new()
    local run = start(space, { adding("required property int a") }, { home = "" })
    run.guard:note_failure("qrc:/m.qml:6 Required property a was not initialized\n", true)
    assert_has(run.log, "Remove 1.qmd")
  end)

  it("names the mod's line for a message about a patched line, and for no other", function()
    local space <close> = Workspace.new()
    local diffs =
      { mods.in_run("LOCATE AFTER ALL INSERT {\nfirst()\n}"), mods.in_run("LOCATE AFTER ALL INSERT {\n\nsecond()\n}") }
    local run = start(space, diffs)
    for line = 1, 9 do
      run.guard:hear(("qrc:/m.qml:%d: ReferenceError"):format(line))
    end
    assert.matches("^1.qmd:4:1: note: line 5 of /m.qml[^\n]*\n2.qmd:5:1: note: line %d of /m.qml[^\n]*\n$", run.log)
    assert.equal("", start(space, diffs).log)
  end)

  it("names the statement that has made each line of new members", function()
    local space <close> = Workspace.new()
    local run = start(
      space,
      { adding("first: 1\nRow {\n  second: 2\n}", "/n.qml"), mods.in_item("SET third TO { 3 }", "/n.qml") }
    )
    for line = 1, 8 do
      run.guard:hear(("qrc:/n.qml:%d: ReferenceError"):format(line))
    end
    assert.equal(
      "1.qmd:4:1 3\n1.qmd:5:1 4\n1.qmd:6:3 5\n1.qmd:7:1 6\n2.qmd:3:1 7\n",
      (run.log:gsub(": note: line (%d)[^\n]*", " %1"))
    )
  end)

  it("names a mod's line in a large member that it has rebuilt again and again", function()
    local space <close> = Workspace.new()
    local files = { ["/m.qml"] = mods.run("// " .. ("x"):rep(5000), "go()"), ["/n.qml"] = mods.item() }
    local function rebuilding(code)
      return ("REBUILD run LOCATE AFTER ALL INSERT {\n%s\n} END REBUILD\n"):format(code)
    end
    local run = start(
      space,
      { mods.in_item(rebuilding("a()") .. rebuilding("b()") .. rebuilding("last()")) },
      { files = files }
    )
    local _, breaks = run.texts:match("^(.*)last"):gsub("\n", "")
    run.guard:hear(("qrc:/m.qml:%d: ReferenceError"):format(breaks + 1))
    assert_has(run.log, "1.qmd:10:1: note")
  end)

  it("leaves out a mod that applies only after one that Qt refuses, and says so", function()
    local space <close> = Workspace.new()
    local run = start(space, { adding("Row { a: typo }"), adding("b: 1", "/n.qml") .. mods.in_item("ASSERT Row") })
    assert.matches(
      "Left 1.qmd out%. .*2.qmd:%d+:%d+: error: .*nothing matches `Row`.*Left 2.qmd out of every file",
      run.log
    )
    assert.not_matches("b: 1", run.texts)
  end)

  it("points into an edited copy", function()
    local space <close> = Workspace.new({ ["edited/n.qml"] = "// one\n// two\n" .. mods.item("a: typo") })
    assert_has(
      start(space, { adding("a: typo", "/n.qml") }, { edited = space.path .. "/edited" }).log,
      "edited/n.qml:5:5: error"
    )
  end)

  it("steps aside, and lets every mod apply, if a trial fails or a text does not fit", function()
    local space <close> = Workspace.new()
    for _ = 1, 2 do
      local run = start(space, { adding("a: typo"), adding("b: hang") })
      assert.same(
        { 1, "warning: the guard steps aside, and the remaining mods apply unjudged: it hangs\n" },
        { run.trials, run.log }
      )
      assert_has(run.texts, "typo")
    end
    assert_has(start(space, { adding("a: huge") }).log, "grown too much")
  end)

  it("steps aside if there is no room for the texts of a kept verdict", function()
    local space <close> = Workspace.new()
    local diffs = { adding("a: typo"), adding("b: 1") }
    start(space, diffs)
    local run = start(space, diffs, { is_full = true })
    assert.equal(0, run.trials)
    assert_has(run.log, "the guard steps aside")
  end)

  it("keeps what it has found before it steps aside, and serves the other mods again", function()
    local space <close> = Workspace.new()
    local function hangs_without_typo(text)
      return text:find("other") and not text:find("typo")
    end
    local run = start(space, { adding("a: typo"), adding("b: other") }, { hangs = hangs_without_typo })
    assert_has(run.log, "steps aside")
    assert.not_matches("typo", run.texts)
    assert_has(run.texts, "other")
  end)

  it("serves the sound mods again after its last trial", function()
    local space <close> = Workspace.new()
    local run = start(
      space,
      { adding("a: kept") },
      { files = { ["/m.qml"] = mods.item("b: typo"), ["/n.qml"] = "N { }" } }
    )
    assert.is_true(run.trials > 1)
    assert_has(run.texts, "kept")
  end)

  it("reads a patched file from disk under `run`, and only there", function()
    local space <close> = Workspace.new({ ["a.qml"] = "Item { }" })
    local path, engine = space.path .. "/a.qml", Engine.new()
    engine:add(engine:read("1.qmd", adding("a: 1", path)))
    local served = Served.new(engine, LeftOut.new(), {})
    assert.is_nil(served:original(path))
    served.is_desktop = true
    assert.equal("Item { }", served:original(path))
  end)

  it("saves the types, with no mod", function()
    local space <close> = Workspace.new()
    assert.equal(1, start(space, {}, { types = space.path .. "/own.qmltypes" }).trials)
    assert.equal("Module {\n}\n", space:read("own.qmltypes"))
    assert_has(start(space, {}, { types = space.path .. "/absent/own.qmltypes" }).log, "Cannot write")
  end)
end)

describe("a file's URL", function()
  it("has escapes for the characters that would end its path", function()
    local served = Served.new(Engine.new(), LeftOut.new(), print)
    local url = served:urls("/a#b%.qml\n")[1]
    assert.same({ "qrc:/a%23b%25.qml", "/a#b%.qml" }, { url, Served.path_of(url) })
  end)
end)

describe("the guard's memory", function()
  it("reads back as it was written, and is no memory once it is cut short", function()
    local kept = memory.new()
    kept.verdicts = { { kind = "refused", stamp = "1", place = "a\tb.qmd:1:2", cause = "100%\n" } }
    kept.starts = { failures = 2, unexplained = 1, open = "all", is_excused = true }
    kept.good, kept.process = { "a", "b" }, "12 34"
    local text = memory.text(kept)
    assert.same(kept, memory.parse(text))
    assert.is_nil(memory.parse(text:sub(1, -3)))
  end)

  it("keeps a mod out that release 1.3.0 has seen fail, unless it has changed since", function()
    for _, is_changed in ipairs({ false, true }) do
      local space <close> = Workspace.new()
      local key = 0
      for _, text in ipairs({ "1.qmd", core.real_path("/proc/self/exe") }) do
        key = fingerprint(text, key)
      end
      local name = (".cache/qmldiff/guard-%016x"):format(key)
      space:write(name, Workspace.slurp("spec/formats/guard-memory-1.3.0"))
      local times = stub(core, "change_of", function(path)
        return (path == "1.qmd") == is_changed and 2 or 1
      end)
      local run = start(space, { adding("Late { }") })
      times:revert()
      assert.equal(is_changed, run.texts:find("Late") ~= nil)
    end
  end)
end)
