-- Prints the lines of Lua that never ran. Usage: lua5.4 report.lua LINES FILE...
local specs = dofile("tools/coverage/reach.lua")(arg[1])

---@param path string
---@param line integer
---@return boolean
local function has_run(path, line)
  for _, spec in ipairs(specs) do
    if spec.lines[path] and spec.lines[path][line] then
      return true
    end
  end
  return false
end

---The lines on which luac has put an instruction, apart from a function's implicit ones.
---@param path string
---@return table<integer, boolean>
local function lines_with_code(path)
  local lines = {}
  local listing <close> = assert(io.popen("luac5.4 -p -l " .. path))
  for line, operation in listing:read("a"):gmatch("\n\t%d+\t%[(%d+)%]\t(%w+)") do
    if
      not (
        operation == "RETURN0"
        or operation == "RETURN"
        or operation == "VARARGPREP"
        or operation == "JMP"
        or operation == "CLOSE"
      )
    then
      lines[tonumber(line)] = true
    end
  end
  return lines
end

local total, total_missed = 0, 0
for index = 2, #arg do
  local path, missed = arg[index], {}
  for line in pairs(lines_with_code(path)) do
    total = total + 1
    if not has_run(path, line) then
      table.insert(missed, line)
    end
  end
  table.sort(missed)
  total_missed = total_missed + #missed
  if missed[1] then
    print(("%-45s %s"):format(path, table.concat(missed, ",")))
  end
end
print(("Lua: %d of %d lines ran (%.1f%%)"):format(total - total_missed, total, 100 - 100 * total_missed / total))
