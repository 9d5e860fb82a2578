-- Writes a C file that holds Lua modules as bytecode, which is the same on every little-endian
-- target. Usage: lua embed.lua OUTPUT SYMBOL FILE...
local output, symbol = ...
local without_names = dofile("tools/bytecode.lua")

---@param path string
---@return string
local function module_name(path)
  local relative = path:match("^lua/(.*)%.lua$") or path:match("([^/]*)%.lua$")
  return (relative:gsub("/init$", ""):gsub("/", "."))
end

-- A compiler reads a string many times as fast as a list of numbers.
local ESCAPES = {}
for code = 0, 255 do
  ESCAPES[string.char(code)] = ("\\%o"):format(code)
end
ESCAPES["\n"] = '\\n"\n"'

local arrays, entries = {}, {}
for index, path in ipairs({ select(3, ...) }) do
  local name = module_name(path)
  local file <close> = assert(io.open(path, "rb"))
  -- Our own modules keep their line numbers, for bug reports.
  local bytecode = without_names(string.dump(assert(load(file:read("a"), "@" .. name)), not path:find("^lua/")))
  arrays[index] = ('static const unsigned char module_%d[] = "%s";\n'):format(index, bytecode:gsub(".", ESCAPES))
  entries[index] = ('{"%s", module_%d, %d},\n'):format(name, index, #bytecode)
end

local file = assert(io.open(output, "wb"))
assert(file:write('#include "host/state.h"\n', table.concat(arrays)))
table.sort(entries)
assert(file:write(("static const embedded_module sorted[] = {\n%s};\n"):format(table.concat(entries))))
assert(file:write(("const embedded_modules %s = {sorted, %d};\n"):format(symbol, #entries)))
assert(file:close())
