-- What hook.c does for the built-in Lua, for the specs that load the modules into Busted itself.
local ran = {}

debug.sethook(function(_, line)
  local path = debug.getinfo(2, "S").source:match("^@lua/(.*)%.lua$")
  if path then
    ran[path] = ran[path] or {}
    ran[path][line] = true
  end
end, "l")

require("busted").subscribe({ "exit" }, function()
  debug.sethook()
  local file <close> = assert(io.open(assert(os.getenv("QMLDIFF_LUA_LINES")), "a"))
  for path, lines in pairs(ran) do
    file:write((path:gsub("/init$", ""):gsub("/", ".")))
    for line in pairs(lines) do
      file:write(" ", line)
    end
    file:write("\n")
  end
  return nil, true
end)
