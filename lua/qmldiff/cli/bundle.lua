-- qmldiff bundle
local Source = require("qmldiff.base.source")
local batch = require("qmldiff.engine.batch")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local loader = require("qmldiff.engine.loading.loader")
local rewrite = require("qmldiff.hashing.rewrite")
local tables = require("qmldiff.hashing.tables")
local writer = require("qmldiff.bundle.writer")

---@class BundleCommand: Command
local command = { summary = "Print a mod as one diff that the original runs, for one firmware." }

function command.define(parser)
  parser:argument("diff", "A diff. Several, or a folder, become one."):args("+")
  parser:option("--root", "The firmware's QML."):argname("<folder>"):count(1)
  parser:option("--version", "The firmware's version."):target("environment"):argname("<version>")
  parser:option("--hashtab", "The firmware's table. The bundle is hashed with it."):argname("<file>")
  common.lua_option(parser)
end

---@param engine Engine
---@param path string
---@return Mod
local function read(engine, path)
  local mod = engine:read(path)
  local errors = loader.errors(mod, engine.hashtab)
  console.report_all(mod.warnings)
  if errors[1] then
    local last = table.remove(errors)
    console.report_all(errors)
    error(last, 0)
  end
  return mod
end

---A required mod is not bundled. But if it lies beside the diff, the bundle is written to follow it.
---@param self Bundling
---@param path string
---@param paths string[] all that are bundled
local function add_required(self, path, paths)
  for _, statement in ipairs(self.engine:read(path).requirements or {}) do
    local beside = files.join(files.split(path), statement.path)
    local identity, is_known = core.file_identity(beside), false
    for _, other in ipairs(paths) do
      is_known = is_known or core.file_identity(other) == identity
    end
    if not is_known then
      local message = "the original has no REQUIRE, so the bundle only names this mod in a comment"
      console.report(diagnostic.new("warning", statement, message))
    end
    if identity and not is_known then
      table.insert(paths, beside)
      add_required(self, beside, paths)
      local mod = read(self.engine, beside)
      mod.requirements, self.required[mod] = nil, true
      self.engine:add(mod)
    end
  end
end

---@param self Bundling
---@return boolean
local function applies(self)
  local kept = {}
  for _, mod in ipairs(self.mods) do
    kept[mod], mod.requirements = mod.requirements, nil
  end
  local result = batch.run(self.engine, { read = self.root:reader() })
  for mod, requirements in pairs(kept) do
    mod.requirements = requirements
  end
  console.report_all(result.diagnostics)
  return not result.failed
end

function command.run(arguments)
  local root, paths, warnings = common.open_root(arguments.root), common.diff_paths(arguments.diff)
  console.report_all(warnings)
  local given = arguments.hashtab and tables.open_argument(arguments.hashtab)
  local hashtab = given or tables.of_root(root, function() end)
  local options = { hashtab = hashtab, version = arguments.environment or hashtab:version(), clashes_fail = true }
  function options.translate(source)
    local text, missing = diagnostic.catch(rewrite.revert, source, hashtab)
    return text and not missing[1] and Source.new(source.name, text) or source
  end
  local self = { engine = common.new_engine(options, arguments.lua), root = root, mods = {}, required = {} }
  local known = table.move(paths, 1, #paths, 1, {})
  for index, path in ipairs(paths) do
    add_required(self, path, known)
    local mod = read(self.engine, path)
    local first = mod.sources[1] and mod.sources[1].statements[1]
    if mod.skipped == "version" then
      diagnostic.raise(files.place(path), "this diff is for another version, so there is nothing to bundle")
    elseif first and first.op == "version" and not options.version then
      console.report(diagnostic.new("warning", first, "without --version, the bundle has no VERSION, and loads on any"))
    end
    self.mods[index] = mod
    self.engine:add(mod)
  end
  if not applies(self) then
    return false
  end
  local text = writer.write(self)
  console.write(given and rewrite.hash(Source.new("(bundle)", text), given) or text)
  return true
end

return command
