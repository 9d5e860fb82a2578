-- The functions that a diff's script and a program that requires qmldiff both have.
local core = require("qmldiff.core")
local expect = require("qmldiff.api.expect")
local quote = require("qmldiff.base.quote")
local lazy = require("qmldiff.base.lazy")

local mappings = lazy("qmldiff.api.mapping") ---@module "qmldiff.api.mapping"
local object_shapes = lazy("qmldiff.api.object_shapes") ---@module "qmldiff.api.object_shapes"
local token_views = lazy("qmldiff.api.tokens") ---@module "qmldiff.api.tokens"
local value_shapes = lazy("qmldiff.api.value_shapes") ---@module "qmldiff.api.value_shapes"

local toolkit = {}

---@param registry Registry
---@param kind "predicate"|"action"|"macro"
---@param sandbox? Sandbox
---@return fun(name: string, value: function|string)
local function registrar(registry, kind, sandbox)
  return function(name, value)
    if not expect(name, "string", "the name"):find("^[%a_][%w_]*$") then
      error(("a name has letters, digits and _, which %q has not"):format(name), 2)
    elseif kind ~= "macro" or type(value) ~= "string" then
      expect(value, "function", "the " .. kind)
    end
    registry[kind][name] = { value = value, sandbox = sandbox }
  end
end

---@param engine Engine
---@param owner Mod|Engine where registrations go
---@param sandbox? Sandbox
---@return table
function toolkit.new(engine, owner, sandbox)
  local api = {}
  ---@param text string
  ---@return string literal
  function api.quote(text)
    return quote(expect(text, "string", "the text"))
  end
  for kind in pairs(owner.registry) do
    api[kind] = registrar(owner.registry, kind, sandbox)
  end
  ---@param text string
  ---@return string hash in decimal, since it may not fit a Lua integer
  function api.hash(text)
    return core.hash(expect(text, "string", "the text"))
  end
  ---@param text string
  ---@return Tokens
  function api.tokens(text)
    return token_views.new(expect(text, "string", "the text"), engine, owner)
  end
  ---@param from Shape
  ---@param to Shape
  ---@return Mapping
  function api.mapping(from, to)
    return mappings.new(from, to)
  end
  api.shape = setmetatable({}, {
    __index = function(_, name)
      return value_shapes[name] or object_shapes[name]
    end,
    __metatable = false,
  })
  return api
end

return toolkit
