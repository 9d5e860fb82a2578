-- Diagnostics as the protocol has them, and the quick fixes for those that suggest a name.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local positions = require("qmldiff.lsp.positions")
local printer = require("qmldiff.syntax.printer")

local diagnostics = {}

local SEVERITIES = { error = 1, warning = 2, hint = 3 }

---@param workspace LspWorkspace
---@param place? Place
---@return { uri: string, range: LspRange }? location nil if an editor could not open it
function diagnostics.location(workspace, place)
  local name = place and place.source.name
  if not (place and name) or not (core.file_kind(name) == "file" or workspace.documents[files.absolute(name)]) then
    return nil
  end
  return { uri = workspace:uri_of(name), range = positions.range(place.source, place.at or 1) }
end

---@param found Diagnostic
---@return LspRange
local function range_of(found)
  local range = diagnostic.range(found)
  local is_on_one_line = range.stop and not range.source.text:sub(range.at, range.stop - 1):find("[\r\n]")
  return positions.range(range.source, range.at or 1, is_on_one_line and range.stop or nil)
end

---@param workspace LspWorkspace
---@param found Diagnostic
---@return table
local function converted(workspace, found)
  local message, related = diagnostic.bare_message(found), {}
  for _, note in ipairs(found.notes) do
    local location = workspace.client.takes_related and diagnostics.location(workspace, diagnostic.place(note))
    if location then
      table.insert(related, { location = location, message = note.message })
    elseif note.line then
      message = ("%s\n%s:%d: %s"):format(message, note.file, note.line, note.message)
    else
      message = message .. "\n" .. note.message
    end
  end
  return {
    range = range_of(found),
    severity = SEVERITIES[found.severity],
    source = "qmldiff",
    message = message,
    relatedInformation = related[1] and related,
  }
end

---A fault that lies in another file is shown at the statement that leads there too.
---@param found Diagnostic
---@param path string
---@return Diagnostic?
local function echo_in(found, path)
  for _, note in ipairs(found.notes) do
    local place = diagnostic.place(note)
    if note.kind == "way_there" and files.absolute(place.source.name) == path then
      local message = ("in %s: %s"):format(found.file, diagnostic.bare_message(found))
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

---@param found Diagnostic
---@param document OpenDocument
---@param asked LspRange
---@return boolean
local function has_fix_in(found, document, asked)
  if not found.suggestions or files.absolute(diagnostic.range(found).source.name) ~= document.path then
    return false
  end
  local line = range_of(found).start.line
  return asked.start.line <= line and line <= asked["end"].line
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param params { range: LspRange }
---@return table[]
function diagnostics.quick_fixes(workspace, document, params)
  if not workspace.client.takes_actions then
    return {}
  end
  local actions, offered = {}, {}
  local fixable = lists.filter(workspace:analysis_for(document).found, function(found)
    return has_fix_in(found, document, params.range)
  end)
  for _, found in ipairs(fixable) do
    for _, name in ipairs(found.suggestions) do
      local key = ("%d:%d:%s"):format(found.line, found.column, name)
      if not offered[key] then
        offered[key] = true
        local edit = { range = range_of(found), newText = name:find("^/") and printer.word(name) or name }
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
