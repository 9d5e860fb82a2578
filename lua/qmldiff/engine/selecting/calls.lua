-- How statements reach the functions that scripts register: predicates, actions and macros.
local built_ins = require("qmldiff.engine.selecting.built_ins")
local diagnostic = require("qmldiff.base.diagnostic")
local spelling = require("qmldiff.base.spelling")

local calls = {}

---@class Registered
---@field value any a function or, for a macro, perhaps a text
---@field sandbox? Sandbox nil for a program's own function, which is trusted

---@alias CallKind "predicate"|"action"|"macro"

---A mod's own functions come first, so that two mods may use one name; then the engine's, and then
---those of the other mods, the latest first.
---@param engine Engine
---@param owner? Mod|Engine
---@param kind CallKind
---@param name string
---@return Registered?
function calls.find(engine, owner, kind, name)
  local found = owner and owner.registry[kind][name] or engine.registry[kind][name]
  if found then
    return found
  end
  local mods = engine:catalog().mods
  for index = #mods, 1, -1 do
    if mods[index].registry[kind][name] then
      return mods[index].registry[kind][name]
    end
  end
  return nil
end

---All that `find` would find.
---@param engine Engine
---@param owner? Mod|Engine
---@param kind CallKind
---@return table<string, boolean>
function calls.names(engine, owner, kind)
  local names = {}
  local function add(holder)
    for name in pairs(holder.registry[kind]) do
      names[name] = true
    end
  end
  add(engine)
  add(owner or engine)
  for _, mod in ipairs(engine:catalog().mods) do
    add(mod)
  end
  return names
end

---@type table<Call, Registered>
local compiled = setmetatable({}, { __mode = "k" })

---@param engine Engine
---@param kind "predicate"|"action"
---@param call Call
---@return Registered
function calls.resolve(engine, kind, call)
  local mod = call.source.mod
  if call.expression then
    if not compiled[call] then
      local sandbox = engine.scripting().sandbox_of(mod or engine, engine)
      compiled[call] = { value = sandbox:compile(call), sandbox = sandbox }
    end
    return compiled[call]
  end
  local found = calls.find(engine, mod, kind, call.name)
  if not found then
    local message = ("there is no %s `%s`: a script registers one with qmldiff.%s"):format(kind, call.name, kind)
    local name_place = { source = call.source, at = call.at }
    error(spelling.unknown(call, message, call.name, calls.names(engine, mod, kind), name_place), 0)
  end
  return found
end

---`is` came later than scripts, so any script's own predicate of that name keeps its meaning.
---@param engine Engine
---@param call Call
---@return boolean
local function is_built_in(engine, call)
  return built_ins.is_meant_by(call)
    and not (call.name == "is" and calls.find(engine, call.source.mod, "predicate", "is"))
end

---Raises if a predicate of the selector is unknown, whether or not any node would reach it.
---@param engine Engine
---@param tree Tree
function calls.resolve_all(engine, tree)
  for _, step in ipairs(tree) do
    for _, test in ipairs(step) do
      if test.call and not is_built_in(engine, test.call) then
        calls.resolve(engine, "predicate", test.call)
      end
    end
  end
end

---@param registered Registered
---@param place? Place
---@param what string
---@return any
function calls.invoke(registered, place, what, ...)
  if registered.sandbox then
    return registered.sandbox:call(place, what, registered.value, ...)
  end
  local ok, result = pcall(registered.value, ...)
  if not ok then
    diagnostic.raise(
      place,
      ("%s failed: %s"):format(what, diagnostic.is(result) and result.message or tostring(result))
    )
  end
  return result
end

local THAW = {
  __close = function(self)
    self.target.frozen = self.was_frozen
  end,
}

---@param target Target
---@param node CoreNode
---@param call Call
---@return boolean
function calls.predicate(target, node, call)
  if is_built_in(target.engine, call) then
    return built_ins.PREDICATES[call.name](target, node, call)
  end
  local registered = calls.resolve(target.engine, "predicate", call)
  local _ <close> = setmetatable({ target = target, was_frozen = target.frozen }, THAW)
  target.frozen = true
  local what = call.name and ("the predicate `%s`"):format(call.name) or "the inline predicate"
  local answer =
    calls.invoke(registered, call, what, target.engine.scripting().wrap(target, node), table.unpack(call.arguments))
  return answer ~= nil and answer ~= false
end

---@param target Target
---@param roots CoreNode[]
---@param call Call
function calls.action(target, roots, call)
  local registered, what = calls.resolve(target.engine, "action", call), ("the action `%s`"):format(call.name)
  for _, root in ipairs(roots) do
    if root:is_attached() then
      -- Outside TRAVERSE the root is the file, for which its root object stands.
      local node = root:parent() and root or target:root_object()
      if node then
        calls.invoke(registered, call, what, target.engine.scripting().wrap(target, node), table.unpack(call.arguments))
      end
    end
  end
end

return calls
