-- Runs the C library inside spec/host/host.c, and gives the small files that its specs share.
local Workspace = require("spec.support.workspace")

local host = { PROCESS = " process /main.qml main.qml" }

function host.insert(code, path)
  return ("AFFECT %s TRAVERSE Item LOCATE AFTER ALL INSERT { %s } END TRAVERSE END AFFECT\n"):format(
    path or "/main.qml",
    code
  )
end

function host.patched(...)
  return "Item {\n    x: 1\n    " .. table.concat({ ... }, "\n    ") .. "\n}\n"
end

function host.workspace(files)
  files["main.qml"] = files["main.qml"] or "Item {\n    x: 1\n}\n"
  return Workspace.new(files)
end

function host.command(commands, ending)
  local runner, library =
    Workspace.quote(Workspace.build .. "/host-runner"), Workspace.quote(Workspace.build .. "/libhost.so")
  return table.concat({ Workspace.emulator, runner, library, ending or "exit", commands }, " ")
end

---Runs the host's commands. Every line of the log must carry the library's prefix.
function host.run(space, commands, environment, ending)
  local out, log = space:run((environment or "") .. " " .. host.command(commands, ending))
  for line in log:gmatch("[^\n]+") do
    assert(line:find("^%[qmldiff%]: "), line)
  end
  return out, log
end

return host
