-- Applies hash rules, which add derived entries to a table.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local limits = require("qmldiff.base.limits")

local rules = {}

---@param rule Rule
---@param groups string[]
---@return boolean
local function conditions_hold(rule, groups)
  for index, condition in pairs(rule.conditions) do
    local text = groups[index]
    if condition.text and condition.text ~= text or condition.hash and condition.hash ~= core.hash(text) then
      return false
    end
  end
  return true
end

---The rule's output lines with their hashes resolved. One that names an unknown hash is left out,
---since an application that is still starting has not shown every word yet.
---@param rule Rule
---@param hashtab Hashtab
---@param warn fun(warning: Diagnostic)
---@return RuleOutput[]
local function resolved_outputs(rule, hashtab, warn)
  local outputs = {}
  for _, output in ipairs(rule.outputs) do
    local parts, missing = { source = output.source, at = output.at }, nil
    for index, part in ipairs(output) do
      parts[index] = part.hash and hashtab:get(part.hash) or part
      missing = missing or parts[index].hash
    end
    if missing then
      local message = "Cannot resolve hash %s required by %s, so this line adds nothing"
      warn(diagnostic.new("warning", output, message:format(missing, output.source.name)))
    else
      outputs[#outputs + 1] = parts
    end
  end
  return outputs
end

---@param parsed Rule[]
---@param hashtab Hashtab
---@param warn fun(warning: Diagnostic)
function rules.apply(parsed, hashtab, warn)
  local written = 0
  local function fire(outputs, groups)
    for _, output in ipairs(outputs) do
      local texts = {}
      for index, part in ipairs(output) do
        texts[index] = part.group and groups[part.group] or part
        written = written + #texts[index] + limits.cost_of_a_piece
      end
      if written > limits.file_size then
        diagnostic.raise(output, "the rules' output is over the file size limit of 64 MiB")
      end
      diagnostic.raise_unless(output, hashtab:add(table.concat(texts)))
    end
  end
  for _, rule in ipairs(parsed) do
    local outputs = resolved_outputs(rule, hashtab, warn)
    if rule.padded then
      warn(diagnostic.new("warning", rule.padded, "this line ends in a space, which counts as part of the rule"))
    end
    if rule.regex then
      for _, text in ipairs((hashtab:entries())) do
        local groups = rule.regex:match(text)
        if groups and conditions_hold(rule, groups) then
          fire(outputs, groups)
        end
      end
    else
      fire(outputs, {})
    end
  end
end

return rules
