-- Seeded trials of `diff`, `bundle` and `port`, on files that are kept as tables until they are printed.
local Workspace = require("spec.support.workspace")
local generator = require("spec.support.generator")
local text = require("spec.support.text")

local pick = generator.pick

---Every object has a mark of its own, by which a trial knows it after any change.
local function new_tree()
  local objects = {}
  local function object(depth)
    local self = {
      type = pick({ "Item", "Row", "Text" }),
      mark = #objects + 1,
      extras = {},
      steps = { "open()", "save(1)", "close()" },
    }
    self.id = math.random(3) > 1 and "name" .. self.mark or nil
    table.insert(objects, self)
    for index = 1, depth > 0 and math.random(2, 3) or 0 do
      self[index] = object(depth - 1)
      self[index].owner = self
    end
    return self
  end
  return object(2), objects
end

local function printed(object)
  local lines = { object.type .. " {", object.id and "id: " .. object.id or "" }
  if object.mark then
    table.insert(
      lines,
      ('objectName: "mark%d"\nx: %s\nfunction go%d() {\n%s\n}'):format(
        object.mark,
        object.x or object.mark,
        object.mark,
        table.concat(object.steps, "\n")
      )
    )
  end
  for _, used in ipairs(object.extras or {}) do
    table.insert(lines, ("y: %s.x"):format(used.id or "parent"))
  end
  for _, child in ipairs(object) do
    table.insert(lines, printed(child))
  end
  return table.concat(lines, "\n") .. "\n}\n"
end

local function position(object)
  for index, sibling in ipairs(object.owner) do
    if sibling == object then
      return index
    end
  end
end

local MODS = {
  function(object, other)
    object.extras[1] = other
  end,
  function(object)
    object.x = "mine(" .. object.mark .. ")"
  end,
  function(object)
    table.insert(object.steps, 2, "log()")
  end,
}

local UPDATES = {
  function(object)
    object.id = object.id and object.id .. "New"
  end,
  function(object)
    object.type = "Flow"
  end,
  function(object)
    local wrapper = { type = "Pane", owner = object.owner, object }
    object.owner[position(object)], object.owner = wrapper, wrapper
  end,
  function(object, root)
    table.insert(root, table.remove(object.owner, position(object)))
    object.owner = root
  end,
  function(object)
    table.insert(object.owner, 1, table.remove(object.owner, position(object)))
  end,
  function(object)
    object.steps[#object.steps] = "close(now)"
  end,
}

---The file of a seed, with or without that seed's mod and update.
local function version(seed, has_mod, has_update)
  math.randomseed(seed)
  local root, objects = new_tree()
  local change, subject, other = pick(MODS), pick(objects), pick(objects)
  if has_mod then
    change(subject, other)
  end
  for _ = 1, has_update and 3 or 0 do
    pick(UPDATES)(objects[math.random(2, #objects)], root)
  end
  return printed(root)
end

describe("a random mod", function()
  it("is written portably, and is ported to the same effect or not at all", function()
    local ported = 0
    for seed = 1, 30 do
      local space <close> = Workspace.new({
        ["old/m.qml"] = version(seed, false, false),
        ["edited/m.qml"] = version(seed, true, false),
        ["new/m.qml"] = version(seed, false, true),
        ["none/x"] = "",
      })
      space:run(
        "qmldiff diff old/m.qml edited/m.qml >mod.qmd && qmldiff check --portable --types none --root old mod.qmd"
      )
      if space:shell("qmldiff port --types none old new mod.qmd >ported.qmd").status == 0 then
        space:run("qmldiff apply-diffs --strict new out ported.qmd")
        assert.equal(text.tokens(version(seed, true, true)), text.tokens(space:read("out/m.qml")), "seed " .. seed)
        ported = ported + 1
      end
    end
    assert.is_true(ported >= 27, ported .. " were ported")
  end)

  it("of our own statements has the same effect as its bundle", function()
    for seed = 1, 12 do
      local space <close> = Workspace.new({ ["qml/m.qml"] = version(seed, false, false), ["none/x"] = "" })
      local statements = {}
      for index = 1, 3 do
        local selector = ('?[.objectName="mark%d"]'):format(math.random(2, 7))
        statements[index] =
          pick({ "TRAVERSE %s SET x TO { 7 } END TRAVERSE", "RETYPE %s TO Flow", "LOCATE AFTER ALL MOVE %s" }):format(
            selector
          )
      end
      space:write(
        "mod.qmd",
        ('AFFECT /m.qml TRAVERSE ?[.objectName="mark1"] %s END AFFECT'):format(table.concat(statements, "\n"))
      )
      space:run("qmldiff bundle --root qml mod.qmd >b.qmd && qmldiff check --portable --types none --root qml b.qmd")
      space:run("qmldiff apply-diffs qml a mod.qmd && qmldiff apply-diffs qml b b.qmd")
      assert.equal(text.tokens(space:read("a/m.qml")), text.tokens(space:read("b/m.qml")), "seed " .. seed)
    end
  end)
end)
