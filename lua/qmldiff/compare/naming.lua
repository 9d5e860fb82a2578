-- Finds selectors for nodes: ids and names first, then values. Each is tried on the document, so what
-- comes back works. Only `outline` takes those that the original cannot run.
local built_ins = require("qmldiff.engine.selecting.built_ins")
local notation = require("qmldiff.syntax.printer")
local selection = require("qmldiff.engine.selecting.selection")

---@class Naming
---@field target Target
---@field portable? boolean
local Naming = {}
Naming.__index = Naming

-- Properties that tend to say which object this is, and to outlast an update.
local TELLING = { objectName = 1, name = 2, text = 3, title = 3, target = 4, source = 4, property = 5 }
local LONGEST_VALUE = 40
local MOST_MEMBERS_TRIED = 30

---Selectors that the original runs too.
---@param target Target
---@return Naming
function Naming.portable_in(target)
  return setmetatable({ target = target, portable = true }, Naming)
end

---@param target Target
---@return Naming
function Naming.any_in(target)
  return setmetatable({ target = target }, Naming)
end

---The tests for one member's value, each with a rank: the lower, the sturdier.
---@param member CoreNode
---@param name string
---@param ranks table<string, integer>
function Naming:rank_values(member, name, ranks)
  local value = not member:holds() and member:kind() ~= "function" and member:value()
  if not value then
    return
  elseif notation.is_plain_value(value) and #value <= LONGEST_VALUE then
    ranks[("[.%s=%s]"):format(name, value)] = TELLING[name] or 100 + #name + #value
    return
  end
  local part = value:match('"[^"\\%c]+"') or value:match("[%a_][%w_.]*%.[%w_]+") or value:match("[%a_][%w_]+")
  if part and #part <= LONGEST_VALUE and notation.is_plain_value(part) then
    ranks[("[.%s~%s]"):format(name, part)] = (TELLING[name] and part:find('^"') and 10 or 2000) + #name + #part
  end
  local compact = member:compact_value()
  if not self.portable and #compact <= LONGEST_VALUE and not compact:find("[%c\\`]") then
    ranks[("[.%s=`%s`]"):format(name, compact)] = 3000 + #compact
  end
end

---The tests that hold for an object, the sturdiest first.
---@param node CoreNode
---@return string[]
function Naming:tests_of(node)
  local ranks, member = {}, node:first()
  for _ = 1, MOST_MEMBERS_TRIED do
    if not member then
      break
    end
    local name = member:name()
    if name and member:kind() ~= "on" and notation.is_word(name) then
      ranks[("[!%s]"):format(name)] = 1000 + #name
      self:rank_values(member, name, ranks)
    end
    member = member:next()
  end
  local tests = {}
  for test in pairs(ranks) do
    table.insert(tests, test)
  end
  table.sort(tests, function(a, b)
    return ranks[a] < ranks[b] or ranks[a] == ranks[b] and a < b
  end)
  return tests
end

---@param node CoreNode
---@return string? id
function Naming.id_of(node)
  local member = node:member("id")
  local id = member and member:compact_value()
  return id and notation.is_word(id) and id or nil
end

---@param from CoreNode
---@param text string
---@param purpose Purpose
---@param node CoreNode
---@return boolean
function Naming:selects_only(from, text, purpose, node)
  local pass = (self.portable or purpose == "remove") and selection.strict or selection.select
  local found = pass(self.target, { from }, self.target:read_selector(text), purpose, 2)
  return found[1] == node and not found[2]
end

---The steps that might select an object, the best first.
---@param node CoreNode
---@param type string
---@param name? string
---@param telling? boolean its type alone will not do
---@return fun(): string?
function Naming:candidates(node, type, name, telling)
  local id, base = Naming.id_of(node), type .. (name and ":" .. name or "")
  local list, index, tests = {}, 0, nil
  list[1] = id and type .. "#" .. id
  if name or not telling then
    table.insert(list, base)
  end
  return function()
    index = index + 1
    if not list[index] and not tests then
      tests = self:tests_of(node)
      for _, test in ipairs(tests) do
        table.insert(list, base .. test)
      end
      -- Two tests together, which must be of two members.
      for first = 1, math.min(#tests, 4) do
        for second = first + 1, math.min(#tests, 8) do
          if tests[first]:match("[%w_][%w_.]*") ~= tests[second]:match("[%w_][%w_.]*") then
            table.insert(list, base .. tests[first] .. tests[second])
          end
        end
      end
      table.insert(list, base)
    end
    return list[index]
  end
end

---One step that selects the node, and nothing else, among its owner's members.
---@param node CoreNode
---@param purpose Purpose
---@param telling? boolean it is about to go, so an object is told by more than its type
---@return string?
function Naming:step(node, purpose, telling)
  local owner, kind, type = assert(node:owner()), node:kind(), node:type()
  if self.portable and (kind == "on" or node:list_name()) then
    return nil
  end
  local name = node:name() or node:list_name()
  name = name and notation.is_word(name) and name or nil
  local by_name = name
    and kind ~= "object"
    and kind ~= "on"
    and (not type or purpose == "member" or purpose == "remove")
  if by_name and self:selects_only(owner, name, purpose, node) then
    return name
  elseif not (type and notation.is_word(type)) then
    return nil
  end
  for step in self:candidates(node, type, name, telling) do
    if self:selects_only(owner, step, purpose, node) then
      return step
    end
  end
  if self.portable then
    return nil
  end
  local by_position = ("%s[@nth(%d)]"):format(type, built_ins.position(self.target, node))
  return self:selects_only(owner, by_position, purpose, node) and by_position or nil
end

---A tree that enters the object from `top`.
---@param node CoreNode an object or an enum
---@param top CoreNode
---@param known? table<CoreNode, string> the paths of its ancestors, while nothing changes
---@return string?
function Naming:path(node, top, known)
  local owner, id = assert(node:owner()), Naming.id_of(node)
  if known and known[node] then
    return known[node]
  elseif id and self:selects_only(top, "?#" .. id, "enter", node) then
    return "?#" .. id
  end
  local step = self:step(node, "enter")
  if not step or owner == top then
    return step
  end
  local above = owner:parent() and self:path(owner, top, known)
  return above and above .. " > " .. step
end

return Naming
