-- The open documents and the firmware, and what `check` says of each document.
local Brought = require("qmldiff.names.brought")
local Names = require("qmldiff.names")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local positions = require("qmldiff.lsp.positions")
local required = require("qmldiff.check.required")
local tables = require("qmldiff.hashing.tables")
local type_sources = require("qmldiff.names.type_sources")
local verdicts = require("qmldiff.check.verdicts")

---@class Settings
---@field root? string
---@field hashtab? string
---@field version? string
---@field types? string[]

---What the command line lends the server.
---@class Services
---@field open_root fun(path: string): Root
---@field new_engine fun(options: EngineOptions): Engine

---@class OpenDocument
---@field uri string
---@field path string absolute
---@field source Source

---@class Analysis
---@field engine Engine
---@field names? Names of the root, with the files that the mods bring
---@field found Diagnostic[]
---@field reads table<string, boolean> the absolute path of each file that it has read

---@class LspWorkspace
---@field services Services
---@field client Client
---@field documents table<string, OpenDocument> by path
---@field settings Settings
---@field names? Names
---@field hashtab? Hashtab
---@field version? string
---@field package analyses table<string, Analysis> by the path of a top-level diff
---@field package brought table<string, { names: Names, contents: string }> for each top-level diff
---@field package tops table<string, string> for each document, the diff that loads it, or its own path
local Workspace = {}
Workspace.__index = Workspace

-- A part's loader is looked for in its folder, and so far above it.
local MOST_FOLDERS_UP, MOST_LOADERS = 3, 10

---@param services Services
---@return LspWorkspace
function Workspace.new(services)
  return setmetatable(
    { services = services, client = {}, documents = {}, settings = {}, analyses = {}, tops = {} },
    Workspace
  )
end

---Lists and reads the firmware's files anew, when they are next needed.
function Workspace:reopen_root()
  self.names, self.analyses, self.tops, self.brought = nil, {}, {}, {}
  if self.settings.root then
    local root = self.services.open_root(self.settings.root)
    self.names = Names.new(root, type_sources.of(root, self.settings.types or {}))
  end
end

---@param settings Settings
---@return Diagnostic[] problems each of which costs only its own setting
function Workspace:configure(settings)
  self.settings = settings
  local problems = { diagnostic.problem_of(self.reopen_root, self) }
  local hashtab, problem
  if settings.hashtab then
    hashtab, problem = diagnostic.catch(tables.open, settings.hashtab)
    table.insert(problems, problem)
  end
  self.hashtab = tables.for_firmware(hashtab, self.names and self.names.shelf.root)
  self.version = settings.version or self.hashtab and self.hashtab:version()
  return problems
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
  if not (text and self.documents[path]) then
    self.tops = {}
  end
  self.documents[path] = text and { uri = uri, path = path, source = Source.new(path, text) }
  for top, analysis in pairs(self.analyses) do
    if analysis.reads[path] then
      self.analyses[top] = nil
    end
  end
end

---@param name string a file's
---@return string
function Workspace:uri_of(name)
  local document = self.documents[files.absolute(name)]
  return document and document.uri or positions.uri_of(name)
end

---@param reads table<string, boolean> gets each diff that the engine reads
---@return Engine
function Workspace:new_engine(reads)
  local options = { hashtab = self.hashtab, version = self.version, clashes_fail = true }
  function options.unsaved(name)
    local path = files.absolute(name)
    reads[path] = true
    return self.documents[path] and self.documents[path].source.text
  end
  return self.services.new_engine(options)
end

---@param path string
---@return string? loader a diff near it that loads it
function Workspace:loader_of(path)
  local folder, name = files.split(path)
  for _ = 0, MOST_FOLDERS_UP do
    if folder == "" then
      break
    end
    for _, other in ipairs(diagnostic.catch(files.diffs, folder) or {}) do
      local open, reads = self.documents[other], {}
      local text = open and open.source.text or core.read_file(other) or ""
      if other ~= path and (text:find(name, 1, true) or text:find("BRING", 1, true)) then
        self:new_engine(reads):read(other)
      end
      if reads[path] then
        return other
      end
    end
    folder = files.split((folder:gsub("/$", "")))
  end
  return nil
end

---@param path string
---@return string top the diff that loads it, directly or not
function Workspace:top_of(path)
  if not self.tops[path] then
    local top = path
    for _ = 1, MOST_LOADERS do
      local loader = self:loader_of(top)
      if not loader or loader == path then
        break
      end
      top = loader
    end
    self.tops[path] = top
  end
  return self.tops[path]
end

---What has been read of the root is kept from one keystroke to the next, as long as the brought files stay the same.
---@param top string
---@param catalog Catalog
---@return Names names of the root, with the files that the mods bring
function Workspace:names_for(top, catalog)
  local names = assert(self.names)
  local contents = table.concat(lists.map(catalog.brought_paths, function(path)
    return path .. " " .. core.hash(assert(catalog:brought(path)).file.text)
  end))
  if contents == "" then
    return names
  elseif not (self.brought[top] and self.brought[top].contents == contents) then
    local root = Brought.over(names.shelf.root, catalog)
    self.brought[top] =
      { names = Names.new(root, type_sources.of(root, self.settings.types or {})), contents = contents }
  end
  return self.brought[top].names
end

---@param top string
---@return Analysis
function Workspace:analyse(top)
  if not self.analyses[top] then
    local analysis = { found = {}, reads = { [top] = true } }
    local function report(list)
      lists.append(analysis.found, list)
    end
    local function names_of(catalog)
      analysis.names = self:names_for(top, catalog)
      return analysis.names
    end
    analysis.engine, analysis.names = self:new_engine(analysis.reads), self.names
    report({
      diagnostic.problem_of(function()
        local paths = required.load_order(self:new_engine({}), { top }).paths
        report((verdicts.of(analysis.engine, paths, self.names and names_of, { names_past_failures = true })))
      end),
    })
    self.analyses[top] = analysis
  end
  return self.analyses[top]
end

---A part is judged with the mod that loads it.
---@param document OpenDocument
---@return Analysis
function Workspace:analysis_for(document)
  local analysis = self:analyse(self:top_of(document.path))
  return analysis.reads[document.path] and analysis or self:analyse(document.path)
end

return Workspace
