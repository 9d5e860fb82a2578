-- Puts code into an expression, with brackets exactly where it needs them. The recogniser decides: code needs none
-- if it is still one operand in its new place.
local core = require("qmldiff.core")

local brackets = {}

---New code for a part of a text.
---@class Replacement
---@field at integer
---@field stop integer
---@field code string
---@field is_list? boolean the code is several arguments or statements, which never get brackets
---@field is_guarded? boolean it starts a statement, and the one before has no `;`
---@field is_bracketed? boolean

---@param text string
---@param replacements Replacement[]
---@return string result
---@return integer[] positions of each replacement's code in that
local function spliced(text, replacements)
  local parts, positions, copied, size = {}, {}, 1, 0
  for index, each in ipairs(replacements) do
    local before, code = text:sub(copied, each.at - 1), each.is_bracketed and "(" .. each.code .. ")" or each.code
    -- Two signs would fuse into another operator.
    if code:find("^[+-]") and before:sub(-1) == code:sub(1, 1) then
      before = before .. " "
    end
    positions[index] = size + #before + 1
    table.insert(parts, before .. code)
    copied, size = each.stop, size + #before + #code
  end
  return table.concat(parts) .. text:sub(copied), positions
end

---@param code string
---@return string? operator its outermost one; an empty text if it has none, and nil if it is no expression
local function outermost_operator(code)
  local whole
  for _, extent in ipairs(core.extents("(" .. code .. "\n)") or {}) do
    local is_inside = extent.kind == "item" and extent.at == 2 and not code:find("^%.%.%.")
    if extent.kind == "operand" and extent.at == 2 and extent.stop == #code + 2 then
      whole = extent.operator_at and code:sub(extent.operator_at - 1, extent.operator_at) or ""
    elseif is_inside and extent.stop < #code + 2 then
      whole = ","
    end
  end
  return whole
end

---The grammar forbids some neighbours whatever their precedence: `??` beside `||` or `&&`, and a sign before `**`.
---@param text string
---@param outer CodeExtent the operand that holds the code
---@param at integer of the code
---@param code string
---@return boolean
local function is_forbidden_in(text, outer, at, code)
  local own, other = outermost_operator(code), text:sub(outer.operator_at, outer.operator_at + 1)
  if other == "**" then
    return at < outer.operator_at and core.extents(code)[2] ~= nil and code:find("^[-+!~]") ~= nil
  end
  return own == "??" and (other == "||" or other == "&&") or other == "??" and (own == "||" or own == "&&")
end

---@param text string
---@param replacements Replacement[] in the order of the text; each takes the place of an operand, or of statements
---@param read fun(text: string): CodeExtent[]? by positions in that text
---@return string
function brackets.fit(text, replacements, read)
  local result, positions = spliced(text, replacements)
  local extents, is_operand, holder, latest = read(result), {}, {}, {}
  if not extents and replacements[2] then
    -- One of them has made the whole unreadable, so each is tried alone.
    for _, each in ipairs(replacements) do
      brackets.fit(text, { each }, read)
    end
    return (spliced(text, replacements))
  end
  for _, extent in ipairs(extents or {}) do
    if extent.kind == "operand" then
      local key = extent.at .. " " .. extent.stop
      is_operand[key] = true
      -- An operand comes after those inside it.
      while latest[1] and latest[#latest].at >= extent.at do
        local inner = table.remove(latest)
        holder[inner.at .. " " .. inner.stop] = extent.operator_at and extent
      end
      table.insert(latest, extent)
    end
  end
  for index, each in ipairs(replacements) do
    local key = positions[index] .. " " .. positions[index] + #each.code
    local fits = is_operand[key]
      and not (holder[key] and is_forbidden_in(result, holder[key], positions[index], each.code))
    each.is_bracketed = not fits and outermost_operator(each.code) ~= nil
  end
  return (spliced(text, replacements))
end

return brackets
