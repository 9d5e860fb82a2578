-- A tree of QML files that a program edits together, with what their names mean.
local Meanings = require("qmldiff.names.meanings")
local Names = require("qmldiff.names")
local Source = require("qmldiff.base.source")
local conflicts = require("qmldiff.engine.explaining.conflicts")
local diagnostic = require("qmldiff.base.diagnostic")
local engines = require("qmldiff.api.engine")
local expect = require("qmldiff.api.expect")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local nodes = require("qmldiff.api.node")
local output = require("qmldiff.base.output")
local sets = require("qmldiff.base.sets")
local steps = require("qmldiff.api.steps")
local type_sources = require("qmldiff.names.type_sources")

local projects = {}

---@class Project
local methods = {}

local Project = { __index = methods, __metatable = false, __name = "qmldiff.project" }

---@class OpenFileOfProject
---@field document Document
---@field target Target
---@field stored string its bytes in the root
---@field saved string its text when it was opened or last saved, which differs from those if they are UTF-16

---@class ProjectState
---@field root Root
---@field engine Engine
---@field is_only_shown? boolean saving writes nothing, since the changes are to be printed
---@field open table<string, OpenFileOfProject>
---@field edited table<Target, boolean> those whose declarations the other files may not know yet

---@type table<Project, ProjectState>
local states = setmetatable({}, { __mode = "k" })

---@param self Project
---@return ProjectState
function projects.state_of(self)
  return states[self] or error("expected a project; call its methods with `:`", 3)
end

---Each file sees the others as the script has left them.
---@param state ProjectState
---@param types string[]
---@return fun(target: Target): Names
local function names_getter(state, types)
  local stored, names, patched = nil, nil, {}
  return function(asking)
    stored = stored or Names.new(state.root, type_sources.of(state.root, types))
    for target in pairs(state.edited) do
      if target ~= asking and target.code_only_mark ~= target.document:mark() then
        patched[assert(target.path)], names = Source.new(target.source.name, target:text()), nil
      end
      state.edited[target] = target == asking or nil
    end
    if not names then
      names = stored:with(patched)
      names.is_edited_widely = true
    end
    return names
  end
end

---@param root Root
---@param types string[] descriptions of types, as `--types` names them
---@param registry Registry
---@return Project
function projects.new(root, types, registry)
  local self, engine = setmetatable({}, Project), engines.unwrap(assert(engines.new()))
  local state = { root = root, engine = engine, open = {}, edited = {} }
  -- A path that is wrong is reported now.
  type_sources.of(root, types)
  states[self], engine.registry = state, registry
  Meanings.provide(engine, names_getter(state, types))
  function engine.node_in(file, node)
    local document = file.shelf.root == root and self:open(file.path)
    if not document or tostring(document) ~= file.root:text() then
      return nil
    end
    local live, target = nodes.unwrap(document)
    for index, each in ipairs(file:nodes()) do
      if each == node then
        return nodes.wrap(target, live:descendants()[index])
      end
    end
    return nil
  end
  return self
end

---@return string[] paths of its QML files, sorted, each from a `/`
function methods:files()
  local paths = lists.filter(projects.state_of(self).root:paths(), function(path)
    return path:sub(-4) == ".qml" and not files.is_macos_metadata(files.name_of(path))
  end)
  table.sort(paths)
  return paths
end

---@param state ProjectState
---@param path string
---@return OpenFileOfProject
local function open(state, path)
  local name, bytes = state.root:read(path)
  local document = engines.open_document(state.engine, bytes, name)
  local _, target = nodes.unwrap(document)
  target.path, target.code_only_mark = path, target.document:mark()
  table.insert(steps.timelines[target].listeners, function()
    state.edited[target] = true
  end)
  return { document = document, target = target, stored = bytes, saved = target.source.text }
end

---@param path string
---@return Document? document the same one each time
---@return Diagnostic? problem
function methods:open(path)
  local state, within = projects.state_of(self), files.within_root(expect(path, "string", "the path"))
  if not within then
    error(("the path %s leaves the root"):format(path), 2)
  end
  local problem
  if not state.open[within] then
    state.open[within], problem = diagnostic.catch(open, state, within)
  end
  return state.open[within] and state.open[within].document, problem
end

---The files that have changed. It raises an error if Qt would refuse one for a duplicate.
---@param state ProjectState
---@return OutputFile[]
function projects.changes(state)
  local outputs = {}
  for _, path in ipairs(sets.sorted(state.open)) do
    local file = state.open[path]
    local text = file.target:text()
    if text ~= file.saved then
      for _, clash in ipairs(conflicts.all(file.target)) do
        if clash.certain and (clash.first:origin() ~= 0 or clash.second:origin() ~= 0) then
          local place = Source.new(file.target.source.name .. " (edited)", text):line(clash.second:line())
          diagnostic.raise(place, clash.what .. ", so Qt would refuse the file, and nothing is written")
        end
      end
      table.insert(outputs, { path = path, text = text })
    end
  end
  return outputs
end

---@param state ProjectState
---@return string[] paths
local function save(state)
  local root, outputs = state.root, projects.changes(state)
  if state.is_only_shown then
    return {}
  elseif outputs[1] and not root.is_folder then
    diagnostic.raise(files.place(root.name), "the resources of a program or an .rcc cannot be written")
  end
  for _, file in ipairs(outputs) do
    local name, bytes = root:contents(file.path)
    if bytes ~= state.open[file.path].stored then
      diagnostic.raise(files.place(name), "this file has changed since it was opened, so nothing is written")
    end
  end
  if outputs[1] then
    output.write_tree(root.name, outputs)
  end
  return lists.map(outputs, function(file)
    state.open[file.path].stored, state.open[file.path].saved = file.text, file.text
    return file.path
  end)
end

---Writes the files that have changed: all of them, or none.
---@return string[]? paths of those
---@return Diagnostic? problem
function methods:save()
  return diagnostic.catch(save, projects.state_of(self))
end

return projects
