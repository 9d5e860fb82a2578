-- Finds the mods that some diffs REQUIRE, where an author keeps them: beside those diffs.
local core = require("qmldiff.core")
local files = require("qmldiff.base.files")

local required = {}

---@class LoadOrder
---@field paths string[] the diffs, each after those that it requires
---@field is_found table<string, boolean> the ones that were not given
---@field outside Statement[] each REQUIRE of a mod that was not given, found or not

---@param engine Engine
---@param given string[]
---@return LoadOrder
function required.load_order(engine, given)
  local order, is_known = { paths = {}, is_found = {}, outside = {} }, {}
  for _, path in ipairs(given) do
    is_known[files.absolute(path)] = true
  end
  local function add(path)
    for _, statement in ipairs(engine:read(path).requirements or {}) do
      local beside = files.join(files.split(path), statement.path)
      if not is_known[files.absolute(beside)] then
        is_known[files.absolute(beside)] = true
        table.insert(order.outside, statement)
        if core.file_kind(beside) == "file" then
          order.is_found[beside] = true
          add(beside)
        end
      end
    end
    table.insert(order.paths, path)
  end
  for _, path in ipairs(given) do
    add(path)
  end
  return order
end

return required
