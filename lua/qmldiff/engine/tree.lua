-- Runs the blocks that affect a file.
local Frame = require("qmldiff.engine.frame")
local STATEMENTS = require("qmldiff.engine.tree_statements")
local diagnostic = require("qmldiff.base.diagnostic")

local tree = {}

---@param frame Frame
---@param statements Statement[]
function tree.run_in(frame, statements)
  for index = 1, #statements do
    local statement = statements[index]
    local definition = STATEMENTS[statement.op]
    frame.target.statement = statement
    local inner = definition.run(frame, statement)
    if inner then
      tree.run_in(inner, statement.body)
      if definition.finish then
        definition.finish(inner, statement)
      end
    end
  end
end

---The frame in which the body of an AFFECT starts.
---@param target Target
---@param body Body
---@return Frame
function tree.top_frame(target, body)
  local frame = Frame.new(target, { target:root() })
  if body.fault then
    diagnostic.raise(body.fault.place, body.fault.message, { body.fault.note })
  end
  return frame
end

---@param target Target
---@param block Statement an AFFECT or an AFFECT REBUILD
function tree.run_block(target, block)
  target.statement = block
  if block.op == "affect" then
    tree.run_in(tree.top_frame(target, block.body), block.body)
  else
    local rebuild = require("qmldiff.engine.rebuild")
    rebuild.run(rebuild.open_file(target, block), block)
  end
  target:settle()
end

return tree
