-- Changes to the text of diffs. Every byte outside them stays as its author wrote it.
local core = require("qmldiff.core")
local lpeg = require("lpeg")
local selector = require("qmldiff.syntax.selector")
local tokens = require("qmldiff.syntax.tokens")

---@class Splices
---@field [Source] table<integer, { stop: integer, text: string }> by the position at which each starts
local Splices = {}
Splices.__index = Splices

local Cp = lpeg.Cp

local next_token = tokens.raw_grammar(tokens.skip * Cp() * (tokens.raw_string + tokens.raw_word + 1) * Cp())
local next_path =
  tokens.raw_grammar(tokens.skip * Cp() * (tokens.raw_hash + tokens.raw_string + tokens.raw_path) * Cp())
local step_and_layout = tokens.grammar(selector.step * Cp())

---@return Splices
function Splices.new()
  return setmetatable({}, Splices)
end

---@param step Step
---@return integer stop the position after its last token
local function stop_of_step(step)
  local text = step.source.text
  local _, limit = step_and_layout(text, step.at, { source = step.source, missing = {} })
  local at, after = next_token(text, step.at)
  local stop = after
  while at and at < limit do
    stop = after
    at, after = next_token(text, after)
  end
  return stop
end

---@param step Step
---@return string
function Splices.text_of_step(step)
  return step.source.text:sub(step.at, stop_of_step(step) - 1)
end

---The extent of the path or the version that follows a statement's keywords.
---@param statement Statement
---@return integer from
---@return integer stop
function Splices.argument_extent(statement)
  local text = statement.source.text
  local _, stop = next_token(text, statement.at)
  if statement.op == "affect_rebuild" then
    _, stop = next_token(text, stop)
  end
  return next_path(text, stop)
end

---@param block Block
---@return integer from with its brace, or its STREAM
---@return integer stop
local function block_extent(block)
  local contents, closer = core.block_extent(block)
  local from = block.at
  while block.is_stream and block.source.text:sub(from, from + #"STREAM" - 1) ~= "STREAM" do
    from = from - 1
  end
  return from, closer + contents - block.at
end

---@param block Block
---@return string text as it is written, with what encloses it
function Splices.text_of_block(block)
  local from, stop = block_extent(block)
  return block.source.text:sub(from, stop - 1)
end

---@param source Source
---@param from integer
---@param stop integer
---@param text string
function Splices:replace(source, from, stop, text)
  self[source] = self[source] or {}
  self[source][from] = source.text:sub(from, stop - 1) ~= text and { stop = stop, text = text } or nil
end

---@param statement Statement
---@param text string
---@param from? integer if more than its selector is to go
function Splices:replace_selector(statement, text, from)
  local tree = statement.tree
  self:replace(statement.source, from or tree[1].at, stop_of_step(tree[#tree]), text)
end

---@param block Block
---@param text string
function Splices:replace_block(block, text)
  local from, stop = block_extent(block)
  self:replace(block.source, from, stop, text)
end

---@param source Source
---@return string
function Splices:apply(source)
  local starts, parts, copied = {}, {}, 1
  for from in pairs(self[source] or {}) do
    table.insert(starts, from)
  end
  table.sort(starts)
  for _, from in ipairs(starts) do
    local splice = self[source][from]
    table.insert(parts, source.text:sub(copied, from - 1) .. splice.text)
    copied = splice.stop
  end
  return table.concat(parts) .. source.text:sub(copied)
end

return Splices
