local Regex = require("qmldiff.syntax.regex")
local Source = require("qmldiff.base.source")
local diff = require("qmldiff.syntax.diff")
local printer = require("qmldiff.syntax.printer")

local function statements(text)
  local parser = diff.read_tree_statements(Source.new("d", text))
  assert.is_nil(parser.problems[1])
  return parser.list
end

describe("selectors", function()
  for written, meant in pairs({
    ["Ui.Button [ .text = 'a' ] # b:c!d>?.e~f"] = "Ui.Button[.text='a']#b:c[!d] > ?[.e~f]",
    ["Ui.Dot.anchors.fill=parent"] = "Ui.Dot[.anchors.fill=parent]",
    ["Dot#dot.font.size = -2"] = "Dot#dot[.font.size=-2]",
    ["anchors.fill"] = "anchors.fill",
    ["A[@b]"] = "A[@b]",
    ["A[@b(1, 'c')][@`d`]"] = 'A[@b(1, "c")][@`d`]',
  }) do
    it("reads " .. written, function()
      assert.equal(meant, printer.selector(statements("ASSERT " .. written)[1].tree))
    end)
  end

  it("gives a call its arguments as values", function()
    assert.same(
      { 1, -2.5, "3", true, false, "word", 'a"b' },
      statements([[RUN go(1, -2.5, "3", true, false, word, "a\"b")]])[1].call.arguments
    )
  end)
end)

describe("blocks", function()
  for written, inside in pairs({
    ["{ a('}') /* } */ // }\n}"] = " a('}') /* } */ // }\n",
    ["{ x = /}/; `${ {} }}` }"] = " x = /}/; `${ {} }}` ",
    ["{ / 2 } "] = " / 2 ",
    ["STREAM / { '/' /* / */ /"] = " { '/' /* / */ ",
    ["STREAM EOF EOF2 } EOF"] = " EOF2 } ",
    ["STREAM ~ ~{a}~ ~"] = " ~{a}~ ",
  }) do
    it("end where they should in " .. written:gsub("\n", " "), function()
      assert.equal(inside, statements("INSERT " .. written)[1].block.text)
    end)
  end
end)

describe("a position", function()
  it("counts characters, after any kind of line end", function()
    local source = Source.new("s", "\u{FEFF}a\r\nb\rc\nžd")
    assert.same({ 1, 1 }, { source:position(4) })
    assert.same({ 4, 2 }, { source:position(#source.text) })
    assert.same({ "a", "b" }, { select(2, source:excerpt(4)), (select(2, source:excerpt(7))) })
    assert.equal(4, source:line(1).at)
  end)
end)

describe("regular expressions", function()
  it("step over whole characters, and number their own groups", function()
    local found = Regex.new("^(.)(é?[\\d\\]])([^a])$"):match("éé1ž")
    assert.same({ "éé1ž", "é", "é1", "ž" }, { table.unpack(found, 0, 3) })
  end)

  it("take the longest of the leftmost matches, and the last of a repeated group", function()
    assert.same({ "abcd", "a", "bcd" }, { table.unpack(Regex.new("(a|ab)(c|bcd)"):match("xabcdabcd"), 0, 2) })
    assert.same({ "a1b2", "b2", "" }, { table.unpack(Regex.new("([[:lower:]][0-9]){1,2}(x)?"):match("a1b2c3"), 0, 2) })
    assert.is_true(Regex.new("^[^a]B(c*)*$", true):test("xb"))
    assert.is_false(Regex.new("^[^a]", true):test("A"))
  end)

  it("know \\w, \\s and escaped punctuation", function()
    assert.is_true(Regex.new("^\\w+\\s\\.\\/\\<$"):test("a_é1 ./<"))
    assert.is_false(Regex.new("^\\.$"):test("a"))
  end)
end)

describe("a regular expression that cannot be read", function()
  for written, refusal in pairs({
    ["a[[:vowel:]]"] = "3 there is no class `vowel`",
    ["[z-a]"] = "5 this range must go up from one character to another",
    ["a{3,2}"] = "2 this count runs backwards",
    ["a(b"] = "2 this `(` is never closed",
    [("("):rep(300)] = "deeper than the nesting limit",
    [("(a)"):rep(300)] = "it has too many groups",
  }) do
    it("says " .. refusal, function()
      local _, message, at = Regex.new(written)
      assert.matches(refusal, at .. " " .. message, 1, true)
    end)
  end
end)

describe("the printer", function()
  it("takes a delimiter that the code lacks, if braces will not do", function()
    assert.equal("STREAM ? a || } ?", printer.block("a || }"))
    assert.equal("{ a // b\n}", printer.block("a // b"))
    assert.equal("{ }", printer.block(" "))
  end)

  it("writes nothing that would read back as a slot", function()
    local insert = { op = "insert", code = "~{a}~" }
    assert.is_nil(printer.statements({ { op = "slot", name = "s", body = { insert } } }))
    insert.has_slots = true
    assert.equal("INSERT { ~{a}~ }", printer.statement(insert))
  end)

  it("quotes a word only if it must", function()
    assert.same({ "/a.qml", "`a b`", "`END`", "`\\``" }, {
      printer.word("/a.qml"),
      printer.word("a b"),
      printer.word("END"),
      printer.word("`"),
    })
  end)
end)
