-- Which namesakes clash, as Qt sees it. spec/system/clashes_spec.lua puts these rules to Qt.
local id_scopes = require("qmldiff.engine.explaining.id_scopes")
local lists = require("qmldiff.base.lists")

local clashes = {}

---@class Clash
---@field first CoreNode in the order of the text
---@field second CoreNode
---@field what string
---@field certain boolean Qt will refuse the file; otherwise it may
---@field unlikely? boolean

---A member's name as its object knows it, with those of the groups that it is in.
---@param node CoreNode
---@return string
local function full_name(node)
  local name, parent = node:name() or assert(node:type()), assert(node:parent())
  while parent:is_group() do
    name, parent = parent:type() .. "." .. name, assert(parent:parent())
  end
  return name
end

---What a member can take for itself in its object, as a message has it.
local CLAIMS = {
  binding = "the binding `%s`",
  method = "the function or signal `%s`",
  enum = "the enum `%s`",
  value = "the value `%s`",
  property = "the property `%s`",
  default = "a default property",
}

---@param node CoreNode
---@return { kind: string, name: string }[] claims
local function claims_of(node)
  local kind, name = node:kind(), full_name(node)
  if kind == "binding" or kind == "enum" or kind == "value" then
    return { { kind = kind, name = name } }
  elseif kind == "function" or kind == "signal" then
    return { { kind = "method", name = name } }
  elseif kind ~= "property" then
    return {}
  end
  local claims = { { kind = "property", name = name }, { kind = "method", name = name .. "Changed" } }
  -- An alias's "value" is what it stands for.
  if node:has_value() and not node:head().is_alias then
    table.insert(claims, { kind = "binding", name = name })
  end
  if node:head().is_default then
    table.insert(claims, { kind = "default", name = "" })
  end
  return claims
end

---Qt puts `a.b: 1` into the group `a { }` if one comes before it, and otherwise into a group of its own.
---Only two bindings in one group are refused.
---@param first CoreNode
---@param second CoreNode
---@return boolean
local function are_in_one_group(first, second)
  local group, object = assert(first:parent()), assert(second:parent())
  if group == object then
    -- A group between the two would take the second.
    local prefix = assert(first:name()):match("^(.+)%.")
    return not (prefix and object:first_match({ word = prefix }))
  end
  return group:parent() == object and not object:all_matches({ word = group:type() })[2]
end

---@param group CoreNode[]
---@param found Clash[]
local function find_claimed_twice(group, found)
  local claimed = {}
  for _, node in ipairs(group) do
    local clash
    for _, claim in ipairs(claims_of(node)) do
      local key = claim.kind .. " " .. claim.name
      local first = claimed[key]
      if first and first ~= node and not clash then
        local certain = claim.kind ~= "value" and (claim.kind ~= "binding" or are_in_one_group(first, node))
        local what = ("one object has %s twice"):format(CLAIMS[claim.kind]:format(claim.name))
        clash = { first = first, second = node, what = what, certain = certain }
      end
      claimed[key] = first or node
    end
    table.insert(found, clash)
  end
end

---As in `font: other.font` beside `font.bold: true`.
---@param group CoreNode[]
---@return Clash?
local function whole_beside_part(group)
  local whole, whole_name
  for _, node in ipairs(group) do
    if node:kind() == "binding" and not node:holds() and (not whole or #full_name(node) < #whole_name) then
      whole, whole_name = node, full_name(node)
    end
  end
  if not whole then
    return nil
  end
  local part = lists.filter(group, function(node)
    return node:is_group() or node:kind() == "binding" and full_name(node) ~= whole_name
  end)[1]
  if part and (full_name(part) .. "."):sub(1, #whole_name + 1) == whole_name .. "." then
    local what = ("one object sets both `%s` and a part of it"):format(whole_name)
    return { first = whole, second = part, what = what, certain = false }
  end
  return nil
end

---@param group CoreNode[]
---@param found Clash[]
local function find_among_ids(group, found)
  local firsts = {}
  for _, node in ipairs(group) do
    local component = id_scopes.component_of(node)
    local first = firsts[component]
    if first and first:parent() ~= node:parent() then
      local tie = id_scopes.tie_between(first, node)
      local what = ("one component %s the id `%s` twice"):format(
        tie == "same" and "has" or "may have",
        node:compact_value()
      )
      table.insert(
        found,
        { first = first, second = node, what = what, certain = tie == "same", unlikely = tie == "perhaps" }
      )
    end
    firsts[component] = first or node
  end
end

---@param in_objects CoreNode[][]
---@param in_file CoreNode[][]
---@return Clash[]
function clashes.among(in_objects, in_file)
  local found = {}
  for _, group in ipairs(in_objects) do
    find_claimed_twice(group, found)
    table.insert(found, whole_beside_part(group))
  end
  for _, group in ipairs(in_file) do
    if group[1]:kind() == "component" then
      local what = ("the file has the inline component `%s` twice"):format(group[1]:name())
      for index = 2, #group do
        table.insert(found, { first = group[1], second = group[index], what = what, certain = true })
      end
    else
      find_among_ids(group, found)
    end
  end
  return found
end

return clashes
