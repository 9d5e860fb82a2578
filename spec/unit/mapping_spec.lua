local generator = require("spec.support.generator")
local qmldiff = require("qmldiff")
local tokens = require("spec.support.text").tokens

local S = qmldiff.shape
local x, y = S.var("x"), S.var("y")

local function convert(mapping, members)
  local document = assert(qmldiff.parse("Page {\n" .. members .. "\n}"))
  mapping:apply(document)
  return tokens(tostring(document)):match("^Page { ?(.-) ?}$"), document
end

describe("a mapping's shapes", function()
  local function is_number(text)
    return tonumber(text)
  end
  -- The two shapes; what the first matches, and what that becomes; what it must leave alone.
  local CASES = {
    ["a variable"] = {
      S.object("A", { a = x }),
      S.object("B", { b = x }),
      "A { a: f(1) }",
      "B { b: f(1) }",
      "A { } A { a: 1; c: 2 }",
    },
    ["a variable used twice"] = {
      S.object("A", { a = x, b = x }),
      S.object("B", { c = x }),
      "A { a: 1; b: 1 }",
      "B { c: 1 }",
      "A { a: 1; b: 2 }",
    },
    ["a variable type"] = {
      S.object(x, { old = y }),
      S.object(x, { new = y }),
      "Z { old: 1 }",
      "Z { new: 1 }",
      "Z { other: 1 }",
    },
    ["an exact value"] = {
      S.object("A", { a = S.value("1 + 2") }),
      S.object("B", { b = true }),
      "A { a: 1+2 }",
      "B { b: true }",
      "A { a: 3 }",
    },
    ["one of"] = {
      S.object("A", { a = S.one_of("side", { "Left", "Right" }) }),
      S.object("B", { b = S.one_of("side", { "0", "1" }) }),
      "A { a: Right } A { a: Left }",
      "B { b: 1 } B { b: 0 }",
      "A { a: Top }",
    },
    ["not"] = {
      S.object("A", { a = S.but_not(x, "0") }),
      S.object("B", { b = S.but_not(x, "9") }),
      "A { a: 1 }",
      "B { b: 1 }",
      "A { a: 0 } A { a: 9 }",
    },
    optional = {
      S.object("A", { a = S.optional(x), c = S.optional("1", "flag") }),
      S.object("B", { b = S.optional(x), d = S.optional("2", "flag") }),
      "A { } A { a: 1 } A { c: 1 }",
      "B { } B { b: 1 } B { d: 2 }",
      "A { c: 3 }",
    },
    ["any order"] = {
      S.object("A", { a = x, b = y }),
      S.object("B", { c = x, d = y }),
      "A { b: 2; a: 1 }",
      "B { d: 2; c: 1 }",
      "A { @N { } a: 1; b: 2 }",
    },
    ["the given order"] = {
      S.ordered("A", { { "a", x }, S.object("C", { c = y }) }),
      S.ordered("B", { { "d", y }, { "b", x } }),
      "A { a: 1; C { c: 2 } }",
      "B { d: 2; b: 1 }",
      "A { C { c: 2 } a: 1 }",
    },
    ["child objects"] = {
      S.object("A", { x, S.object("C", { c = y }) }),
      S.object("B", { b = x, c = y }),
      "A { C { c: 1 } D { } }",
      "B { c: 1; b: D { } }",
      "A { D { } D { } }",
    },
    ["members beside child objects"] = {
      S.object("A", { a = x, S.object("C", { c = y }) }),
      S.object("B", { b = x, c = y }),
      "A { a: 1; C { c: 2 } }",
      "B { b: 1; c: 2 }",
      "A { C { c: 2 } }",
    },
    ["an exact value that would match too"] = {
      S.object("A", { a = S.optional(S.value("A { }"), "flag") }),
      S.object("B", { b = S.optional("1", "flag") }),
      "A { a: A { } }",
      "B { b: 1 }",
      "A { a: 2 }",
    },
    ["several constants"] = {
      S.object("A", { a = "1", b = "2", c = x }),
      S.object("B", { d = "3", e = "4", f = x }),
      "A { a: 1; b: 2; c: 0 }",
      "B { d: 3; e: 4; f: 0 }",
      "A { a: 1; c: 0 }",
    },
    ["other members"] = {
      S.open("A", { a = x }, "rest"),
      S.open("B", { b = x }, "rest"),
      "A { id: q; a: 1; function f() { } A { a: 2 } }",
      "B { id: q; b: 1; function f() { } B { b: 2 } }",
      "A { id: r }",
    },
    ["a fixed list"] = {
      S.object("A", { a = S.list({ x, y }) }),
      S.object("B", { w = x, h = y }),
      "A { a: [1, f(2, 3)] }",
      "B { w: 1; h: f(2, 3) }",
      "A { a: [1] } A { a: [1, 2][0] }",
    },
    ["each item"] = {
      S.object("A", { a = S.each("items", S.object("C", { c = x })) }),
      S.object("B", { b = S.each("items", x) }),
      "A { a: [ C { c: 1 }, C { c: 2 } ] } A { a: [] }",
      "B { b: [1, 2] } B { b: [] }",
      "A { a: [ C { c: 1 }, D { } ] }",
    },
    ["a fixed tail"] = {
      S.object("A", { a = S.tail("lead", { x, "0" }) }),
      S.object("B", { b = S.tail("lead", {}), last = x }),
      "A { a: [1, 2, 3, 0] }",
      "B { b: [1, 2]; last: 3 }",
      "A { a: [1, 2] } A { a: [0] }",
    },
    ["a guard"] = {
      S.guard(S.object("A", { a = x }), function(_, bound)
        return bound.x ~= "7"
      end),
      S.object("B", { b = S.guard(x, is_number) }),
      "A { a: 1 }",
      "B { b: 1 }",
      "A { a: 7 } A { a: z }",
    },
  }
  for name, case in pairs(CASES) do
    it(name .. " checks and constructs", function()
      local mapping = qmldiff.mapping(case[1], case[2])
      assert.equal(tokens(case[4]), (convert(mapping, case[3])))
      assert.equal(tokens(case[3]), (convert(mapping:reverse(), case[4])))
      assert.equal(tokens(case[5]), (convert(mapping, case[5])))
    end)
  end

  it("are refused if anything could be lost", function()
    for wanted, make in pairs({
      ["only the first has `y`"] = function()
        qmldiff.mapping(S.object("A", { a = x, b = y }), S.object("B", { a = x }))
      end,
      ["only the second has `...rest`"] = function()
        qmldiff.mapping(S.object("A", {}), S.open("B", {}, "rest"))
      end,
      ["variables differ"] = function()
        qmldiff.mapping(S.object("A", { a = S.optional(x) }), S.object("B", { a = x }))
      end,
      ["needs a name"] = function()
        S.optional("1")
      end,
      ["expected a shape"] = function()
        S.object("A", { a = {} })
      end,
    }) do
      assert.error_matches(make, wanted)
    end
  end)
end)

describe("a mapping", function()
  local buttons = qmldiff.mapping(
    S.open("Button", { label = x, flat = true }, "rest"),
    S.open("Controls.Button", { text = x, style = "Flat" }, "rest")
  )

  it("keeps text and comments, in one step", function()
    local source = [[
Page {
	footer: Button { // head
		// above
		label: qsTr("a" /* in */ +
			"b") // beside
		flat: true // constant
		onClicked: {
			go()
		}
	} // after
	Button { flat: true; label: 1 }
}]]
    local document = qmldiff.parse(source)
    assert.equal(2, buttons:apply(document))
    assert.equal(
      [[
Page {
	footer: Controls.Button {
		// head
		// constant
		// above
		text: qsTr("a" /* in */ +
			"b") // beside
		style: Flat
		onClicked: {
			go()
		}
	} // after
	Controls.Button {
		style: Flat
		text: 1
	}
}]],
      tostring(document)
    )
    assert.same({ true, source, false }, { document:undo(), tostring(document), document:undo() })
  end)

  it("restores the tree there and back", function()
    local function button(depth)
      local members = {}
      for index = 1, math.random(0, 3) do
        members[index] = depth > 0 and math.random(2) == 1 and button(depth - 1) or generator.member(1)
      end
      table.insert(members, math.random(#members + 1), "flat: true")
      table.insert(
        members,
        math.random(#members + 1),
        "label: " .. (depth > 0 and math.random(4) == 1 and button(depth - 1) or generator.value())
      )
      return "Button {\n" .. table.concat(members, "\n") .. "\n}"
    end
    for seed = 1, 100 do
      math.randomseed(seed)
      local source = button(2)
      local document = qmldiff.parse(source)
      local before, count = generator.shape(document.root), select(2, source:gsub("flat: true", ""))
      assert.equal(count, buttons:apply(document))
      assert.is_nil(tostring(document):find("label:"))
      assert.equal(count, buttons:reverse():apply(document))
      assert.equal(before, generator.shape(qmldiff.parse(tostring(document)).root), source)
      assert.equal(select(2, source:gsub("//", "")), select(2, tostring(document):gsub("//", "")))
    end
  end)
end)
