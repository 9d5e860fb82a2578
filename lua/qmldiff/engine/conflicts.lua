-- Warns of what diffs have left twice in a file, since Qt then refuses all of it.
local conflicts = {}

---The kinds of clash that a member takes part in.
---@param node CoreNode
---@return string ...
local function roles(node)
  local kind, holds = node:kind(), node:holds()
  if kind == "property" then
    return "property", node:has_value() and holds ~= "elements" and "binding" or nil
  elseif kind == "function" or kind == "signal" then
    return "function or signal"
  elseif kind == "binding" then
    -- A list property may be added to any number of times.
    return holds ~= "elements" and "binding" or nil
  end
  return (kind == "enum" or kind == "component" or kind == "value") and kind or nil
end

---Whether the object has ids of its own. Qt wraps a value in a Component when its property wants
---one, which only the name can tell us.
---@param node CoreNode
---@return boolean
local function starts_component(node)
  local kind, name = node:kind(), node:name()
  local outer_type = node:parent():type()
  name, outer_type = (name or ""):lower(), outer_type or ""
  if kind == "component" or outer_type:match("[^.]*$") == "Component" and kind == "object" then
    return true
  elseif kind == "object" then
    return outer_type:find("Repeater$") ~= nil or outer_type:find("Instantiator$") ~= nil
  elseif kind == "property" then
    return node:text():sub(1, node:value_offset()):find("%f[%w]Component%s") ~= nil
  end
  return name:find("delegate$") ~= nil
    or name:find("component$") ~= nil
    or outer_type:find("View$") ~= nil and (name == "header" or name == "footer" or name == "highlight")
end

---@param id CoreNode an `id` binding
---@return CoreNode
local function component_of(id)
  local node = id:parent()
  while node:parent() and not starts_component(node) do
    node = node:parent()
  end
  return node
end

---@param target Target
---@param earlier CoreNode
---@param later CoreNode
---@param what string
local function warn(target, earlier, later, what)
  if earlier:origin() > later:origin() then
    earlier, later = later, earlier
  end
  if later:origin() ~= 0 then
    local maker = target:place(earlier).source
    target:warn(target:place(later), ("%s twice in %s, so Qt will refuse the file"):format(what, target.source.name), {
      target:note(earlier, maker.mod and "the earlier one comes from " .. maker.mod.name or "the earlier one is here"),
    })
  end
end

---@param target Target
function conflicts.report(target)
  if not target.document then
    return
  end
  local siblings, ids = target.document:namesakes()
  for _, group in ipairs(siblings) do
    local first = {}
    for _, node in ipairs(group) do
      local warned = false
      for _, role in ipairs({ roles(node) }) do
        if first[role] and not warned then
          warn(target, first[role], node, ("one object has the %s `%s`"):format(role, node:name()))
          warned = true
        end
        first[role] = first[role] or node
      end
    end
  end
  for _, group in ipairs(ids) do
    local first = {}
    for _, node in ipairs(group) do
      local component = component_of(node)
      if first[component] and first[component]:parent() ~= node:parent() then
        warn(target, first[component], node, ("one component has the id `%s`"):format(node:compact_value()))
      end
      first[component] = first[component] or node
    end
  end
end

return conflicts
