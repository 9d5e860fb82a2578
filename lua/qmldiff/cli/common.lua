-- What several commands need: options of the same meaning, an engine, and lists of files.
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local Root = require("qmldiff.base.root")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")

local Engine = lazy("qmldiff.engine") ---@module "qmldiff.engine"
local Meanings = lazy("qmldiff.names.meanings") ---@module "qmldiff.names.meanings"
local Resources = lazy("qmldiff.programs.resources") ---@module "qmldiff.programs.resources"
local binary = lazy("qmldiff.programs.binary") ---@module "qmldiff.programs.binary"
local packed = lazy("qmldiff.programs.packed") ---@module "qmldiff.programs.packed"
local scripting = lazy("qmldiff.api.scripting") ---@module "qmldiff.api.scripting"

local common = {}

---@param command table
function common.lua_option(command)
  command
    :option("--lua", "Run a script that registers predicates, actions or macros. Repeatable.")
    :argname("<file>")
    :count("*")
end

---@param command table
function common.force_option(command)
  command:flag("--force", "Let --output replace or remove files that were edited since they were written.")
end

---@param command table
function common.types_option(command)
  command
    :option("--types", "A .qmltypes file, or a folder of Qt's modules. Repeatable. The default is this machine's Qt.")
    :argname("<path>")
    :count("*")
end

---@param options EngineOptions
---@param scripts? string[]
---@return Engine
function common.new_engine(options, scripts)
  options.pipes, options.on_print = true, options.on_print or console.remark
  function options.scripting()
    return scripting
  end
  local engine = Engine.new(options)
  for _, path in ipairs(scripts or {}) do
    local source = encoding.decode_strictly(path, files.read_argument(path))
    engine.scripting().sandbox_of(engine, engine):run_file(source)
  end
  return engine
end

---Lets the engine's scripts and `@is` ask what names mean. The stage that knows is loaded only if one does.
---@param engine Engine
---@param root Root
function common.provide_meanings(engine, root)
  function engine.meanings_of(target)
    Meanings.provide_from(engine, root)
    return engine.meanings_of(target)
  end
end

---An engine whose mods have their .rcc and .qrr files, as on the tablet.
---@param options EngineOptions
---@param scripts string[]
---@param diffs string[] diffs, and folders of them
---@return Engine
---@return Diagnostic[] found in the packed files that belong to no diff
function common.engine_with_files(options, scripts, diffs)
  return packed.equip(common.new_engine(options, scripts), diffs)
end

---@param diffs string[] diffs, and folders of them
---@return boolean are_sound the packed files that belong to no diff can be read; what is wrong has been reported
function common.check_lone_files(diffs)
  local _, found = common.engine_with_files({}, {}, diffs)
  console.report_all(found)
  return not lists.filter(found, function(each)
    return each.severity == "error"
  end)[1]
end

---@param arguments string[] diffs, and folders of them
---@return string[] paths
---@return Diagnostic[] warnings
function common.diff_paths(arguments)
  local paths, warnings = {}, {}
  for _, argument in ipairs(arguments) do
    local found, its_warnings = files.diffs(argument)
    lists.append(paths, found)
    lists.append(warnings, its_warnings)
  end
  return paths, warnings
end

---A name that is no file here may be that of a program on the PATH.
---@param path string
---@return string
function common.root_path(path)
  if core.entry_kind(path) then
    return path
  end
  return binary.find_program(path) or path
end

---@param path string
---@return boolean
function common.is_root(path)
  path = common.root_path(path)
  local kind = core.file_kind(path)
  return kind == "folder" or kind == "file" and binary.is_one(path)
end

---@param path string a folder, or a file with resources
---@return Root
function common.open_root(path)
  path = common.root_path(path)
  if core.file_kind(path) == "folder" or not common.is_root(path) then
    return Root.open(path)
  end
  local root = Resources.of(path, binary.read(path))
  console.report_all(root.warnings)
  return root
end

---The files named, and those with the suffix anywhere below the folders named.
---@param arguments string[]
---@param suffix string
---@return string[] paths
---@return boolean complete false if a part of a folder could not be read, which has been reported
function common.files_below(arguments, suffix)
  local paths, complete = {}, true
  for _, argument in ipairs(arguments) do
    if core.file_kind(argument) ~= "folder" then
      paths[#paths + 1] = argument
    else
      files.walk(argument, {
        entry = function(path, name, kind)
          if kind == "file" and name:sub(-#suffix) == suffix and not files.is_macos_metadata(name) then
            table.insert(paths, files.join(argument, path))
          end
        end,
        problem = function(problem)
          complete = false
          console.report(problem)
        end,
      })
    end
  end
  return paths, complete
end

return common
