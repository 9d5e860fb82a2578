-- Diagnostics as the protocol has them, and the quick fixes for those that suggest a name.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local positions = require("qmldiff.lsp.positions")
local spelling = require("qmldiff.base.spelling")

local diagnostics = {}

local SEVERITIES = { error = 1, warning = 2 }

---@param workspace LspWorkspace
---@param place? Place
---@return { uri: string, range: LspRange }? location nil if an editor could not open it
function diagnostics.location(workspace, place)
  local name = place and place.source.name
  if not name or not (core.file_kind(name) == "file" or workspace.documents[files.absolute(name)]) then
    return nil
  end
  return { uri = workspace:uri_of(name), range = positions.range(place.source, place.at or 1) }
end

---@param workspace LspWorkspace
---@param found Diagnostic
---@return table
local function converted(workspace, found)
  local place, related = diagnostic.place(found), {}
  local message = found.message:gsub("^%(On behalf of '.-'%): ", "")
  for _, note in ipairs(found.notes) do
    local location = diagnostics.location(workspace, diagnostic.place(note))
    if location then
      table.insert(related, { location = location, message = note.message })
    else
      message = message .. "\n" .. note.message
    end
  end
  return {
    range = positions.range(place.source, place.at or 1),
    severity = SEVERITIES[found.severity],
    source = "qmldiff",
    message = message,
    relatedInformation = related,
  }
end

---A fault that lies in another file is shown at the statement that leads there too.
---@param found Diagnostic
---@param path string
---@return Diagnostic?
local function echo_in(found, path)
  for _, note in ipairs(found.notes) do
    local place = diagnostic.place(note)
    local leads_there = note.message == "loaded from here" or note.message == "this diff affects the file"
    if leads_there and files.absolute(place.source.name) == path then
      local message = ("in %s: %s"):format(found.file, found.message:gsub("^%(On behalf of '.-'%): ", ""))
      return diagnostic.new(found.severity, place, message, { diagnostic.note(diagnostic.place(found), "it is here") })
    end
  end
  return nil
end

---@param workspace LspWorkspace
---@return table<string, table[]> by_uri with a list for each open document, and for what those load
function diagnostics.all(workspace)
  local by_uri, seen = {}, {}
  local function add(found)
    local uri = found and found.file and workspace:uri_of(found.file)
    -- Running a statement and inspecting it may find one mistake in different words.
    local key = uri
      and ("%s:%s:%s:%s"):format(uri, found.line, found.column, found.severity == "error" or found.message)
    if key and not seen[key] and diagnostics.location(workspace, diagnostic.place(found)) then
      seen[key], by_uri[uri] = true, by_uri[uri] or {}
      table.insert(by_uri[uri], converted(workspace, found))
    end
  end
  for _, document in pairs(workspace.documents) do
    by_uri[document.uri] = by_uri[document.uri] or {}
    for _, found in ipairs(workspace:analysis_for(document).found) do
      add(found)
      add(echo_in(found, document.path))
    end
  end
  return by_uri
end

---The word on the diagnostic's line that the name was suggested for.
---@param place Place
---@param name string
---@return integer? from
---@return integer? stop
local function misspelt(place, name)
  local line = place.source.text:match("^[^\r\n]*", place.at)
  for _, word_pattern in ipairs({ "()([%w_./\128-\255-]+)()", "()([%w_\128-\255]+)()" }) do
    for from, word, stop in line:gmatch(word_pattern) do
      local is_path = name:find("/") and word:find("/") and word ~= name
      if is_path or spelling.suggest(word, { [name] = true }) then
        return place.at + from - 1, place.at + stop - 1
      end
    end
  end
  return nil
end

---@param found Diagnostic
---@return string[]
local function suggestions(found)
  local names = { found.message:match("write (%u+), not") }
  for _, note in ipairs({ found, table.unpack(found.notes) }) do
    for name in (note.message:match("did you mean (`.*`)%?") or ""):gmatch("`(.-)`") do
      table.insert(names, name)
    end
  end
  return names
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param params { range: LspRange }
---@return table[]
function diagnostics.quick_fixes(workspace, document, params)
  local actions, offered = {}, {}
  for _, found in ipairs(workspace:analysis_for(document).found) do
    local line = found.line and files.absolute(found.file) == document.path and found.line - 1
    local is_asked = line and line >= params.range.start.line and line <= params.range["end"].line
    for _, name in ipairs(is_asked and suggestions(found) or {}) do
      local from, stop = misspelt(diagnostic.place(found), name)
      if from and not offered[from .. name] then
        offered[from .. name] = true
        local edit = { range = positions.range(document.source, from, stop), newText = name }
        table.insert(actions, {
          title = ("Change to `%s`"):format(name),
          kind = "quickfix",
          diagnostics = { converted(workspace, found) },
          edit = { changes = { [document.uri] = { edit } } },
        })
      end
    end
  end
  return actions
end

return diagnostics
