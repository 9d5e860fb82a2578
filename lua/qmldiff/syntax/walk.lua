-- The one walker of parsed diffs.
local walk = {}

---Visits each statement, before those of its body.
---@param statements Statement[]
---@param visit fun(statement: Statement, outer: Statement?)
---@param outer? Statement whose body they are
function walk.statements(statements, visit, outer)
  for _, statement in ipairs(statements) do
    visit(statement, outer)
    if statement.body then
      walk.statements(statement.body, visit, statement)
    end
  end
end

---What has a statement's selectors and patterns: the tests of a branch, or else the statement itself.
---@param statement Statement
---@return (Statement|BranchTest)[]
function walk.searches(statement)
  return statement.tests or { statement }
end

---A statement's blocks of code and its patterns, but not its queries.
---@param statement Statement
---@return Block[]
function walk.blocks(statement)
  local blocks = {}
  for _, holder in ipairs(walk.searches(statement)) do
    for _, field in ipairs({ "pattern", "limit", "defaults", "block" }) do
      local found = holder[field]
      if type(found) == "table" and not found.quote then
        table.insert(blocks, found)
      end
    end
  end
  return blocks
end

---Calls `read` with each slot that the statements read. In a template's values, a marker is no slot.
---@param statements Statement[]
---@param read fun(name: string, place: Place)
function walk.slot_reads(statements, read)
  walk.statements(statements, function(statement)
    if statement.slot then
      read(statement.slot, statement)
    end
    for _, block in ipairs(walk.blocks(statement)) do
      local holds_values = statement.template ~= nil and block == statement.block
      for _, marker in ipairs(block.markers or {}) do
        if marker.slot and not holds_values and not (statement.op == "wrap" and marker.slot == "old") then
          read(marker.slot, { source = block.source, at = marker.at })
        end
      end
    end
  end)
end

---The position after a statement, with its body. One that has no END stops with what it holds.
---@param statement Statement
---@return integer
function walk.stop_of(statement)
  local last = statement.body and statement.body[#statement.body]
  return statement.closed_stop or last and walk.stop_of(last) or statement.stop
end

---Whether a place lies in a statement, or in its body.
---@param statement Statement
---@param place Place
---@return boolean
function walk.holds(statement, place)
  return statement.source == place.source and statement.at <= place.at and place.at < walk.stop_of(statement)
end

---The statements that hold a position, the outermost first.
---@param statements Statement[]
---@param at integer
---@return Statement[]
function walk.around(statements, at)
  local found = {}
  walk.statements(statements, function(statement)
    if statement.at <= at and at <= walk.stop_of(statement) then
      table.insert(found, statement)
    end
  end)
  return found
end

return walk
