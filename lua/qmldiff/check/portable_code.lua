-- The original's limits on new code.
local comments = require("qmldiff.compare.comments")
local core = require("qmldiff.core")

local portable_code = {}

---@class CodeLimit
---@field at integer in the code
---@field problem string goes on from "the original"
---@field advice string
---@field value? { from: integer, stop: integer } braces around this would cure it

local STARTS_STATEMENT = { ["if"] = true, switch = true, try = true, with = true }
local NESTING = { ["("] = 1, ["["] = 1, ["{"] = 1, [")"] = -1, ["]"] = -1, ["}"] = -1 }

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

---@param value string
---@return integer? at
---@return string? what its parser cannot take in a value that has no braces
local function fault_of_value(value)
  local depth, previous = 0, nil
  for index, token in ipairs(core.script_tokens(value)) do
    local word = token.word
    if index == 1 and STARTS_STATEMENT[word] then
      return token.at, "a value that is a statement"
    elseif depth == 0 and previous ~= "." and (word == "typeof" or word == "in") then
      return token.at, ("`%s` in a value"):format(word)
    elseif depth == 0 and token.kind == "number" and word:find("^0[xX]") then
      return token.at, "a hexadecimal number in a value"
    end
    depth, previous = depth + (NESTING[word] or 0), word
  end
  return nil
end

---@param node CoreNode
---@param at integer where its text is in the code
---@return CodeLimit?
local function limit_of(node, at)
  local kind, text = node:kind(), node:text()
  if kind == "function" and not core.compact(text:sub(1, node:value_offset())):find("%)$") then
    return { at = at, problem = "cannot parse a function with a return type", advice = "leave the type out" }
  elseif node:holds() or not node:has_value() or kind ~= "binding" and kind ~= "property" then
    return nil
  end
  local value_at = at + node:value_offset()
  local offset, what = fault_of_value(text:sub(node:value_offset() + 1))
  return offset
    and {
      at = value_at + offset - 1,
      problem = "cannot parse " .. what,
      advice = "put braces around the value",
      value = { from = value_at, stop = at + #text },
    }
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
    table.insert(found, (limit_of(node, node:source_position() - #opening)))
  end
  return found
end

---The members, with braces around each value that the original could not parse without.
---@param code string
---@param is_file? boolean
---@return string
function portable_code.with_braces(code, is_file)
  local parts, copied = {}, 1
  for _, limit in ipairs(portable_code.in_members(code, is_file)) do
    local value = limit.value
    if value then
      table.insert(parts, code:sub(copied, value.from - 1) .. "{ " .. code:sub(value.from, value.stop - 1) .. " }")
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
