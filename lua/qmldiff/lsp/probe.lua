-- Runs a diff up to a place in it, to see what a statement there would work on. It reads only the text
-- before that place and goes on past failures, so the diff may be half written.
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local branches = require("qmldiff.engine.loading.branches")
local diagnostic = require("qmldiff.base.diagnostic")
local diff = require("qmldiff.syntax.diff")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local interpreter = require("qmldiff.engine.running.interpreter")
local loader = require("qmldiff.engine.loading.loader")
local past_failures = require("qmldiff.check.past_failures")
local statements = require("qmldiff.syntax.statements")

---@class Probe
---@field names? Names
---@field path? string of the file that is being patched
---@field target? Target
---@field frame? Frame among tree statements
---@field state? StreamState among stream statements
local Probe = {}
Probe.__index = Probe

function Probe:__close()
  local _ <close> = self.target
  local _ <close> = self.state and self.state.tokens
end

---Makes a branch the one that is taken, since the place is in it.
---@param branch Branch
local function force(branch)
  local first = branch.chain[1]
  first.body, first.condition, first.tests = branch.body, nil, nil
end

---@param engine Engine
---@param block Statement the AFFECT that is open
---@param is_open table<Statement, boolean>
---@param innermost Statement
function Probe:enter(engine, block, is_open, innermost)
  self.target = Target.open(engine, (encoding.decode(self.names.shelf.root:read(self.path))))
  local blocks = {}
  for _, earlier in ipairs(engine:catalog():blocks(self.path)) do
    if earlier.source.name == block.source.name and earlier.at >= block.at then
      break
    end
    table.insert(blocks, earlier)
  end
  table.insert(blocks, block)
  local tolerant = past_failures.hooks(function() end)
  local function start(site, statement)
    local inner = tolerant.start(site, statement)
    if inner and statement == innermost then
      self[inner.tokens and "state" or "frame"] = inner
    end
    return inner
  end
  local function finish(inner, statement)
    return not is_open[statement] and tolerant.finish(inner, statement)
  end
  interpreter.run({ target = self.target }, blocks, { start = start, finish = finish })
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param at integer where a statement starts, or would
---@return Probe
function Probe.at(workspace, document, at)
  local analysis = workspace:analysis_for(document)
  local source = Source.new(document.path, document.source.text:sub(1, at - 1))
  source.mod = analysis.engine.mods[#analysis.engine.mods]
  local self, parser = setmetatable({ names = analysis.names }, Probe), diff.read_start(source, workspace.hashtab)
  local is_open, affect, innermost = {}, nil, nil
  for _, block in ipairs(parser.nesting:open_blocks()) do
    local opener = assert(block.opener)
    if opener.chain then
      force(opener --[[@as Branch]])
    else
      is_open[opener], innermost = true, innermost or opener
      affect = statements.affects_file(opener) and opener or affect
    end
  end
  self.path = affect and affect.path and files.within_root(affect.path)
  if affect and self.path and self.names then
    branches.decide(parser, loader.new_mod(source.name), workspace.version)
    affect.path = self.path
    diagnostic.catch(Probe.enter, self, analysis.engine, affect, is_open, innermost)
  end
  return self
end

return Probe
