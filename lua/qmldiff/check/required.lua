-- Finds the mods that some diffs REQUIRE, where an author keeps them: beside those diffs.
local core = require("qmldiff.core")
local files = require("qmldiff.base.files")
local requirements = require("qmldiff.engine.loading.requirements")

local required = {}

---@class LoadOrder
---@field paths string[] the diffs, each after those that it requires
---@field is_found table<string, boolean> the ones that were not given
---@field outside Statement[] each REQUIRE of a mod that was not given, found or not

---@param engine Engine
---@param given string[]
---@return LoadOrder
function required.load_order(engine, given)
  local order, is_known, mods = { paths = {}, is_found = {}, outside = {} }, {}, {}
  for index, path in ipairs(given) do
    is_known[files.absolute(path)], mods[index] = true, engine:read(path)
  end
  local function is_given(name)
    for _, mod in ipairs(mods) do
      if requirements.is_named(mod, name) then
        return true
      end
    end
    return false
  end
  local function add(mod)
    for _, statement in ipairs(mod.requirements or {}) do
      local beside = files.beside(mod, statement.path)
      if not (is_known[files.absolute(beside)] or is_given(statement.path)) then
        is_known[files.absolute(beside)] = true
        table.insert(order.outside, statement)
        if core.file_kind(beside) == "file" then
          order.is_found[beside] = true
          add(engine:read(beside))
        end
      end
    end
    table.insert(order.paths, mod.name)
  end
  for _, mod in ipairs(mods) do
    add(mod)
  end
  return order
end

return required
