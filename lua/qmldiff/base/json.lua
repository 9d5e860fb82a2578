-- JSON through dkjson, with valid UTF-8 and with keys in a fixed order.
local core = require("qmldiff.core")
local dkjson = require("dkjson")

local json = { null = dkjson.null }

---@param text string
---@return string
local function as_utf8(text)
  local parts, copied, invalid = {}, 0, core.invalid_utf8(text)
  while invalid do
    table.insert(parts, text:sub(copied + 1, invalid - 1) .. "\u{FFFD}")
    copied, invalid = invalid, core.invalid_utf8(text, invalid)
  end
  return table.concat(parts) .. text:sub(copied + 1)
end

---@param value any
---@return any
local function prepared(value)
  if type(value) == "string" then
    return as_utf8(value)
  elseif type(value) ~= "table" or value == json.null then
    return value
  end
  local copy, keys = {}, {}
  for key, item in pairs(value) do
    copy[key] = prepared(item)
    table.insert(keys, type(key) == "string" and key or nil)
  end
  table.sort(keys)
  return setmetatable(copy, { __jsonorder = keys })
end

---@param value any an empty table is an array
---@return string
function json.encode(value)
  return dkjson.encode(prepared(value))
end

---@param text string
---@return any value nil if the text is not JSON
function json.decode(text)
  local finished, value = pcall(dkjson.decode, text)
  return finished and value or nil
end

return json
