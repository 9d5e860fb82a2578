-- The original's limits on new code.
local comments = require("qmldiff.compare.comments")
local core = require("qmldiff.core")
local set_of = require("qmldiff.base.sets").of_words
local type_names = require("qmldiff.base.type_names")

local portable_code = {}

---@class CodeLimit
---@field at integer in the code
---@field problem string goes on from "the original"
---@field advice string
---@field value? { from: integer, stop: integer, brackets: string } those brackets around it would cure it

local STARTS_STATEMENT = set_of("if switch try with")
local NEW_MODIFIERS = { "final", "override", "virtual" }
-- What the original is known to refuse outside brackets. It is known to take the other operators.
local REFUSED = set_of("typeof in ++ -- ,")
local UNTRIED = set_of("as class delete void yield ~ ... ;")

---What its lexer stumbles on, wherever the code goes.
---@param code string
---@return CodeLimit[]
function portable_code.in_any_block(code)
  local found = {}
  for _, comment in ipairs(comments.of(code)) do
    if comment.text:find("^//.-%*/") then
      table.insert(found, { at = comment.at, problem = "cannot read `*/` in a `//` comment", advice = "reword it" })
    end
  end
  for _, token in ipairs(core.script_tokens(code)) do
    if token.kind == "regex" and token.word:gsub("{%d+,?%d*}", ""):find("[\"'`{}]") then
      local problem = "cannot read a quote or a brace in a regular expression"
      table.insert(found, { at = token.at, problem = problem, advice = "write it as an escape, such as `\\x27`" })
    end
  end
  return found
end

---@param token ScriptToken one of a value, outside all brackets, and not after a dot
---@param is_first boolean
---@return string? problem goes on from "the original"
local function problem_of_token(token, is_first)
  local word = token.word
  if is_first and STARTS_STATEMENT[word] then
    return "cannot parse a value that is a statement"
  elseif REFUSED[word] then
    return ("cannot parse `%s` in a value"):format(word)
  elseif token.kind == "number" and word:find("^0[xX]") then
    return "cannot parse a hexadecimal number in a value"
  elseif token.kind == "regex" then
    return "is not known to parse a regular expression in a value"
  elseif
    UNTRIED[word]
    or token.kind == "number" and word:find("[^%d.]")
    or token.kind == "word" and word:find("[$\\]")
  then
    return ("is not known to parse `%s` in a value"):format(word)
  end
  return nil
end

---@param value string
---@return integer? at
---@return string? problem
local function fault_of_value(value)
  local group_stops, passed_to, previous = {}, 0, nil
  for _, extent in ipairs(core.extents(value, "value") or {}) do
    if extent.kind == "group" then
      group_stops[extent.at] = extent.stop
    end
  end
  -- After an operator, a `/` starts a regular expression.
  for index, token in ipairs(core.script_tokens("=" .. value)) do
    local at = token.at - 1
    local problem = at >= passed_to and previous ~= "." and problem_of_token(token, index == 2)
    if problem then
      return at, problem
    end
    passed_to, previous = math.max(group_stops[at] or 0, passed_to), token.word
  end
  return nil
end

---@param node CoreNode a binding or a property that has code as its value
---@param at integer where its text is in the code
---@return CodeLimit?
local function limit_of_value(node, at)
  local value, value_at = node:text():sub(node:value_offset() + 1), at + node:value_offset()
  local offset, problem = fault_of_value(value)
  if not offset then
    return nil
  end
  local limit = { at = value_at + offset - 1, problem = problem, advice = "put braces around the value" }
  local callable = core.callable(value)
  if type_names.is(node:parent(), "ListElement") then
    limit.advice = "write it in another way, since a ListElement takes no braces"
  elseif callable and callable.arrow and not callable.braced then
    -- In braces, the arrow would no longer be the handler.
    limit.advice = "put parentheses around the body of the arrow"
    limit.value = { from = value_at + callable.body_from, stop = value_at + #value, brackets = "(%s)" }
  else
    limit.value = { from = value_at, stop = value_at + #value, brackets = "{ %s }" }
  end
  return limit
end

---@param node CoreNode
---@param at integer where its text is in the code
---@param found CodeLimit[]
local function add_limits_of(node, at, found)
  local kind, text = node:kind(), node:text()
  if kind == "function" and not core.compact(text:sub(1, node:value_offset())):find("%)$") then
    table.insert(
      found,
      { at = at, problem = "cannot parse a function with a return type", advice = "leave the type out" }
    )
  elseif kind == "property" then
    for _, modifier in ipairs(NEW_MODIFIERS) do
      if node:head()["is_" .. modifier] then
        local problem = ("cannot parse the modifier `%s`"):format(modifier)
        table.insert(found, { at = at, problem = problem, advice = "leave it out" })
      end
    end
  end
  if (kind == "binding" or kind == "property") and node:has_value() and not node:holds() then
    table.insert(found, (limit_of_value(node, at)))
  end
end

---What its parser refuses in the members that a tree statement inserts.
---@param code string
---@param is_file? boolean the code is a whole file
---@return CodeLimit[] in the order of the text
function portable_code.in_members(code, is_file)
  local opening = is_file and "" or "Members {"
  local document <close> = core.parse(is_file and code or opening .. code .. "\n}")
  if not document then
    return {}
  end
  local found = {}
  for _, node in ipairs(document:root():descendants()) do
    add_limits_of(node, node:source_position() - #opening, found)
  end
  return found
end

---The members, with brackets around each value that the original could not parse without.
---@param code string
---@param is_file? boolean
---@return string
function portable_code.with_braces(code, is_file)
  local parts, copied = {}, 1
  for _, limit in ipairs(portable_code.in_members(code, is_file)) do
    local value = limit.value
    if value then
      table.insert(
        parts,
        code:sub(copied, value.from - 1) .. value.brackets:format(code:sub(value.from, value.stop - 1))
      )
      copied = value.stop
    end
  end
  return table.concat(parts) .. code:sub(copied)
end

---Whether the original can REBUILD the member: a function's parameters must be plain names on one line.
---@param node CoreNode
---@return boolean
function portable_code.can_rebuild(node)
  if node:kind() ~= "function" then
    return true
  end
  local head = node:text():sub(1, node:value_offset())
  local parameters = head:match("%(([%w_$, \t\128-\255]*)%)%s*$")
  for name in (parameters or ""):gmatch("[^, \t]+") do
    if core.is_keyword(name) then
      return false
    end
  end
  return parameters ~= nil
end

return portable_code
