-- Runs a diff up to a place in it, to see what a statement there would work on. It reads only the text
-- before that place and goes on past failures, so the diff may be half written.
local Frame = require("qmldiff.engine.running.frame")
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
local walk = require("qmldiff.syntax.walk")
local written = require("qmldiff.engine.expanding.written")

-- Slots may read each other in a circle.
local MOST_READERS = 8

---@class Probe
---@field names? Names
---@field path? string of the file that is being patched
---@field target? Target
---@field frame? Frame among tree statements
---@field state? StreamState among stream statements
---@field fallback? Frame for the names in new code, if there is neither
---@field reader? Statement if the place is in a slot or a template, the statement that puts its code into the file
---@field lead? string and the code that comes before it there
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
  -- Inside a statement whose selector has failed, the names of the root object are the best that there are.
  local object = not (self.frame or self.state) and self.target.document and self.target:root_object()
  self.fallback = object and Frame.new(self.target, { object }) or nil
end

---@param statement Statement
---@param wanted { slot: string?, template: string? }
---@return string? lead the code before the place at which it puts in that slot or template; nil if it does not
local function lead_in(statement, wanted)
  local template = statement.template or statement.parent
  if wanted.slot and statement.slot == wanted.slot or template and template == wanted.template then
    return ""
  elseif not statement.block or statement.template then
    return nil
  end
  for _, marker in ipairs(statement.block.markers or {}) do
    if marker.slot and marker.slot == wanted.slot then
      return written.without_slots(statement.block):sub(1, marker.from)
    end
  end
  return nil
end

---@param engine Engine
---@param wanted { slot: string?, template: string? }
---@return Statement? reader the first that uses it
---@return string? lead
local function reader_of(engine, wanted)
  local reader, lead
  for _, mod in ipairs(engine.mods) do
    walk.statements(mod.items, function(statement)
      if not lead then
        reader, lead = statement, lead_in(statement, wanted)
      end
    end)
  end
  return lead and reader, lead
end

---@param workspace LspWorkspace
---@param analysis Analysis
---@param whole Source
---@param at integer
---@param depth integer how many slots and templates have led here
---@return Probe
local function probe_at(workspace, analysis, whole, at, depth)
  local source = Source.new(whole.name, whole.text:sub(1, at - 1))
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
  elseif not affect and depth < MOST_READERS then
    local wanted = { slot = innermost and innermost.op == "slot" and innermost.name or nil }
    for name, template in pairs(analysis.engine:catalog().templates) do
      wanted.template = template.source.name == whole.name and template.at == at and name or wanted.template
    end
    local reader, lead = reader_of(analysis.engine, wanted)
    if reader then
      self = probe_at(workspace, analysis, reader.source, reader.at, depth + 1)
      self.reader, self.lead = self.reader or reader, (self.lead or "") .. lead
    end
  end
  return self
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param at integer where a statement starts, or would
---@return Probe
function Probe.at(workspace, document, at)
  return probe_at(workspace, workspace:analysis_for(document), document.source, at, 0)
end

return Probe
