-- Qt takes one handler for a signal. If several mods have each added one to an object, they become one that runs all.
local core = require("qmldiff.core")
local shapes = require("qmldiff.engine.expanding.shapes")
local surrounded = require("qmldiff.engine.running.surrounded")
local surroundings = require("qmldiff.engine.expanding.surroundings")
local type_names = require("qmldiff.base.type_names")

local joined_handlers = {}

---@param target Target
---@param node CoreNode
---@return Statement? maker if the node is a handler whose name a mod has written
local function maker_of(target, node)
  local is_function = node:kind() == "function" and type_names.is(assert(node:parent()), "Connections")
  if not (shapes.is_handler(node) or is_function and shapes.names_handler(assert(node:name()))) then
    return nil
  end
  local _, origin = target:written_at(node:origins(), 0)
  return origin and origin.statement
end

---@param target Target
---@param first CoreNode
---@param second CoreNode
---@return CoreNode joined
local function join(target, first, second)
  local shape, other = assert(shapes.of(first, true)), assert(shapes.of(second, true))
  local texts = { [surroundings.NEW] = surrounded.unindented(second, other.text:sub(other.from + 1, other.to)) }
  local source = { runs = second:origins(), from = core.ink(other.text:sub(1, other.from)) }
  local surrounding = { shape = shape, form = surroundings.joined(shape, other), texts = texts, edits = {} }
  local joined = surrounded.put(target, first, surrounding, { [surroundings.NEW] = source })
  target.document:remove(second)
  return joined
end

---@param target Target
---@param groups CoreNode[][] of namesakes
function joined_handlers.join(target, groups)
  for _, group in ipairs(groups) do
    local added = {}
    for index, node in ipairs(group) do
      local maker = maker_of(target, node)
      if maker and maker.source.mod and node:script() then
        table.insert(added, { node = node, maker = maker, order = maker.source.mod.order or 0, index = index })
      end
    end
    table.sort(added, function(a, b)
      return a.order < b.order or a.order == b.order and a.index < b.index
    end)
    local earliest = {}
    for _, each in ipairs(added) do
      local key = each.node:kind() .. " " .. each.node:name()
      local first = earliest[key]
      -- One mod that adds a handler twice has made a mistake, which is reported as a clash.
      if first and first.order ~= each.order and first.node:parent() == each.node:parent() then
        target.statement = each.maker
        first.node, first.order = join(target, first.node, each.node), each.order
      end
      earliest[key] = first or each
    end
  end
end

return joined_handlers
