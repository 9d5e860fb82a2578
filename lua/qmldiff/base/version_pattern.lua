-- What VERSION may say: one version, a pattern such as `3.29.*`, or a range such as `>=3.27 <3.30`.
local version_pattern = {}

---For each operator, the outcomes of a comparison that it accepts.
local ACCEPTS = {
  ["<"] = { [-1] = true },
  ["<="] = { [-1] = true, [0] = true },
  ["="] = { [0] = true },
  [">="] = { [0] = true, [1] = true },
  [">"] = { [1] = true },
}

---@param text string
---@return boolean
function version_pattern.is_one(text)
  return text:find("^%s*[<>=]") ~= nil or text:find("*", 1, true) ~= nil
end

---@param version string
---@return string[] parts without leading zeros, and only as far as they are numbers
local function parts_of(version)
  local parts = {}
  for part in version:match("^[%d.*]*"):gmatch("[^.]+") do
    table.insert(parts, part:match("^0*(.+)"))
  end
  return parts
end

---A part that is missing counts as 0.
---@param first string[]
---@param second string[]
---@return -1|0|1
local function compare(first, second)
  for index = 1, math.max(#first, #second) do
    local a, b = first[index] or "0", second[index] or "0"
    if b == "*" and index == #second then
      return 0
    elseif a ~= b and b ~= "*" then
      local is_less = #a < #b or #a == #b and a < b
      return is_less and -1 or 1
    end
  end
  return 0
end

---@param pattern string
---@return { operator: string, parts: string[] }[]? clauses nil if it is malformed
local function clauses_of(pattern)
  local clauses = {}
  for clause in pattern:gsub("([<>=])%s+", "%1"):gmatch("%S+") do
    local operator, version = clause:match("^([<>=]*)(.*)")
    operator = operator == "" and "=" or operator
    local rest = ("." .. version):gsub("%.%d+%f[.\0]", ""):gsub("%.%*", "")
    if not ACCEPTS[operator] or rest ~= "" then
      return nil
    end
    table.insert(clauses, { operator = operator, parts = parts_of(version) })
  end
  return clauses
end

---@param pattern string
---@param version string
---@return boolean
function version_pattern.matches(pattern, version)
  if pattern == version or not version_pattern.is_one(pattern) then
    return pattern == version
  end
  local clauses, parts = clauses_of(pattern), parts_of(version)
  for _, clause in ipairs(clauses or {}) do
    if not ACCEPTS[clause.operator][compare(parts, clause.parts)] or not parts[1] and pattern ~= "*" then
      return false
    end
  end
  return clauses ~= nil
end

---@param text string
---@return string? advice if the text looks like a pattern, and is none
function version_pattern.advice(text)
  local start = text:match("^([%d.]*%d)%.[xX][.xX]*$")
  if start then
    return ('for every %s, write VERSION "%s.*"'):format(start, start)
  elseif version_pattern.is_one(text) and not clauses_of(text) then
    return ('`%s` is no pattern: write one like "3.29.*" or ">=3.27 <3.30"'):format(text)
  end
  return nil
end

return version_pattern
