-- Writes selectors, for messages.
local selector_text = {}

---@param test Test
---@return string
function selector_text.write_test(test)
  local kind, value, call = test.kind, test.value, test.call
  if call and call.arguments[1] ~= nil then
    local written = {}
    for index, each in ipairs(call.arguments) do
      written[index] = type(each) == "string" and '"' .. each:gsub('["\\]', "\\%0") .. '"' or tostring(each)
    end
    return ("[@%s(%s)]"):format(call.name, table.concat(written, ", "))
  elseif call then
    return ("[@%s]"):format(call.name or ("`%s`"):format(call.expression))
  elseif kind == "!" then
    return ("[!%s]"):format(test.name)
  elseif kind == ":" then
    return ":" .. test.name
  elseif type(value) == "table" then
    value = value.quote .. value.raw .. value.quote
  end
  if kind == "#" then
    return "#" .. value
  end
  return ("[.%s%s%s]"):format(test.name, kind, value)
end

---The selector as text, with its hashes resolved.
---@param tree Tree
---@return string
function selector_text.write(tree)
  local steps = {}
  for index, step in ipairs(tree) do
    local parts = { step.word or "?" }
    for position, each in ipairs(step) do
      parts[position + 1] = selector_text.write_test(each)
    end
    steps[index] = table.concat(parts)
  end
  return table.concat(steps, " > ")
end

return selector_text
