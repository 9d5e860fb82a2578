-- The language server's loop. Only `exit` or the client's end ends it, and a failure is only that message's.
local Source = require("qmldiff.base.source")
local Workspace = require("qmldiff.lsp.workspace")
local completion = require("qmldiff.lsp.completion")
local desktop = require("qmldiff.desktop")
local diagnostic = require("qmldiff.base.diagnostic")
local diagnostics = require("qmldiff.lsp.diagnostics")
local files = require("qmldiff.base.files")
local hashes = require("qmldiff.lsp.hashes")
local json = require("qmldiff.base.json")
local navigation = require("qmldiff.lsp.navigation")
local outline = require("qmldiff.lsp.outline")
local positions = require("qmldiff.lsp.positions")
local settings = require("qmldiff.lsp.settings")
local transport = require("qmldiff.lsp.transport")
local version = require("qmldiff.base.version")

local server = {}

---@class Server
---@field workspace LspWorkspace
---@field defaults Settings from the command line
---@field given table the client's settings so far
---@field folders string[] what its relative paths start from
---@field published table<string, boolean> the URIs that have been given diagnostics
---@field state "new"|"running"|"shut down"
---@field client_process? integer

local NOT_JSON, NO_REQUEST, UNKNOWN_METHOD, FAILED, NOT_INITIALIZED = -32700, -32600, -32601, -32603, -32002
local WHOLE_TEXTS, AS_ERROR = 1, 1

---The requests about one document, each with the capability that announces it.
local FEATURES = {
  ["textDocument/completion"] = {
    completion.at,
    "completionProvider",
    { triggerCharacters = { " ", ">", "/", "#", "." } },
  },
  ["textDocument/hover"] = { navigation.hover, "hoverProvider" },
  ["textDocument/definition"] = { navigation.definition, "definitionProvider" },
  ["textDocument/codeAction"] = { diagnostics.quick_fixes, "codeActionProvider" },
  ["textDocument/documentSymbol"] = { outline.symbols, "documentSymbolProvider" },
  ["textDocument/foldingRange"] = { outline.folds, "foldingRangeProvider" },
  ["textDocument/inlayHint"] = { hashes.hints, "inlayHintProvider" },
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
local function configure(self)
  for _, problem in ipairs(self.workspace:configure(settings.resolve(self.given, self.defaults, self.folders))) do
    show_error((problem.file and problem.file .. ": " or "") .. problem.message)
  end
end

---@type table<string, fun(self: Server, params: table): any>
local METHODS = {}

function METHODS.initialize(session, params)
  session.state, session.folders, session.workspace.client =
    "running", settings.folders(params), settings.client(params.capabilities)
  local process = math.tointeger(params.processId)
  -- In a container, the number may be that of no process here.
  session.client_process = process and desktop.is_running(process) and process or nil
  settings.take(session.given, params.initializationOptions)
  configure(session)
  local capabilities = {
    textDocumentSync = { openClose = true, change = WHOLE_TEXTS, save = true },
    workspace = { workspaceFolders = { supported = true, changeNotifications = true } },
  }
  for _, feature in pairs(FEATURES) do
    capabilities[feature[2]] = feature[3] or true
  end
  return { capabilities = capabilities, serverInfo = { name = "qmldiff", version = version } }
end

function METHODS.initialized(session)
  if session.workspace.client.watches_files then
    local options = { watchers = { { globPattern = "**/*" } } }
    local registration = { id = "files", method = "workspace/didChangeWatchedFiles", registerOptions = options }
    transport.write({
      id = "watch",
      method = "client/registerCapability",
      params = { registrations = { registration } },
    })
  end
end

function METHODS.shutdown(session)
  session.state = "shut down"
end

METHODS["workspace/didChangeConfiguration"] = function(session, params)
  if settings.take(session.given, params.settings) then
    configure(session)
    publish(session)
  end
end

METHODS["workspace/didChangeWorkspaceFolders"] = function(session, params)
  session.folders = settings.changed_folders(session.folders, params.event)
  configure(session)
  publish(session)
end

METHODS["textDocument/didOpen"] = function(session, params)
  session.workspace:set_text(params.textDocument.uri, params.textDocument.text .. "")
  publish(session)
end

METHODS["textDocument/didChange"] = function(session, params)
  local document = session.workspace:document(params.textDocument.uri)
  local source = document and document.source or Source.new("")
  for _, change in ipairs(params.contentChanges) do
    local before, after = "", ""
    if change.range then
      before = source.text:sub(1, positions.in_text(source, change.range.start) - 1)
      after = source.text:sub(positions.in_text(source, change.range["end"]))
    end
    source = Source.new("", before .. change.text .. after)
  end
  session.workspace:set_text(params.textDocument.uri, source.text)
  publish(session)
end

METHODS["textDocument/didClose"] = function(session, params)
  session.workspace:set_text(params.textDocument.uri, nil)
  publish(session)
end

-- Not every client watches files, so a save looks at them again too.
METHODS["textDocument/didSave"] = function(session)
  diagnostic.problem_of(session.workspace.reopen_root, session.workspace)
  publish(session)
end

METHODS["workspace/didChangeWatchedFiles"] = function(session, params)
  local present = session.workspace.settings
  for _, change in ipairs(params.changes or {}) do
    local path = files.absolute(positions.path_of(change.uri)) .. "/"
    for _, input in pairs({ present.root, present.hashtab }) do
      if path:find(files.absolute(input) .. "/", 1, true) == 1 then
        session.workspace:configure(present)
        return publish(session)
      end
    end
  end
  METHODS["textDocument/didSave"](session, params)
end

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
---@param method any
---@return integer? code
---@return string? reason why it cannot be answered now
local function objection(self, method)
  if self.state == "new" and method ~= "initialize" then
    return NOT_INITIALIZED, "the server is not initialized"
  elseif self.state == "shut down" or self.state == "running" and method == "initialize" then
    return NO_REQUEST, "the server is " .. self.state
  elseif not METHODS[method] then
    return UNKNOWN_METHOD, "unknown method " .. tostring(method)
  end
  return nil, nil
end

---@param self Server
---@param message table
local function handle(self, message)
  local id, code, reason = message.id, objection(self, message.method)
  if code then
    return id and message.method and refuse(id, code, assert(reason))
  end
  local finished, result = pcall(METHODS[message.method], self, message.params or {})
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
  local self = {
    workspace = Workspace.new(services),
    defaults = defaults,
    given = {},
    folders = {},
    published = {},
    state = "new",
  }
  while true do
    local has_more, message = transport.read(self.client_process)
    if not has_more or type(message) == "table" and message.method == "exit" then
      return self.state == "shut down"
    elseif type(message) ~= "table" then
      refuse(nil, message == nil and NOT_JSON or NO_REQUEST, "this message is not a JSON object")
    elseif not pcall(handle, self, message) then
      refuse(nil, NO_REQUEST, "this message cannot be answered")
    end
  end
end

return server
