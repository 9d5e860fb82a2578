-- Writes a unified diff, for `patch -p1`.
local lcs = require("qmldiff.compare.lcs")

local unified = {}

local CONTEXT = 3

---@param text string
---@return string[] lines each with its line end
local function lines_of(text)
  local lines = {}
  for line in text:gmatch("[^\n]*\n?") do
    lines[#lines + 1] = line ~= "" and line or nil
  end
  return lines
end

---@param path string
---@return string
local function header_name(path)
  if path:find('[%c"\\]') then
    return '"'
      .. path:gsub('[%c"\\]', function(character)
        return ("\\%03o"):format(character:byte())
      end)
      .. '"'
  end
  -- `patch` ends a name at its first space unless a tab follows it.
  return path .. (path:find(" ") and "\t" or "")
end

---@param from integer
---@param to integer
---@return string
local function range(from, to)
  return ("%d,%d"):format(to < from and to or from, to - from + 1)
end

---@param path string with a leading `/`
---@param before string
---@param after string
---@return string
function unified.write(path, before, after)
  local old, new, out = lines_of(before), lines_of(after), {}
  local function copy(mark, lines, from, to)
    for index = from, to do
      out[#out + 1] = mark
        .. lines[index]
        .. (lines[index]:sub(-1) == "\n" and "" or "\n\\ No newline at end of file\n")
    end
  end
  for _, group in ipairs(lcs.grouped(lcs.hunks(old, new), 2 * CONTEXT)) do
    local lead, trail = math.min(CONTEXT, group.old_from - 1), math.min(CONTEXT, #old - group.old_to)
    local at = group.old_from - lead
    out[#out + 1] = ("@@ -%s +%s @@\n"):format(
      range(at, group.old_to + trail),
      range(group.new_from - lead, group.new_to + trail)
    )
    for _, hunk in ipairs(group) do
      copy(" ", old, at, hunk.old_from - 1)
      copy("-", old, hunk.old_from, hunk.old_to)
      copy("+", new, hunk.new_from, hunk.new_to)
      at = hunk.old_to + 1
    end
    copy(" ", old, at, group.old_to + trail)
  end
  return out[1]
      and "--- " .. header_name("a" .. path) .. "\n+++ " .. header_name("b" .. path) .. "\n" .. table.concat(out)
    or ""
end

return unified
