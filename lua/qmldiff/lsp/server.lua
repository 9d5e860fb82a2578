-- The language server's loop. No message ends it but `exit`, and a failure is only that message's.
local Source = require("qmldiff.base.source")
local Workspace = require("qmldiff.lsp.workspace")
local completion = require("qmldiff.lsp.completion")
local diagnostic = require("qmldiff.base.diagnostic")
local diagnostics = require("qmldiff.lsp.diagnostics")
local files = require("qmldiff.base.files")
local json = require("qmldiff.base.json")
local navigation = require("qmldiff.lsp.navigation")
local outline = require("qmldiff.lsp.outline")
local positions = require("qmldiff.lsp.positions")
local transport = require("qmldiff.lsp.transport")

local server = {}

---@class Server
---@field workspace LspWorkspace
---@field defaults Settings from the command line
---@field folder? string what the client's relative paths start from
---@field published table<string, boolean> the URIs that have been given diagnostics
---@field is_shut_down? boolean

local NOT_JSON, NO_REQUEST, UNKNOWN_METHOD, FAILED = -32700, -32600, -32601, -32603
local WHOLE_TEXTS, AS_ERROR = 1, 1

---The requests about one document, each with the capability that announces it.
local FEATURES = {
  ["textDocument/completion"] = { completion.at, "completionProvider", { triggerCharacters = { " ", ">", "/", "#" } } },
  ["textDocument/hover"] = { navigation.hover, "hoverProvider" },
  ["textDocument/definition"] = { navigation.definition, "definitionProvider" },
  ["textDocument/codeAction"] = { diagnostics.quick_fixes, "codeActionProvider" },
  ["textDocument/documentSymbol"] = { outline.symbols, "documentSymbolProvider" },
  ["textDocument/foldingRange"] = { outline.folds, "foldingRangeProvider" },
  ["textDocument/inlayHint"] = { outline.hints, "inlayHintProvider" },
}

---@param message string
local function show_error(message)
  transport.write({ method = "window/showMessage", params = { type = AS_ERROR, message = "qmldiff: " .. message } })
end

---@param self Server
local function publish(self)
  local by_uri = diagnostics.all(self.workspace)
  for uri in pairs(self.published) do
    by_uri[uri] = by_uri[uri] or {}
  end
  for uri, list in pairs(by_uri) do
    self.published[uri] = (list[1] or self.workspace:document(uri)) and true or nil
    transport.write({ method = "textDocument/publishDiagnostics", params = { uri = uri, diagnostics = list } })
  end
end

---@param self Server
---@param given any the client's settings, perhaps under `qmldiff`
local function configure(self, given)
  given = type(given) == "table" and (given.qmldiff or given) or {}
  local settings = {}
  for _, name in ipairs({ "root", "hashtab", "version" }) do
    local value = type(given[name]) == "string" and given[name] ~= "" and given[name]
    if value and name ~= "version" and self.folder and not value:find("^/") then
      value = files.join(self.folder, value)
    end
    settings[name] = value or self.defaults[name]
  end
  local _, problem = diagnostic.catch(self.workspace.configure, self.workspace, settings)
  if problem then
    show_error((problem.file and problem.file .. ": " or "") .. problem.message)
  end
end

---@type table<string, fun(self: Server, params: table): any>
local METHODS = {}

function METHODS.initialize(self, params)
  self.folder = type(params.rootUri) == "string" and positions.path_of(params.rootUri) or nil
  configure(self, params.initializationOptions)
  local capabilities = { textDocumentSync = { openClose = true, change = WHOLE_TEXTS, save = true } }
  for _, feature in pairs(FEATURES) do
    capabilities[feature[2]] = feature[3] or true
  end
  return { capabilities = capabilities, serverInfo = { name = "qmldiff", version = require("qmldiff.base.version") } }
end

function METHODS.shutdown(self)
  self.is_shut_down = true
end

METHODS["workspace/didChangeConfiguration"] = function(self, params)
  if type(params.settings) == "table" and next(params.settings) then
    configure(self, params.settings)
    publish(self)
  end
end

METHODS["textDocument/didOpen"] = function(self, params)
  self.workspace:set_text(params.textDocument.uri, params.textDocument.text .. "")
  publish(self)
end

METHODS["textDocument/didChange"] = function(self, params)
  local document = self.workspace:document(params.textDocument.uri)
  local source = document and document.source or Source.new("")
  for _, change in ipairs(params.contentChanges) do
    local before, after = "", ""
    if change.range then
      before = source.text:sub(1, positions.in_text(source, change.range.start) - 1)
      after = source.text:sub(positions.in_text(source, change.range["end"]))
    end
    source = Source.new("", before .. change.text .. after)
  end
  self.workspace:set_text(params.textDocument.uri, source.text)
  publish(self)
end

METHODS["textDocument/didClose"] = function(self, params)
  self.workspace:set_text(params.textDocument.uri, nil)
  publish(self)
end

METHODS["textDocument/didSave"] = function(self)
  self.workspace:forget_analyses()
  publish(self)
end

METHODS["workspace/didChangeWatchedFiles"] = METHODS["textDocument/didSave"]

for method, feature in pairs(FEATURES) do
  METHODS[method] = function(self, params)
    local document = self.workspace:document(params.textDocument.uri)
    return document and feature[1](self.workspace, document, params)
  end
end

---@param id any
---@param code integer
---@param message string
local function refuse(id, code, message)
  transport.write({ id = id or json.null, error = { code = code, message = message } })
end

---@param self Server
---@param message table
local function handle(self, message)
  local method, id = METHODS[message.method], message.id
  if not method then
    return id and message.method and refuse(id, UNKNOWN_METHOD, "unknown method " .. tostring(message.method))
  end
  local finished, result = pcall(method, self, message.params or {})
  if id and finished then
    transport.write({ id = id, result = result or json.null })
  elseif id then
    refuse(id, FAILED, "this request could not be answered: " .. tostring(result))
  elseif not finished then
    show_error(("%s could not be handled: %s"):format(message.method, result))
  end
end

---@param defaults Settings
---@param services Services
---@return boolean was_shut_down before it ended
function server.run(defaults, services)
  local self = { workspace = Workspace.new(services), defaults = defaults, published = {} }
  while true do
    local has_more, message = transport.read()
    if not has_more or type(message) == "table" and message.method == "exit" then
      return self.is_shut_down == true
    elseif type(message) ~= "table" then
      refuse(nil, message == nil and NOT_JSON or NO_REQUEST, "this message is not a JSON object")
    elseif not pcall(handle, self, message) then
      refuse(nil, NO_REQUEST, "this message cannot be answered")
    end
  end
end

return server
