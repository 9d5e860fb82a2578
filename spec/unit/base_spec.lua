local diagnostic = require("qmldiff.base.diagnostic")
local json = require("qmldiff.base.json")
local near_paths = require("qmldiff.base.near_paths")
local spelling = require("qmldiff.base.spelling")

describe("JSON", function()
  it("has its keys in order, and writes a shared table each time", function()
    local range = { line = 2, character = 0.5 }
    local expected = '{"a":[{"character":0.5,"line":2},{"character":0.5,"line":2}],"b":[],"c":null,"d":false}'
    assert.equal(expected, json.encode({ d = false, c = json.null, b = {}, a = { range, range } }))
  end)

  it("escapes what it must, and replaces bytes that are not UTF-8", function()
    assert.equal([=[["\"","\\","\n","\u0001"]]=], json.encode({ '"', "\\", "\n", "\1" }))
    assert.equal([[{"é":"a\ufffdb\ufffd"}]], json.encode({ ["é"] = "a\255b\195" }))
  end)
end)

describe("a near name", function()
  local function near(word, ...)
    local names = {}
    for _, name in ipairs({ ... }) do
      names[name] = true
    end
    return table.concat(spelling.near(word, names), " ")
  end

  it("is one edit away, or one more for each five letters", function()
    assert.equal("tax taxis txai", near("taxi", "txai", "tax", "taxis", "ta", "tuxo", "ixat"))
    assert.equal("wodth wodtz", near("width", "wodtz", "wodth", "wozzh", "htdiw"))
  end)

  it("is never another single letter", function()
    assert.equal("F", near("f", "x", "F", "fx"))
  end)

  it("is not looked for if the word is very long", function()
    assert.equal("", near(("a"):rep(120), ("a"):rep(119) .. "b"))
  end)

  it("may differ in case, or lack a qualifier", function()
    assert.equal("T.Button button Buttons", near("Button", "Buttons", "button", "T.Button", "Button"))
  end)

  it("is found for a word with the characters of patterns", function()
    assert.equal("a]%-c", near("a]%-b", "a]%-c"))
    assert.equal("", near("", "x", "xy"))
  end)
end)

describe("a near path", function()
  it("is first the same one in other letters, and then the same name elsewhere", function()
    assert.same({ "/UI/Main.qml", "/old/main.qml" }, near_paths.of("/ui/main.qml", { "/old/main.qml", "/UI/Main.qml" }))
  end)
end)

describe("code in a message", function()
  it("is cut to 80 bytes, between characters", function()
    assert.equal("`" .. ("a"):rep(80) .. "`", diagnostic.code(("a"):rep(80)))
    assert.equal("`" .. ("é"):rep(38) .. "...`", diagnostic.code(("é"):rep(41)))
  end)
end)

describe("an error of Lua's own", function()
  it("is not taken for a diagnostic, and is called a bug unless memory has run out", function()
    assert.has_error(function()
      diagnostic.catch(error, "odd", 0)
    end, "odd")
    assert.has_error(function()
      diagnostic.problem_of(error, "odd", 0)
    end, "odd")
    assert.equal("this is a bug in qmldiff, please report it: odd", diagnostic.describe_crash("odd"))
    assert.not_matches("bug", diagnostic.describe_crash("not enough memory"))
  end)
end)
