-- The index only comes into play in large inputs. It must change no result.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has

local COUNT = 300

-- The lines for 1 to `count`, in an order that is not that of the text if `stride` is given.
local function numbered(format, stride, count)
  local lines = {}
  for index = 1, count or COUNT do
    lines[index] = format:gsub("#", (index - 1) * (stride or 1) % (count or COUNT) + 1) .. "\n"
  end
  return table.concat(lines)
end

local function apply(members, statements)
  local space <close> = Workspace.new({
    ["qml/a.qml"] = "Item {\n" .. members .. "}\n",
    ["a.qmd"] = statements:find("^TEMPLATE") and statements
      or "AFFECT /a.qml TRAVERSE Item\n" .. statements .. "END AFFECT",
  })
  local result = space:shell("qmldiff apply-diffs -q qml out *.qmd")
  return (space:read("out/a.qml") or ""):sub(#"Item {\n" + 1, -#"}\n" - 1), result.err
end

describe("many selectors", function()
  for name, case in pairs({
    ["a part of a string"] = { '"item # of many"', '"item # of"' },
    ["a string with an escape"] = { '"a\\"#b"', '"a\\"#b"' },
    ["code across a comment"] = { "go(v# /* why */ + 1)", "`v#+1)`" },
    ["a statement with its `;`"] = { "go(#)", "`(#);`" },
    ["an object's contents"] = { "B { c: k#z }", "k#z" },
    ["a list's contents"] = { "[B { c: k#z }]", "k#z" },
  }) do
    it("find " .. name, function()
      local object = "    A { a: " .. case[1] .. "; x: %s }"
      local statements = numbered("TRAVERSE ?[.a~" .. case[2] .. "] SET x TO { # } END TRAVERSE", 7)
      assert.same({ numbered(object:format("#")), "" }, { apply(numbered(object:format("0")), statements) })
    end)
  end

  local warm_up = numbered("ASSERT A[.a~k#z]")
  local objects = numbered("    A { a: B { c: k#z } }")

  it("see a value as earlier statements left it", function()
    local change = "TRAVERSE A[.a~k7z] > B SET c TO { other } END TRAVERSE\n"
    local text, errors = apply(objects, warm_up .. change .. "REMOVE A[.a~other] REMOVE A[.a~k7z]\n")
    assert.equal(objects:gsub("[^\n]*k7z[^\n]*\n", ""), text)
    assert_has(errors, "warning")
  end)

  it("find every match of a part that several have", function()
    assert.equal(objects:gsub("[^\n]*k25%d?z[^\n]*\n", ""), (apply(objects, warm_up .. "REMOVE A[.a~`: k25`]\n")))
  end)

  it("count objects as earlier statements left them", function()
    local list, statements = {}, {}
    for index = 1, COUNT do
      list[index] = index
    end
    for step = 1, COUNT do
      local place = step * 37 % #list + 1
      if step % 2 == 0 then
        table.remove(list, place)
        statements[step] = ("REMOVE A[@nth(%d)]\n"):format(place)
      else
        table.insert(list, place, -step)
        statements[step] = ("LOCATE BEFORE ?[@nth(%d)] INSERT { A { x: %d } }\n"):format(place, -step)
      end
    end
    local text = apply(numbered("    A { x: # }"), table.concat(statements))
    assert.equal(table.concat(list, " ") .. " ", (text:gsub("%s*A { x: (%S+) }\n", "%1 ")))
  end)

  it("find the instances of each template", function()
    local diff = numbered("TEMPLATE T# { A { x: 0; B { } } }")
      .. "AFFECT /a.qml TRAVERSE Item LOCATE AFTER ALL\n"
      .. numbered("INSERT TEMPLATE T# { }")
      .. numbered('TRAVERSE ?[@template("T#")] SET x TO { # } END TRAVERSE', 7)
      .. "END AFFECT"
    assert.equal("    y: 1\n" .. numbered("    A { x: #; B { } }"), (apply("    y: 1\n", diff)))
  end)
end)

local function function_of(body)
  return "    function f(a) {\n" .. body .. "    }\n"
end

describe("many REPLACEs in one stream", function()
  it("find code that has moved, that is new, or whose rare token comes last", function()
    local statements = "REBUILD f LOCATE BEFORE ALL\n"
      .. numbered("REPLACE { a.b(v#) } WITH { c(first#, 0) }", 7)
      .. numbered("REPLACE { (first#, } WITH { (#, second#, }", 11)
      .. "END REBUILD "
    local text = apply(function_of(numbered("        a.b(v#); a . b(v#);")), statements)
    assert.equal(function_of(numbered("        c(#, second#, 0); c(#, second#, 0);")), text)
  end)

  it("still look only after the cursor", function()
    local statements = "REBUILD f LOCATE BEFORE ALL\n" .. numbered("REPLACE { v# } WITH { w# }")
    local _, errors = apply(
      function_of(numbered("        g(v#);")),
      statements .. "LOCATE AFTER { w9 } REMOVE UNTIL { w8 } END REBUILD "
    )
    assert_has(errors, "`w8` is not found after the cursor, though it is before it")
  end)
end)
