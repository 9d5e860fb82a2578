-- Reads hash rules: for each a head, its conditions, its output lines, and a line `#`.
local Regex = require("qmldiff.syntax.regex")
local diagnostic = require("qmldiff.base.diagnostic")
local lpeg = require("lpeg")
local matcher = require("qmldiff.syntax.matcher")

local C, Cp, Ct, P, R, S = lpeg.C, lpeg.Cp, lpeg.Ct, lpeg.P, lpeg.R, lpeg.S

---@class RuleLine: Place
---@field text string

---@class RuleOutput: Place
---@field [integer] string|{ group: integer }|{ hash: string }

---@class Rule: Place
---@field regex? Regex nil for a rule that fires once
---@field conditions table<integer, { hash: string?, text: string? }> by group, from 0
---@field outputs RuleOutput[]
---@field padded? Place the first of its lines in which a final space counts

local rules = {}

local line = Ct(lpeg.Cg(Cp(), "at") * lpeg.Cg((1 - S("\r\n")) ^ 0, "text"))
local lines = matcher(P("\u{FEFF}") ^ -1 * Ct(line * ((P("\r\n") + S("\r\n")) * line) ^ 0))

local reference = "$" * Ct(lpeg.Cg(R("09") / tonumber, "group")) + "[[" * Ct(lpeg.Cg(R("09") ^ 1, "hash")) * "]]"
local output = matcher(Ct((reference + C((1 - reference) ^ 1)) ^ 0))

---@param place RuleLine
---@return { hash: string?, text: string? }
local function read_condition(place)
  local hash, text = place.text:match("^H0*(%d+)%s*$"), place.text:match("^E(.*)")
  if not (hash or text or place.text:find("^%-%s*$")) then
    diagnostic.raise(
      place,
      "expected a condition, one for the whole match and one for each group: `-`, `H<hash>` or `E<text>`"
    )
  end
  return { hash = hash, text = text }
end

---@param head RuleLine
---@return Rule
local function read_head(head)
  local rule = { source = head.source, at = head.at, conditions = {}, outputs = {} }
  if head.text:find("^M") then
    local regex, problem, at = Regex.new(head.text:sub(2))
    if not regex then
      diagnostic.raise({ source = head.source, at = head.at + at }, "in this regular expression, " .. problem)
    end
    rule.regex = regex
  elseif not head.text:find("^A%s*$") then
    diagnostic.raise(head, "expected a rule's head: `A`, or `M` and a regular expression")
  end
  return rule
end

---@param rule Rule
---@param place RuleLine
---@return RuleOutput
local function read_output(rule, place)
  local parts = output(place.text)
  for _, part in ipairs(parts) do
    if part.group and not (rule.regex and part.group <= rule.regex.group_count) then
      diagnostic.raise(place, ("this rule has no group $%d"):format(part.group))
    end
  end
  parts.source, parts.at = place.source, place.at
  return parts
end

---@param source Source
---@return Rule[]
function rules.parse(source)
  local parsed, rule, wanted = {}, nil, 0
  for _, place in ipairs(lines(source.text)) do
    place.source = source
    if not rule then
      if place.text:find("%S") then
        rule = read_head(place)
        table.insert(parsed, rule)
        wanted = rule.regex and rule.regex.group_count + 1 or 0
      end
    elseif wanted > 0 then
      wanted = wanted - 1
      rule.conditions[rule.regex.group_count - wanted] = read_condition(place)
    elseif place.text:find("^#%s*$") then
      rule = nil
    elseif place.text ~= "" then
      table.insert(rule.outputs, read_output(rule, place))
    end
    if rule and not rule.padded and place.text:find("[ \t]$") and not place.text:find("^[A-]%s*$") then
      rule.padded = { source = source, at = place.at + #place.text - 1 }
    end
  end
  if rule and not rule.outputs[1] then
    diagnostic.raise(rule, "this rule ends before its output lines")
  end
  return parsed
end

return rules
