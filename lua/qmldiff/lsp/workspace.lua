-- The open documents and the firmware, and what `check` says of each document.
local Source = require("qmldiff.base.source")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local positions = require("qmldiff.lsp.positions")
local tables = require("qmldiff.hashing.tables")
local verdicts = require("qmldiff.check.verdicts")

---@class Settings
---@field root? string
---@field hashtab? string
---@field version? string

---What the command line lends the server.
---@class Services
---@field open_root fun(path: string): Root
---@field new_engine fun(options: EngineOptions): Engine

---@class OpenDocument
---@field uri string
---@field path string absolute
---@field source Source
---@field analysis? Analysis

---@class Analysis
---@field engine Engine
---@field found Diagnostic[]
---@field reads table<string, boolean> the absolute path of each file that it has read

---@class LspWorkspace
---@field services Services
---@field documents table<string, OpenDocument> by path
---@field root? Root
---@field hashtab? Hashtab
---@field version? string
local Workspace = {}
Workspace.__index = Workspace

---@param services Services
---@return LspWorkspace
function Workspace.new(services)
  return setmetatable({ services = services, documents = {} }, Workspace)
end

---@param settings Settings
function Workspace:configure(settings)
  self.root, self.hashtab, self.version = nil, nil, settings.version
  self:forget_analyses()
  self.root = settings.root and self.services.open_root(settings.root)
  self.hashtab = tables.for_firmware(settings.hashtab and tables.open(settings.hashtab), self.root)
  self.version = settings.version or self.hashtab and self.hashtab:version()
end

---@param path? string only those that have read this file
function Workspace:forget_analyses(path)
  for _, document in pairs(self.documents) do
    if document.analysis and (not path or document.analysis.reads[path]) then
      document.analysis = nil
    end
  end
end

---@param uri string
---@return string
local function key_of(uri)
  return files.absolute(positions.path_of(uri))
end

---@param uri string
---@return OpenDocument?
function Workspace:document(uri)
  return self.documents[key_of(uri)]
end

---@param uri string
---@param text? string nil closes the document
function Workspace:set_text(uri, text)
  local path = key_of(uri)
  self.documents[path] = text and { uri = uri, path = path, source = Source.new(path, text) }
  self:forget_analyses(path)
end

---@param name string a file's
---@return string
function Workspace:uri_of(name)
  local document = self.documents[files.absolute(name)]
  return document and document.uri or positions.uri_of(name)
end

---@param document OpenDocument
---@return string[] paths the mods beside it that it requires, and then its own
local function with_required(document)
  local paths = {}
  for name in document.source.text:gmatch('%f[%w]REQUIRE%s+"?([%w_./-]+)') do
    local path = files.join(files.split(document.path), name)
    table.insert(paths, diagnostic.catch(files.read, path) and path or nil)
  end
  table.insert(paths, document.path)
  return paths
end

---@param document OpenDocument
---@return Analysis
function Workspace:analyse(document)
  if document.analysis then
    return document.analysis
  end
  local analysis = { found = {}, reads = {} }
  local options = { hashtab = self.hashtab, version = self.version, clashes_fail = true }
  function options.unsaved(name)
    local path = files.absolute(name)
    analysis.reads[path] = true
    return self.documents[path] and self.documents[path].source.text
  end
  local function report(list)
    table.move(list, 1, #list, #analysis.found + 1, analysis.found)
  end
  analysis.engine = self.services.new_engine(options)
  local _, problem = diagnostic.catch(verdicts.of, analysis.engine, with_required(document), self.root, report)
  report({ problem })
  document.analysis = analysis
  return analysis
end

---A file that an open diff loads is judged as a part of that.
---@param document OpenDocument
---@return Analysis
function Workspace:analysis_for(document)
  local best = self:analyse(document)
  for _, other in pairs(self.documents) do
    local analysis = self:analyse(other)
    if analysis.reads[document.path] and not best.reads[other.path] then
      best = analysis
    end
  end
  return best
end

return Workspace
