-- Each limit of docs/limits.md, with an input just inside it and one just outside.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local numbered = require("spec.support.text").numbered

local MIB = 1 << 20

local function in_item(statements)
  return "AFFECT /m.qml TRAVERSE Item\n" .. statements .. "\nEND AFFECT\n"
end

local function with_query(query)
  return { diff = in_item('REBUILD x LOCATE AFTER QUERY "' .. query .. '" END REBUILD') }
end

local function with_script(script, statements)
  return { ["s.lua"] = script, diff = "LOAD LUA s.lua " .. in_item(statements or "") }
end

local function quoted_value(size)
  return '"' .. ("x"):rep(size - 2) .. '"'
end

local LIMITS = {
  {
    "file size limit of 64 MiB #plain",
    64 * MIB,
    function(n)
      return { qml = "Item { }" .. (" "):rep(n - 8) }
    end,
  },
  {
    "nesting limit of 500 levels",
    500,
    function(n)
      return { qml = ("Item {"):rep(n) .. ("}"):rep(n) }
    end,
  },
  {
    "nesting limit of 500 levels",
    499,
    function(n)
      return { qml = "Item { x: " .. ("["):rep(n) .. ("]"):rep(n) .. " }" }
    end,
  },
  {
    "nesting limit of 32 templates",
    32,
    function(n)
      return { qml = "Item { x: " .. ("`${"):rep(n) .. ("}`"):rep(n) .. " }" }
    end,
  },
  {
    "limit of 2,000,000 members #plain",
    2000000,
    function(n)
      return { qml = "Item {" .. ("A{}"):rep(n - 1) .. "}" }
    end,
  },
  {
    "limit of 640 MiB #plain",
    30,
    function(n)
      return {
        qml = "Item { x: " .. quoted_value(21 * MIB) .. " }",
        -- Without a statement between them, the REBUILDs would share one copy.
        diff = in_item(("REBUILD x LOCATE AFTER ALL INSERT { + 1 } END REBUILD LOCATE AFTER x "):rep(n)),
      }
    end,
  },
  {
    "nesting limit of 500 statements",
    500,
    function(n)
      return { qml = ("Item {"):rep(500) .. ("}"):rep(500), diff = in_item(("TRAVERSE Item "):rep(n - 1)) }
    end,
  },
  {
    "LOAD depth limit of 100 files",
    100,
    function(n)
      local files = { diff = "LOAD 1.qmd" }
      for index = 1, n do
        files[index .. ".qmd"] = index < n and ("LOAD %d.qmd"):format(index + 1) or in_item("")
      end
      return files
    end,
  },
  {
    "nesting limit of 200 levels",
    200,
    function(n)
      return {
        diff = in_item("LOCATE AFTER ALL INSERT SLOT s1") .. numbered("SLOT s#N INSERT SLOT s#M END SLOT", n - 1),
      }
    end,
  },
  {
    "expansion limit of 64 MiB #plain",
    63,
    function(n)
      local slot = "SLOT s INSERT { " .. quoted_value(MIB) .. ", } END SLOT "
      return { diff = slot .. in_item("LOCATE AFTER ALL INSERT { y: [" .. ("~{s}~"):rep(n) .. "] }") }
    end,
  },
  {
    "expansion limit of 4 MiB for one value",
    4 * MIB,
    function(n)
      return {
        diff = "TEMPLATE T { y: ~{v}~ }"
          .. in_item("LOCATE AFTER ALL INSERT TEMPLATE T { v: " .. quoted_value(n) .. " }"),
      }
    end,
  },
  {
    "limit of 24,000,000 tokens #plain",
    24000000,
    function(n)
      return { ["qml/a.txt"] = ("#"):rep(n), diff = "AFFECT REBUILD /a.txt END REBUILD" }
    end,
  },
  {
    "limit of 200,000,000 steps #plain",
    20000,
    step = 10,
    function(n)
      return {
        ["qml/a.txt"] = ("#"):rep(n + 9990) .. "!",
        diff = "AFFECT REBUILD /a.txt LOCATE AFTER { " .. ("#"):rep(10000) .. "! } END REBUILD",
      }
    end,
  },
  {
    "size limit of 10000 instructions",
    1999,
    function(n)
      return with_query("({*})..." .. n)
    end,
  },
  {
    "nesting limit of 40 levels",
    39,
    function(n)
      return with_query(("("):rep(n) .. "{*}" .. (")"):rep(n))
    end,
  },
  {
    "nesting limit of 40 levels",
    39,
    function(n)
      return with_query("{" .. ("!!("):rep(n) .. "*" .. (")"):rep(n) .. "}")
    end,
  },
  {
    "limit of 32 captures",
    32,
    function(n)
      return with_query(numbered("({*})?=c#N", n))
    end,
  },
  {
    "size limit of 1000 atoms",
    999,
    function(n)
      return with_query("{/" .. ("1?"):rep(n) .. "1/}")
    end,
  },
  {
    "nesting limit of 20 groups",
    20,
    function(n)
      return with_query("{/" .. ("("):rep(n) .. "1" .. (")"):rep(n) .. "/}")
    end,
  },
  {
    "budget of 50,000,000 instructions #plain",
    49900000,
    step = 200000,
    function(n)
      return with_script(("for _ = 1, %d do end"):format(n))
    end,
  },
  {
    "budget of 64 MiB of memory",
    61,
    step = 4,
    function(n)
      return with_script(("local kept = {} for i = 1, %d do kept[i] = ('x'):rep(1 << 20) end"):format(n))
    end,
  },
  {
    "of memory #plain",
    16,
    step = 2,
    function(n)
      local script =
        "local kept = {} qmldiff.action('keep', function() for _ = 1, 30 do kept[#kept + 1] = ('x'):rep(1 << 20) end end)"
      return with_script(script, ("RUN keep() "):rep(n))
    end,
  },
}

describe("at its edge #slow", function()
  for index, limit in ipairs(LIMITS) do
    local message, inside, files_for = limit[1]:gsub(" #plain", ""), limit[2], limit[3]
    local function apply(size)
      local files = files_for(size)
      files["qml/m.qml"], files["p.qmd"] = files.qml or "Item { x: 1 }", files.diff or in_item("")
      files.qml, files.diff = nil, nil
      local space <close> = Workspace.new(files)
      return space:shell("qmldiff apply-diffs qml out p.qmd")
    end
    it(("%d: %s"):format(index, limit[1]), function()
      local result = apply(inside)
      assert.same({ 0, "" }, { result.status, result.err })
      result = apply(inside + (limit.step or 1))
      assert.equal(1, result.status)
      assert_has(result.err, message)
    end)
  end

  it("a file has 1,000 warnings, and a diff 1,000 errors", function()
    local function count(diff, pattern)
      local space <close> = Workspace.new({ ["qml/m.qml"] = "Item { }", ["p.qmd"] = diff })
      return select(2, space:shell("qmldiff apply-diffs qml out p.qmd").err:gsub(pattern, ""))
    end
    for _, size in ipairs({ 1000, 1001 }) do
      assert.equal(1000, count(in_item(("REMOVE gone\n"):rep(size)), "removes nothing"))
      assert.equal(1000, count(("WRONG\n"):rep(size), "error: `WRONG`"))
    end
  end)
end)
