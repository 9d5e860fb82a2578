-- The public Lua API; docs/lua-api.md describes it. Every other module is private.
local Root = require("qmldiff.base.root")
local check_options = require("qmldiff.api.options")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local engines = require("qmldiff.api.engine")
local hashtabs = require("qmldiff.api.hashtab")
local lazy = require("qmldiff.base.lazy")
local projects = require("qmldiff.api.project")
local tables = require("qmldiff.hashing.tables")
local expect = require("qmldiff.api.expect")
local toolkit = require("qmldiff.api.toolkit")

local Resources = lazy("qmldiff.programs.resources") ---@module "qmldiff.programs.resources"
local binary = lazy("qmldiff.programs.binary") ---@module "qmldiff.programs.binary"

-- Holds what `qmldiff.predicate` and its like register, for `apply`, `parse` and `tokens`.
local shared = engines.unwrap(assert(engines.new()))

local qmldiff = toolkit.new(shared, shared)

qmldiff.version = require("qmldiff.base.version")
qmldiff.new = engines.new

---@class ParseOptions
---@field name? string what messages call the source
---@field hashtab? string|PublicHashtab

---@param source string
---@param options? ParseOptions
---@return Document?
---@return Diagnostic?
function qmldiff.parse(source, options)
  options = check_options(options, "name hashtab")
  local engine, problem = engines.new({ hashtab = options.hashtab })
  if not engine then
    return nil, problem
  end
  engines.unwrap(engine).registry = shared.registry
  local name = expect(options.name or "(source)", "string", "the name")
  return diagnostic.catch(engines.open_document, engines.unwrap(engine), expect(source, "string", "the source"), name)
end

---@param source string
---@param statements string what would stand inside an AFFECT block
---@param options? ParseOptions
---@return string? text
---@return Diagnostic? problem
function qmldiff.apply(source, statements, options)
  local document, problem = qmldiff.parse(source, options)
  if document then
    local done, detail = document:apply(statements)
    if done then
      return tostring(document)
    end
    problem = detail
  end
  return nil, problem
end

---@param root string a folder of QML, a program or an .rcc
---@param options? { types: string|string[]? } descriptions of types, as `--types` names them
---@return Project?
---@return Diagnostic?
function qmldiff.project(root, options)
  local given = check_options(options, "types").types or {}
  local types = expect(type(given) == "string" and { given } or given, "table", "the types") --[[@as string[] ]]
  local is_program = core.file_kind(expect(root, "string", "the root")) == "file" and binary.is_one(root)
  return diagnostic.catch(function()
    return projects.new(is_program and Resources.of(root, binary.read(root)) or Root.open(root), types, shared.registry)
  end)
end

---@param path string
---@return PublicHashtab?
---@return Diagnostic?
function qmldiff.open_hashtab(path)
  local hashtab, problem = diagnostic.catch(hashtabs.open, path)
  return hashtab and hashtabs.wrap(hashtab), problem
end

---@param root string a folder of QML
---@param options? { version: string?, rules: string? } `rules` is their text
---@return PublicHashtab?
---@return Diagnostic|Diagnostic[] detail the error, or else the warnings
function qmldiff.create_hashtab(root, options)
  local warnings = {}
  local function warn(warning)
    warnings[#warnings + 1] = warning
  end
  expect(root, "string", "the root")
  check_options(options, "version rules")
  local hashtab, problem = diagnostic.catch(function()
    local rules = options and options.rules and tables.parse_rules("(rules)", options.rules)
    return tables.finish(tables.build(root, warn), rules, options and options.version, warn)
  end)
  return hashtab and hashtabs.wrap(hashtab), problem or warnings
end

return qmldiff
