-- qmldiff port
local FilePort = require("qmldiff.port.file_port")
local MovedFiles = require("qmldiff.port.moved_files")
local Source = require("qmldiff.base.source")
local Splices = require("qmldiff.port.splices")
local Texts = require("qmldiff.port.texts")
local batch = require("qmldiff.engine.batch")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local loader = require("qmldiff.engine.loading.loader")
local output = require("qmldiff.base.output")

---@class PortCommand: Command
local command = { summary = "Change a diff so that it does to a new version what it did to the old." }

function command.define(parser)
  parser:argument("old", "The QML root that the diff is for.")
  parser:argument("new", "The updated root.")
  parser:argument("diffs", "A diff; with --output, several, or folders of them."):args("+")
  parser:option("--version", "What VERSION is to say."):target("environment"):argname("<version>")
  parser:option("--output", "Write the diffs, and all that they LOAD, into this folder."):argname("<folder>")
  common.lua_option(parser)
end

---Loads the diffs, and applies them to a root.
---@param engine Engine
---@param paths string[]
---@param root Root
---@return Diagnostic[] errors
---@return Diagnostic[] warnings from loading them
local function try(engine, paths, root)
  local errors, warnings = {}, {}
  for _, path in ipairs(paths) do
    local mod = engine:read(path)
    local its_errors = loader.errors(mod)
    table.move(its_errors, 1, #its_errors, #errors + 1, errors)
    table.move(mod.warnings, 1, #mod.warnings, #warnings + 1, warnings)
    if mod.requirements and not paths[2] then
      mod.requirements = nil
    end
    if not its_errors[1] and not mod.skipped then
      engine:add(mod)
    end
  end
  for _, failure in ipairs(errors[1] and {} or batch.run(engine, { read = root:reader() }).failures) do
    table.insert(errors, failure.problem)
  end
  return errors, warnings
end

---@param port Port
---@param texts Texts
---@return table<string, string> plain each diff's ported text, by its name
---@return table<string, string> final the same, as it is to be written
local function ported_texts(port, texts)
  local plain, final = {}, {}
  for _, mod in ipairs(port.engine.mods) do
    local needs_version = texts.version ~= nil
    for _, source in ipairs(mod.sources) do
      needs_version = needs_version and not (source.statements[1] and source.statements[1].op == "version")
    end
    for _, source in ipairs(mod.sources) do
      local text = port.splices:apply(source)
      if needs_version and not source.loaded_by then
        local mark, rest = text:match("^(\239?\187?\191?)(.*)")
        text = mark .. "VERSION " .. texts:quoted_version() .. (text:match("\r?\n") or "\n") .. rest
      end
      plain[source.name], final[source.name] = text, texts:write(source, text)
    end
  end
  return plain, final
end

---Writes every file that the mods read, below the folder that holds them all.
---@param folder string
---@param mods Mod[]
---@param final table<string, string>
---@param has_failed boolean
local function write_folder(folder, mods, final, has_failed)
  local outputs, top, inputs = {}, nil, {}
  local function add(name, text)
    local its_folder, base = files.split(name)
    local path = assert(core.real_path(its_folder == "" and "." or its_folder)):gsub("/$", "") .. "/" .. base
    top = top or path:match("^.*/")
    while path:sub(1, #top) ~= top do
      top = top:match("^(.*/).")
    end
    inputs[core.file_identity(name) or name] = true
    table.insert(outputs, { path = path, text = text })
  end
  for _, mod in ipairs(mods) do
    for _, source in pairs(mod.files) do
      add(source.name, final[source.name] or source.text)
    end
    for _, item in ipairs(mod.items) do
      if item.op == "external" and not final[item.path] and core.file_kind(item.path) == "file" then
        add(item.path, files.read(item.path, item))
      end
    end
  end
  for _, file in ipairs(outputs) do
    file.path = file.path:sub(#top)
    if has_failed and inputs[core.file_identity(files.join(folder, file.path))] then
      local message = "nothing is written, since a port that fails may not replace its own inputs"
      return console.report(diagnostic.new("warning", files.place(folder), message))
    end
  end
  output.write_tree(folder, outputs)
end

---@param port Port
---@param final table<string, string>
local function print_diff(port, final)
  local sources = port.engine.mods[1].sources
  console.write(final[sources[1].name])
  for index = 2, #sources do
    if port.splices:apply(sources[index]) ~= sources[index].text then
      local message = "this file has to change too; use --output to port a diff with all that it loads"
      table.insert(port.conflicts, diagnostic.new("error", sources[index].loaded_by, message))
    end
  end
end

---@param errors Diagnostic[]
---@return boolean none
local function report(errors)
  for _, problem in ipairs(errors) do
    console.report(problem)
  end
  return not errors[1]
end

function command.run(arguments, usage_error)
  local paths, path_warnings = common.diff_paths(arguments.diffs)
  console.report_all(path_warnings)
  if not paths[1] or paths[2] and not arguments.output then
    usage_error("give one diff, or several with --output")
  end
  local old, new = common.open_root(arguments.old), common.open_root(arguments.new)
  local texts = Texts.new(old, new, arguments.environment)
  local engine = common.new_engine({
    version = arguments.environment,
    translate = function(source)
      return texts:read(source)
    end,
  }, arguments.lua)
  local errors, warnings = try(engine, paths, old)
  console.report_all(warnings)
  if not report(errors) then
    diagnostic.raise(files.place(old.name), "a diff must apply to the old version before it can be ported")
  end
  local port = { engine = engine, old = old, new = new, moved = MovedFiles.between(old, new) }
  port.splices, port.renamed, port.conflicts = Splices.new(), {}, {}
  for _, path in ipairs(engine:catalog().paths) do
    local _, problem = diagnostic.catch(FilePort.run, port, path)
    table.insert(port.conflicts, problem)
  end
  local plain, final = ported_texts(port, texts)
  if not port.conflicts[1] then
    local proof = common.new_engine({
      version = arguments.environment,
      clashes_fail = true,
      translate = function(source)
        return Source.new(source.name, plain[source.name] or source.text)
      end,
    }, arguments.lua)
    port.conflicts = try(proof, paths, new)
  end
  if arguments.output then
    write_folder(arguments.output, engine.mods, final, port.conflicts[1] ~= nil)
  else
    print_diff(port, final)
  end
  return report(port.conflicts)
end

return command
