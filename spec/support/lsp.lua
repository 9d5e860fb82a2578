-- A client of the language server. It sends all its messages at once, and then reads all the answers.
local json = require("dkjson")

local lsp = {}

lsp.CAPABILITIES = {
  textDocument = {
    completion = { completionItem = { snippetSupport = true } },
    hover = { contentFormat = { "markdown" } },
    documentSymbol = { hierarchicalDocumentSymbolSupport = true },
    codeAction = { codeActionLiteralSupport = { codeActionKind = { valueSet = { "quickfix" } } } },
    publishDiagnostics = { relatedInformation = true },
  },
}

function lsp.frame(message)
  local body = type(message) == "string" and message or json.encode(message)
  return ("Content-Length: %d\r\n\r\n%s"):format(#body, body)
end

function lsp.document(space, name, text)
  return { uri = "file://" .. space.path .. "/" .. name, text = text }
end

function lsp.open(space, name, text)
  return { method = "textDocument/didOpen", params = { textDocument = lsp.document(space, name, text) } }
end

---@return table heard `answers` by id, the last `diagnostics` by file, `published` as a count, and what was `shown`
function lsp.read(output)
  local heard, at = { answers = {}, diagnostics = {}, shown = {}, requests = {}, published = 0 }, 1
  while at <= #output do
    local length, start = output:match("^Content%-Length: (%d+)\r\n\r\n()", at)
    local message = assert(json.decode(output:sub(start, start + length - 1), 1, json.null))
    at = start + length
    if message.method == "textDocument/publishDiagnostics" then
      heard.diagnostics[message.params.uri:match("[^/]*$")] = message.params.diagnostics
      heard.published = heard.published + 1
    elseif message.method == "window/showMessage" then
      table.insert(heard.shown, message.params.message)
    elseif message.method then
      table.insert(heard.requests, message.method)
    else
      heard.answers[message.id] = message.result or message.error
    end
  end
  return heard
end

---A whole session. `start` has more parameters of `initialize`, and `folder` is where the server starts.
function lsp.converse(space, messages, start, options, folder)
  start = start or {}
  start.capabilities, start.rootUri = start.capabilities or lsp.CAPABILITIES, "file://" .. space.path
  local input = { lsp.frame({ id = 0, method = "initialize", params = start }) }
  for _, message in ipairs(messages) do
    table.insert(input, lsp.frame(message))
  end
  space:write(
    "input",
    table.concat(input) .. lsp.frame({ id = "end", method = "shutdown" }) .. lsp.frame({ method = "exit" })
  )
  local command = ("(cd %s && qmldiff lsp %s) <input"):format(folder or ".", options or "--types qt --root qml")
  return lsp.read((space:run(command)))
end

---The text after an edit. It is ASCII.
function lsp.edited(text, edit)
  local function offset(position)
    return #text:match(("[^\n]*\n"):rep(position.line)) + position.character
  end
  return text:sub(1, offset(edit.range.start)) .. edit.newText .. text:sub(offset(edit.range["end"]) + 1)
end

return lsp
