-- Seeded sequences of edits, with stale handles and collections among them.
local generator = require("spec.support.generator")
local qmldiff = require("qmldiff")

local pick = generator.pick

local function gather(node, handles)
  handles[#handles + 1] = node
  for _, member in ipairs(node:members()) do
    gather(member, handles)
  end
  return handles
end

local function index()
  return math.random(2) == 1 and math.random(0, 4) or nil
end

local function code()
  return pick({
    generator.member(1),
    generator.object(1),
    "Extra, More",
    "// a comment",
    "a: 1 b: 2;;",
    "broken: (",
    "",
  })
end

local EDITS = {
  function(node)
    node:insert(code(), index())
  end,
  function(node)
    node:insert(generator.member(1))
  end,
  function(node)
    node:remove()
  end,
  function(node)
    node:replace(code())
  end,
  function(node)
    node:rename(generator.name())
  end,
  function(node, other)
    node:move(other, index())
  end,
  function(node)
    node:set(pick(node:members()).name or "z", generator.value())
  end,
  function(node, _, document)
    local change = pick({ "REPLACE { a } WITH { b }", "REPLACE { : } WITH { : /* c */ }", "INSERT { Box { } }" })
    assert(
      document:apply(
        ("TRAVERSE %s REDEFINE %s LOCATE BEFORE ALL %s END REDEFINE"):format(
          document.root.type,
          node.name or node.type,
          change
        )
      )
    )
  end,
  function(_, _, document)
    document:undo()
  end,
  function(_, _, document)
    document:redo()
  end,
}

local function assert_consistent(document)
  local printed = tostring(document)
  local reparsed, problem = qmldiff.parse(printed)
  assert(reparsed, tostring(problem) .. "\n" .. printed)
  assert.equal(generator.shape(reparsed.root), generator.shape(document.root), printed)
  local fresh = gather(reparsed.root, {})
  for position, node in ipairs(gather(document.root, {})) do
    assert(node.line == fresh[position].line and node.column == fresh[position].column, printed)
  end
end

describe("random edits", function()
  for seed = 1, tonumber(os.getenv("QMLDIFF_SEEDS")) or 60 do
    it("print as they parse, and undo to the same bytes, with seed " .. seed, function()
      math.randomseed(seed)
      local source = generator.file():gsub("\n", pick({ "\n", "\n", "\r\n" }))
      local document = assert(qmldiff.parse(source))
      local handles = {}
      local function edit()
        pick(EDITS)(pick(handles), pick(handles), document)
      end
      for step = 1, 50 do
        handles = gather(document.root, { pick(handles[1] and handles or { document.root }) })
        local before = tostring(document)
        local ok, problem = pcall(step % 7 > 0 and edit or document.transaction, document, function()
          edit()
          edit()
        end)
        assert(ok or tostring(document) == before, problem)
        assert(ok or not tostring(problem):find("qmldiff/.*attempt to"), problem)
        assert_consistent(document)
        collectgarbage(step % 25 == 0 and "collect" or "step")
      end
      repeat
      until not document:redo()
      local final = tostring(document)
      repeat
      until not document:undo()
      assert.equal(source, tostring(document))
      repeat
      until not document:redo()
      assert.equal(final, tostring(document))
    end)
  end

  it("survive finalizers that use what has been finalized", function()
    local used = 0
    for _ = 1, 20 do
      local holder = setmetatable({}, {
        __gc = function(self)
          pcall(self.node.insert, self.node, "a: 1")
          pcall(self.tokens.find, self.tokens, "{*}")
          used = used + 1
        end,
      })
      holder.node = qmldiff.parse(generator.file()).root
      holder.tokens = holder.node:tokens()
    end
    collectgarbage()
    collectgarbage()
    assert.equal(20, used)
  end)
end)
