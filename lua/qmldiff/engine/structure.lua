-- Checks that a block's TRAVERSEs and REPLICATEs pair with their ENDs. It runs when the block does,
-- because published mods hold faulty blocks for files that are never loaded.
local diagnostic = require("qmldiff.base.diagnostic")
local limits = require("qmldiff.base.limits")

local structure = {}

local OPENERS = { end_traverse = "traverse", end_replicate = "replicate" }

---@param statements Statement[]
function structure.check(statements)
  local open, depth = {}, 0
  for index = 1, #statements do
    local statement = statements[index]
    local op = statement.op
    if op == "traverse" or op == "replicate" then
      depth = depth + 1
      open[depth] = statement
      if depth > limits.statement_nesting then
        diagnostic.raise(
          statement,
          ("this is deeper than the nesting limit of %d statements"):format(limits.statement_nesting)
        )
      end
    elseif OPENERS[op] then
      local opener = open[depth]
      if not opener or opener.op ~= OPENERS[op] then
        local notes = { opener and diagnostic.note(opener, ("this %s is still open"):format(opener.op:upper())) }
        diagnostic.raise(statement, ("END %s closes nothing here"):format(OPENERS[op]:upper()), notes)
      end
      depth = depth - 1
    elseif op == "import" and depth > 0 then
      diagnostic.raise(statement, "IMPORT may only stand outside TRAVERSE and REPLICATE")
    end
  end
  for index = 1, depth do
    if open[index].op == "replicate" then
      diagnostic.raise(open[index], "this REPLICATE has no END REPLICATE")
    end
  end
end

return structure
