-- The two ends of a port: a diff as it is read, in plain words, and as it is written back.
local Source = require("qmldiff.base.source")
local Splices = require("qmldiff.syntax.splices")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local lcs = require("qmldiff.compare.lcs")
local missing_hashes = require("qmldiff.engine.loading.missing_hashes")
local printer = require("qmldiff.syntax.printer")
local rewrite = require("qmldiff.hashing.rewrite")
local tables = require("qmldiff.hashing.tables")
local version_pattern = require("qmldiff.base.version_pattern")

---@class Texts
---@field request PortRequest
---@field package hashed table<string, string> by a diff's name, the hashed text that its plain one came from
---@field package hashtabs { old: Hashtab?, new: Hashtab? }
local Texts = {}
Texts.__index = Texts

---@param request PortRequest
---@return Texts
function Texts.new(request)
  return setmetatable({ request = request, hashed = {}, hashtabs = {} }, Texts)
end

---@param side "old"|"new"
---@return Hashtab hashtab of the root, with any that is given for it
function Texts:hashtab(side)
  if not self.hashtabs[side] then
    local hashtab, given = tables.of_root(self.request[side], function() end), self.request.hashtabs[side]
    self.hashtabs[side] = hashtab
    diagnostic.raise_unless(nil, hashtab:merge(given or core.new_hashtab()))
  end
  return self.hashtabs[side]
end

---@param source Source
---@return Source plain
function Texts:plain(source)
  local parser = diff.open(source)
  diff.finish(parser)
  if not parser.missing[1] then
    return source
  end
  local text, missing = rewrite.revert(source, self:hashtab("old"))
  if missing[1] then
    -- A branch for the new version has the new version's names.
    text, missing = rewrite.revert(Source.new(source.name, text), self:hashtab("new"))
  end
  if missing[1] and not parser.branches then
    error(missing_hashes.errors(missing, self:hashtab("old"))[1], 0)
  end
  self.hashed[source.name] = source.text
  return Source.new(source.name, text)
end

---@param statements Statement[] a diff's VERSIONs
---@param version string
---@return boolean
local function suits(statements, version)
  for _, statement in ipairs(statements) do
    if statement.name == version or version_pattern.matches(statement.name, version) then
      return true
    end
  end
  return false
end

---@param version string
---@return string
function Texts.version_statement(version)
  return "VERSION " .. printer.word(version)
end

---A diff that is for the old version becomes one for the new, unless it is that already.
---@param source Source
---@return Source
function Texts:for_new_version(source)
  local versions, from, to = diff.open(source).list, self.request.from_version, self.request.version
  if not to or suits(versions, to) or from and not suits(versions, from) then
    return source
  end
  local splices = Splices.new()
  for index, statement in ipairs(versions) do
    if index == 1 then
      splices:replace(source, statement.at, statement.stop, Texts.version_statement(to))
    else
      splices:remove(statement)
    end
  end
  return Source.new(source.name, splices:apply(source))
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

---@param name string of a diff
---@param ported string
---@return string text hashed, if the author's was
---@return Diagnostic[] conflicts for the hashed names that the update lacks, which stay hashed
function Texts:write(name, ported)
  if not self.hashed[name] then
    return ported, {}
  end
  local both = core.new_hashtab()
  diagnostic.raise_unless(nil, both:merge(self:hashtab("old")))
  diagnostic.raise_unless(nil, both:merge(self:hashtab("new")))
  local plain = rewrite.revert(Source.new(name, self.hashed[name]), both)
  local text = rewrite.hash(Source.new(name, ported), both) or ported
  -- A line that has not changed keeps the author's own choice of what to hash.
  local lines, written = lines_of(text), lines_of(self.hashed[name])
  for old, new in pairs(lcs.pairs(lines_of(plain), lines_of(ported))) do
    lines[new] = written[old] or lines[new]
  end
  if rewrite.revert(Source.new(name, table.concat(lines)), both) == ported then
    text = table.concat(lines)
  end
  local parser, conflicts = diff.open(Source.new(name, text), self:hashtab("new")), {}
  diff.finish(parser)
  -- A branch may be for another version.
  if not parser.branches then
    for _, missing in ipairs(parser.missing) do
      local message = "the update has no `%s`, so this hash will not resolve"
      table.insert(conflicts, diagnostic.new("error", missing, message:format(both:get(missing.hash) or missing.hash)))
    end
  end
  return text, conflicts
end

return Texts
