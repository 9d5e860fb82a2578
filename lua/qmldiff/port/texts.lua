-- The two ends of a port: a diff as it is read, in plain words, and as it is written back.
local Source = require("qmldiff.base.source")
local Splices = require("qmldiff.port.splices")
local diff = require("qmldiff.syntax.diff")
local lcs = require("qmldiff.compare.lcs")
local missing_hashes = require("qmldiff.engine.loading.missing_hashes")
local rewrite = require("qmldiff.hashing.rewrite")
local tables = require("qmldiff.hashing.tables")

---@class Texts
---@field roots { old: Root, new: Root }
---@field version? string what VERSION is to say
---@field package hashed table<Source, string> for each plain source, the hashed text that it came from
---@field package hashtabs { old: Hashtab?, new: Hashtab? }
local Texts = {}
Texts.__index = Texts

---@param old Root
---@param new Root
---@param version? string
---@return Texts
function Texts.new(old, new, version)
  return setmetatable({ roots = { old = old, new = new }, version = version, hashed = {}, hashtabs = {} }, Texts)
end

---@param side "old"|"new"
---@return Hashtab
function Texts:hashtab(side)
  self.hashtabs[side] = self.hashtabs[side] or tables.of_root(self.roots[side], function() end)
  return self.hashtabs[side]
end

---@return string
function Texts:quoted_version()
  return '"' .. self.version:gsub('["\\]', "\\%0") .. '"'
end

---@param source Source
---@return Source
function Texts:with_version(source)
  local splices = Splices.new()
  for index, statement in ipairs(diff.open(source).list) do
    local from, stop = Splices.argument_extent(statement)
    if index == 1 then
      splices:replace(source, from, stop, self:quoted_version())
    else
      splices:replace(source, statement.at, source.text:match("^[ \t]*\r?\n?()", stop), "")
    end
  end
  return Source.new(source.name, splices:apply(source))
end

---@param source Source
---@return Source plain
function Texts:read(source)
  if self.version then
    source = self:with_version(source)
  end
  if not (source.text:find("%[%[%p?%d") or source.text:find("~&%p?%d")) then
    return source
  end
  local text, missing = rewrite.revert(source, self:hashtab("old"))
  if missing[1] then
    error(missing_hashes.errors(missing, self:hashtab("old"))[1], 0)
  end
  local plain = Source.new(source.name, text)
  self.hashed[plain] = text ~= source.text and source.text or nil
  return plain
end

---@param text string
---@return string[]
local function lines_of(text)
  local lines = {}
  for line in text:gmatch("[^\n]*\n?") do
    table.insert(lines, line)
  end
  return lines
end

---@param source Source as `read` gave it
---@param ported string
---@return string text hashed, if the author's was
function Texts:write(source, ported)
  if not self.hashed[source] then
    return ported
  end
  local hashtab = self:hashtab("new")
  local all_hashed = assert(rewrite.hash(Source.new(source.name, ported), hashtab))
  -- A line that has not changed keeps the author's own choice of what to hash.
  local lines, written = lines_of(all_hashed), lines_of(self.hashed[source])
  for old, new in pairs(lcs.pairs(lines_of(source.text), lines_of(ported))) do
    local resolves = written[old] ~= nil
    for hash in (written[old] or ""):gmatch("%d%d%d%d%d+") do
      resolves = resolves and (hashtab:has_key(hash) or not self:hashtab("old"):has_key(hash))
    end
    lines[new] = resolves and written[old] or lines[new]
  end
  local text = table.concat(lines)
  return rewrite.revert(Source.new(source.name, text), hashtab) == ported and text or all_hashed
end

return Texts
