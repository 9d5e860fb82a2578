local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local qmldiff = require("qmldiff")

---Loads the script from a diff. Returns the patched text, or the error.
local function run(script, statements, options)
  local diff = "LOAD LUA s.lua\nAFFECT /m.qml TRAVERSE Item " .. (statements or "") .. " END AFFECT"
  local space <close> = Workspace.new({ ["s.lua"] = script, ["p.qmd"] = diff })
  local engine = qmldiff.new(options)
  local done, problem = engine:load(space.path .. "/p.qmd")
  if done then
    done, problem = engine:patch("/m.qml", "Item { Row { } }")
  end
  return done or tostring(problem):gsub(space.path:gsub("%p", "%%%0") .. "/", "")
end

describe("a diff's script", function()
  it("has no way to files, modules, the debugger or bytecode", function()
    local script = [[
      for _, name in ipairs({ "io", "os", "debug", "package", "require", "dofile", "loadfile", "collectgarbage", "coroutine" }) do
        assert(_G[name] == nil and load("return " .. name)() == nil, name)
      end
      assert(string.dump == nil and ("").dump == nil and not load("\27Lua", "x", "b"))]]
    assert.equal("Item { Row { } }", run(script))
    assert_has(run("\27Lua"), "binary chunk")
  end)

  it("cannot change the engine's tables or the string metatable", function()
    local script = [[
      assert(getmetatable("") == nil)
      string.format, table.concat, math.min, qmldiff.quote = nil
      qmldiff.action("go", function(node)
        assert(getmetatable(node) == nil or getmetatable(node) == false)
        assert(not pcall(setmetatable, node, {}) and not pcall(rawset, node, "id", "x"))
        node:insert(("a: %d"):format(1))
      end)]]
    assert_has(run(script, "RUN go"), "a: 1")
    assert.equal('"a"', qmldiff.quote(("%s"):format("a")))
    assert.is_true(getmetatable("").__index == string)
  end)

  for name, script in pairs({
    ["a loop under pcall"] = "while true do pcall(function() while true do end end) end",
    ["a loop in an error handler"] = "xpcall(function() while true do end end, function() while true do end end)",
    ["a loop in __close"] = "local _ <close> = setmetatable({}, { __close = function() while true do end end }) error()",
    ["memory under pcall"] = 'local t = {} while true do pcall(function() t[#t + 1] = ("x"):rep(1e6) end) end',
    ["one huge string"] = 'pcall(string.rep, "x", 1e9)',
    ["a long empty repeat"] = 'string.rep("", 1e18)',
    ["a long move"] = "table.move({}, 1, 1e15, 2)",
  }) do
    it("is stopped by its budget in " .. name, function()
      assert.matches("^p.qmd:1:1: error: .*over its budget", run(script))
    end)
  end

  for name, script in pairs({
    ["find"] = 'text:find(".*a.*b.*c")',
    ["match under pcall"] = 'pcall(string.match, text, "(.-)a(.-)b.-%1c")',
    ["gmatch"] = 'for _ in text:gmatch(".*a.*b.*c") do end',
    ["gsub"] = '("c" .. text):gsub("[ab]*[ab]*[ab]*c", "")',
    ["a plain find"] = '("a"):rep(2e7):find(("a"):rep(1e7) .. "b", 1, true)',
    ["sort"] = 'local list, big = {}, { ("a"):rep(2e7), ("a"):rep(2e7) } for i = 1, 1e5 do list[i] = big[i % 2 + 1] end table.sort(list)',
    ["a loop around a slow function"] = 'local big = ("é"):rep(1.5e7) while true do utf8.len(big) end',
    ["a regular expression"] = 'qmldiff.tokens(text:rep(500)):find("{/(a|b)*a[ab]{900}c/}")',
  }) do
    it("is stopped after three seconds in " .. name .. " #slow", function()
      assert.matches(
        "^p.qmd:1:1: error: .*over its budget of 3 seconds",
        run('local text = ("ab"):rep(1e4); ' .. script)
      )
    end)
  end

  it("has pattern functions that give what Lua's give, errors too", function()
    local budgeted = require("qmldiff.script.environment").string
    local pieces = {
      "a",
      "b",
      ".",
      "%a",
      "%S",
      "[ab]",
      "[^a]",
      "[%]",
      "*",
      "+",
      "-",
      "?",
      "(",
      ")",
      "()",
      "%1",
      "%b()",
      "%f[a]",
      "^",
      "$",
      "%",
      "[",
    }
    local function all(library, text, pattern, start)
      local function matches()
        local found = {}
        for first in library.gmatch(text, pattern, start) do
          table.insert(found, first)
        end
        return found
      end
      local function outcome(ok, ...)
        return ok and { ... } or tostring(...):gsub("^.-:%d+: ", "")
      end
      return {
        outcome(pcall(library.find, text, pattern, start)),
        outcome(pcall(library.match, text, pattern, start)),
        outcome(pcall(library.gsub, text, pattern, "<%0>")),
        (outcome(pcall(matches))),
      }
    end
    math.randomseed(1)
    for _ = 1, 1000 do
      local pattern = ""
      for _ = 1, math.random(6) do
        pattern = pattern .. pieces[math.random(#pieces)]
      end
      local start = math.random(-12, 12)
      assert.same(all(string, "ab(a b)aab", pattern, start), all(budgeted, "ab(a b)aab", pattern, start), pattern)
    end
  end)

  it("cannot leave a finalizer behind", function()
    assert_has(run("setmetatable({}, { __gc = print })"), "cannot have __gc")
  end)

  it("can use patterns on long text", function()
    local script = [[assert(select(2, ("key = (a(b)) "):rep(2e4):gsub("%f[%w](%w+)%s*=%s*(%b())", "%2")) == 2e4)]]
    assert.equal("Item { Row { } }", run(script))
  end)

  it("fails with both places", function()
    assert.matches("^p.qmd:1:1: error: .*\ns.lua:2:1: note: ", run("\nlocal = 1"))
    assert.matches(
      "^p.qmd:2:33: error: .*s.lua:2: .*not well%-formed.*\ns.lua:2:3: note: ",
      run('qmldiff.action("go", function(n)\n  n:insert("a:") end)', "RUN go")
    )
    assert_has(run('qmldiff.action("go", function() error({}) end)', "RUN go"), "raised a table")
    assert_has(run('qmldiff.action("go", print)', "RUN og"), "did you mean `go`")
  end)

  it("cannot edit from a predicate, even through a node that it kept", function()
    local script =
      'local kept qmldiff.action("keep", function(n) kept = n end) qmldiff.predicate("p", function() kept:insert("a: 1") end)'
    assert_has(run(script, "RUN keep ASSERT Row[@p]"), "read-only")
  end)

  it("prints through the entry point", function()
    local printed
    run('print("a", 1)', "", {
      on_print = function(line)
        printed = line
      end,
    })
    assert.equal("a\t1", printed)
  end)

  it("has its own names and globals, and may use another mod's", function()
    local function script(value)
      return ('assert(not shared) shared = %d qmldiff.action("mark", function(n, name) n:set(name, "" .. shared) end)'):format(
        value
      )
    end
    local function diff(load, name)
      return ('%s AFFECT /m.qml RUN mark("%s") END AFFECT'):format(load, name)
    end
    local space <close> = Workspace.new({
      ["1.lua"] = script(1),
      ["2.lua"] = script(2),
      ["a.qmd"] = diff("LOAD LUA 1.lua", "a"),
      ["b.qmd"] = diff("LOAD LUA 2.lua", "b"),
      ["c.qmd"] = diff("", "c"),
    })
    local engine = qmldiff.new()
    assert(engine:load(space.path))
    assert.equal("Item {\n    a: 1\n    b: 2\n    c: 2\n}", (engine:patch("/m.qml", "Item { }")))
  end)

  it("has its own xpcall, load and getmetatable, which act as Lua's do", function()
    local script = [[
      assert(select("#", xpcall(math.max, error, 1, 2)) == 2 and select(2, xpcall(math.max, error, 1, 2)) == 2)
      assert(select(2, xpcall(error, string.upper, "a", 0)) == "A")
      assert(load("return a", "n", "t", { a = 1 })() == 1 and not pcall(load, print))
      local metatable = {}
      assert(getmetatable(setmetatable({}, metatable)) == metatable)
      local list = { 3, 1, 2 }
      table.sort(list)
      assert(table.concat(table.move(list, 1, 2, 2)) == "112" and ("a"):rep(2, "-") == "a-a")]]
    assert.equal("Item { Row { } }", run(script))
  end)

  it("may raise anything, and is then said to have", function()
    assert_has(run("error({})"), "it raised a table as its error")
    assert_has(run("error(7)"), "s.lua:1: 7")
    assert_has(run("", "TRAVERSE Row[@`1 +`] END TRAVERSE"), "the inline predicate failed: unexpected symbol")
  end)
end)
