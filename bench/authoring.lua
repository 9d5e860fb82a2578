-- Times what an author waits for: `check`, and a keystroke in the editor.
local bench = require("bench.tools")
local json = require("qmldiff.base.json")
local printer = require("qmldiff.syntax.printer")

local QMLDIFF, ROUNDS, KEYSTROKES = bench.QMLDIFF, 15, 50

---A mod of a file with imports, whose new code has a sound name and a misspelt one.
---@param corpus CorpusFile[]
---@param prefix string
---@return string
local function small_mod(corpus, prefix)
  local file = corpus[#corpus // 4]
  local body = "TRAVERSE %s\nLOCATE AFTER ALL\nINSERT { property var mine: [objectName, mispelt] }\nEND TRAVERSE\n"
  return ("AFFECT %s\n%s%sEND AFFECT\n"):format(
    printer.word(prefix .. file.path),
    file.statements,
    body:format(file.type)
  )
end

---@param corpus CorpusFile[]
local function check(corpus)
  bench.write("small.qmd", small_mod(corpus, "/1"))
  local results =
    bench.measure(ROUNDS, QMLDIFF .. "check --root root1 small.qmd", QMLDIFF .. "check --root root10 small.qmd")
  local times = ("%.0f ms; %.0f ms on ten times the root"):format(results[1].milliseconds, results[2].milliseconds)
  bench.row("`check --root` of one mod, with a name that is nowhere", times)
end

---@param message table
---@return string
local function frame(message)
  local body = json.encode(message)
  return ("Content-Length: %d\r\n\r\n%s"):format(#body, body)
end

---Each keystroke makes another unknown name, and asks for completions.
---@param corpus CorpusFile[]
---@param root string
local function keystroke(corpus, root)
  local document, messages = { uri = "file://" .. bench.folder .. "/typed/mod.qmd" }, {}
  for index = 0, KEYSTROKES do
    local text = small_mod(corpus, ""):gsub("mispelt", "%0" .. index)
    local before = text:match("^.*mispelt%d+")
    local _, line = before:gsub("\n", "")
    local position = { line = line, character = #before:match("[^\n]*$") }
    messages[index] = frame({
      method = "textDocument/didChange",
      params = { textDocument = document, contentChanges = { { text = text } } },
    }) .. frame({
      id = 1,
      method = "textDocument/completion",
      params = { textDocument = document, position = position },
    })
  end
  local start, stop = frame({ id = 0, method = "initialize" }) .. messages[0], frame({ id = 2, method = "shutdown" })
  bench.write("idle", start .. stop)
  bench.write("typing", start .. table.concat(messages) .. stop)
  local serve = ("%s lsp --root '%s' <"):format(QMLDIFF, root)
  local results = bench.measure(5, serve .. "typing", serve .. "idle")
  local each = (results[1].milliseconds - results[2].milliseconds) / KEYSTROKES
  bench.row("`lsp`: a keystroke in new code, with its diagnostics and completions", ("%.0f ms"):format(each))
end

---@param corpus CorpusFile[]
---@param root string
return function(corpus, root)
  check(corpus)
  keystroke(corpus, root)
end
