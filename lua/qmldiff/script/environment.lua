-- The globals of a script that a diff loads. Each script gets its own copies of the libraries. A
-- function that a mere number can make run for hours, where no hook sees it, first pays from the budget.
local core = require("qmldiff.core")

local environment = {}

---@param library table
---@return table
local function copy(library)
  local result = {}
  for name, value in pairs(library) do
    result[name] = value
  end
  return result
end

---What strings' methods are while a script runs.
environment.string = copy(string)
environment.string.dump = nil
for _, name in ipairs({ "find", "match", "gmatch", "gsub" }) do
  environment.string[name] = core.budgeted(name, string[name])
end

function environment.string.rep(text, count, separator)
  if text == "" and (separator or "") == "" then
    core.spend(tonumber(count) or 0)
  end
  return string.rep(text, count, separator)
end

local paid_table = copy(table)

function paid_table.move(from, first, last, ...)
  core.spend((tonumber(last) or 0.0) + 0.0 - (tonumber(first) or 0))
  return table.move(from, first, last, ...)
end

for _, name in ipairs({ "insert", "remove", "sort", "concat" }) do
  paid_table[name] = function(list, ...)
    -- A length that a metamethod makes up could be anything.
    if type(list) == "table" and getmetatable(list) ~= nil then
      core.spend(#list - rawlen(list))
    end
    return table[name](list, ...)
  end
end

local sort = paid_table.sort

function paid_table.sort(list, order)
  return sort(list, order or core.less_than)
end

---The instruction budget keeps failing by itself; the memory budget must be kept from being caught.
---@return boolean, any ...
local function unless_out_of_memory(ok, ...)
  if not ok and ... == "not enough memory" then
    error(..., 0)
  end
  return ok, ...
end

---@return boolean, any ...
local function safe_pcall(fn, ...)
  return unless_out_of_memory(pcall(fn, ...))
end

local GLOBALS = {
  _VERSION = _VERSION,
  assert = assert,
  error = error,
  ipairs = ipairs,
  next = next,
  pairs = pairs,
  pcall = safe_pcall,
  rawequal = rawequal,
  rawget = rawget,
  rawlen = rawlen,
  select = select,
  tonumber = tonumber,
  tostring = tostring,
  type = type,
}

-- Lua would run the handler inside the hook that raised the error, where no hook counts.
function GLOBALS.xpcall(fn, handler, ...)
  local results = table.pack(safe_pcall(fn, ...))
  if results[1] then
    return table.unpack(results, 1, results.n)
  end
  local _, handled = safe_pcall(handler, results[2])
  return false, handled
end

function GLOBALS.getmetatable(value)
  return type(value) == "table" and getmetatable(value) or nil
end

function GLOBALS.setmetatable(value, metatable)
  if type(metatable) == "table" and rawget(metatable, "__gc") ~= nil then
    error("scripts cannot have __gc, which would run outside their budget", 2)
  end
  return setmetatable(value, metatable)
end

function GLOBALS.rawset(target, key, value)
  if getmetatable(target) == false then
    error("this table belongs to qmldiff, and is read-only", 2)
  end
  return rawset(target, key, value)
end

---@param api table the script's `qmldiff`
---@param on_print fun(text: string)
---@return table
function environment.new(api, on_print)
  local globals = copy(GLOBALS)
  globals._G, globals.qmldiff = globals, api
  globals.string, globals.table = copy(environment.string), copy(paid_table)
  globals.math, globals.utf8 = copy(math), copy(utf8)
  function globals.load(text, name, _, scope)
    if type(text) ~= "string" then
      error("load takes a string here", 2)
    end
    return load(text, name, "t", scope or globals)
  end
  function globals.print(...)
    local texts = table.pack(...)
    for index = 1, texts.n do
      texts[index] = tostring(texts[index])
    end
    local line = table.concat(texts, "\t")
    core.spend(1000 + #line * 10)
    on_print(line)
  end
  return globals
end

return environment
