-- Times Lua programs over the whole corpus, and over ten copies of it.
local bench = require("bench.tools")
local core = require("qmldiff.core")

local REWRITE = [[
local project = ...
for _, path in ipairs(project:files()) do
  local document = project:open(path)
  if document then
    document.root:rewrite("Math.max($A, $B)", "largest($A, $B)")
  end
end]]

return function()
  bench.write("rewrite.lua", REWRITE)
  bench.heading("Script", "The corpus", "Ten times the corpus", "Times as long")
  for _, script in ipairs({
    { name = "a rewrite with one pattern", path = "rewrite.lua" },
    { name = "`qualify.lua`", path = assert(core.real_path("diffs-examples/lua-script/qualify.lua")) },
  }) do
    local command = ("%s script --dry-run '%s' "):format(bench.QMLDIFF, script.path)
    local results = bench.measure(3, command .. "root1", command .. "root10")
    bench.row(script.name, bench.cost(results[1]), bench.cost(results[2]), ("%.1f"):format(results[2].times_the_first))
  end
end
