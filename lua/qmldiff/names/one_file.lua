-- Puts the rules that need only one file to a file that has been patched.
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local file_rules = require("qmldiff.names.file_rules")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")

local blame = lazy("qmldiff.names.blame") ---@module "qmldiff.names.blame"

local one_file = {}

local MOST_FAULTS = 20

---@param old Source
---@param new Source
---@return FindFaults find for any state of the file between those two
function one_file.finder(old, new)
  local function root_of(source)
    return (core.parse(source.text) or assert(core.parse("Empty { }"))):root()
  end
  local lost, kept = {}, blame.declared(root_of(new))
  for name in pairs(blame.declared(root_of(old))) do
    lost[name] = not kept[name] or nil
  end
  return function(source)
    return file_rules.faults(root_of(source), lost)
  end
end

---@param target Target
---@return Diagnostic[]
local function caused(target)
  local source, found = Source.new(target.source.name, target:text()), {}
  local find = one_file.finder(target.original, source)
  for _, fault in ipairs(lists.slice(blame.added(find(target.original), find(source)), 1, MOST_FAULTS)) do
    local cause = blame.cause(target, fault, find)
    if cause then
      local blamed =
        { fault = fault, source = source, cause = cause, taker = fault.missing and blame.taker(target, fault.missing) }
      table.insert(found, blame.describe(target.engine:catalog(), blamed))
    end
  end
  return found
end

---An engine's `vet`, which warns of every fault.
---@param target Target
function one_file.warn(target)
  for _, found in ipairs(caused(target)) do
    target:add_warning(found)
  end
end

---An engine's `vet`, under which a mod fails if Qt will refuse the file.
---@param target Target
function one_file.refuse(target)
  if file_rules.may_be_refused(target:root()) then
    for _, found in ipairs(caused(target)) do
      if found.severity == "error" then
        error(found, 0)
      end
    end
  end
end

return one_file
