local Workspace = require("spec.support.workspace")
local mods = require("spec.support.mods")
local qmldiff = require("qmldiff")
local text = require("spec.support.text")

local assert_has, in_item = text.assert_has, mods.in_item

local QML = "Item { Row { id: bar; Text { } } }"
local OTHER = "SLOT extras INSERT { y: 1 } END SLOT"
local VERSION = " --version 3.29.0.1 "

---Each `+n` inserts a binding, so the result shows which statements ran, and in which object.
local function marked(statements)
  return (statements:gsub("%+(%d)", "LOCATE AFTER ALL INSERT { z%1: 1 }"))
end

local function workspace(statements, qml)
  return Workspace.new({ ["qml/m.qml"] = qml or QML, ["m.qmd"] = in_item(marked(statements)), ["other.qmd"] = OTHER })
end

---The numbers of the marks. Those inside the Row stand in brackets.
local function marks(space, diffs, root)
  space:run("qmldiff apply-diffs" .. VERSION .. (root or "qml") .. " out " .. diffs)
  local result = space:read("out/m.qml"):match("^Item {(.*)}"):gsub("Text { }", ""):gsub("{", "("):gsub("}", ")")
  return (result:gsub("z(%d): 1", "<%1>"):gsub("[^()%d]", ""):gsub("%(%)", ""))
end

-- The statements, what they give alone, and what they give with other.qmd if that differs.
local CASES = {
  { "IF EXISTS Column +1 ELIF EXISTS Row +2 ELIF EXISTS Row +3 ELSE +4 END IF", "2" },
  { "IF EXISTS Row > Text AND NOT EXISTS Row > Image +1 END IF", "1" },
  { "IF DIFF other.qmd +1 ELSE +2 END IF", "2", "1" },
  { "IF DIFF `ther.qmd` +1 ELIF SLOT extras +2 ELSE +3 END IF", "3", "2" },
  { "IF DIFF m.qmd +1 END IF", "1" },
  { "IF NOT (SLOT extras OR EXISTS Column) AND VERSION 3.29.0.1 +1 END IF +2", "12", "2" },
  { "IF VERSION MATCHES `^3[.]2[89]` +1 END IF IF VERSION MATCHES `^\\\\d$` +2 END IF", "1" },
  { "IF (EXISTS Column AND EXISTS Column) OR EXISTS Row +1 ELSE +2 END IF", "1" },
  { "IF NOT NOT EXISTS Row +1 END IF", "1" },
  { "IF EXISTS Column TRAVERSE Column ELSE TRAVERSE Row END IF +1 END TRAVERSE +2", "(1)2" },
  { "IF VERSION 3.29.0.1 TRAVERSE Row +1 END IF +2", "(12)" },
  { "IF DIFF other.qmd TRAVERSE Row END IF +1 IF DIFF other.qmd END TRAVERSE END IF +2", "12", "(1)2" },
  { "TRAVERSE Row +1 IF EXISTS Text END TRAVERSE END IF +2", "(1)2" },
  { "IF EXISTS Column +1 ELSE IF EXISTS Row +2 END IF +3 END IF +4", "234" },
  { "IF EXISTS Row +1 ELSE IF EXISTS Row +2 END IF +3 END IF +4", "14" },
  { "IF EXISTS Row IF EXISTS A +1 ELSE IF EXISTS B +2 END IF END IF +3 ELSE +4 END IF", "3" },
  { "IF VERSION 1 ERROR `too old` END IF INFO `on` +1", "1" },
}

-- These use something that only we have, so `check --portable` refuses them.
local OWN_CASES = {
  { "IF EXISTS A +1 ELSE IF EXISTS Row +2 END IF IF EXISTS A +3 ELSE IF EXISTS Row +4 END IF END IF", "24" },
  { "IF HAS Row TRAVERSE Row +1 END IF +2", "(1)2" },
  { "IF HAS Row TRAVERSE Row END IF +1", "(1)" },
  { "IF HAS Row TRAVERSE Row +1 END IF +2 END TRAVERSE +3", "(12)3" },
  { "IF DIFF other.qmd SET z1 TO { 1 } ELIF SLOT more SET z2 TO { 1 } ELSE SET z3 TO { 1 } END IF", "3", "1" },
  { "REBUILD Row IF SLOT extras LOCATE BEFORE { Text } INSERT { z1: 1; } END IF END REBUILD +2", "2", "(1)2" },
}

local function assert_marks(case, space, diff, root)
  assert.equal(case[2], marks(space, diff, root))
  assert.equal(case[3] or case[2], marks(space, diff .. " other.qmd", root))
end

describe("a condition", function()
  for is_portable, cases in pairs({ [true] = CASES, [false] = OWN_CASES }) do
    for _, case in ipairs(cases) do
      it(case[1] .. " works in every tool", function()
        local space <close> = workspace(case[1])
        assert_marks(case, space, "m.qmd")
        space:run("qmldiff check --strict --root qml" .. VERSION .. "m.qmd")
        local judged = space:shell("qmldiff check --portable --root qml" .. VERSION .. "m.qmd")
        assert.equal(is_portable and 0 or 1, judged.status, judged.err)
        assert_has(judged.err, is_portable and "pre-release 20" or "the original has no")

        space:run("qmldiff bundle --root qml" .. VERSION .. "m.qmd >b.qmd && qmldiff check --portable --root qml b.qmd")
        assert.is_nil(space:read("b.qmd"):find("EXISTS") or space:read("b.qmd"):find("IF VERSION"))
        assert_marks(case, space, "b.qmd")

        space:write("new/m.qml", QML:gsub("Row", "Flow"))
        if not case[1]:find("REBUILD") then
          space:run("qmldiff port" .. VERSION .. "qml new m.qmd >p.qmd && mv p.qmd m.qmd")
          assert.equal(case[2], marks(space, "m.qmd", "new"))
        end
      end)
    end
  end

  it("groups AND and OR to the right, and warns when they are mixed", function()
    local space <close> = workspace("IF EXISTS Column AND EXISTS Column OR EXISTS Row +1 ELSE +2 END IF")
    assert.equal("2", marks(space, "m.qmd"))
    assert_has(space:fail("qmldiff check --strict m.qmd"), "m.qmd:3:36: error: AND and OR have one rank")
  end)

  it("does not count a mod that fails, or that is for another version", function()
    local space <close> = workspace("IF DIFF other.qmd OR SLOT extras +1 ELSE +2 END IF")
    space:write("qml/n.qml", "Item { }")
    space:write("other.qmd", "VERSION 1 " .. OTHER)
    assert.equal("2", marks(space, "m.qmd other.qmd"))
    space:write("other.qmd", in_item("TRAVERSE Missing", "/n.qml"))
    space:fail("qmldiff apply-diffs --keep-going qml out m.qmd other.qmd")
    assert_has(space:read("out/m.qml"), "z2")
  end)

  it("counts a slot that is only tested as used", function()
    local space <close> = workspace("IF SLOT extras +1 END IF")
    space:run("qmldiff check --strict --root qml m.qmd other.qmd")
  end)

  it("may follow an IMPORT, whose alias may still be one of its words", function()
    local space <close> = workspace("")
    for statements, wanted in pairs({
      ["IF (EXISTS Item) IMPORT B 1.0 ELIF SLOT s END IF"] = "import A 1.0\nimport B 1.0\n",
      ["INFO 'x'"] = "import A 1.0\nItem",
      ["INFO"] = "import A 1.0 as INFO\n",
    }) do
      space:write("m.qmd", "AFFECT /m.qml IMPORT A 1.0 " .. statements .. " END AFFECT")
      assert_has(space:run("qmldiff apply-diffs qml out m.qmd && cat out/m.qml"), wanted)
    end
  end)

  it("works in document:apply", function()
    local document, printed =
      assert(qmldiff.parse("Item { }")), marked("IF VERSION 1 +1 ELIF EXISTS A +2 ELSE +3 END IF")
    assert(document:apply("TRAVERSE Item " .. printed))
    assert.equal("3", document.root:text():match("z(%d)"))
  end)

  for statements, wanted in pairs({
    ["IF (EXISTS Row +1 END IF"] = "3:4: error: this `(` is never closed",
    ["IF EXISTS Row) END IF"] = "3:14: error: this `)` closes nothing",
    ["IF EXISTS Row AND END IF"] = "3:19: error: expected NOT, EXISTS, HAS, VERSION, DIFF, SLOT or `(`",
    ["ELIF EXISTS Row"] = "3:1: error: this ELIF has no IF",
    ["IF VERSION MATCHES `(` END IF"] = "3:4: error: this is not a regular expression",
    ["IF " .. ("("):rep(5000) .. "EXISTS A END IF"] = "past the limit of 200 parts",
    ["IF EXISTS Row END IF END IF"] = "END IF closes nothing",
    ["IF EXISTS Row END TRAVERSE END IF"] = "4:1: error: (On behalf of 'm.qmd'): END TRAVERSE closes nothing",
    ["IF EXISTS Row END IF IF EXISTS Row TRAVERSE Row END IF IMPORT A 1.0"] = "IMPORT may only stand outside",
    ["LOCATE AFTER ALL REPLICATE Row IF EXISTS Row TRAVERSE Row END IF END REPLICATE"] = "has no END TRAVERSE",
    ["INSERT { Row { } } END TRAVERSE TRAVERSE Item"] = "no cursor",
    ["LOCATE AFTER ALL INSERT { Row { } } TRAVERSE Row IF EXISTS Text END IF"] = "exactly one root",
    ["IF EXISTS Row ERROR `needs a Column` END IF"] = "3:15: error: (On behalf of 'm.qmd'): needs a Column",
  }) do
    it("is refused in " .. statements:sub(1, 80), function()
      local space <close> = workspace(statements)
      assert_has(space:fail("qmldiff apply-diffs" .. VERSION .. "qml out m.qmd"), wanted)
    end)
  end

  it("warns of a backslash that the string drops", function()
    local space <close> = workspace("IF VERSION MATCHES `\\d` END IF")
    assert_has(space:fail("qmldiff check --strict" .. VERSION .. "m.qmd"), "write `\\\\d`")
  end)
end)

describe("INFO", function()
  it("is printed once, also when another mod fails", function()
    local space <close> = workspace("INFO `clock is on`")
    space:write("other.qmd", "INFO loading " .. in_item("INFO trying ERROR no"))
    local said = space:fail("qmldiff apply-diffs --keep-going qml out m.qmd other.qmd")
    for _, line in ipairs({ "clock is on", "loading", "trying" }) do
      assert.equal(1, select(2, said:gsub("%[qmldiff%]: INFO: " .. line .. "\n", "")), line)
    end
    assert.equal("", select(2, space:run("qmldiff apply-diffs -q qml out m.qmd")))
  end)
end)

describe("bundle", function()
  for _, edit in ipairs({ "+1", "SET z1 TO { 1 }" }) do
    it("keeps the INFO and the ERROR that depend on other mods, beside " .. edit, function()
      local space <close> = workspace("IF NOT DIFF other.qmd ERROR `install it` END IF INFO `on` " .. edit)
      assert_has(select(2, space:run("qmldiff bundle --root qml m.qmd >b.qmd")), "pre-release 20")
      assert_has(space:fail("qmldiff apply-diffs qml out b.qmd"), "install it")
      assert_has(select(2, space:run("qmldiff apply-diffs qml out b.qmd other.qmd")), "INFO: on")
      assert_has(space:read("out/m.qml"), "z1")
    end)
  end

  it("fails on an ERROR that every tablet would reach", function()
    local space <close> = workspace("IF EXISTS Row ERROR `no rows` END IF")
    assert_has(space:fail("qmldiff bundle --root qml m.qmd"), "no rows")
  end)

  it("keeps a branch that edits what another mod adds, and says that it is untried", function()
    local space <close> =
      workspace("IF DIFF other.qmd AND EXISTS Clock REMOVE Row END IF IF SLOT s TRAVERSE Clock END IF")
    assert_has(select(2, space:run("qmldiff bundle --root qml m.qmd >b.qmd")), "cannot be tried")
    assert_has(space:read("b.qmd"), "IF DIFF other.qmd AND EXISTS Clock REMOVE Row END IF")
  end)
end)

describe("port", function()
  it("says which branch it could not try", function()
    local space <close> = workspace("IF DIFF other.qmd REMOVE Row END IF")
    assert_has(select(2, space:run("qmldiff port qml qml m.qmd")), "m.qmd:3:1: warning: this branch is not taken")
  end)
end)

describe("hash-diffs", function()
  it("hashes the words of conditions only where they are names", function()
    local qml = "Item { enum E { IF, OR, ERROR, INFO, EXISTS, NOT } Row { } }"
    local space <close> = workspace("TRAVERSE E IF NOT (EXISTS Row OR EXISTS x) REMOVE ERROR INFO ok END IF", qml)
    assert_has(select(2, space:run("qmldiff check --portable m.qmd")), "3:51: warning: `ERROR` is no name")
    local plain = space:read("m.qmd")
    space:run("qmldiff create-hashtab qml t && qmldiff hash-diffs t m.qmd && qmldiff apply-diffs t qml out m.qmd")
    local wanted = "IF NOT (EXISTS [[%s]] OR EXISTS x) REMOVE [[%s]] INFO ok END IF"
    assert_has(space:read("m.qmd"), wanted:format(qmldiff.hash("Row"), qmldiff.hash("ERROR")))
    assert.is_nil(space:read("out/m.qml"):find("ERROR"))
    space:run("qmldiff hash-diffs -r t m.qmd")
    assert.equal(plain, space:read("m.qmd"))
  end)
end)

describe("check-compatibility", function()
  it("asks for the hashes of a branch that only depends on other mods", function()
    local space <close> = workspace("IF DIFF other.qmd REMOVE [[11]] END IF IF EXISTS [[12]] REMOVE [[13]] END IF")
    local _, printed = space:fail("qmldiff create-hashtab qml t && qmldiff check-compatibility t m.qmd")
    assert_has(printed, "Hash errors:\n  - 11 required by m.qmd\nTotal errors: 1")
  end)
end)

describe("a mod that a manager has linked into the folder", function()
  local function installed()
    local space = Workspace.new({
      ["qml/m.qml"] = QML,
      ["store/a/base.qmd"] = in_item(marked("+1")),
      ["store/b/keys.qmd"] = "REQUIRE base.qmd LOAD parts/more.qmd "
        .. in_item("LOCATE AFTER ALL INSERT FILE code.qml"),
      ["store/b/parts/more.qmd"] = in_item(marked("IF DIFF base.qmd +2 END IF")),
      ["store/b/code.qml"] = "z3: 1",
    })
    space:run("mkdir mods && ln -s ../store/a/base.qmd mods/1-a.qmd && ln -s ../store/b/keys.qmd mods/2-b.qmd")
    return space
  end

  it("is known by its target's name, and finds its parts beside its target", function()
    local space <close> = installed()
    assert.equal("123", marks(space, "mods"))
    assert.equal("", select(2, space:run("qmldiff bundle --root qml mods")))
  end)

  it("prefers a part that lies beside the link", function()
    local space <close> = installed()
    space:write("mods/code.qml", "z4: 1")
    assert.equal("124", marks(space, "mods"))
  end)

  it("is ported with its parts in reach", function()
    local space <close> = installed()
    space:run("qmldiff port --output ported qml qml mods")
    assert.equal("123", marks(space, "ported/a ported/b"))
  end)
end)
