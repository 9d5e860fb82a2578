-- The hashtabs that programs get.
local Source = require("qmldiff.base.source")
local diagnostic = require("qmldiff.base.diagnostic")
local missing_hashes = require("qmldiff.engine.loading.missing_hashes")
local output = require("qmldiff.base.output")
local tables = require("qmldiff.hashing.tables")
local expect = require("qmldiff.api.expect")
local lazy = require("qmldiff.base.lazy")

local rewrite = lazy("qmldiff.hashing.rewrite") ---@module "qmldiff.hashing.rewrite"

local hashtabs = {}

---@class PublicHashtab
local methods = {}

local PublicHashtab = { __index = methods, __metatable = false, __name = "qmldiff.hashtab" }
local inner = setmetatable({}, { __mode = "k" })

---@param hashtab Hashtab
---@return PublicHashtab
function hashtabs.wrap(hashtab)
  local self = setmetatable({}, PublicHashtab)
  inner[self] = hashtab
  return self
end

---@param hashtab string|PublicHashtab
---@return Hashtab
function hashtabs.open(hashtab)
  return inner[hashtab] or tables.open(expect(hashtab, "string", "the hashtab's path") --[[@as string]])
end

---@param self PublicHashtab
---@return Hashtab
local function unwrap(self)
  if not inner[self] then
    error("expected a hashtab; call its methods with `:`", 3)
  end
  return inner[self]
end

---@param hash string in decimal
---@return string?
function methods:get(hash)
  return (unwrap(self):get(expect(hash, "string", "the hash")))
end

---@return string?
function methods:version()
  return (unwrap(self):version())
end

---@param path string
---@return true?
---@return Diagnostic?
function methods:save(path)
  local _, problem = diagnostic.catch(output.replace, expect(path, "string", "the path"), unwrap(self):bytes())
  if problem then
    return nil, problem
  end
  return true
end

---@param direction "hash"|"revert"
---@return fun(self: PublicHashtab, text: string): string?, Diagnostic?
local function rewriting(direction)
  return function(self, text)
    local hashtab, source = unwrap(self), Source.new("(diff)", expect(text, "string", "the diff"))
    local result, detail = diagnostic.catch(rewrite[direction], source, hashtab)
    if diagnostic.is(detail) then
      return nil, detail
    elseif detail[1] then
      return nil, missing_hashes.errors(detail, hashtab)[1]
    end
    return result
  end
end

methods.hash_diff = rewriting("hash")
methods.revert_diff = rewriting("revert")

function PublicHashtab:__len()
  return unwrap(self):count()
end

return hashtabs
