-- The functions that a diff's script and a program that requires qmldiff both have.
local core = require("qmldiff.core")

local toolkit = {}

---@class Registered
---@field value function|string
---@field sandbox? Sandbox nil for a program's own function, which is trusted

local ESCAPES = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }

---Raises the usual error for an argument of the wrong type, at the caller's caller.
---@generic T
---@param value T
---@param wanted string
---@param what string
---@return T
function toolkit.expect(value, wanted, what)
  if type(value) ~= wanted then
    error(("%s must be a %s, not %s"):format(what, wanted, value == nil and "nil" or "a " .. type(value)), 3)
  end
  return value
end

---@param character string
---@return string
local function escape(character)
  return ESCAPES[character] or ("\\u%04X"):format(#character == 1 and character:byte() or utf8.codepoint(character))
end

---A QML string literal of any text. A byte that is not UTF-8 is taken as Latin-1.
---@param text string
---@return string
function toolkit.quote(text)
  local escaped =
    toolkit.expect(text, "string", "the text"):gsub('[\0-\31\127"\\]', escape):gsub("\226\128[\168\169]", escape)
  local parts, from = {}, 1
  while true do
    local bad = core.invalid_utf8(escaped, from - 1)
    parts[#parts + 1] = escaped:sub(from, bad and bad - 1)
    if not bad then
      return '"' .. table.concat(parts) .. '"'
    end
    parts[#parts + 1], from = escape(escaped:sub(bad, bad)), bad + 1
  end
end

---@param registry Registry
---@param kind "predicate"|"action"|"macro"
---@param sandbox? Sandbox
---@return fun(name: string, value: function|string)
local function registrar(registry, kind, sandbox)
  return function(name, value)
    if not toolkit.expect(name, "string", "the name"):find("^[%a_][%w_]*$") then
      error(("a name has letters, digits and _, which %q has not"):format(name), 2)
    elseif kind ~= "macro" or type(value) ~= "string" then
      toolkit.expect(value, "function", "the " .. kind)
    end
    registry[kind][name] = { value = value, sandbox = sandbox }
  end
end

---@param engine Engine
---@param owner Mod|Engine where registrations go
---@param sandbox? Sandbox
---@return table
function toolkit.new(engine, owner, sandbox)
  local api = { quote = toolkit.quote }
  for kind in pairs(owner.registry) do
    api[kind] = registrar(owner.registry, kind, sandbox)
  end
  ---@param text string
  ---@return string hash in decimal, since it may not fit a Lua integer
  function api.hash(text)
    return core.hash(toolkit.expect(text, "string", "the text"))
  end
  ---@param text string
  ---@return Tokens
  function api.tokens(text)
    return require("qmldiff.script.tokens").new(toolkit.expect(text, "string", "the text"), engine, owner)
  end
  ---@param from Shape
  ---@param to Shape
  ---@return Mapping
  function api.mapping(from, to)
    return require("qmldiff.script.mapping").new(from, to)
  end
  api.shape = setmetatable({}, {
    __index = function(_, name)
      return require("qmldiff.script.value_shapes")[name] or require("qmldiff.script.object_shapes")[name]
    end,
    __metatable = false,
  })
  return api
end

return toolkit
