-- Hover and go to definition: what the text at a place stands for.
local Catalog = require("qmldiff.engine.loading.catalog")
local Probe = require("qmldiff.lsp.probe")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local diagnostics = require("qmldiff.lsp.diagnostics")
local files = require("qmldiff.base.files")
local outline = require("qmldiff.lsp.outline")
local positions = require("qmldiff.lsp.positions")
local searching = require("qmldiff.engine.selecting.stream_search")
local selection = require("qmldiff.engine.selecting.selection")

local navigation = {}

---@alias Meaning { place: Place, code: string? }

local PURPOSES = { traverse = "enter", retype = "enter", remove = "remove", replicate = "copy", move = "copy" }
local MOST_MATCHES, MOST_LINES = 5, 15

---@param body Statement[]
---@param at integer
---@return Statement?
local function statement_at(body, at)
  local found
  for _, statement in ipairs(body) do
    if statement.at <= at then
      found = statement
    end
  end
  if found and found.closed_at and at >= found.closed_at then
    return nil
  end
  return found and statement_at(found.body or {}, at) or found
end

---@param frame Frame
---@param statement Statement
---@param at integer
---@return Meaning[]
local function selected(frame, statement, at)
  local steps, meanings = {}, {}
  for index, step in ipairs(statement.tree) do
    steps[index] = (index == 1 or step.at <= at) and step or nil
  end
  local purpose = #steps < #statement.tree and "enter" or PURPOSES[statement.op] or "member"
  for index, node in ipairs(selection.select(frame.target, frame.roots, steps, purpose, MOST_MATCHES)) do
    meanings[index] = { place = frame.target:place(node), code = node:indentation() .. node:text() }
  end
  return meanings
end

---@param state StreamState
---@param statement Statement
---@return Meaning[]
local function matched(state, statement)
  local finder = searching.prepare(state, statement, statement.pattern)
  local found = searching.search(state, statement, finder, searching.ahead(state))
  if not found[1] then
    return {}
  end
  local start = state.node and state.target:place(state.node) or { source = state.target.source, at = 1 }
  local code, before = state.tokens:text(found[1], found[2]), state.prefix .. state.tokens:text(0, found[1])
  -- Earlier statements may have shifted the code, so the nearest such text in the file is taken.
  local text, expected, nearest = start.source.text, (start.at or 1) + #before, nil
  local occurrence = text:find(code, start.at or 1, true)
  while occurrence and not (nearest and math.abs(nearest - expected) <= math.abs(occurrence - expected)) do
    nearest, occurrence = occurrence, text:find(code, occurrence + 1, true)
  end
  local line = before:sub(-200):match("[^\r\n]*$")
    .. code
    .. state.tokens:text(found[2], state.tokens:count()):match("[^\r\n]*")
  return { { place = { source = start.source, at = nearest or start.at }, code = line } }
end

---From a read of a slot to what fills it, and from there to its reads.
---@param catalog Catalog
---@param name string
---@param is_filling boolean
---@return Meaning[]
local function slot_places(catalog, name, is_filling)
  local meanings = {}
  for index, block in ipairs(not is_filling and catalog.slots[name] or {}) do
    meanings[index] = { place = block }
  end
  for _, mod in ipairs(is_filling and catalog.mods or {}) do
    Catalog.each_read(mod.items, function(read, place)
      table.insert(meanings, read == name and { place = place } or nil)
    end)
  end
  return meanings
end

---@param name? string
---@return Meaning[]
local function whole_file(name)
  return { name and { place = { source = Source.new(name), at = 1 } } or nil }
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param at integer
---@return Meaning[]
local function meanings_at(workspace, document, at)
  local statement, text = statement_at(outline.statements(workspace, document), at), document.source.text
  local catalog, folder = workspace:analysis_for(document).engine:catalog(), files.split(document.path)
  if not statement then
    return {}
  end
  local block = statement.block and statement.block.at <= at and statement.block
  for _, marker in ipairs(block and block.markers or {}) do
    if marker.slot and marker.at <= at and at < text:match("}~()", marker.at) then
      return slot_places(catalog, marker.slot, false)
    end
  end
  local template = not block and catalog.templates[statement.template or statement.parent]
  if block then
    return whole_file(block.file and files.join(folder, block.file))
  elseif template then
    return { { place = template, code = template.block.text } }
  elseif statement.op == "slot" or statement.slot and text:sub(statement.at, at + #"SLOT"):find("SLOT") then
    return slot_places(catalog, statement.slot or statement.name, statement.op == "slot")
  elseif statement.path and statement.op:find("^affect") then
    local path = workspace.root and files.within_root(statement.path)
    return whole_file(path and workspace.root:read(path))
  elseif statement.path then
    return whole_file(files.join(folder, statement.path))
  end
  local probe <close> = Probe.at(workspace, document, statement.at)
  if probe.frame and statement.tree then
    return selected(probe.frame, statement, at)
  end
  return probe.state and statement.pattern and matched(probe.state, statement) or {}
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param params { position: LspPosition }
---@return table[]
function navigation.definition(workspace, document, params)
  local at, locations = positions.in_text(document.source, params.position), {}
  for _, meaning in ipairs(diagnostic.catch(meanings_at, workspace, document, at) or {}) do
    table.insert(locations, (diagnostics.location(workspace, meaning.place)))
  end
  return locations
end

---@param code string
---@return string markdown
local function fenced(code)
  local lines, fence = {}, "```"
  for line in (core.reindent("\n" .. code, "")):gmatch("[^\r\n]+") do
    if #lines == MOST_LINES then
      table.insert(lines, "...")
      break
    end
    table.insert(lines, line)
  end
  while code:find(fence, 1, true) do
    fence = fence .. "`"
  end
  return ("%sqml\n%s\n%s"):format(fence, table.concat(lines, "\n"), fence)
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param params { position: LspPosition }
---@return table?
function navigation.hover(workspace, document, params)
  local at, parts = positions.in_text(document.source, params.position), {}
  for _, hash in ipairs(outline.hashes(workspace, document.source.text, at - 500, at)) do
    if hash.from <= at and at < hash.stop then
      table.insert(parts, hash.text and fenced(hash.text) or "The hashtab does not have this hash.")
    end
  end
  for _, meaning in ipairs(diagnostic.catch(meanings_at, workspace, document, at) or {}) do
    if meaning.code then
      local note = diagnostic.note(meaning.place, "")
      table.insert(parts, ("%s\n%s:%s"):format(fenced(meaning.code), select(2, files.split(note.file)), note.line or 1))
    end
  end
  return parts[1] and { contents = { kind = "markdown", value = table.concat(parts, "\n\n") } }
end

return navigation
