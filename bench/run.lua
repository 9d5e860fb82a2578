-- Prints the tables of docs/performance.md. Usage: lua5.4 bench/run.lua CORPUS [OTHER_QMLDIFF]
local core = require("qmldiff.core")
local printer = require("qmldiff.syntax.printer")

if arg[2] and core.file_kind(arg[2]) ~= "file" then
  io.stderr:write(("bench: OTHER is to be a qmldiff binary, and %s is no file\n"):format(arg[2]))
  os.exit(2)
end

local bench <close> = require("bench.tools")
local cost, heading, measure, row = bench.cost, bench.heading, bench.measure, bench.row
local shell, write = bench.shell, bench.write

local ROOT, BUILD, QMLDIFF = assert(core.real_path(arg[1])), bench.BUILD, bench.QMLDIFF
local OTHER = arg[2] and assert(core.real_path(arg[2]))
local ROUNDS = 15

local corpus = require("bench.corpus")(ROOT)

---@param prefix string
---@param from integer
---@param to integer
---@return string
local function names(prefix, from, to)
  local list = {}
  for index = from, to do
    list[#list + 1] = "'" .. prefix .. corpus[index].path .. "'"
  end
  return table.concat(list, " ")
end

---The library refuses a mod that gives a file an id twice, or an alias to an id that it lacks.
---@param object string
---@param suffix string
---@return string
local function with_own_ids(object, suffix)
  return (object:gsub("%f[%w_]id%s*:%s*[%w_]+", "%0_inserted" .. suffix):gsub("property alias", "property var"))
end

---Writes the workloads for a root that holds the corpus `copies` times.
---@param copies integer
---@return table<string, string> commands
local function prepare(copies)
  local tree, root, mods = {}, "root" .. copies, "mods" .. copies
  shell(("mkdir %s %s"):format(root, mods))
  for copy = 1, copies do
    shell(("ln -s '%s' %s/%d"):format(ROOT, root, copy))
    for index, file in ipairs(corpus) do
      local opening = ("AFFECT %s\n%s"):format(printer.word("/" .. copy .. file.path), file.statements)
      tree[#tree + 1] = opening .. "END AFFECT\n"
      if index <= 100 then
        local insert = "%sTRAVERSE %s\nLOCATE AFTER ALL\nINSERT {\n%s\n}\nINSERT {\n%s\n}\nEND AFFECT\n"
        local first, second = corpus[#corpus // 3 + index], corpus[#corpus // 3 + 100 + index]
        write(
          ("%s/%d-%03d.qmd"):format(mods, copy, index),
          insert:format(opening, file.type, with_own_ids(first.object, "A"), with_own_ids(second.object, "B"))
        )
      end
    end
  end
  write(root .. ".qmd", table.concat(tree))
  write("one.qmd", tree[#corpus // 2])
  shell(
    ("%s create-hashtab %s %s/hashtab 2>log && %s hash-diffs %s/hashtab %s 2>log"):format(
      QMLDIFF,
      root,
      mods,
      QMLDIFF,
      mods,
      mods
    )
  )
  return {
    ["start-up"] = ("%s apply-diffs --hashtab %s/hashtab %s out %s"):format(QMLDIFF, mods, root, mods),
    tree = ("%s apply-diffs %s out %s.qmd"):format(QMLDIFF, root, root),
    hashtab = ("%s create-hashtab %s out/hashtab"):format(QMLDIFF, root),
    ["one-file"] = ("%s apply-diffs %s out one.qmd"):format(QMLDIFF, root),
  }
end

local once, tenfold = prepare(1), prepare(10)
local COPYING = {
  ["start-up"] = "cp --parents -t out " .. names(ROOT, 1, 100),
  tree = "cp --parents -t out " .. names(ROOT, 1, #corpus),
  hashtab = ("grep -rc '\1' '%s'"):format(ROOT),
  ["one-file"] = "cp --parents -t out " .. names(ROOT, #corpus // 2, #corpus // 2),
  tablet = "cp --parents -t out " .. names(ROOT, #corpus // 2 + 1, #corpus // 2 + 30),
}

print(("%d files; start-up has %d KB of hashed diffs."):format(#corpus, shell("cat mods1/*.qmd | wc -c") // 1000))

---The original writes a table's header, and then its records in no order.
---@param bytes string
---@return string
local function unsorted(bytes)
  local records, at = {}, 1
  while at <= #bytes do
    local _, _, stop = (">c8s4"):unpack(bytes, at)
    table.insert(records, bytes:sub(at, stop - 1))
    at = stop
  end
  math.randomseed(1)
  for index = #records, 3, -1 do
    local other = math.random(2, index)
    records[index], records[other] = records[other], records[index]
  end
  return table.concat(records)
end

---A real tablet's start: 30 small hashed diffs, and a table of 20,000 entries.
---@return string arguments for the host
local function prepare_tablet()
  local middle, hashtab = #corpus // 2, core.new_hashtab()
  shell("mkdir tablet")
  for index = middle + 1, middle + 30 do
    local file = corpus[index]
    write(
      ("tablet/%d.qmd"):format(index),
      ("AFFECT %s\n%sEND AFFECT\n"):format(printer.word(file.path), file.statements)
    )
    hashtab:add_words(core.read_file(ROOT .. file.path))
    hashtab:add(file.path)
  end
  for index = hashtab:count() + 1, 20000 do
    hashtab:add("someProperty" .. index * 7919)
  end
  write("tablet/hashtab", unsorted(hashtab:bytes()))
  shell(QMLDIFF .. "hash-diffs tablet/hashtab tablet 2>log")
  return ("tablet '%s' %s"):format(ROOT, names("", middle + 1, middle + 30))
end

---Each library gets a copy of the small host, which loads the one that lies beside it.
---@param name string
---@param build string
---@return string? host nil if that folder has no library
local function host_for(name, build)
  if not core.file_kind(build .. "/libqmldiff.so.1") then
    return nil
  end
  shell(("mkdir %s && cp '%s/bench/library' '%s/libqmldiff.so.1' %s"):format(name, BUILD, build, name))
  return name .. "/library "
end

---@param command string
---@return string
local function instructions(command)
  return ("%.1fM"):format(bench.instructions(command))
end

---@param name string
---@param ours string
---@param theirs? string
---@param copying string
local function compare(name, ours, theirs, copying)
  local results = measure(ROUNDS, ours, copying, theirs)
  local cells = { name, cost(results[1]), instructions(ours), ("%.1f ms"):format(results[2].milliseconds) }
  if theirs then
    local speed = ("%.2f"):format(results[3].times_the_first)
    table.move({ cost(results[3]), instructions(theirs), speed }, 1, 3, #cells + 1, cells)
  end
  row(table.unpack(cells))
end

if OTHER then
  heading("Workload", "qmldiff", "Instructions", "Copying", "The other", "Instructions", "Times its speed")
else
  heading("Workload", "qmldiff", "Instructions", "Copying")
end
for _, name in ipairs({ "start-up", "tree", "hashtab", "one-file" }) do
  compare(name, once[name], OTHER and "'" .. OTHER .. "' " .. once[name]:sub(#QMLDIFF + 1), COPYING[name])
end
local host, other_host = host_for("ours", BUILD), OTHER and host_for("theirs", (core.split_path(OTHER)))
local start_up, tablet = "mods1 root1 " .. names("/1", 1, 100), prepare_tablet()
compare("library", host .. start_up, other_host and other_host .. start_up, COPYING["start-up"])
compare("tablet", host .. tablet, other_host and other_host .. tablet, COPYING.tablet)

local parsing, copying = shell(("'%s/bench/parser' %s"):format(BUILD, names(ROOT, 1, #corpus))):match("(%d+) (%d+)")
heading("Part", "Result")
row("`qmldiff_is_modified`", shell(host .. "mods1 2>log"):match("%d+") .. " ns")
row("the QML parser", ("%s MB/s, beside `memcpy` at %s MB/s"):format(parsing, copying))

require("bench.authoring")(corpus, ROOT)
require("bench.starts")()
require("bench.scripting")()
require("bench.growth")(once, tenfold)
