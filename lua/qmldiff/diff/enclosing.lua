-- Prepares an edited copy so that its mod can stand beside others. Where the copy adds something round a member's old
-- code, that code gets brackets: by the time the mod is applied, it may be more than the one operand that it was.
local Counterparts = require("qmldiff.compare.counterparts")
local member_edits = require("qmldiff.diff.member_edits")
local naming = require("qmldiff.compare.naming")
local set_of = require("qmldiff.base.sets").of_words
local shapes = require("qmldiff.engine.expanding.shapes")
local stream_edits = require("qmldiff.compare.stream_edits")

local enclosing = {}

local OPENS_ITEM, CLOSES_ITEM = set_of("( [ ,"), set_of(") ] ,")

---@param node CoreNode
---@param new CoreNode
---@return Stretch? stretch the tokens of the new value that need round brackets
local function bare_old_value(node, new)
  local stretch, list = member_edits.old_value_in(node, new)
  if stretch and not (OPENS_ITEM[list[stretch.from - 1]] and CLOSES_ITEM[list[stretch.to + 1]]) then
    return stretch
  end
  return nil
end

---Code at the end of a handler's block may have no pattern that leads there. It can then follow the whole block,
---unless it needs a name that the block would keep to itself.
---@param node CoreNode
---@param new CoreNode
---@return Stretch? stretch the old statements among the tokens of the new block
local function old_statements(node, new)
  local old, list = member_edits.tokens_of(node), member_edits.tokens_of(new)
  local is_appended = old[1] == "{" and #list > #old and list:has_at(1, old, 1, #old - 1) and list.partner[1] == #list
  if not (is_appended and #old > 2) or stream_edits.write(old, list, {}, false, true) then
    return nil
  end
  local first = list[#old] == ";" and #old + 1 or #old
  local script, boundary = new:script(), new:value_offset() + list.from[first]
  if not (script and list.starts[first] == "statement") then
    return nil
  end
  for _, name in ipairs(script.names) do
    local declaration = script.names[name.declaration]
    if declaration and declaration.role ~= "var" and (declaration.at < boundary) ~= (name.at < boundary) then
      return nil
    end
  end
  return { from = 2, to = #old - 1 }
end

---@param target Target the old file
---@param new CoreNode the root object of the copy
---@param text string the copy
---@param has_wrap boolean values are left to WRAP
---@return string text
function enclosing.old_code(target, new, text, has_wrap)
  local old = assert(target:root_object())
  local counterparts, parts, copied = Counterparts.new():match(old, new), {}, 1
  for _, member in ipairs(new:descendants()) do
    local node = counterparts.old_of[member]
    local is_changed_code = node and not (member:holds() or node:holds()) and node:tokens() ~= member:tokens()
    local stretch, brackets
    if is_changed_code and shapes.is_handler(node) and shapes.is_handler(member) then
      stretch, brackets = old_statements(node, member), "{ %s\n}"
    elseif is_changed_code and not has_wrap then
      stretch, brackets = bare_old_value(node, member), "(%s)"
    end
    -- The brackets are insertions at the ends of a member, so a selector must reach it.
    if stretch and naming.path(target, assert(node:parent()), target:root(), { portable = true }) then
      local list, extent = member_edits.tokens_of(member)
      local shift = member:source_position() - 1 + extent.from
      local from, stop = shift + list.from[stretch.from], shift + list:stop(stretch.to)
      table.insert(parts, text:sub(copied, from - 1) .. brackets:format(text:sub(from, stop - 1)))
      copied = stop
    end
  end
  return table.concat(parts) .. text:sub(copied)
end

return enclosing
