-- Times the starts of real programs with one small mod, beside their starts without qmldiff.
local bench = require("bench.tools")

local ROUNDS = 75
local PROGRAMS = { { name = "2048-qt", main = "/qml/main.qml" }, { name = "pentobi", main = "/qml/Main.qml" } }
local MOD = "AFFECT %s TRAVERSE ApplicationWindow LOCATE AFTER ALL INSERT { property bool modded } END AFFECT"

---@param cache string a folder for the program's caches
---@param command string
---@return string
local function start(cache, command)
  local variables = "HOME=$PWD XDG_CACHE_HOME=$PWD/%s QT_QPA_PLATFORM=offscreen QT_QUICK_BACKEND=software"
  return ("/usr/bin/env LD_PRELOAD='%s/bench/one_turn.so' %s %s"):format(bench.BUILD, variables:format(cache), command)
end

return function()
  bench.heading("Program", "Plain start", "With a mod", "The same, without the guard", "The first start with it")
  for _, program in ipairs(PROGRAMS) do
    bench.write("modded.qmd", MOD:format(program.main))
    local plain, run = "/usr/games/" .. program.name, bench.QMLDIFF .. "run modded.qmd "
    -- The folder `out` is emptied before each run.
    local results = bench.measure(
      ROUNDS,
      start("kept", plain),
      start("kept", run .. "-- " .. plain),
      start("kept", run .. "--no-guard -- " .. plain),
      start("out", run .. "-- " .. plain)
    )
    local cells = { program.name, ("%.0f ms"):format(results[1].milliseconds) }
    for index = 2, #results do
      cells[index + 1] = ("%.2f times"):format(results[index].times_the_first)
    end
    bench.row(table.unpack(cells))
  end
end
