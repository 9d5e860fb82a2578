-- The source's folders and modules use each other in one direction only, as docs/design.md draws it.
local Workspace = require("spec.support.workspace")

local SOURCES = Workspace.glob("lua/qmldiff/*.lua lua/qmldiff/*/*.lua lua/qmldiff/*/*/*.lua")

local function ranks(layers)
  local rank = {}
  for index, layer in ipairs(layers) do
    for name in layer:gmatch("%S+") do
      rank[name] = index
    end
  end
  return rank
end

local function assert_downwards(rank, user, used, where)
  assert(rank[user] and rank[used], ("%s: `%s` or `%s` has no layer"):format(where, user, used))
  assert(user == used or rank[used] < rank[user], ("%s: %s may not use %s"):format(where, user, used))
end

local function assert_no_circle(uses)
  local state = {}
  local function visit(name, trail)
    assert(state[name] ~= "open", "a circle: " .. trail)
    if not state[name] then
      state[name] = "open"
      for _, used in ipairs(uses[name] or {}) do
        visit(used, trail .. " > " .. used)
      end
      state[name] = "done"
    end
  end
  for name in pairs(uses) do
    visit(name, name)
  end
end

describe("the layers", function()
  it("hold in C", function()
    local rank =
      ranks({ "text", "js", "qml hashtab", "stream diff disk resource", "bind desktop guard", "host", "preload" })
    for _, path in ipairs(Workspace.glob("src/*/*.[ch]")) do
      for folder in Workspace.slurp(path):gmatch('#include "(%l+)/') do
        assert_downwards(rank, path:match("src/(%l+)"), folder, path)
      end
    end
  end)

  local uses = {}
  for _, path in ipairs(SOURCES) do
    local name = path:match("^lua/qmldiff/(.*)%.lua$"):gsub("/init$", ""):gsub("/", ".")
    uses[name] = {}
    for used in Workspace.slurp(path):gmatch('[ey]%("qmldiff%.([%l_.]*%l)"%)') do
      table.insert(uses[name], used)
    end
  end

  it("hold in Lua, for a `require` inside a function too", function()
    local rank = ranks({
      "core library desktop",
      "base",
      "syntax",
      "engine",
      "script hashing",
      "compare names",
      "api check guard",
      "diff",
      "bundle lsp port programs",
      "cli host init",
    })
    for name, list in pairs(uses) do
      for _, used in ipairs(list) do
        assert_downwards(rank, name:match("%l+"), used:match("%l+"), name)
      end
    end
  end)

  it("hold among the folders of the engine", function()
    local rank = ranks({ "loading", "expanding", "selecting", "explaining", "running" })
    for name, list in pairs(uses) do
      for _, used in ipairs(list) do
        local folder, its_folder = name:match("^engine%.(%l+)%."), used:match("^engine%.(%l+)%.")
        if folder and its_folder then
          assert_downwards(rank, folder, its_folder, name)
        end
      end
    end
  end)

  it("have no circle of Lua modules", function()
    assert_no_circle(uses)
  end)

  it("have no circle of C files in the preload library", function()
    local includes = {}
    for _, path in ipairs(Workspace.glob("src/preload/*.[ch]")) do
      local name = path:match("([%l_]+)%.[ch]$")
      includes[name] = includes[name] or {}
      for used in Workspace.slurp(path):gmatch('#include "preload/([%l_]+)%.h"') do
        if used ~= name then
          table.insert(includes[name], used)
        end
      end
    end
    assert_no_circle(includes)
  end)

  it("have no Lua folder of more than 20 files", function()
    local counts = {}
    for _, path in ipairs(SOURCES) do
      local folder = path:match("^(.*)/")
      counts[folder] = (counts[folder] or 0) + 1
      assert(counts[folder] <= 20, folder)
    end
  end)
end)

describe("the Lua source", function()
  for habit, pattern in pairs({
    ["a condition in the head of a loop"] = "^%s*for .* and .* or .* do$",
    ["a condition in what is inserted"] = "table%.insert%(.* or nil%)$",
  }) do
    it("hides no `if` as " .. habit, function()
      local found = {}
      for _, path in ipairs(SOURCES) do
        for line in io.lines(path) do
          if line:find(pattern) then
            table.insert(found, path .. ": " .. line)
          end
        end
      end
      assert.same({}, found)
    end)
  end
end)

describe("types.lua", function()
  it("has every function and method of the core, and no other", function()
    local core, declared, class = require("qmldiff.core"), {}, nil
    for line in io.lines("lua/qmldiff/types.lua") do
      class = line:match("^%-%-%-@class (%w+)") or class
      local name = line:match("^%-%-%-@field ([%w_]+) fun%(")
      if name then
        declared[class] = declared[class] or {}
        declared[class][name] = true
      end
    end
    local document = core.parse("A { }")
    local found = { Core = {} }
    local objects = {
      CoreDocument = document,
      CoreNode = document:root(),
      CoreStream = core.stream(""),
      Hashtab = core.new_hashtab(),
      CoreRegex = require("qmldiff.syntax.regex").new("a").compiled,
      Hold = core.hold_interrupts(),
      IoThread = core.new_io_thread(),
      WordCollector = core.new_word_collector(),
    }
    local _ <close> = objects.Hold
    for name in pairs(core) do
      found.Core[name] = true
    end
    for its_class, object in pairs(objects) do
      found[its_class] = {}
      for name in pairs(getmetatable(object).__index) do
        found[its_class][name] = true
      end
    end
    assert.same(found, declared)
  end)
end)
