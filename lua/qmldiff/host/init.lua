-- The Lua side of the C library: a function for each request that C can make.
local collecting = require("qmldiff.host.collecting")
local guarding = require("qmldiff.host.guarding")
local loading = require("qmldiff.host.loading")
local processing = require("qmldiff.host.processing")

---src/host/engine.h has the C side of these two.
---@class Request
---@field name string
---@field text string nil where the C function has none
---@field call lightuserdata for `library.read_file` and `library.set_result`
---@field brought_by? string
---@field path string of a resource that a mod brings
---@field types_path? string
---@field is_desktop boolean
---@field has_loader boolean
---@field expects_hashtab boolean its absence from a folder is a failure
---@field keep_going boolean
---@field slots_disabled boolean

---@class Reply
---@field loaded? boolean
---@field for_other_version? boolean
---@field text? string
---@field paths? string[]

---@alias Handlers table<string, fun(request: Request): Reply?>

---@type Handlers
local host = {}

for _, handlers in ipairs({ collecting, guarding, loading, processing }) do
  for name, handler in pairs(handlers) do
    host[name] = handler
  end
end

return host
