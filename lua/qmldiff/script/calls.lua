-- How statements reach Lua: predicates, actions and the macros of queries.
local diagnostic = require("qmldiff.base.diagnostic")
local nodes = require("qmldiff.script.node")
local spelling = require("qmldiff.base.spelling")

local calls = {}

---Each takes the target, the node and the call.
---@type table<string, fun(target: Target, node: CoreNode, call: Call): boolean>
local BUILT_IN = {}

function BUILT_IN.template(target, node, call)
  if type(call.arguments[1]) ~= "string" then
    diagnostic.raise(call, '@template takes a template\'s name, as in @template("Entry")')
  end
  return nodes.is_instance(target, node, call.arguments[1])
end

local last_counts = setmetatable({}, { __mode = "k" })

---The node's position among the objects of its type in its owner, those in lists included.
---@param target Target
---@param node CoreNode
---@return integer
function calls.position(target, node)
  local owner, mark, _, _, type = node:parent(), target.document:mark(), node:describe()
  local counts = last_counts[target]
  if not counts or counts.mark ~= mark then
    counts = { mark = mark }
    last_counts[target] = counts
  end
  if not counts[node] then
    owner = select(4, owner:describe()) == "elements" and owner:parent() or owner
    local sibling, position = owner:search(nil, type, nil, nil, false, true), 0
    while sibling do
      if select(3, sibling:describe()) == type then
        position = position + 1
        counts[sibling] = position
      end
      sibling = owner:search(sibling, type, nil, nil, false, true)
    end
  end
  return counts[node]
end

function BUILT_IN.nth(target, node, call)
  if math.type(call.arguments[1]) ~= "integer" then
    diagnostic.raise(call, "@nth takes a position counted from 1, as in @nth(2)")
  end
  return calls.position(target, node) == call.arguments[1]
end

---A mod's own functions come first, so that two mods may use one name; then the engine's, and then
---those of the other mods, the latest first.
---@param engine Engine
---@param owner? Mod|Engine
---@param kind "predicate"|"action"|"macro"
---@param name string
---@return Registered?
---@return table<string, boolean>? names all that there are, if this is not among them
function calls.find(engine, owner, kind, name)
  local found = owner and owner.registry[kind][name] or engine.registry[kind][name]
  if found then
    return found
  end
  local mods, names = engine:catalog().mods, {}
  for index = #mods, -1, -1 do
    local registered = (mods[index] or index == 0 and owner or engine).registry[kind]
    if registered[name] then
      return registered[name]
    end
    for other in pairs(registered) do
      names[other] = true
    end
  end
  return nil, names
end

local compiled = setmetatable({}, { __mode = "k" })

---@param engine Engine
---@param kind "predicate"|"action"
---@param call Call
---@return Registered? nil for a built-in predicate
function calls.resolve(engine, kind, call)
  local mod = call.source.mod
  if call.expression then
    local sandbox = require("qmldiff.script.sandbox").of(mod or engine, engine)
    compiled[call] = compiled[call] or { value = sandbox:compile(call), sandbox = sandbox }
    return compiled[call]
  elseif kind == "predicate" and BUILT_IN[call.name] and not (mod and mod.registry.predicate[call.name]) then
    return nil
  end
  local found, names = calls.find(engine, mod, kind, call.name)
  if not found then
    local message = ("there is no %s `%s`: a script registers one with qmldiff.%s"):format(kind, call.name, kind)
    diagnostic.raise(call, spelling.with_suggestion(message, call.name, names))
  end
  return found
end

---Raises if a predicate of the selector is unknown, whether or not any node would reach it.
---@param engine Engine
---@param tree Tree
function calls.resolve_all(engine, tree)
  for _, step in ipairs(tree) do
    for _, test in ipairs(step) do
      if test.call then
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
  local registered = calls.resolve(target.engine, "predicate", call)
  if not registered then
    return BUILT_IN[call.name](target, node, call)
  end
  local _ <close> = setmetatable({ target = target, was_frozen = target.frozen }, THAW)
  target.frozen = true
  local what = call.name and "the predicate `" .. call.name .. "`" or "the inline predicate"
  return calls.invoke(registered, call, what, nodes.wrap(target, node), table.unpack(call.arguments or {})) and true
    or false
end

---@param target Target
---@param roots CoreNode[]
---@param call Call
function calls.action(target, roots, call)
  local registered = calls.resolve(target.engine, "action", call)
  for _, root in ipairs(roots) do
    -- Outside TRAVERSE the root is the file, for which its root object stands.
    local node = root:attached() and (root:parent() and root or require("qmldiff.engine.imports").root_object(root))
    if node then
      calls.invoke(
        registered,
        call,
        "the action `" .. call.name .. "`",
        nodes.wrap(target, node),
        table.unpack(call.arguments)
      )
    end
  end
end

---@param engine Engine
---@param text Quoted|Place
---@return Query
function calls.query(engine, text)
  return require("qmldiff.script.query").compile(text.text, engine, text.source.mod, text)
end

return calls
