-- Runs spec/transcripts/*.txt, which say word for word what the commands print.
-- A case is `=== title`, then files (`-- name`) and commands (`$ command`). Under a command stand its output,
-- its errors, and `[status]` unless that is 0. Files above the first title belong to every case.
-- The shell reads the file `functions` before each command. `host` runs the library, and `qt` describes a little of Qt.
local Workspace = require("spec.support.workspace")
local host = require("spec.support.host")
local mods = require("spec.support.mods")

local PREPARE = table.concat({
  "export XDG_CACHE_HOME=$PWD/cache PWD; project=" .. Workspace.quote(Workspace.project),
  ('host() { %s "$@"; }'):format(host.command("")),
  "if test -f functions; then . ./functions; fi; ",
}, "; ")

local function read_cases(path)
  local shared, cases = {}, {}
  local section
  for line in io.lines(path, "L") do
    local title, name, command = line:match("^=== (.*)\n"), line:match("^%-%- (.*)\n"), line:match("^%$ (.*)\n")
    if title then
      table.insert(cases, table.move(shared, 1, #shared, 1, { title = title }))
    elseif name or command then
      section = { name = name, command = command, text = "" }
      table.insert(cases[#cases] or shared, section)
    elseif section then
      section.text = section.text .. line
    end
  end
  return cases
end

local function printed(space, command)
  local result = space:shell(PREPARE .. command)
  local text = (result.out .. result.err):gsub(space.path:gsub("%p", "%%%0"), "."):gsub("[^\n]$", "%0\n")
  return result.status == 0 and text or ("%s[%d]\n"):format(text, result.status)
end

for _, path in ipairs(Workspace.glob("spec/transcripts/*.txt")) do
  describe(path .. (path:find("library") and " #glibc" or ""), function()
    local needs_qt = Workspace.slurp(path):find("--types qt", 1, true)
    for _, case in ipairs(read_cases(path)) do
      it(case.title, function()
        local space <close> = Workspace.new(needs_qt and mods.QT or {})
        for _, section in ipairs(case) do
          if section.name then
            space:write(section.name, section.text)
          else
            assert.equal(section.text, printed(space, section.command), section.command)
          end
        end
      end)
    end
  end)
end
