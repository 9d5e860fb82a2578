-- It stands beside the host's specs, since those run on every processor that we build for.
local Workspace = require("spec.support.workspace")

it("scans with SSE2 or NEON as it does byte by byte", function()
  local space <close> = Workspace.new()
  local program = Workspace.quote(Workspace.build .. "/scans")
  local path, cases = space:run(Workspace.emulator .. " " .. program):match("^(%a+) agree in (%d+) cases\n$")
  assert.is_true(tonumber(cases) > 1000000)
  local machine = space:run("readelf -h " .. program):match("Machine:%s*([^\n]+)")
  if machine:find("X86%-64") or machine == "AArch64" then
    assert.equal("vectors", path)
  end
end)
