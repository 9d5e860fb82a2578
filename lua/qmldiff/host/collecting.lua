-- The requests that build a hashtab from the host's files.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local heap = require("qmldiff.base.heap")
local lazy = require("qmldiff.base.lazy")
local log = require("qmldiff.host.log")
local state = require("qmldiff.host.state")
local tables = require("qmldiff.hashing.tables")

local output = lazy("qmldiff.base.output") ---@module "qmldiff.base.output"

---@type Handlers
local collecting = {}

local collected, rules

---Logs the diagnostic, if the function raises one.
---@param fn function
local function logged(fn, ...)
  local _, problem = diagnostic.catch(fn, ...)
  if problem then
    log.write(problem)
  end
end

function collecting.load_rules(request)
  local parsed, problem = diagnostic.catch(tables.parse_rules, "(rules)", request.text)
  if parsed then
    rules = parsed
    log.write("Configured hashtab rules.")
  else
    log.write("Error loading rules: " .. diagnostic.reason(problem))
    log.write(problem)
  end
end

---Only a QML file comes with its text.
function collecting.collect(request)
  local name = request.name
  heap.before_file(state.SPARE_MIB)
  collected = collected or core.new_hashtab()
  if not core.invalid_utf8(name) then
    logged(diagnostic.raise_unless, nil, collected:add(name))
    for part in name:gmatch("[^/]+") do
      logged(diagnostic.raise_unless, nil, collected:add(part))
    end
  end
  if request.text then
    log.write("Hashing: " .. name)
    logged(tables.add_source, collected, name, request.text, log.write)
  end
end

function collecting.save(request)
  logged(function()
    -- Rules work on a copy, or each save would feed on the output of the last.
    local hashtab <close> = core.new_hashtab()
    diagnostic.raise_unless(nil, hashtab:merge(collected or hashtab))
    tables.report_collisions(collected or hashtab, log.write)
    output.replace(request.name, tables.finish(hashtab, rules, state.engine.version, log.write):bytes())
    log.write("Hashtab saved to " .. request.name)
  end)
end

return collecting
