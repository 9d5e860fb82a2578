local Counterparts = require("qmldiff.compare.counterparts")
local core = require("qmldiff.core")
local lcs = require("qmldiff.compare.lcs")

describe("the differences of two lists", function()
  it("are found beyond the limit of the search too, around what each list has once", function()
    local old, new = {}, {}
    for index = 1, 1201 do
      old[index], new[index] = "old" .. index, "new" .. index
    end
    old[601], new[601] = "same", "same"
    assert.same({
      { old_from = 1, old_to = 600, new_from = 1, new_to = 600 },
      { old_from = 602, old_to = 1201, new_from = 602, new_to = 1201 },
    }, lcs.hunks(old, new))
  end)
end)

describe("the counterpart of an object", function()
  ---The object that the first `A` of the old file has become, by its type and its line.
  local function of_first(old, new)
    local before, after = assert(core.parse("Item {\n" .. old .. "\n}")), assert(core.parse("Item {\n" .. new .. "\n}"))
    local found =
      Counterparts.new():match(before:root(), after:root()):of(before:root():first_match({ word = "A", deep = true }))
    return found and ("%s on line %d"):format(found:type(), found:line() - 1) or "none"
  end

  local BIG = 'B { one: 1; two: 2; three: "3" }'
  for name, case in pairs({
    ["has its id"] = { "A { id: a }", "A { }\nZ { id: a; z: 1 }", "Z on line 2" },
    ["is the same, though it has moved among its like"] = {
      "A { x: 1 }\nA { x: 2 }",
      "A { x: 2 }\nA { x: 1 }",
      "A on line 2",
    },
    ["is the first of as many equal ones"] = { "A { }\nA { }\ny: 1", "y: 1\nA { }\nA { }", "A on line 2" },
    ["has its name"] = { "top: A { x: 1 }", "A { x: 2 }\ntop: Z { }", "Z on line 2" },
    ["is the only one of its type"] = { "A { a: 1; b: 2 }\nx: 1", "x: 1\nA { c: 3; d: 4 }", "A on line 2" },
    ["is the closest between the same neighbours"] = {
      "A { a: 1; b: 2 }\nx: 1\nA { }",
      "A { c: 3; d: 4 }\nA { a: 1; b: 3 }\nx: 1\nA { }",
      "A on line 2",
    },
    ["is none if two are as close"] = { "A { a: 1; b: 2 }", "A { a: 1; b: 3 }\nA { a: 1; b: 4 }", "none" },
    ["is none of another type that shares little"] = { "A { a: 1; b: 2; c: 3 }", "Z { a: 1; d: 4; e: 5 }", "none" },
    ["holds its children"] = {
      "A {\n" .. BIG .. " }",
      "Pane {\nZ { p: 5; q: 6; r: 7; s: 8; t: 9; u: 10\n" .. BIG .. " } }",
      "Z on line 2",
    },
    ["is of its type, around what holds its children"] = {
      "A {\n" .. BIG .. " }\nA { }",
      "A { }\nPane {\nA { p: 5; q: 6; r: 7; s: 8\nZ {\n" .. BIG .. " } } }",
      "A on line 3",
    },
    ["is a small one that has gone elsewhere"] = { "A { }\nPane { id: p }", "Pane { id: p\nA { } }", "A on line 2" },
    ["is a changed one that has gone elsewhere"] = {
      "A { a: 1; b: 2; c: 3 }\nPane { id: p }",
      "Pane { id: p\nA { a: 1; b: 2; c: 4 } }",
      "A on line 2",
    },
  }) do
    it(name, function()
      assert.equal(case[3], of_first(case[1], case[2]))
    end)
  end
end)
