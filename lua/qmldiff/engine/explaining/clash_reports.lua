-- Finds whose fault each clash is, and words it.
local clashes = require("qmldiff.engine.explaining.clashes")
local diagnostic = require("qmldiff.base.diagnostic")
local lists = require("qmldiff.base.lists")

local clash_reports = {}

---@param target Target
---@param mark Mark
---@return table<CoreNode, boolean> seconds the later member of each clash in that state of the document
local function clashing_at(target, mark)
  local document, seconds = target.document, {}
  local found = target:read_at(mark, function()
    return clashes.among(document:namesakes_in_objects(), document:namesakes_in_file())
  end)
  for _, clash in ipairs(found) do
    seconds[clash.second] = true
  end
  return seconds
end

---For two members that were both in the file: the statement that made them clash, found by halving.
---@param target Target
---@param clash Clash
---@return Statement? nil if they always did
local function causing_statement(target, clash)
  local history = target.history
  if not history[1] or clashing_at(target, history[1].mark)[clash.second] then
    return nil
  end
  local first_with = lists.first_where(2, #history + 1, function(index)
    return clashing_at(target, history[index].mark)[clash.second]
  end)
  return history[first_with - 1].statement
end

---@param place Place
---@return integer
local function load_order(place)
  local mod = place.source.mod
  return mod and (mod.order or math.maxinteger) or 0
end

---@param target Target
---@param clash Clash
---@return Diagnostic?
local function describe(target, clash)
  local earlier, later = clash.first, clash.second
  local order, later_order = load_order(target:place(earlier)), load_order(target:place(later))
  if order > later_order or order == later_order and earlier:origin() > later:origin() then
    earlier, later = later, earlier
  end
  local place = later:origin() ~= 0 and target:place(later) or causing_statement(target, clash)
  local maker = target:place(earlier).source.mod
  -- An author has seen their own mod work, and knows the types better than we do.
  if not place or clash.unlikely and maker and maker == place.source.mod then
    return nil
  end
  local outcome = clash.certain and "Qt will refuse the file" or "Qt may refuse the file, or ignore one of the two"
  local message = ("%s in %s, so %s"):format(clash.what, target.source.name, outcome)
  local note = target:note(earlier, maker and "the earlier one comes from " .. maker.name or "the earlier one is here")
  return diagnostic.new("warning", place, message, { note })
end

---@param target Target
---@param found_clashes Clash[]
function clash_reports.report(target, found_clashes)
  local failure, reported = nil, {}
  for _, clash in ipairs(found_clashes) do
    local found = reported[clash.second] ~= clash.what and describe(target, clash)
    reported[clash.second] = clash.what
    if found and clash.certain and target.engine.clashes_fail then
      if not failure or load_order(diagnostic.place(found)) < load_order(diagnostic.place(failure)) then
        failure = found
      end
    elseif found then
      target:warn(diagnostic.place(found), found.message, { found.notes[1] })
    end
  end
  if failure then
    failure.severity = "error"
    error(failure, 0)
  end
end

return clash_reports
