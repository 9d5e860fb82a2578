-- What hook.c does for the built-in Lua, for the specs that load the modules into Busted itself.
-- After each spec's lines it adds a row of its own: `=`, the file, the seconds and the title, parted by tabs.
local busted = require("busted")

local ran, spec_file = {}, nil

local function note_line(_, line)
  local path = debug.getinfo(2, "S").source:match("^@lua/(.*)%.lua$")
  if path then
    ran[path] = ran[path] or {}
    ran[path][line] = true
  end
end

busted.subscribe({ "file", "start" }, function(element)
  spec_file = element.name
  debug.sethook(note_line, "l")
  return nil, true
end)

busted.subscribe({ "test", "end" }, function(element)
  local file <close> = assert(io.open(assert(os.getenv("QMLDIFF_LUA_LINES")), "a"))
  for path, lines in pairs(ran) do
    file:write((path:gsub("/init$", ""):gsub("/", ".")))
    for line in pairs(lines) do
      file:write(" ", line)
    end
    file:write("\n")
  end
  file:write(("=\t%s\t%f\t%s\n"):format(spec_file, element.duration or 0, element.name:match("[^\n]*")))
  ran = {}
  -- A sandbox takes the hook for its budget.
  debug.sethook(note_line, "l")
  return nil, true
end)
