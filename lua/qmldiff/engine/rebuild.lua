-- REBUILD, REDEFINE and AFFECT REBUILD: which text becomes the stream, and how it goes back.
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local stream = require("qmldiff.engine.stream")

local rebuild = {}

---The part of a member's text that REBUILD opens.
---@param node CoreNode one that has a value
---@param text string
---@return integer from offsets in the text
---@return integer to
---@return boolean? is_body
---@return boolean? parameters_outside
function rebuild.extent(node, text)
  local kind, value_at = node:describe(), node:offsets()
  if kind == "function" then
    return value_at + 1, #text - 1, true, true
  end
  local callable = kind == "property" and core.callable(text:sub(value_at + 1))
  if callable and callable.arrow then
    return value_at + callable.body_from, value_at + callable.body_to, callable.braced, true
  end
  return value_at, #text
end

---@param target Target
---@param node CoreNode
---@param statement Statement
---@return CoreNode? first as Target.rewrite gives them
---@return CoreNode? last
function rebuild.member(target, node, statement)
  local text, whole_member = node:text(), statement.op == "redefine"
  local from, to, is_body, parameters_outside = 0, #text, false, false
  if not (whole_member or node:offsets()) then
    diagnostic.raise(statement, "this member has no value to REBUILD; REDEFINE works on a whole member", {
      target:note(node, "it is here"),
    })
  elseif not whole_member then
    from, to, is_body, parameters_outside = rebuild.extent(node, text)
  end
  local tokens <close>, problem = core.node_stream(node, from, to, is_body)
  local result = stream.run({
    target = target,
    tokens = tokens or diagnostic.raise(statement, problem),
    node = node,
    prefix = text:sub(1, from),
    parameters_outside = parameters_outside,
    whole_member = whole_member,
  }, statement) .. text:sub(to + 1)
  if result == text then
    return node, node
  end
  return target:rewrite(node, result)
end

---@param target Target
---@param block Statement
function rebuild.file(target, block)
  local is_qml = block.path:sub(-4) == ".qml"
  -- With a tree, the edit keeps the origins that conflicts are found by.
  local root = (is_qml or target.document) and diagnostic.catch(target.root, target)
  local text = target:text()
  local prefix = text:match("^\u{FEFF}") or ""
  prefix = root and text:match("^" .. prefix .. "#![^\r\n]*\r?\n?") or prefix
  local tokens <close>, problem = core.stream(text:sub(#prefix + 1))
  local result =
    stream.run({ target = target, tokens = tokens or diagnostic.raise(block, problem), prefix = prefix }, block)
  if root then
    if result ~= text then
      target:rewrite(root, result)
    end
    return
  end
  target.source = Source.new(target.source.name, result)
  if is_qml then
    target:root()
  end
end

return rebuild
