local core = require("qmldiff.core")

local function members_of(body)
  local source = "Item {\n" .. body .. "\n}"
  local document = assert(core.parse_with_scripts(source))
  assert.equal(source, document:root():text())
  local list, node = {}, document:root():first():first()
  while node do
    local kind, name, type = node:kind(), node:name(), node:type()
    list[#list + 1], node = kind .. " " .. (name or "") .. (type and "<" .. type .. ">" or ""), node:next()
  end
  return table.concat(list, ", ")
end

describe("the parser", function()
  local MEMBERS = {
    ["required default property list<Ui.Item> a; required b"] = "property a, required b",
    ["readonly property var a: ({ b: 1 })\nproperty Item c: Row { }"] = "property a, property c<Row>",
    ["signal a\nsignal b(int x, y: string)"] = "signal a, signal b",
    ["function a(x: int, y = 2): list<int> { }  function* b() { yield 1 }"] = "function a, function b",
    ["enum A { B = -1, C } component D: Row { } Behavior on x.y { }"] = "enum A, component D<Row>, on x.y<Behavior>",
    ["@Note { a: 1 } @Other { } x: 1\nanchors { }"] = "binding x, object <anchors>",
    ["property: 1; signal: 2; on: 3; readonly.a: 4; property int required"] = "binding property, binding signal, binding on, binding readonly.a, property required",
    ["a . b: Ui.\nRow\n{ }\nc: [ Row { }, Row { } ] d: [ e, f ]"] = "binding a.b<Ui.Row>, binding c, binding d",
    ["a: b\n.c\n(d)\n[e]\n+ f\ng: h++\ni: j\nin k\nl: m as N\no: 1"] = "binding a, binding g, binding i, binding l, binding o",
    ["a: if (b) c(); else d()\ne: try { } catch (f) { }\ng: switch (h) { case 1: break }"] = "binding a, binding e, binding g",
    ["a: b / c / d\ne: /[/}]\\//.test(f)\ng: { if (h) /}/.exec(i) }"] = "binding a, binding e, binding g",
    ["a: `${ { b: `}` }.b }`\nc: 'd\\'\ne'\nf: { 'g': 1, h: 2 }"] = "binding a, binding c, binding f",
    ["a: b?.c ?? d ? .5 : 1e-3\ne: class extends F { static g() { } }\nžluť: $h\u{A0}"] = "binding a, binding e, binding žluť",
  }
  for body, wanted in pairs(MEMBERS) do
    it("reads " .. body:gsub("\n", " "), function()
      assert.equal(wanted, members_of(body))
    end)
  end

  it("reads a file's header", function()
    local source = "\u{FEFF}#!/usr/bin/qml\npragma A: B, 'c'\nimport D.E 2 as F; import 'g.js' as H\n@I { } J { }"
    assert.equal(source, assert(core.parse(source)):root():text())
  end)

  -- `|` marks where the error must be.
  for _, marked in ipairs({
    "|",
    "Item |{ Row { }",
    "Item { } |Row { }",
    "Item { a: 1 |b: 2 }",
    "Item { a: |'b }",
    "Item { |/* }",
    "Item { a: f(|] }",
    "Item { |a }",
    "Item { enum E { |} }",
    "Item { a: 1 + |}",
    "Item { a: |return 1 }",
    "Item { a: b + c |= d }",
    "Item { function f() { a |b } }",
    "Item { function f() { if (a) |else b } }",
    "Item { a: { try { } |} }",
    "import A |1. Item { }",
  }) do
    it("refuses " .. marked, function()
      local document, failure = core.parse_with_scripts((marked:gsub("|", "")))
      assert.same({ nil, marked:find("|") - 1 }, { document, failure.offset })
    end)
  end

  it("takes an original file's JavaScript as long as it balances", function()
    assert.is_userdata(core.parse("Item { function f() { some future syntax } }"))
  end)
end)

describe("the journal", function()
  it("reaches any earlier state, on any branch", function()
    local document = core.parse("Item {\n}")
    local object, states = document:root():first(), {}
    for index, from in ipairs({ 0, 1, 1, 0, 2, 4 }) do
      document:seek(states[from] and states[from].mark or 0)
      assert(document:insert({ parent = object, before = true }, "p" .. index .. ": 1"))
      states[index] = { mark = document:mark(), text = document:root():text() }
    end
    for _, index in ipairs({ 5, 3, 6, 1, 5, 2 }) do
      document:seek(states[index].mark)
      assert.equal(states[index].text, document:root():text())
    end
    assert.equal("Item {\n    p1: 1\n    p2: 1\n    p5: 1\n}", states[5].text)
  end)

  it("leaves nothing of an edit that fails", function()
    local document = core.parse("Item {\n\n  // c\n  a: 1 }")
    local object = document:root():first()
    assert.is_nil((document:insert({ parent = object, anchor = object:first(), before = true }, "b: +")))
    assert.same({ 0, "Item {\n\n  // c\n  a: 1 }" }, { document:mark(), document:root():text() })
  end)
end)

describe("handles", function()
  it("keep their document alive, and fail once it is closed", function()
    local node = core.parse("Item { }"):root():first()
    collectgarbage()
    assert.equal("Item { }", node:text())
    local document = core.parse("Row { }")
    local other = document:root():first()
    assert.error_matches(function()
      document:move(node, { parent = other })
    end, "another document")
    document:close()
    assert.error_matches(function()
      other:text()
    end, "removed")
    assert.error_matches(function()
      document:root()
    end, "closed")
    assert.error_matches(function()
      node.text(document)
    end, "node expected")
  end)
end)

describe("a stream", function()
  it("holds the flat scan's tokens", function()
    local stream, found = core.stream("a1 0x1F\r\n1.2.$b>=`${`c`}` /*d*/ 'e"), {}
    for index = 0, stream:count() - 1 do
      local text, kind = stream:token(index)
      found[#found + 1] = kind ~= "space" and kind:sub(1, 2) .. ":" .. text or nil
    end
    assert.equal(
      "id:a1 nu:0 id:x1F ne:\r\n nu:1.2. pu:$ id:b pu:> pu:= st:`${`c`}` co:/*d*/ pu:' id:e",
      table.concat(found, " ")
    )
  end)
end)

describe("skipping JavaScript", function()
  -- The last 15 bytes of a text are searched by the byte, and the rest with vector instructions.
  it("ends where reading it does, with each landmark in each lane and near the text's end", function()
    for _, code in ipairs({
      "a('}')",
      'b["{"]',
      "c(`}${ {} }`)",
      "if (a) /}/.test(b)",
      "while /* { */ (a) /]/",
      "for\u{A0}(;;) /[)]/",
      "a.if (b) / (c) / 2",
      "return /}/",
      "a\\u{61}(1 / (2) / 3)",
      "x = y // }\n",
      "a | b; z = 'é}'",
    }) do
      for before = 0, 33 do
        for _, after in ipairs({ "", (" "):rep(40) }) do
          local body = "{" .. (" "):rep(before) .. code .. "}"
          local source = "A { f: " .. body .. "}" .. after
          for _, parse in ipairs({ core.parse, core.parse_with_scripts }) do
            assert.equal(body, assert(parse(source)):root():first():first():value())
          end
        end
      end
    end
  end)
end)

describe("a piece of code", function()
  it("is a statement if it deletes, and an expression if it only reads", function()
    assert.same({ "statements", "expression" }, { core.snippet_kind("delete a.b"), core.snippet_kind("typeof a.b") })
  end)
end)
