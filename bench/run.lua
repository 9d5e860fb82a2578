-- Prints the tables of docs/performance.md. Usage: lua5.4 bench/run.lua CORPUS [OTHER_QMLDIFF]
local core = require("qmldiff.core")
local json = require("qmldiff.author.json")
local notation = require("qmldiff.author.notation")

local ROOT, BUILD = assert(core.real_path(arg[1])), assert(core.real_path("build"))
local QMLDIFF = "'" .. BUILD .. "/qmldiff' "
local ROUNDS = 9

local folder = assert(io.popen("mktemp -d -p /dev/shm")):read("l")
local _ <close> = setmetatable({}, {
  __close = function()
    os.execute("rm -rf " .. folder)
  end,
})

---@param name string
---@param text string
local function write(name, text)
  local file <close> = assert(io.open(folder .. "/" .. name, "wb"))
  assert(file:write(text))
end

---@param command string
---@return string
local function shell(command)
  write("command", command)
  local pipe = assert(io.popen("cd " .. folder .. " && sh command"))
  local output = pipe:read("a")
  assert(pipe:close(), command:sub(1, 200))
  return output
end

---@param list number[]
---@return number
local function median(list)
  table.sort(list)
  return list[(#list + 1) // 2]
end

---Runs the commands in turn, round after round, after one round of warming up.
---@param rounds integer
---@param ... string
---@return { milliseconds: number, mebibytes: number }[]
local function measure(rounds, ...)
  local times, peaks, results = {}, {}, {}
  for round = 0, rounds do
    for index, command in ipairs({ ... }) do
      local timed = shell(("rm -rf out; mkdir out; '%s/bench/timer' %s"):format(BUILD, command))
      local status, seconds, peak = timed:match("(%d+) (%S+) (%d+)")
      assert(status == "0" or command:find("^grep"), shell("tail -n 5 log"))
      times[index], peaks[index] = times[index] or {}, tonumber(peak) / 1024
      times[index][round] = tonumber(seconds) * 1000
    end
  end
  for index in ipairs(times) do
    results[index] = { milliseconds = median(times[index]), mebibytes = peaks[index] }
  end
  return results
end

---@param ... string|number
local function row(...)
  print("| " .. table.concat({ ... }, " | ") .. " |")
end

---@param ... string
local function heading(...)
  print()
  row(...)
  print("|" .. (" --- |"):rep(#{ ... }))
end

---@param result { milliseconds: number, mebibytes: number }
---@return string
local function cost(result)
  return ("%.1f ms, %.0f MiB"):format(result.milliseconds, result.mebibytes)
end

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

---The library refuses a mod that gives a file an id twice.
---@param object string
---@param suffix string
---@return string
local function with_own_ids(object, suffix)
  return (object:gsub("%f[%w_]id%s*:%s*[%w_]+", "%0_inserted" .. suffix))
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
      local opening = ("AFFECT %s\n%s"):format(notation.path("/" .. copy .. file.path), file.statements)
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
}

print(("%d files; start-up has %d KB of hashed diffs."):format(#corpus, shell("cat mods1/*.qmd | wc -c") // 1000))
local other = arg[2] and "'" .. assert(core.real_path(arg[2])) .. "' "
heading("Workload", "qmldiff", "Copying", other and "The other binary")
for _, name in ipairs({ "start-up", "tree", "hashtab", "one-file" }) do
  local theirs = other and other .. once[name]:sub(#QMLDIFF + 1)
  local results = measure(ROUNDS, once[name], COPYING[name], theirs)
  row(name, cost(results[1]), ("%.1f ms"):format(results[2].milliseconds), results[3] and cost(results[3]))
end

local library = ("'%s/bench/library' mods1"):format(BUILD)
local parsing, copying = shell(("'%s/bench/parser' %s"):format(BUILD, names(ROOT, 1, #corpus))):match("(%d+) (%d+)")
heading("Part", "Result")
local started = measure(3 * ROUNDS, library .. " root1 " .. names("/1", 1, 100), once["start-up"])
local beside = ("%s, beside the command at %.1f ms"):format(cost(started[1]), started[2].milliseconds)
row("start-up through the library, on one thread", beside)
row("`qmldiff_is_modified`", shell(library .. " 2>log"):match("%d+") .. " ns")
row("the QML parser", ("%s MB/s, beside `memcpy` at %s MB/s"):format(parsing, copying))

---A real tablet's start: 30 small hashed diffs, and a table of 20,000 entries.
local function tablet()
  local middle, hashtab, paths = #corpus // 2, core.new_hashtab(), {}
  shell("mkdir tablet")
  for index = middle + 1, middle + 30 do
    local file = corpus[index]
    write(
      ("tablet/%d.qmd"):format(index),
      ("AFFECT %s\n%sEND AFFECT\n"):format(notation.path(file.path), file.statements)
    )
    table.insert(paths, ROOT .. file.path)
    hashtab:add(file.path)
  end
  hashtab:add_files(paths)
  for index = hashtab:count() + 1, 20000 do
    hashtab:add("someProperty" .. index * 7919)
  end
  write("tablet/hashtab", hashtab:bytes())
  shell(QMLDIFF .. "hash-diffs tablet/hashtab tablet 2>log")
  local command = ("'%s/bench/library' tablet '%s' %s"):format(BUILD, ROOT, names("", middle + 1, middle + 30))
  row(
    "a tablet's start through the library: 30 small hashed diffs, 20,000 entries",
    cost(measure(3 * ROUNDS, command)[1])
  )
end

---The server's time for each change to a diff of 2,000 lines, with the tree as its root.
local function language_server()
  local blocks, lines, changes = {}, 0, 50
  for index = #corpus // 2, #corpus do
    if lines < 2000 then
      table.insert(
        blocks,
        ("AFFECT %s\n%sEND AFFECT\n"):format(notation.path(corpus[index].path), corpus[index].statements)
      )
      lines = lines + select(2, blocks[#blocks]:gsub("\n", ""))
    end
  end
  local function frame(message)
    local body = json.encode(message)
    return ("Content-Length: %d\r\n\r\n%s"):format(#body, body)
  end
  local params = { textDocument = { uri = "file:///mod.qmd" }, contentChanges = { { text = table.concat(blocks) } } }
  local start, stop = frame({ id = 1, method = "initialize" }), frame({ id = 2, method = "shutdown" })
  write("idle", start .. stop)
  write("typing", start .. frame({ method = "textDocument/didChange", params = params }):rep(changes) .. stop)
  local serve = ("%s lsp --root '%s' <"):format(QMLDIFF, ROOT)
  local results = measure(3, serve .. "typing", serve .. "idle")
  local each = (results[1].milliseconds - results[2].milliseconds) / changes
  row(("`lsp`: a change to a 2,000-line diff of %d files"):format(#blocks), ("%.0f ms"):format(each))
end

---What `run` adds to the start of a program that leaves at once.
local function run_overhead()
  write("leave.qml", "import QtQuick\nWindow {\n    Timer { interval: 1; running: true; onTriggered: Qt.quit() }\n}\n")
  write("leave.qmd", ("AFFECT %s/leave.qml TRAVERSE Window SET x TO { 2 } END AFFECT"):format(folder))
  local program = "/usr/lib/qt6/bin/qml -platform offscreen leave.qml"
  local results = measure(3 * ROUNDS, ("%s run leave.qmd -- %s"):format(QMLDIFF, program), program)
  row(
    "Qt 6's `qml` on one file, under `run`",
    ("%.0f ms, beside %.0f ms alone"):format(results[1].milliseconds, results[2].milliseconds)
  )
end

tablet()
language_server()
run_overhead()

---@param format string
---@param count integer
---@return string
local function numbered(format, count)
  local lines = {}
  for index = 1, count do
    lines[index] = format:gsub("#", index)
  end
  return table.concat(lines, "\n")
end

---@param name string
---@param members string
---@param statements string
---@return string command
local function one_object(name, members, statements)
  write(name .. ".qml", "Item {\n" .. members .. "\n}\n")
  write(name .. ".qmd", ("AFFECT /%s.qml TRAVERSE Item\n%s\nEND AFFECT"):format(name, statements))
  return ("%s apply-diffs . out %s.qmd"):format(QMLDIFF, name)
end

local GROWTH = {
  {
    "20,000 members in one object",
    function(scale)
      return one_object("members" .. scale, numbered("    property int p#: #", 20000 * scale), "REMOVE p20000")
    end,
  },
  {
    "2,000 statements on one object",
    function(scale)
      return one_object(
        "statements" .. scale,
        numbered("    p#: #", 2000 * scale),
        numbered("REPLACE p# WITH { q#: 0 }", 2000 * scale)
      )
    end,
  },
  {
    "a 1 MB function under `REPLACE`",
    function(scale)
      local body = ("        total = total + view.get(index);\n"):rep(24400 * scale)
      local replace = "REBUILD f LOCATE BEFORE ALL REPLACE { view } WITH { root.view } END REBUILD"
      return one_object("function" .. scale, "    function f() {\n" .. body .. "    }", replace)
    end,
  },
}

heading("Growth", "Once", "Ten times the size")
for _, name in ipairs({ "start-up", "tree", "hashtab" }) do
  local results = measure(3, once[name], tenfold[name])
  row(name, cost(results[1]), cost(results[2]))
end
for _, case in ipairs(GROWTH) do
  local results = measure(3, case[2](1), case[2](10))
  row(case[1], cost(results[1]), cost(results[2]))
end
