-- Runs and times commands in a folder in memory, and prints tables.
local core = require("qmldiff.core")

---@class Bench
local bench = {
  BUILD = assert(core.real_path("build")),
  folder = assert(io.popen("mktemp -d -p /dev/shm")):read("l"),
}
bench.QMLDIFF = "'" .. bench.BUILD .. "/qmldiff' "

---@param name string
---@param text string
function bench.write(name, text)
  local file <close> = assert(io.open(bench.folder .. "/" .. name, "wb"))
  assert(file:write(text))
end

---@param command string
---@return string
function bench.shell(command)
  bench.write("command", command)
  local pipe = assert(io.popen("cd " .. bench.folder .. " && sh command"))
  local output = pipe:read("a")
  assert(pipe:close(), command:sub(1, 200))
  return output
end

---@param list number[]
---@return number
local function median(list)
  local sorted = table.move(list, 1, #list, 1, {})
  table.sort(sorted)
  return sorted[(#sorted + 1) // 2]
end

---Runs the commands in turn, round after round, after one round of warming up.
---@param rounds integer
---@param ... string
---@return { milliseconds: number, mebibytes: number, times_the_first: number }[] medians
function bench.measure(rounds, ...)
  local times, peaks, results = {}, {}, {}
  for round = 0, rounds do
    for index, command in ipairs({ ... }) do
      local timed = bench.shell(("rm -rf out; mkdir out; '%s/bench/timer' %s"):format(bench.BUILD, command))
      local status, seconds, peak = timed:match("(%d+) (%S+) (%d+)")
      assert(status == "0" or command:find("^grep"), bench.shell("tail -n 5 log"))
      times[index], peaks[index] = times[index] or {}, peaks[index] or {}
      times[index][round], peaks[index][round] = tonumber(seconds) * 1000, tonumber(peak) / 1024
    end
  end
  for index in ipairs(times) do
    local ratios = {}
    for round = 1, rounds do
      ratios[round] = times[index][round] / times[1][round]
    end
    results[index] =
      { milliseconds = median(times[index]), mebibytes = median(peaks[index]), times_the_first = median(ratios) }
  end
  return results
end

---@param ... string|number
function bench.row(...)
  print("| " .. table.concat({ ... }, " | ") .. " |")
end

---@param ... string
function bench.heading(...)
  print()
  bench.row(...)
  print("|" .. (" --- |"):rep(#{ ... }))
end

---@param result { milliseconds: number, mebibytes: number }
---@return string
function bench.cost(result)
  return ("%.1f ms, %.1f MiB"):format(result.milliseconds, result.mebibytes)
end

---As callgrind counts them, in all threads.
---@param command string
---@return number millions
function bench.instructions(command)
  local counting = "rm -rf out; mkdir out; valgrind --tool=callgrind --callgrind-out-file=counts %s >log 2>&1"
  local count = bench.shell(counting:format(command) .. " && cat counts"):match("\nsummary: (%d+)")
  return count / 1e6
end

return setmetatable(bench, {
  __close = function()
    os.execute("rm -rf " .. bench.folder)
  end,
})
