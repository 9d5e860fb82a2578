-- Runs a diff up to a place in it, to see what a statement there would work on. It reads only the text
-- before that place and goes on past failures, so the diff may be half written.
local Frame = require("qmldiff.engine.running.frame")
local STATEMENTS = require("qmldiff.engine.running.tree_statements")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local rebuild = require("qmldiff.engine.running.rebuild")
local stream = require("qmldiff.engine.running.stream_statements")

---@class Probe
---@field parser Parser its nesting has the blocks that are open at the place
---@field target? Target
---@field frame? Frame among tree statements
---@field state? StreamState among stream statements
---@field package is_open table<Statement, boolean>
local Probe = {}
Probe.__index = Probe

function Probe:__close()
  local _ <close> = self.target
  local _ <close> = self.state and self.state.tokens
end

---@param statement Statement
---@return boolean
local function is_whole(statement)
  return statement.tree ~= nil or statement.body == nil
end

---@param body Statement[]
function Probe:run_stream(body)
  for _, statement in ipairs(body) do
    if self.is_open[statement] then
      self:run_stream(statement.body)
    elseif not statement.body then
      diagnostic.catch(stream.step, self.state, statement)
    end
  end
end

---Of an IF, only the branch that holds the place is run.
---@param frame Frame
---@param body Statement[]
---@return Frame? frame at the end of the body, or of the blocks that are open in it
function Probe:run_tree(frame, body)
  for _, statement in ipairs(body) do
    local definition, is_open = STATEMENTS[statement.op], self.is_open[statement]
    frame.target.statement = statement
    if is_open and statement.chain then
      return self:run_tree(frame, statement.body)
    elseif is_open and is_whole(statement) and definition == STATEMENTS.rebuild then
      self.state = rebuild.open_member(frame.target, frame:located(statement), statement)
      return self:run_stream(statement.body)
    elseif is_open then
      return is_whole(statement) and self:run_tree(assert(definition.run(frame, statement)), statement.body) or nil
    elseif is_whole(statement) and not statement.chain then
      local inner = diagnostic.catch(definition.run, frame, statement)
      if inner and self:run_tree(inner, statement.body) and definition.finish then
        diagnostic.catch(definition.finish, inner, statement)
      end
    end
  end
  return frame
end

---@param engine Engine
---@param root Root
---@param block Statement the AFFECT that is open
function Probe:enter(engine, root, block)
  local path = block.path and files.within_root(block.path)
  if not path then
    return
  end
  self.target = Target.open(engine, (encoding.decode(root:read(path))))
  for _, earlier in ipairs(engine:catalog():blocks(path)) do
    if earlier.source.name == block.source.name and earlier.at >= block.at then
      break
    end
    diagnostic.catch(require("qmldiff.engine.running.interpreter").run_block, self.target, earlier)
  end
  if block.op == "affect" then
    self.frame = self:run_tree(Frame.new(self.target, { self.target:root() }), block.body)
  else
    self.state = rebuild.open_file(self.target, block)
    self:run_stream(block.body)
  end
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param at integer where a statement starts, or would
---@return Probe
function Probe.at(workspace, document, at)
  local engine = workspace:analysis_for(document).engine
  local source = Source.new(document.path, document.source.text:sub(1, at - 1))
  source.mod = engine.mods[#engine.mods]
  local self = setmetatable({ parser = diff.read_start(source, workspace.hashtab), is_open = {} }, Probe)
  local affect
  for _, block in ipairs(self.parser.nesting:open_blocks()) do
    self.is_open[block.opener] = true
    if not affect and block.opener.op:find("^affect") then
      affect = block.opener
    end
  end
  if affect and workspace.root then
    diagnostic.catch(Probe.enter, self, engine, workspace.root, affect)
  end
  return self
end

return Probe
