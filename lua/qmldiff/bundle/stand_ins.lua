-- Slots must stay slots in a bundle. So while a mod is run to see what it does, each read of a slot gives
-- a stand-in that QML accepts there, and afterwards the stand-ins become reads again.
local Expansion = require("qmldiff.engine.expanding.expansion")

---@class StandIns
---@field as_objects? boolean for a mod that reads slots in lists
---@field [integer] { name: string, text: string }
local StandIns = {}
StandIns.__index = StandIns

local WORD = "QmldiffSlot"
StandIns.WORD = WORD

---@param as_objects? boolean
---@return StandIns
function StandIns.new(as_objects)
  return setmetatable({ as_objects = as_objects }, StandIns)
end

---@param place Statement|Marker|Place
---@return string format
function StandIns:format_for(place)
  local before = place.source.text:sub(math.max(place.at - 200, 1), place.at - 1):gsub("//[^\n]*", "")
  local last, layout = before:match("(%S?)(%s*)$")
  local is_statement = place.op ~= nil or last:find("[{};~]") or layout:find("\n") and last:find("[%w_)%]\"'`/]")
  if self.as_objects and (is_statement or last:find("[%[,]")) then
    return WORD .. "%d { }"
  end
  -- To QML this is a binding, and to JavaScript a statement with a label.
  return is_statement and "in" .. WORD .. "%d: 0;" or WORD .. "%d"
end

---@param catalog Catalog
---@return Expansion
function StandIns:expansion(catalog)
  local expansion = Expansion.new(catalog)
  function expansion.slot(_, name, place)
    local text = self:format_for(place):format(#self + 1)
    table.insert(self, { name = name, text = text })
    return { text = text }
  end
  return expansion
end

---@param diff string
---@return string
function StandIns:restore(diff)
  local function read_of(number)
    return self[tonumber(number)] and "~{" .. self[tonumber(number)].name .. "}~"
  end
  return (
    diff:gsub("in" .. WORD .. "(%d+): 0;?", read_of):gsub(WORD .. "(%d+) { }", read_of):gsub(WORD .. "(%d+)", read_of)
  )
end

return StandIns
