-- Runs the scripts of one mod: in its own globals, under a budget, and with errors as diagnostics.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local environment = require("qmldiff.script.environment")

---@class Sandbox
---@field globals table
---@field sources table<string, Source> its files, by chunk name
---@field heap_at_start number in KiB
local Sandbox = {}
Sandbox.__index = Sandbox

-- What all of a mod's calls may keep between them. The core limits each single call.
local MOST_KEPT_KIB = 512 << 10

local string_metatable = getmetatable("")

---@param new_api fun(sandbox: Sandbox): table makes the script's `qmldiff`
---@param on_print? fun(text: string)
---@return Sandbox
function Sandbox.new(new_api, on_print)
  local self = setmetatable({ sources = {}, heap_at_start = collectgarbage("count") or 0 }, Sandbox)
  self.globals = environment.new(new_api(self), on_print or function() end)
  return self
end

---@param failure any
---@return string
function Sandbox.describe(failure)
  if diagnostic.is(failure) then
    failure = rawget(failure, "message")
  end
  if failure == "not enough memory" then
    return "the script is over its budget of 64 MiB of memory"
  elseif type(failure) == "string" or type(failure) == "number" then
    return tostring(failure):sub(1, 1000)
  end
  return ("it raised a %s as its error"):format(type(failure))
end

---@param place? Place in the diff
---@param what string
---@param message string
---@param chunk? string
---@param line? integer
function Sandbox:fail(place, what, message, chunk, line)
  local source = self.sources[chunk]
  message = message:gsub("^[^\n]-:%d+: ", "", 1)
  if not source then
    diagnostic.raise(place, ("%s failed: %s"):format(what, message))
  elseif not place then
    diagnostic.raise(source:line(line), message)
  end
  diagnostic.raise(place, ("%s failed: %s:%d: %s"):format(what, source.name, line, message), {
    diagnostic.note(source:line(line), "the script failed here"),
  })
end

---@param place? Place
---@param what string names the function in a message
---@param fn function
---@return any
function Sandbox:call(place, what, fn, ...)
  local headroom = (self.heap_at_start + MOST_KEPT_KIB - collectgarbage("count")) * 1024 // 1
  local methods = string_metatable.__index
  string_metatable.__index = environment.string
  local ok, result, chunk, line = core.with_budget(headroom, fn, ...)
  string_metatable.__index = methods
  if not ok then
    self:fail(place, what, Sandbox.describe(result), chunk, line)
  end
  return result
end

---@param source Source
---@param place? Place the LOAD LUA
function Sandbox:run_file(source, place)
  local text = source.text:gsub("^\u{FEFF}", ""):gsub("^#[^\r\n]*", "")
  local chunk, problem = load(text, "=" .. source.name, "t", self.globals)
  self.sources[source.name] = source
  if chunk then
    self:call(place, "the script", chunk)
  elseif problem then
    self:fail(place, "the script", problem, source.name, tonumber(problem:match(":(%d+): ")) or 1)
  end
end

---@param call Call an inline predicate
---@return function
function Sandbox:compile(call)
  local chunk, problem = load("local node = ... return " .. call.expression, "=(inline)", "t", self.globals)
  if problem then
    self:fail(call, "the inline predicate", problem)
  end
  return chunk --[[@as function]]
end

return Sandbox
