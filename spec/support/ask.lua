-- The two ends of one question to the language server, for the transcripts.
-- `ask.lua METHOD TEXT` prints the messages that open TEXT as a.qmd and ask about the place of its `|`.
-- `ask.lua` alone reads the server's messages, and prints the answer with an item on each line.
-- For a METHOD that the server does not know, it prints the diagnostics.
package.path = arg[0]:gsub("spec/support/ask.lua$", "?.lua;") .. package.path
local json = require("dkjson")
local lsp = require("spec.support.lsp")

local function ask(method, text)
  local before = text:match("^(.-)|") or ""
  local _, line = before:gsub("\n", "")
  local position = { line = line, character = #before:match("[^\n]*$") }
  local folder = { path = os.getenv("PWD") }
  local range = { start = position, ["end"] = { line = line + 1, character = 0 } }
  for _, message in ipairs({
    { id = 0, method = "initialize", params = { capabilities = lsp.CAPABILITIES } },
    lsp.open(folder, "a.qmd", (text:gsub("|", "", 1))),
    {
      id = 1,
      method = "textDocument/" .. method,
      params = { textDocument = lsp.document(folder, "a.qmd"), position = position, range = range },
    },
    { id = 2, method = "shutdown" },
  }) do
    io.write(lsp.frame(message))
  end
end

local function shown(value)
  if type(value) ~= "table" then
    return (tostring(value):gsub("^file://.*/work/", ""):gsub("\n", "\\n"))
  elseif value.character then
    return value.line .. ":" .. value.character
  elseif value.start then
    return shown(value.start) .. "-" .. shown(value["end"])
  end
  local parts = {}
  for key, field in pairs(value) do
    table.insert(parts, (value[1] and "" or shown(key) .. "=") .. shown(field))
  end
  if not value[1] then
    table.sort(parts)
  end
  return "{" .. table.concat(parts, " ") .. "}"
end

local function print_answer()
  local heard = lsp.read(io.read("a"))
  local answer = heard.answers[1] ~= json.null and heard.answers[1] or {}
  if answer.code then
    answer = heard.diagnostics["a.qmd"]
  end
  for _, item in ipairs(answer.items or answer.contents and { answer.contents.value } or answer) do
    print(shown(item))
  end
end

if arg[1] then
  ask(arg[1], (arg[2]:gsub("\\n", "\n")))
else
  print_answer()
end
