-- JSON through dkjson, with valid UTF-8 and with keys in a fixed order.
local core = require("qmldiff.core")
local dkjson = require("dkjson")
local sets = require("qmldiff.base.sets")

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

---@param text string
---@return string
local function quoted(text)
  if text:find('^[^%c"\\\128-\255]*$') then
    return '"' .. text .. '"'
  end
  return dkjson.quotestring(as_utf8(text))
end

---@param value any
---@param known table<table, string> the tables that have been encoded: all completions share one range
---@return string
local function encode(value, known)
  if type(value) == "string" then
    return quoted(value)
  elseif math.type(value) == "integer" then
    return tostring(value)
  elseif type(value) ~= "table" or value == json.null then
    return dkjson.encode(value)
  elseif known[value] then
    return known[value]
  end
  local parts = {}
  if value[1] ~= nil or next(value) == nil then
    for index, item in ipairs(value) do
      parts[index] = encode(item, known)
    end
    known[value] = "[" .. table.concat(parts, ",") .. "]"
  else
    for index, key in ipairs(sets.sorted(value)) do
      parts[index] = quoted(key) .. ":" .. encode(value[key], known)
    end
    known[value] = "{" .. table.concat(parts, ",") .. "}"
  end
  return known[value]
end

---@param value any an empty table is an array
---@return string
function json.encode(value)
  return encode(value, {})
end

---@param text string
---@return any value nil if the text is not JSON
function json.decode(text)
  local finished, value = pcall(dkjson.decode, text)
  return finished and value or nil
end

return json
