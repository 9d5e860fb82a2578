-- What verifiers, and people who copy folders of mods about, rely on.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local insert = require("spec.support.host").insert

local VISIBLE, ITEM = "233748328658231", "6502786168"

describe("apply-diffs names the top-level diff", function()
  local FILES = {
    ["qml/main.qml"] = "Item { }",
    ["qml/broken.qml"] = "Item {",
    ["lib/part.qmd"] = "AFFECT /main.qml TRAVERSE Gone END AFFECT",
    ["good.qmd"] = insert("x: 1"),
    ["taken"] = "",
  }
  for cause, case in pairs({
    ["a missing file"] = { insert("x: 1", "/gone.qml") },
    ["broken QML"] = { insert("x: 1", "/broken.qml") },
    ["a mistake of syntax"] = { "AFFECT /main.qml TRAVERSE END" },
    ["a loaded diff"] = { "LOAD lib/part.qmd" },
    ["a missing diff"] = { "LOAD absent.qmd" },
    ["a missing hash"] = { insert("~&404&~: 1") },
    ["a cycle of slots"] = { "SLOT s INSERT SLOT s END SLOT" },
    ["a strict warning"] = { "AFFECT /main.qml REMOVE Gone END AFFECT", "--strict qml out" },
    ["a dropped diff"] = { "LOAD lib/part.qmd", "--keep-going qml out good.qmd" },
    ["a missing table"] = { insert("x: 1"), "--hashtab absent qml out" },
    ["a missing root"] = { insert("x: 1"), "absent out" },
    ["a destination that cannot be written"] = { insert("x: 1"), "qml taken" },
  }) do
    it("for " .. cause, function()
      local space <close> = Workspace.new(FILES)
      space:write("mod.qmd", case[1])
      local errors = space:fail(("qmldiff apply-diffs %s ./mod.qmd"):format(case[2] or "qml out"))
      assert.equal(1, select(2, errors:gsub("%(On behalf of '%./mod%.qmd'%): %S", "")), errors)
      assert.not_matches("behalf of 'good", errors)
    end)
  end
end)

describe("check-compatibility", function()
  it("exits with 1 only for missing hashes", function()
    local space <close> = Workspace.new({
      table = Workspace.hashtab({}),
      ["hash.qmd"] = "AFFECT [[404]] END AFFECT",
      ["syntax.qmd"] = "AFFECT END",
    })
    space:fail("qmldiff check-compatibility table hash.qmd", 1)
    for _, arguments in ipairs({ "table syntax.qmd", "table hash.qmd syntax.qmd", "table absent", "absent hash.qmd" }) do
      space:fail("qmldiff check-compatibility " .. arguments, 2)
    end
  end)
end)

describe("a list of bare hashes", function()
  local DIFF = ("AFFECT /main.qml TRAVERSE [[%s]] REMOVE [[%s]] END AFFECT"):format(ITEM, VISIBLE)
  local FILES = {
    list = Workspace.hashtab({ { VISIBLE, "" }, { ITEM, "" } }),
    ["a.qmd"] = DIFF,
    ["b.qmd"] = "AFFECT [[404]] END AFFECT",
    ["qml/main.qml"] = "Item { visible: true }",
  }

  it("serves to check keys", function()
    local space <close> = Workspace.new(FILES)
    space:run("qmldiff check-compatibility list a.qmd")
    assert.matches(
      "a.qmd +resolves\nb.qmd +unresolved",
      select(2, space:fail("qmldiff check --hashtab list a.qmd b.qmd"))
    )
    assert_has(space:run("qmldiff check --strict --hashtab list --root qml a.qmd"), "applies")
    local common =
      space:run("qmldiff create-hashtab qml t && qmldiff gcd-hashtab both list t && qmldiff dump-hashtab both")
    assert.equal(("Item = %s\nvisible = %s\n"):format(ITEM, VISIBLE), common)
  end)

  it("is refused wherever the texts are needed", function()
    local space <close> = Workspace.new(FILES)
    for _, command in ipairs({ "hash-diffs -r list", "hash-diffs list" }) do
      assert_has(space:fail("qmldiff " .. command .. " a.qmd"), "without their texts, so it cannot hash or revert")
    end
    assert_has(space:fail("qmldiff apply-diffs list qml out a.qmd"), "only lists hashes")
    assert.equal(DIFF, space:read("a.qmd"))
  end)
end)

describe("a table has no words after", function()
  for what, case in pairs({
    ["a quote that never closes"] = { "early: /'/.test(late)é", "/.test(late) = " },
    ["a comment that never closes"] = { "early: /[/*]/.test(late)\n", "early = " },
    ["a quote at the very end"] = { "early `", "early = " },
  }) do
    it(what, function()
      local space <close> = Workspace.new({ ["qml/a.qml"] = case[1] })
      local entries = "\n" .. space:run("qmldiff create-hashtab qml t && qmldiff dump-hashtab t")
      assert_has(entries, "\n" .. case[2])
      assert.not_matches("\nlate = ", entries)
    end)
  end
end)

describe("a folder of mods", function()
  it("may have macOS's metadata", function()
    local space <close> =
      Workspace.new({ ["qml/main.qml"] = "Item { }", ["mods/a.qmd"] = insert("x: 1"), ["mods/._a.qmd"] = "\0\5\255" })
    space:run("qmldiff apply-diffs --strict qml out mods && qmldiff create-hashtab qml t && qmldiff hash-diffs t mods")
  end)

  it("gets a warning for what is not loaded", function()
    local space <close> = Workspace.new({ ["mods/a.QMD"] = "", ["mods/b.qmd.txt"] = "", ["empty.qmd"] = "; none" })
    local _, warnings = space:run("qmldiff apply-diffs . out mods empty.qmd")
    assert.matches("^mods/a.QMD: warn.*\nmods/b.qmd.txt: warn.*\nmods: warning: .*no diff.*\nempty.qmd: warn", warnings)
    assert_has(space:fail("qmldiff check --strict mods"), "a.QMD")
  end)
end)

describe("the status is not 0 if standard output cannot be written", function()
  for _, arguments in ipairs({ "--version", "--help", "check --help", "help check", "completion bash", "hash-string a" }) do
    it("for " .. arguments, function()
      local space <close> = Workspace.new()
      assert.not_equal("", (space:run("qmldiff " .. arguments)))
      assert_has(space:fail("qmldiff " .. arguments .. " >/dev/full"), "Cannot write to standard output")
    end)
  end
end)

describe("brackets in a rule", function()
  for class, matched in pairs({
    ["[a-b\\-]"] = "- a b",
    ["[\\]\\^]"] = "] ^",
    ["[\\^]"] = "^",
    ["[\\^\\-]"] = "- ^",
    ["[\\[.]"] = ". [",
    ["[^]a-b\\-[]"] = ". ^",
    ["[[:alpha:]-]"] = "- a b",
  }) do
    it(class, function()
      local space <close> =
        Workspace.new({ ["qml/a.qml"] = "'a' 'b' '-' ']' '^' '[' '.'", rules = "M^" .. class .. "$\n-\nhit$0\n#\n" })
      local found = space:run(
        "qmldiff create-hashtab --hashrules-name rules qml t && qmldiff dump-hashtab t | grep ^hit | cut -c4 | LC_ALL=C sort | xargs"
      )
      assert.equal(matched .. "\n", found)
    end)
  end
end)
