-- Changes one line of lua/ at a time, and lists the changes that no spec notices. `make mutate` runs it, in a copy.
-- Usage: lua5.4 tools/mutate.lua SEED COUNT [SHARE OF]    the last two part the work among processes
local seed, count = tonumber(arg[1]), tonumber(arg[2])
local share, shares = tonumber(arg[3] or 1), tonumber(arg[4] or 1)

-- The specs that are about a folder come first. All the others follow, since a folder serves those above it.
local FIRST_SPECS = {
  api = "spec/unit",
  bundle = "spec/cli/versions_spec.lua spec/cli/portable_spec.lua",
  check = "spec/cli/portable_spec.lua spec/cli/names_spec.lua",
  compare = "spec/cli/diff_spec.lua spec/cli/port_spec.lua spec/cli/porting_spec.lua",
  diff = "spec/cli/diff_spec.lua spec/cli/assets_spec.lua",
  guard = "spec/unit/guard_spec.lua",
  lsp = "spec/cli/lsp_spec.lua",
  names = "spec/cli/names_spec.lua",
  port = "spec/cli/port_spec.lua spec/cli/porting_spec.lua",
  programs = "spec/cli/assets_spec.lua spec/cli/programs_spec.lua",
}

-- A flipped comparison or operator, off by one, a dropped guard, and a dropped call.
local MUTATIONS = {
  { " == ", " ~= " },
  { " ~= ", " == " },
  { " <= ", " > " },
  { " >= ", " < " },
  { " < ", " >= " },
  { " > ", " <= " },
  { " %+ 1%f[%D]", "" },
  { " %- 1%f[%D]", "" },
  { "^(%s+[else]*if ).* then$", "%1false then" },
  { "^%s+[%a_][%w_.:]*%b()$", "" },
}

---@param path string
---@return string[]
local function lines_of(path)
  local lines = {}
  for line in io.lines(path) do
    table.insert(lines, line)
  end
  return lines
end

---@param path string
---@param lines string[]
local function write(path, lines)
  local file <close> = assert(io.open(path, "w"))
  assert(file:write(table.concat(lines, "\n"), "\n"))
end

---@return { path: string, number: integer, line: string }[]
local function all_mutants()
  local mutants = {}
  for path in assert(io.popen("find lua -name '*.lua' ! -name types.lua | LC_ALL=C sort")):lines() do
    for number, line in ipairs(lines_of(path)) do
      local code = line:gsub('%b""', '""')
      for _, mutation in ipairs(code:find("%-%-") and {} or MUTATIONS) do
        if code:find(mutation[1]) then
          table.insert(mutants, { path = path, number = number, line = (line:gsub(mutation[1], mutation[2], 1)) })
        end
      end
    end
  end
  return mutants
end

---@param specs string
---@return boolean
local function pass(specs)
  local command = "timeout 200 make -s test-some SPECS='%s' BUSTED_FLAGS=--no-keep-going >/dev/null 2>&1"
  return os.execute(command:format(specs)) == true
end

---@param mutant { path: string, number: integer, line: string }
---@return string? outcome nil if it is no Lua
local function try(mutant)
  local lines = lines_of(mutant.path)
  local original = lines[mutant.number]
  lines[mutant.number] = mutant.line
  if not load(table.concat(lines, "\n")) then
    return nil
  end
  write(mutant.path, lines)
  local first = FIRST_SPECS[mutant.path:match("^lua/qmldiff/(%l+)")] or "spec/cli/cases_spec.lua"
  local survives = pass(first) and pass("spec/unit spec/cli spec/host")
  lines[mutant.number] = original
  write(mutant.path, lines)
  return survives and "survived" or "caught"
end

assert(pass("spec/unit spec/cli spec/host"), "the specs fail without any mutation")
local mutants = all_mutants()
math.randomseed(seed)
io.stdout:setvbuf("line")
for index = 1, count do
  local mutant = table.remove(mutants, math.random(#mutants))
  local outcome = index % shares == share % shares and try(mutant)
  if outcome then
    print(("%s %s:%d: %s"):format(outcome, mutant.path, mutant.number, mutant.line:match("^%s*(.*)")))
  end
end
