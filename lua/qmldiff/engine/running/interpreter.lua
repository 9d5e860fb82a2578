-- Runs the blocks that affect a file.
local Frame = require("qmldiff.engine.running.frame")
local STATEMENTS = require("qmldiff.engine.running.tree_statements")
local diagnostic = require("qmldiff.base.diagnostic")

local tree = {}

---@param frame Frame
---@param statements Statement[]
function tree.run_in(frame, statements)
  local target = frame.target
  for index = 1, #statements do
    local statement = statements[index]
    local definition = STATEMENTS[statement.op]
    target.statement = statement
    if target.kept_stream and target.kept_stream:would_be_read_by(statement) then
      target.kept_stream:close()
    end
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
    if target.kept_stream then
      target.kept_stream:close()
    end
    local rebuild = require("qmldiff.engine.running.rebuild")
    rebuild.run(rebuild.open_file(target, block), block)
  end
  target:finish_step()
end

return tree
