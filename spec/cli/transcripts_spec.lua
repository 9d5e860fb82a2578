-- Runs spec/transcripts/*.txt, which say word for word what the commands print. `make transcripts` rewrites them.
-- A case is `=== title`, then files (`-- name`) and commands (`$ command`). Files above the first title belong to
-- every case. Under a command stand its output and its errors, without the excerpts of source unless its prompt is
-- `$$`. The last line has the exit status of each run of qmldiff, in brackets, unless all of them are 0.
-- The shell reads the file `functions` before each command. `host` runs the library, and `qt` describes a little of Qt.
local Workspace = require("spec.support.workspace")
local host = require("spec.support.host")
local mods = require("spec.support.mods")

local IS_UPDATING = os.getenv("QMLDIFF_UPDATE_TRANSCRIPTS") ~= nil

local PREPARE = table.concat({
  "export XDG_CACHE_HOME=$PWD/cache PWD; project=" .. Workspace.quote(Workspace.project),
  "statuses=$PWD/../statuses; : >$statuses",
  'noted() { "$@"; set -- $?; echo $1 >>$statuses; return $1; }',
  ('qmldiff() { noted %s "$@"; }'):format(Workspace.command),
  ('host() { noted %s "$@"; }'):format(host.command("")),
  "if test -f functions; then . ./functions; fi; ",
}, "; ")

---Returns the cases, and all the sections of the file in their order.
local function read_cases(path)
  local shared, cases, sections = {}, {}, {}
  for line in io.lines(path, "L") do
    local title, name = line:match("^=== (.*)\n"), line:match("^%-%- (.*)\n")
    local prompt, command = line:match("^(%$%$?) (.*)\n")
    if title or name or command then
      table.insert(sections, { head = line, name = name, command = command, has_excerpts = prompt == "$$", text = "" })
    else
      sections[#sections].text = sections[#sections].text .. line
    end
    if title then
      table.insert(cases, table.move(shared, 1, #shared, 1, { title = title }))
    elseif name or command then
      table.insert(cases[#cases] or shared, sections[#sections])
    end
  end
  return cases, sections
end

local function printed(space, section)
  local result = space:shell(PREPARE .. section.command)
  local text = (result.out .. result.err):gsub(space.path:gsub("%p", "%%%0"), "."):gsub("[^\n]$", "%0\n")
  if not section.has_excerpts then
    text = text:gsub("%f[^\n%z] +%d* |[^\n]*\n", "")
  end
  local statuses = space:read("../statuses"):gsub("\n", " "):sub(1, -2)
  return statuses:find("[1-9]") and ("%s[%s]\n"):format(text, statuses) or text
end

for _, path in ipairs(Workspace.glob("spec/transcripts/*.txt")) do
  describe(path .. (path:find("library") and " #glibc" or ""), function()
    local needs_qt = Workspace.slurp(path):find("--types qt", 1, true)
    local cases, sections = read_cases(path)
    for _, case in ipairs(cases) do
      it(case.title, function()
        local space <close> = Workspace.new(needs_qt and mods.QT or {})
        for _, section in ipairs(case) do
          if section.name then
            space:write(section.name, section.text)
          elseif IS_UPDATING then
            section.text = printed(space, section)
          else
            assert.equal(section.text, printed(space, section), section.command)
          end
        end
      end)
    end

    teardown(function()
      if IS_UPDATING then
        local file <close> = assert(io.open(path, "wb"))
        for _, section in ipairs(sections) do
          assert(file:write(section.head, section.text))
        end
      end
    end)
  end)
end
