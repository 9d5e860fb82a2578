-- Writes JSON. A table is an object if it has string keys, and otherwise an array.
local quote = require("qmldiff.base.quote")

local json = {}

---@param value table|string|number|boolean
---@return string
function json.encode(value)
  if type(value) ~= "table" then
    return type(value) == "string" and quote(value) or tostring(value)
  end
  local items, is_object = {}, type(next(value)) == "string"
  for key, item in pairs(value) do
    items[is_object and #items + 1 or key] = (is_object and quote(key) .. ":" or "") .. json.encode(item)
  end
  if is_object then
    table.sort(items)
  end
  return (is_object and "{%s}" or "[%s]"):format(table.concat(items, ","))
end

return json
