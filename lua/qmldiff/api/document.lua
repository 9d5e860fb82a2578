-- The documents that programs get: a file's nodes, with statements, undo and observers.
local Expansion = require("qmldiff.engine.expanding.expansion")
local Frame = require("qmldiff.engine.running.frame")
local branches = require("qmldiff.engine.loading.branches")
local conflicts = require("qmldiff.engine.explaining.conflicts")
local declarations = require("qmldiff.names.one_file.declarations")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local interpreter = require("qmldiff.engine.running.interpreter")
local loader = require("qmldiff.engine.loading.loader")
local nodes = require("qmldiff.api.node")
local printer = require("qmldiff.syntax.printer")
local steps = require("qmldiff.api.steps")
local expect = require("qmldiff.api.expect")

local unwrap = nodes.unwrap

local documents = {}

---@class Document
---@field root Node the root object
local methods = {}

local Document = { __metatable = false, __name = "qmldiff.document" }

---@class Change
---@field kind "insert"|"remove"|"change"
---@field node Node
---@field parent? Node nil at the top of the file

local OPPOSITE = { insert = "remove", remove = "insert", change = "change" }

---@param target Target
---@param step { from: integer, to: integer }
---@param undoing boolean
---@return Change[] changes in the order in which they happened
local function changes_of(target, step, undoing)
  local latest_first, changes, root = target.document:changes(step.from, step.to), {}, target:root()
  for index = 1, #latest_first do
    local change = latest_first[undoing and index or #latest_first + 1 - index]
    if change.node ~= root then
      table.insert(changes, {
        kind = undoing and OPPOSITE[change.kind] or change.kind,
        node = nodes.wrap(target, change.node),
        parent = change.parent ~= root and nodes.wrap(target, change.parent) or nil,
      })
    end
  end
  return changes
end

---@param target Target one whose source parses
---@return Document
function documents.new(target)
  local self = setmetatable({}, Document)
  nodes.register_document(self, target)
  target.statement = nil
  local function announce(step, cause)
    for _, listener in ipairs(steps.timelines[target].listeners) do
      listener()
    end
    local observers = { table.unpack(steps.timelines[target].observers) }
    local changes = observers[1] and changes_of(target, step, cause == "undo")
    for _, observer in ipairs(observers) do
      observer.fn(changes, cause)
    end
  end
  steps.timelines[target] = { done = {}, undone = {}, depth = 0, observers = {}, listeners = {}, announce = announce }
  -- The collector cannot see the tree, which is a few times the size of its source.
  if collectgarbage("isrunning") then
    collectgarbage("step", 16 + #target.source.text // 256)
  end
  return self
end

---@param selector string
---@return Node[]
function methods:select(selector)
  local root, target = unwrap(self)
  return nodes.wrap(target, root):select(selector)
end

---@return { module: string?, path: string?, version: string?, alias: string? }[]
function methods:imports()
  local list = {}
  for _, node in ipairs(unwrap(self):members()) do
    if node:kind() == "import" then
      local head = declarations.import(node)
      local version = head.major and head.major .. (head.minor and "." .. head.minor or "")
      table.insert(list, { module = head.module, path = head.path, version = version, alias = head.alias })
    end
  end
  return list
end

---Adds an import, as IMPORT does.
---@param module string a module, or the path of a folder or a script
---@param version? string
---@param alias? string
function methods:import(module, version, alias)
  local _, target = unwrap(self)
  local is_path = expect(module, "string", "the module"):find("[^%w_.]")
    or files.script_form(module)
    or module:find("^%.")
  local words = { "IMPORT", is_path and printer.quoted(module, '"') or module }
  if version and not expect(version, "string", "the version"):find("^%d+%.?%d*$") then
    error(("%s is no version"):format(diagnostic.code(version)), 2)
  elseif alias and not expect(alias, "string", "the alias"):find("^%u[%w_]*$") then
    error(("%s is no alias, which starts with a capital letter"):format(diagnostic.code(alias)), 2)
  end
  table.insert(words, version)
  table.insert(words, alias and "as " .. alias)
  local done, problem = self:apply(table.concat(words, " "), target.source.name)
  if not done then
    error(diagnostic.bare_message(problem --[[@as Diagnostic]]), 2)
  end
end

---@return Tokens
function methods:tokens()
  local root, target = unwrap(self)
  return nodes.wrap(target, root):tokens()
end

---The nodes that a template, or one that extends it, has put into the document.
---@param template string
---@return Node[]
function methods:instances(template)
  local root, target = unwrap(self)
  local found = {}
  expect(template, "string", "the template's name")
  for _, node in ipairs(root:descendants()) do
    if target:is_instance(node, template) then
      table.insert(found, node)
    end
  end
  return nodes.wrap_all(target, found)
end

---@param target Target
---@param text string
---@param name string
---@return true
local function run_statements(target, text, name)
  local source = encoding.decode_strictly(name, text)
  local parser = diff.read_tree_statements(source, target.engine.hashtab)
  source.mod = loader.new_mod(name)
  if parser.branches then
    branches.decide(parser, source.mod, target.engine.version)
  end
  local problem = loader.errors(parser, target.engine.hashtab)[1]
  if problem then
    error(problem, 0)
  end
  target.expansion, target.history, target.warnings = Expansion.new(target.engine:catalog()), {}, source.mod.warnings
  local outer = target.statement
  local _ <close> = setmetatable({}, {
    __close = function()
      target.statement = outer
    end,
  })
  target.layers = nil
  interpreter.run(Frame.of_file(target, parser.list), parser.list)
  interpreter.finish_file(target)
  for _, info in ipairs(target.expansion.infos or {}) do
    (target.engine.on_print or print)("INFO: " .. info.text)
  end
  conflicts.report(target)
  return true
end

---Runs what would stand inside an AFFECT block, as one step.
---@param statements string
---@param name? string what messages call the statements
---@return true? done
---@return Diagnostic|Diagnostic[] detail the error, or else the warnings
function methods:apply(statements, name)
  local _, target = unwrap(self)
  expect(statements, "string", "the statements")
  local done, problem = diagnostic.catch(steps.run, target, run_statements, target, statements, name or "(statements)")
  return done, problem or target.warnings
end

---Makes the function's edits one step. If it raises an error they are taken back, and so is raised.
---@param fn fun(document: Document): ...
---@return any ...
function methods:transaction(fn)
  local _, target = unwrap(self)
  return steps.run(target, expect(fn, "function", "the transaction"), self)
end

---@param self Document
---@param cause "undo"|"redo"
---@return boolean
local function travel(self, cause)
  local _, target = unwrap(self)
  local timeline, undoing = steps.timelines[target], cause == "undo"
  steps.require_writable(target)
  if timeline.depth > 0 then
    error(("there is no %s inside a transaction"):format(cause), 2)
  end
  local step = table.remove(undoing and timeline.done or timeline.undone)
  if step then
    table.insert(undoing and timeline.undone or timeline.done, step)
    target.document:seek(undoing and step.from or step.to)
    timeline.announce(step, cause)
  end
  return step ~= nil
end

---@return boolean done false if there was nothing to undo
function methods:undo()
  return travel(self, "undo")
end

---@return boolean done
function methods:redo()
  return travel(self, "redo")
end

---@param fn fun(changes: Change[], cause: "edit"|"undo"|"redo") called after each step
---@return fun() stop
function methods:observe(fn)
  local _, target = unwrap(self)
  local observer = { fn = expect(fn, "function", "the observer") }
  local observers = steps.timelines[target].observers
  table.insert(observers, observer)
  return function()
    for index, other in ipairs(observers) do
      if other == observer then
        table.remove(observers, index)
      end
    end
  end
end

function Document:__index(key)
  if key == "root" then
    local _, target = unwrap(self)
    return nodes.wrap(target, (target:root_object()))
  end
  return methods[key]
end

function Document:__tostring()
  return unwrap(self):text()
end

return documents
