-- What the client tells of itself: its settings, its folders, and the forms of answer that it takes.
local core = require("qmldiff.core")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local positions = require("qmldiff.lsp.positions")
local sets = require("qmldiff.base.sets")

local settings = {}

---@class Client
---@field takes_snippets? boolean
---@field takes_markdown? boolean
---@field takes_nested_symbols? boolean
---@field takes_actions? boolean
---@field takes_related? boolean
---@field watches_files? boolean

---@param value any
---@param path string keys, parted by dots
---@return any
local function within(value, path)
  for key in path:gmatch("[^.]+") do
    value = type(value) == "table" and value[key] or nil
  end
  return value
end

---@param capabilities any
---@return Client
function settings.client(capabilities)
  local formats = within(capabilities, "textDocument.hover.contentFormat")
  return {
    takes_snippets = within(capabilities, "textDocument.completion.completionItem.snippetSupport"),
    takes_markdown = type(formats) == "table" and sets.of_list(formats)["markdown"],
    takes_nested_symbols = within(capabilities, "textDocument.documentSymbol.hierarchicalDocumentSymbolSupport"),
    takes_actions = within(capabilities, "textDocument.codeAction.codeActionLiteralSupport") ~= nil,
    takes_related = within(capabilities, "textDocument.publishDiagnostics.relatedInformation"),
    watches_files = within(capabilities, "workspace.didChangeWatchedFiles.dynamicRegistration"),
  }
end

---@param folders string[]
---@param event { added: { uri: string }[]?, removed: { uri: string }[]? }
---@return string[]
function settings.changed_folders(folders, event)
  local is_removed = {}
  for _, folder in ipairs(event.removed or {}) do
    is_removed[positions.path_of(folder.uri)] = true
  end
  local changed = lists.filter(folders, function(folder)
    return not is_removed[folder]
  end)
  for _, folder in ipairs(event.added or {}) do
    table.insert(changed, positions.path_of(folder.uri))
  end
  return changed
end

---@param params table of `initialize`
---@return string[]
function settings.folders(params)
  local folders = settings.changed_folders({}, { added = params.workspaceFolders })
  if not folders[1] and type(params.rootUri) == "string" then
    folders[1] = positions.path_of(params.rootUri)
  end
  return folders
end

---Takes those of the settings that are ours. The rest stay as they were.
---@param given table
---@param sent any perhaps under `qmldiff`
---@return boolean has_any
function settings.take(given, sent)
  local has_any = false
  for _, name in ipairs({ "root", "hashtab", "version", "types" }) do
    local value = within(within(sent, "qmldiff") or sent, name)
    if type(value) == "string" or name == "types" and type(value) == "table" then
      given[name], has_any = value, true
    end
  end
  return has_any
end

---@param path string
---@param folders string[]
---@return string path in the first of the folders that has it, or else in the nearest above the first
local function located(path, folders)
  if path:find("^/") then
    return path
  end
  for _, folder in ipairs(folders) do
    if core.entry_kind(files.join(folder, path)) then
      return files.join(folder, path)
    end
  end
  -- Outside a repository, Helix names no folder, and starts the server where it was started itself.
  local above = folders[1] or files.absolute(".")
  while above do
    if core.entry_kind(files.join(above, path)) then
      return files.join(above, path)
    end
    above = above:match("^(/.+)/[^/]")
  end
  return folders[1] and files.join(folders[1], path) or path
end

---@param given table
---@param defaults Settings
---@param folders string[]
---@return Settings
function settings.resolve(given, defaults, folders)
  local function is_set(value)
    return type(value) == "string" and value ~= ""
  end
  local resolved = { version = is_set(given.version) and given.version or defaults.version, types = defaults.types }
  for _, name in ipairs({ "root", "hashtab" }) do
    resolved[name] = is_set(given[name]) and located(given[name], folders) or defaults[name]
  end
  local types = lists.filter(type(given.types) == "table" and given.types or { given.types }, is_set)
  for index, path in ipairs(types) do
    types[index] = located(path, folders)
  end
  if types[1] then
    resolved.types = types
  end
  return resolved
end

return settings
