-- Ports all the blocks that affect one file.
local Counterparts = require("qmldiff.compare.counterparts")
local Splices = require("qmldiff.port.splices")
local Target = require("qmldiff.engine.running.target")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local notation = require("qmldiff.syntax.printer")
local rebuild = require("qmldiff.engine.running.rebuild")
local renaming = require("qmldiff.port.renaming")
local stream_port = require("qmldiff.port.stream_port")
local tree = require("qmldiff.engine.running.interpreter")
local tree_port = require("qmldiff.port.tree_port")

---@class Port
---@field engine Engine with the mods as they are written
---@field old Root
---@field new Root
---@field moved MovedFiles
---@field splices Splices
---@field renamed table<Block, string> the text that each block needs, for the files so far
---@field conflicts Diagnostic[]

---@class FilePort
---@field port Port
---@field old Target
---@field new Target
---@field counterparts Counterparts
---@field ids table<string, string> the new names of renamed ids
---@field copied table<CoreNode, boolean> what REPLICATE has copied, so that removing it loses nothing
---@field followed table<Statement, boolean> the slots and templates that renaming has been through
local FilePort = {}
FilePort.__index = FilePort

local LONGEST_SIDE = 400

---A note that shows one side of a conflict.
---@param name "old"|"new"
---@param node? CoreNode
---@param code? string the default is the node's
---@return Note
function FilePort:side(name, node, code)
  local target = self[name]
  code = (code or assert(node):text()):gsub("%s+", " ")
  if core.characters(code) > LONGEST_SIDE then
    code = code:sub(1, utf8.offset(code, LONGEST_SIDE) - 1) .. " ..."
  end
  local is_in_file = node and target:root():contains(node)
  local place = is_in_file and target:place(node) or { source = target.source }
  return diagnostic.note(place, ("the %s version has `%s`"):format(name, code))
end

---Whether the update has changed nothing in a member but the names of ids.
---@param old CoreNode
---@param new CoreNode
---@return boolean
function FilePort:are_same(old, new)
  local function renamed(node)
    return (node:tokens():gsub("[^\0\1]+", self.ids))
  end
  return renamed(old) == renamed(new)
end

---After a chain's last branch: if the new file has taken none, the mod would quietly do less there.
---@param old Frame|StreamState
---@param new Frame|StreamState
---@param branch Branch
---@param body Statement[] that it stands in
function FilePort:check_chain(old, new, branch, body)
  local last
  for _, statement in ipairs(body) do
    last = statement.chain == branch.chain and statement or last
  end
  if branch == last and (old.taken or {})[branch.chain] and not (new.taken or {})[branch.chain] then
    local message = "a branch of this IF is taken in the old version, and none in the new"
    table.insert(self.port.conflicts, diagnostic.new("error", branch.chain[1], message))
  end
end

---@param block Statement
function FilePort:run_block(block)
  self.old.statement, self.new.statement = block, block
  if block.op == "affect" then
    tree_port.run(self, tree.top_frame(self.old, block.body), tree.top_frame(self.new, block.body), block.body)
    return
  end
  local before, after = rebuild.open_file(self.old, block), rebuild.open_file(self.new, block)
  local body, problem = diagnostic.catch(stream_port.run, self, before, after, block.body)
  table.insert(self.port.conflicts, problem)
  tree.run_block(self.old, block)
  if body then
    tree.run_block(self.new, setmetatable({ body = body }, { __index = block }))
  end
  if self.old.document and self.new.document then
    self.counterparts = Counterparts.new()
    self.counterparts:match(self.old:root(), self.new:root())
  end
end

---@param port Port
---@param path string in the old tree
function FilePort.run(port, path)
  local blocks, new_path = port.engine:catalog():blocks(path), port.moved:find(path)
  if not new_path then
    diagnostic.raise(blocks[1], ("%s has no %s, and no file that is clearly it"):format(port.new.name, path))
  end
  local old <close> = Target.open(port.engine, (encoding.decode(port.old:read(path, blocks[1]))))
  local new <close> = Target.open(port.engine, (encoding.decode(port.new:read(new_path, blocks[1]))))
  local file =
    { port = port, old = old, new = new, counterparts = Counterparts.new(), ids = {}, copied = {}, followed = {} }
  setmetatable(file, FilePort)
  local is_unchanged = old.source.text == new.source.text
  if path:sub(-4) == ".qml" and not is_unchanged then
    file.counterparts:match(old:root(), new:root())
    file.ids = file.counterparts:renamed_ids(old:root(), new:root())
  end
  for _, block in ipairs(blocks) do
    if new_path ~= path then
      local from, stop = Splices.argument_extent(block)
      port.splices:replace(block.source, from, stop, notation.path(new_path))
    end
    if is_unchanged then
      renaming.keep(file, block.body)
    else
      file:run_block(block)
    end
  end
end

return FilePort
