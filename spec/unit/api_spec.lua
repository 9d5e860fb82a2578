local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local qmldiff = require("qmldiff")

local SOURCE = [[
import QtQuick

Column {
    id: list
    Row {
        id: first
        width: 80 // narrow
    }
    header: Bar { }
    property int count
}
]]

local function open()
  local document = qmldiff.parse(SOURCE)
  return document, document.root, document:select("?#first")[1]
end

describe("qmldiff.apply", function()
  it("returns the text, or nil and a diagnostic", function()
    assert.equal("Item { }", qmldiff.apply("Item { x: 1 }", "TRAVERSE Item REMOVE x"))
    local result, problem = qmldiff.apply("Item { }", "\nTRAVERSE Itme", { name = "a.qml" })
    assert.same(
      { nil, "error", 2, 10, "a.qml" },
      { result, problem.severity, problem.line, problem.column, problem.notes[1].file }
    )
    assert.matches("^%(statements%):2:10: error: .*did you mean `Item`", tostring(problem))
    assert.equal(6, select(2, qmldiff.apply("Item {", "")).column)
    assert_has(select(2, qmldiff.apply("Item { }", "TRAVERSE [[1]]")), "Cannot resolve hash 1")
    assert.error_matches(function()
      qmldiff.apply(nil, "")
    end, "the source must be a string")
  end)

  it("can call a program's own functions", function()
    qmldiff.predicate("named", function(node, id)
      return node.id == id
    end)
    assert.is_nil(qmldiff.apply(SOURCE, 'TRAVERSE Column REMOVE Row[@named("first")]'):find("Row"))
  end)
end)

describe("qmldiff.quote", function()
  it("makes a literal of any text", function()
    assert.equal([["a\"\\\n\u0000\u2028é\u00FF~{x}~"]], qmldiff.quote('a"\\\n\0\u{2028}é\255~{x}~'))
  end)
end)

describe("a node", function()
  it("can be read", function()
    local document, root, row = open()
    assert.same({ "object", "Row", "first", 5, 5 }, { row.kind, row.type, row.id, row.line, row.column })
    assert.is_true(row.parent == root and root.parent == nil and row.name == nil and row.origin == nil)
    assert.same({ "80", nil, "Bar { }" }, { row:value("width"), row:value("gone"), root:value("header") })
    local header = root:members()[3]
    assert.same(
      { "binding", "header", "Bar", "header: Bar { }" },
      { header.kind, header.name, header.type, header:text() }
    )
    assert.is_true(root:select("Row")[1] == row and #document:select("Column > Nothing") == 0)
    assert.same({ "80", 7, 16 }, { row:tokens()[8].text, row:tokens()[8].line, row:tokens()[8].column })
    assert_has(select(2, pcall(root.select, root, "Row >")), "(selector):1:6: expected")
    assert.error_matches(function()
      row.type = "Box"
    end, "read%-only")
  end)

  it("counts the values of an enum among its descendants", function()
    local below = qmldiff.parse("Item { enum A { B, C } x: 1 }").root:descendants()
    assert.same({ "A", "B", "C", "x" }, { below[1].name, below[2].name, below[3].name, below[4].name })
    assert.equal(2, #below[1]:descendants())
  end)

  it("can be written, and its position stays true", function()
    local document, root, row = open()
    local gap = root:insert("Gap { }", 2)
    row:set("width", "90")
    row:set("height", "a\n    + b")
    root:set("count", "3")
    root:select("header")[1]:rename("footer")
    assert.equal(6, row.line)
    row:move(gap)
    assert.equal("z", root:members()[1]:replace("z: 1").name)
    assert.equal(
      "import QtQuick\n\nColumn {\n    z: 1\n    Gap {\n        Row {\n            id: first\n            width: 90 // narrow\n"
        .. "            height: a\n                + b\n        }\n    }\n    footer: Bar { }\n    property int count: 3\n}\n",
      tostring(document)
    )
    assert.same({ 6, 9, true }, { row.line, row.column, row.parent == gap })
  end)

  it("refuses an edit that would break the file, and changes nothing", function()
    local document, root, row = open()
    for wanted, edit in pairs({
      ["expected an expression"] = function()
        row:insert("a: ")
      end,
      ["no position 9"] = function()
        row:insert("a: 1", 9)
      end,
      ["more than one value"] = function()
        row:set("width", "1; height: 2")
      end,
      ["not a name"] = function()
        row:set("a: 1; b", "2")
      end,
      ["no name to change"] = function()
        row:rename("b")
      end,
      ["into itself"] = function()
        root:move(row)
      end,
      ["one root object"] = function()
        root:remove()
      end,
      ["cannot have members"] = function()
        row:members()[1]:insert("a: 1")
      end,
      ["within its document"] = function()
        row:move(open().root)
      end,
    }) do
      assert.error_matches(edit, wanted)
      assert.equal(SOURCE, tostring(document))
    end
    assert.is_false(document:undo())
  end)

  it("is an error to use once removed, until that is undone", function()
    local document, _, row = open()
    local width = row:members()[2]
    row:remove()
    assert.error_matches(function()
      return width.name
    end, "removed")
    document:undo()
    assert.equal("width", width.name)
  end)

  it("knows the statement that made it", function()
    local document = open()
    assert(document:apply("TRAVERSE Column LOCATE AFTER ALL\nINSERT { Box { a: 1 } }", "mod.qmd"))
    assert.equal("mod.qmd:2", tostring(document:select("Column > Box")[1]:members()[1].origin))
  end)
end)

describe("a document", function()
  it("undoes and redoes steps, of which a transaction is one", function()
    local document, root, row = open()
    root:insert("a: 1")
    local once = tostring(document)
    assert.equal(
      7,
      document:transaction(function()
        row:remove()
        assert(document:apply("IMPORT B TRAVERSE Column REMOVE a"))
        return 7
      end)
    )
    local twice = tostring(document)
    assert.same(
      { true, once, true, SOURCE, false },
      { document:undo(), tostring(document), document:undo(), tostring(document), document:undo() }
    )
    assert.same({ true, true, twice, false }, { document:redo(), document:redo(), tostring(document), document:redo() })
  end)

  it("rolls back a failed transaction or apply, and keeps what could be redone", function()
    local document, root, row = open()
    root:insert("a: 1")
    document:undo()
    assert.error_matches(function()
      document:transaction(function()
        row:remove()
        document:undo()
      end)
    end, "no undo inside a transaction")
    assert.is_nil(document:apply("TRAVERSE Column REMOVE Row TRAVERSE Missing"))
    assert.equal(SOURCE, tostring(document))
    assert.is_true(document:redo())
  end)

  it("tells each observer of each step", function()
    local document, root, row = open()
    local heard, others = {}, 0
    local stop = document:observe(function(changes, cause)
      for _, change in ipairs(changes) do
        heard[#heard + 1] = ("%s %s %s"):format(cause, change.kind, change.parent.type)
      end
    end)
    document:observe(function()
      others = others + 1
    end)
    document:transaction(function()
      root:insert("a: 1")
      row:set("width", "1")
    end)
    document:undo()
    pcall(root.insert, root, "broken:")
    stop()
    document:redo()
    assert.same({ "edit insert Column", "edit change Row", "undo change Row", "undo remove Column" }, heard)
    assert.equal(3, others)
  end)
end)

describe("an engine", function()
  local DIFF =
    "TEMPLATE Base { Gap { } } TEMPLATE Wide EXTENDS Base { } AFFECT /ui/a.qml TRAVERSE Column LOCATE AFTER ALL INSERT TEMPLATE Wide { } END AFFECT"

  it("patches texts and trees, apart from other engines", function()
    local space <close> = Workspace.new({ ["qml/ui/a.qml"] = SOURCE, ["mods/a.qmd"] = DIFF .. " LOAD EXTERNAL x.rcc" })
    local external
    local engine = qmldiff.new({
      on_external = function(path)
        external = path
      end,
    })
    assert(engine:load(space.path .. "/mods"))
    assert.same({ { "/ui/a.qml" }, space.path .. "/mods/x.rcc" }, { engine:affected(), external })
    local patched = engine:patch("ui/a.qml", SOURCE)
    assert_has(patched, "Gap { }")
    assert.equal(SOURCE, (qmldiff.new():patch("/ui/a.qml", SOURCE)))
    assert.same({ ["/ui/a.qml"] = patched }, (engine:patch_tree(space.path .. "/qml", space.path .. "/out")))
    assert.equal(patched, space:read("out/ui/a.qml"))
    assert_has(select(2, engine:patch("/ui/a.qml", "Row { }")), "nothing matches `Column`")
    assert_has(select(2, engine:load_string(DIFF, "again")), "again:1:1: error: the template `Base` is defined twice")
  end)

  it("gives documents that know their templates", function()
    local engine = qmldiff.new()
    assert(engine:load_string(DIFF))
    local document = engine:parse(SOURCE, "/ui/a.qml")
    assert(document:apply("TRAVERSE ?#first LOCATE AFTER ALL INSERT TEMPLATE Base { }"))
    assert.same({ 2, 1, 0 }, { #document:instances("Base"), #document:instances("Wide"), #document:instances("Other") })
  end)

  it("hashes", function()
    local space <close> = Workspace.new({ ["qml/ui/a.qml"] = SOURCE })
    local made = assert(qmldiff.create_hashtab(space.path .. "/qml", { version = "3", rules = "A\nextra\n#" }))
    assert(made:save(space.path .. "/t"))
    local hashtab = assert(qmldiff.open_hashtab(space.path .. "/t"))
    assert.same({ "3", "extra", #made }, { hashtab:version(), hashtab:get(qmldiff.hash("extra")), #hashtab })
    local hashed = hashtab:hash_diff(DIFF)
    assert.is_nil(hashed:find("Column"))
    assert.equal(DIFF, hashtab:revert_diff(hashed))
    assert_has(select(2, hashtab:revert_diff("[[1]]")), "Cannot resolve hash 1")
    local engine = qmldiff.new({ hashtab = space.path .. "/t" })
    assert(engine:load_string(hashed))
    assert_has(engine:patch("/ui/a.qml", SOURCE), "Gap { }")
    assert_has(select(2, qmldiff.new({ hashtab = space.path .. "/gone" })), "Cannot read file")
  end)
end)
