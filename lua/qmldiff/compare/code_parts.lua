-- Cuts code where a person would. An *item* is a statement, a member, an argument or a comma. A *phrase*
-- is an operand with its dots, calls and indexes, such as `a.b(c)`; or an operator, a keyword or a block.
local code_parts = {}

---@param list TokenList
---@param index integer
---@return boolean
function code_parts.starts_item(list, index)
  local is_case = (list[index] == "case" or list[index] == "default")
    and list[index - 1] ~= "."
    and list:starts_line(index)
  return list.starts[index] == "statement" or is_case
end

---@param list TokenList
---@param index integer
---@return boolean
function code_parts.starts_phrase(list, index)
  local token, previous = list[index], list[index - 1]
  if not (token and previous) or list.starts[index] then
    return true
  end
  local is_dot = token == "." or token == "?" and list[index + 1] == "."
  if list.joined[index] or is_dot or previous == "." then
    return false
  elseif previous == "!" and not list.joined[index - 1] or previous == "$" then
    return false
  end
  -- Any other bracket goes on from what precedes it, as that of a call or of an `if` does.
  return list.starts_operand[index] or token ~= "(" and token ~= "["
end

---@param list TokenList
---@param stretch Stretch
---@param starts_part fun(list: TokenList, index: integer): boolean
---@return Stretch[] parts in none of which a bracket is left open
local function split(list, stretch, starts_part)
  local parts, index = {}, stretch.from
  while index <= stretch.to do
    if not parts[1] or starts_part(list, index) then
      table.insert(parts, { from = index })
    end
    index = math.min(math.max(list.partner[index] or index, index), stretch.to)
    parts[#parts].to = index
    index = index + 1
  end
  return parts
end

---@param list TokenList
---@param index integer
---@return boolean
local function is_beside_comma(list, index)
  return list[index] == "," or list[index - 1] == ","
end

---@param list TokenList
---@param stretch Stretch
---@return Stretch[]
function code_parts.items(list, stretch)
  local has_statements = list.starts[stretch.from] or code_parts.starts_item(list, stretch.from)
  return split(list, stretch, has_statements and code_parts.starts_item or is_beside_comma)
end

---@param list TokenList
---@param stretch Stretch
---@return Stretch[]
function code_parts.phrases(list, stretch)
  return split(list, stretch, code_parts.starts_phrase)
end

---@param list TokenList
---@param stretch Stretch
---@return Stretch[] insides of its outermost brackets
---@return string outline its tokens without those
function code_parts.brackets(list, stretch)
  local insides, outline, index = {}, {}, stretch.from
  while index <= stretch.to do
    table.insert(outline, list:key(index))
    local closer = list.partner[index]
    if closer and closer > index then
      table.insert(insides, { from = index + 1, to = closer - 1 })
      index = closer
    end
    index = index + 1
  end
  return insides, table.concat(outline, "\0")
end

return code_parts
