-- The parts of a type's name, as QML writes it.
local type_names = {}

---@param written string such as `Controls.Button`
---@return string name without its qualifier
function type_names.last_part(written)
  return written:match("^.*%.(.*)") or written
end

---@param written string a property's type
---@return string type that of its items, if it is a list
---@return boolean is_list
function type_names.of_items(written)
  local items = written:match("^list<(.*)>$")
  return items or written, items ~= nil
end

---Whether the node is an object of that type, with any qualifier.
---@param node? CoreNode
---@param name string
---@return boolean
function type_names.is(node, name)
  local written = node and node:type()
  return written ~= nil and type_names.last_part(written) == name
end

return type_names
