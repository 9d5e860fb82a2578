-- A temporary folder in which a spec writes files and runs commands.
local lfs = require("lfs")

local Workspace = {}
Workspace.__index = Workspace

local function quote(text)
  return "'" .. text:gsub("'", "'\\''") .. "'"
end

local function output_of(command)
  local pipe <close> = assert(io.popen(command))
  return pipe:read("a")
end

Workspace.quote = quote
Workspace.project = lfs.currentdir()
Workspace.build = Workspace.project .. "/" .. (os.getenv("QMLDIFF_BUILD") or "build")
Workspace.emulator = os.getenv("QMLDIFF_EMULATOR") or ""
Workspace.command = Workspace.emulator .. " " .. quote(Workspace.build .. "/qmldiff")

-- A prefix under which writes fail halfway. Coverage counters are not saved then, or they would be cut short.
Workspace.small_files = "export GCOV_PREFIX=/dev/null GCOV_ERROR_FILE=/dev/null; ulimit -f 4; "

function Workspace.slurp(path)
  local file <close> = io.open(path, "rb")
  return file and file:read("a")
end

function Workspace.glob(pattern)
  local paths = {}
  for path in output_of("ls -d " .. pattern):gmatch("[^\n]+") do
    paths[#paths + 1] = path
  end
  assert(paths[1], "nothing matches " .. pattern)
  return paths
end

---A hashtab file of the given { key, text } records, after the usual header.
function Workspace.hashtab(records)
  local parts = { (">I8s4"):pack(0, "Hashtab file for QMLDIFF. Do not edit.") }
  for _, record in ipairs(records) do
    local key = 0
    for digit in tostring(record[1]):gmatch("%d") do
      key = key * 10 + tonumber(digit)
    end
    parts[#parts + 1] = (">i8s4"):pack(key, record[2])
  end
  return table.concat(parts)
end

-- Folders are made and removed without a shell, since thousands of specs need one.
local function make_folders(path)
  if not lfs.attributes(path) then
    make_folders(path:match("(.*)/"))
    assert(lfs.mkdir(path))
  end
end

local function remove_tree(path)
  local attributes = lfs.symlinkattributes(path)
  if attributes.mode == "directory" then
    if not attributes.permissions:find("^rwx") then
      os.execute("chmod u+rwx " .. quote(path))
    end
    for name in lfs.dir(path) do
      if name ~= "." and name ~= ".." then
        remove_tree(path .. "/" .. name)
      end
    end
  end
  assert(os.remove(path))
end

function Workspace.new(files)
  local self = setmetatable({ top = os.tmpname() }, Workspace)
  assert(os.remove(self.top) and lfs.mkdir(self.top))
  self.path = self.top .. "/work"
  make_folders(self.path)
  for name, text in pairs(files or {}) do
    self:write(name, text)
  end
  return self
end

function Workspace:__close()
  remove_tree(self.top)
end

function Workspace:write(name, text)
  local path = self.path .. "/" .. name
  make_folders(path:match("(.*)/"))
  local file = assert(io.open(path, "wb"))
  assert(file:write(text))
  assert(file:close())
end

function Workspace:read(name)
  return Workspace.slurp(self.path .. "/" .. name)
end

-- A loop that naps until something happens fails after a minute, and does not hang.
local NAP = "nap() { sleep 0.05; naps=$((naps + 1)); test $naps -lt 1200 || exit 1; }; "

---Returns { status, out, err }. In the command, `qmldiff` is the binary under test.
function Workspace:shell(command)
  local script = ('qmldiff() { %s "$@"; }; cd %s && exec </dev/null >../out 2>../err && (%s\n)'):format(
    Workspace.command,
    quote(self.path),
    command
  )
  local _, how, status = os.execute(NAP .. script)
  local result =
    { status = how == "exit" and status or 128 + status, out = self:read("../out"), err = self:read("../err") }
  assert(not result.err:find("Sanitizer") and not result.err:find("runtime error:"), result.err)
  assert(not result.err:find("this is a bug in qmldiff"), result.err)
  return result
end

---The output of a command that must succeed.
function Workspace:run(command)
  local result = self:shell(command)
  assert(result.status == 0, ("exit %d from %s\n%s%s"):format(result.status, command, result.out, result.err))
  return result.out, result.err
end

---The errors of a command that must exit with 1, or with `status`.
function Workspace:fail(command, status)
  local result = self:shell(command)
  assert(result.status == (status or 1), ("exit %d from %s\n%s"):format(result.status, command, result.err))
  return result.err, result.out
end

---The files below a folder, hidden ones too, as one sorted line.
function Workspace:files(folder)
  return (
    self
      :run(("cd %s 2>/dev/null && find . ! -type d | cut -c3- | LC_ALL=C sort | xargs; true"):format(folder))
      :sub(1, -2)
  )
end

---A prefix that runs a program as a user to whom permissions apply, even if the specs run as root.
function Workspace:as_ordinary_user()
  self:run(("cp %s ./qmldiff && chmod 755 .. . && chmod -R a+rX qmldiff"):format(quote(Workspace.build .. "/qmldiff")))
  return output_of("id -u") == "0\n" and "setpriv --reuid=65534 --regid=65534 --clear-groups " or ""
end

return Workspace
