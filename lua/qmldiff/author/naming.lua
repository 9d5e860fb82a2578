-- Finds selectors for nodes: ids and names first, then values, and a position only as a last resort.
-- Each is tried on the document, so what comes back works.
local built_ins = require("qmldiff.engine.built_ins")
local notation = require("qmldiff.author.notation")
local selection = require("qmldiff.engine.selection")

local naming = {}

-- Properties that tend to say which object this is, and to outlast an update.
local TELLING = { objectName = 1, name = 2, text = 3, title = 3, target = 4, source = 4, property = 5 }
local LONGEST_VALUE = 40
local MOST_MEMBERS_TRIED = 30

---@param member CoreNode
---@return string? value as a selector writes it
local function value_text(member)
  local value = member:compact_value()
  if #value > LONGEST_VALUE or value == "" or value:find("[%c\\`]") then
    return nil
  end
  return (notation.is_word(value) or value:find('^"[^"]*"$') or value:find("^'[^']*'$")) and value
    or "`" .. value .. "`"
end

---The tests that hold for an object, the sturdiest first.
---@param node CoreNode
---@return string[]
local function tests_of(node)
  local found, ranks, member = {}, {}, node:first()
  for _ = 1, MOST_MEMBERS_TRIED do
    if not member then
      break
    end
    local kind, name = member:kind(), member:name()
    if name and kind ~= "on" and notation.is_word(name) then
      local value, present = kind ~= "function" and value_text(member), ("[!%s]"):format(name)
      local equal = value and ("[.%s=%s]"):format(name, value)
      found[#found + 1], ranks[present] = present, 1000 + #present
      if equal then
        found[#found + 1], ranks[equal] = equal, TELLING[name] or (value:find("^`") and 2000 or 100) + #equal
      end
    end
    member = member:next()
  end
  table.sort(found, function(a, b)
    return ranks[a] < ranks[b] or ranks[a] == ranks[b] and a < b
  end)
  return found
end

---@param node CoreNode
---@return string? id
local function id_of(node)
  local id = node:member("id")
  return id and notation.is_word(id:compact_value()) and id:compact_value() or nil
end

---The object, or the file, that a selector reaches the node from.
---@param node CoreNode
---@return CoreNode
function naming.owner(node)
  local parent = node:parent()
  return parent:holds() == "elements" and parent:parent() or parent
end

---@param target Target
---@param from CoreNode
---@param text string
---@param purpose Purpose
---@param node CoreNode
---@return boolean
local function selects_only(target, from, text, purpose, node)
  local pass = purpose == "remove" and selection.strict or selection.lenient
  local found = pass(target, { from }, target:read_selector(text), purpose, 2)
  return found[1] == node and not found[2]
end

---One step that selects the node, and nothing else, among its owner's members.
---@param target Target
---@param node CoreNode
---@param purpose Purpose
---@return string?
function naming.step(target, node, purpose)
  local owner, kind, name, type = naming.owner(node), node:kind(), node:name(), node:type()
  local function works(text)
    return selects_only(target, owner, text, purpose, node) and text or nil
  end
  name = name or owner ~= node:parent() and node:parent():name() or nil
  name = name and notation.is_word(name) and name or nil
  local by_name = name
    and kind ~= "object"
    and kind ~= "on"
    and (not type or purpose == "member" or purpose == "remove")
  if by_name and works(name) then
    return name
  elseif not (type and notation.is_word(type)) then
    -- A Behavior on a property shares its name, but only in the lenient pass.
    local strict = by_name and selection.strict(target, { owner }, target:read_selector(name), purpose, 2)
    return strict and strict[1] == node and (purpose ~= "remove" or not strict[2]) and name or nil
  end
  local id, base = id_of(node), type .. (name and ":" .. name or "")
  local found = id and works(type .. "#" .. id) or works(base)
  for _, test in ipairs(found and {} or tests_of(node)) do
    found = found or works(base .. test)
  end
  local position = not found and ("%s[@nth(%d)]"):format(type, built_ins.position(target, node))
  return found or purpose ~= "remove" and position or position and works(position) or nil
end

---A tree that enters the object from the top of the file or, with `top`, from there.
---@param target Target
---@param node CoreNode an object or an enum
---@param top CoreNode
---@param known? table<CoreNode, string> the paths of its ancestors, while nothing changes
---@return string?
function naming.path(target, node, top, known)
  local owner, id = naming.owner(node), id_of(node)
  if known and known[node] then
    return known[node]
  elseif owner ~= top and id and selects_only(target, top, "?#" .. id, "enter", node) then
    return "?#" .. id
  end
  local step, above = naming.step(target, node, "enter"), owner == top and "" or naming.path(target, owner, top, known)
  return step and above and (above == "" and step or above .. " > " .. step)
end

return naming
