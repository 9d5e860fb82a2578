-- Changes one line of lua/ at a time, and lists the changes that no spec notices. `make mutate` runs it, in a copy.
-- Usage: lua5.4 tools/mutate.lua LINES SEED COUNT [SHARE OF]    the last two part the work among processes
local quote = require("spec.support.workspace").quote

local specs = dofile("tools/coverage/reach.lua")(arg[1])
local seed, count = tonumber(arg[2]), tonumber(arg[3])
local share, shares = tonumber(arg[4] or 1), tonumber(arg[5] or 1)

local BUILD = "make -s -f mk/build.mk OUT=build/quick CFLAGS=-O1 LTO= product for-specs >/dev/null"
local BUSTED = "QMLDIFF_BUILD=build/quick timeout %d lua5.4 /usr/bin/busted --cpath='build/quick/lua/?.so' "
  .. "--no-keep-going %s %s >/dev/null 2>&1"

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

---@alias Mutant { path: string, number: integer, line: string }

---@return Mutant[]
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

---@param mutant Mutant
---@return Reach[] specs those that run its line, the quickest first
local function specs_for(mutant)
  local chosen = {}
  for _, spec in ipairs(specs) do
    local lines = spec.lines[mutant.path]
    -- What a diff's script calls is not seen, since its budget needs the hook.
    if lines and (lines[mutant.number] or spec.lines["lua/qmldiff/script/sandbox.lua"]) then
      table.insert(chosen, spec)
    end
  end
  table.sort(chosen, function(first, second)
    return first.seconds < second.seconds
  end)
  return chosen
end

---@param chosen Reach[]
---@return boolean
local function pass(chosen)
  local by_file, files = {}, {}
  for _, spec in ipairs(chosen) do
    if not by_file[spec.file] then
      by_file[spec.file] = { seconds = 0 }
      table.insert(files, spec.file)
    end
    -- Busted parts a filter at its commas.
    local filter = spec.title:gsub("%p", "%%%0"):gsub("%%,", ".")
    table.insert(by_file[spec.file], "--filter=" .. quote(filter))
    by_file[spec.file].seconds = by_file[spec.file].seconds + spec.seconds
  end
  for _, file in ipairs(files) do
    local limit, filters = math.ceil(10 + 3 * by_file[file].seconds), table.concat(by_file[file], " ")
    if not os.execute(BUSTED:format(limit, filters, file)) then
      return false
    end
  end
  return true
end

---@param mutant Mutant
---@return string? outcome nil if it is no Lua
local function try(mutant)
  local lines = lines_of(mutant.path)
  local original = lines[mutant.number]
  lines[mutant.number] = mutant.line
  if not load(table.concat(lines, "\n")) then
    return nil
  end
  write(mutant.path, lines)
  assert(os.execute(BUILD))
  local survives = pass(specs_for(mutant))
  lines[mutant.number] = original
  write(mutant.path, lines)
  return survives and "survived" or "caught"
end

assert(os.execute(BUILD) and pass(specs), "the specs fail without any mutation")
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
