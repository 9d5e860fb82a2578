-- Checks a patched file against the rules that need no other file.
local ScriptNode = require("qmldiff.names.one_file.script_node")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local declarations = require("qmldiff.names.one_file.declarations")
local file_faults = require("qmldiff.names.one_file.faults")
local files = require("qmldiff.base.files")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")

local Blame = lazy("qmldiff.names.one_file.blame") ---@module "qmldiff.names.one_file.blame"

local one_file = {}

---@param path string
---@param text string
---@return CoreNode
local function root_of(path, text)
  local form = files.script_form(path)
  if form then
    return ScriptNode.new(text, form)
  end
  return (core.parse(text) or assert(core.parse("Empty { }"))):root()
end

---@param path string
---@param old Source
---@param new Source
---@return FindFaults find for any state of the file between those two
function one_file.finder(path, old, new)
  local lost, kept = {}, declarations.in_file(root_of(path, new.text))
  for name in pairs(declarations.in_file(root_of(path, old.text))) do
    lost[name] = not kept[name] or nil
  end
  return function(source)
    local root, faults = root_of(path, source.text), {}
    local function add(fault)
      table.insert(faults, fault)
    end
    file_faults.check(root, add)
    if next(lost) then
      file_faults.check_lost(root, lost, add)
    end
    return faults
  end
end

---@param target Target
---@param path string
---@param is_wanted fun(fault: Fault): any
---@param report fun(found: Diagnostic)
local function report_caused(target, path, is_wanted, report)
  local source = Source.new(target.source.name, target:text())
  local find = one_file.finder(path, target.original, source)
  local blame = Blame.new(target, path, find)
  for _, fault in ipairs(lists.filter(Blame.added(find(target.original), find(source)), is_wanted)) do
    local cause = blame:cause(fault)
    if cause then
      local taker = fault.missing and blame:taker(fault.missing)
      report(Blame.describe({ fault = fault, source = source, cause = cause, taker = taker, blame = blame }))
    end
  end
end

---An engine's `vet`, which warns of every fault.
---@param target Target
---@param path string
function one_file.warn(target, path)
  report_caused(target, path, function()
    return true
  end, function(found)
    target:add_warning(found)
  end)
end

---An engine's `vet`, under which a mod fails if Qt will refuse the file.
---@param target Target
---@param path string
function one_file.refuse(target, path)
  if file_faults.may_be_refused(target.document and target:root() or root_of(path, target:text())) then
    report_caused(target, path, function(fault)
      return fault.severity == "error"
    end, function(found)
      error(found, 0)
    end)
  end
end

return one_file
