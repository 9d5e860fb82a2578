-- Hover and go to definition: what the text at a place stands for.
local FORM_OF = require("qmldiff.syntax.statements").FORM_OF
local Probe = require("qmldiff.lsp.probe")
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local diagnostics = require("qmldiff.lsp.diagnostics")
local files = require("qmldiff.base.files")
local hashes = require("qmldiff.lsp.hashes")
local lists = require("qmldiff.base.lists")
local new_code = require("qmldiff.lsp.new_code")
local outline = require("qmldiff.lsp.outline")
local positions = require("qmldiff.lsp.positions")
local searching = require("qmldiff.engine.selecting.stream_search")
local selection = require("qmldiff.engine.selecting.selection")
local stacking = require("qmldiff.engine.running.stacking")
local statements = require("qmldiff.syntax.statements")
local walk = require("qmldiff.syntax.walk")

local navigation = {}

---@alias Referent { place: Place?, code: string?, help: string? }

local MOST_MATCHES, MOST_LINES = 5, 15

---@param frame Frame
---@param statement Statement
---@param at integer
---@return Referent[]
local function selected(frame, statement, at)
  local referents = {}
  local steps = lists.filter(statement.tree, function(step)
    return step == statement.tree[1] or step.at <= at
  end)
  local purpose = #steps < #statement.tree and "enter" or FORM_OF[statement.op].purpose
  for index, node in ipairs(selection.select(frame.target, frame.roots, steps, purpose, MOST_MATCHES)) do
    referents[index] = { place = frame.target:place(node), code = node:indentation() .. node:text() }
  end
  return referents
end

---@param state StreamState
---@param statement Statement
---@return Referent[]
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
  local rest = state.tokens:text(found[2], state.tokens:count())
  local line = before:sub(-200):match("[^\r\n]*$") .. code .. rest:match("[^\r\n]*")
  return { { place = { source = start.source, at = nearest or start.at }, code = line } }
end

---@param catalog Catalog
---@param name string
---@return Referent[]
local function fillings_of_slot(catalog, name)
  local referents = {}
  for index, block in ipairs(catalog.slots[name] or {}) do
    referents[index] = { place = block }
  end
  return referents
end

---@param catalog Catalog
---@param name string
---@return Referent[]
local function reads_of_slot(catalog, name)
  local referents = {}
  for _, mod in ipairs(catalog.mods) do
    walk.slot_reads(mod.items, function(read, place)
      if read == name then
        table.insert(referents, { place = place })
      end
    end)
  end
  return referents
end

---@param name string
---@return Referent[]
local function whole_file(name)
  return { { place = { source = Source.new(name), at = 1 } } }
end

---@param probe Probe
---@param place Place in the file as the probe has patched it
---@param spot Spot
---@return Place? place in the firmware, or in the mod that has written it; nil if that is the code at the spot
local function unpatched(probe, place, spot)
  local file = spot.file
  if place.source ~= file.source then
    return place
  elseif not (probe.frame or probe.state.node) then
    -- A whole file has no nodes to go by, so the declaration's line is looked for in the file as it is stored.
    local _, start = place.source:line_at(assert(place.at))
    local at = probe.target.source.text:find(
      place.source.text:sub(start, place.at) .. place.source.text:match("^[%w_$]*", place.at + 1),
      1,
      true
    )
    return { source = probe.target.source, at = at and at + place.at - start or 1 }
  end
  local edited = probe.target:root():descendants()
  for index, node in ipairs(file:nodes()) do
    if node:source_position() == place.at then
      local is_typed = spot.was_there and not spot.was_there[edited[index]]
      return not is_typed and probe.target:place(edited[index]) or nil
    end
  end
  return place
end

---@param workspace LspWorkspace
---@param probe Probe
---@param statement Statement
---@param at integer in its block
---@return Referent[]
local function named(workspace, probe, statement, at)
  local text, hash = statement.source.text, hashes.around(statement.source, at)
  local stop = hash and hash.stop or text:match("^[%w_$]*()", at)
  local typed = text:sub((core.block_extent(statement.block)), stop - 1)
  local spot = new_code.spot(probe, typed, workspace.hashtab, statement)
  local meaning = spot and new_code.meanings(spot)[spot.word]
  if not (spot and meaning) then
    return {}
  end
  local place, type = meaning.place, meaning.type
  if not place and type and type.path then
    place = { source = Source.new((type.shelf.root:contents(type.path))), at = 1 }
  end
  place = place and (unpatched(probe, place, spot) or probe.reader or statement)
  return { { place = place, code = new_code.describe(spot.word, meaning) } }
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param statement Statement
---@param at integer
---@return Referent[]?
local function in_diffs(workspace, document, statement, at)
  local catalog, folder = workspace:analysis_for(document).engine:catalog(), files.split(document.path)
  local block = statement.block
  if block and block.from <= at then
    for _, marker in ipairs(block.markers or {}) do
      if marker.slot and marker.at <= at and at < core.block_position(block, marker.to) then
        return fillings_of_slot(catalog, marker.slot)
      end
    end
    return block.file and whole_file(files.join(folder, block.file))
  end
  local template = catalog.templates[statement.template or statement.parent]
  local is_on_operand = statement.operand_at and at >= statement.operand_at
  if template and is_on_operand then
    return { { place = template, code = template.block.text } }
  elseif statement.op == "slot" then
    return reads_of_slot(catalog, statement.name)
  elseif statement.slot and is_on_operand then
    return fillings_of_slot(catalog, statement.slot)
  elseif statements.affects_file(statement) then
    local path = workspace.names and statement.path and files.within_root(statement.path)
    return path and whole_file((workspace.names.shelf.root:read(path))) or {}
  end
  return statement.path and whole_file(files.join(folder, statement.path))
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param at integer
---@return Referent[]
local function referents_at(workspace, document, at)
  local around = walk.around(outline.statements(workspace, document), at)
  local statement = around[#around]
  if not statement or at > statement.stop then
    return {}
  elseif at < statement.at + #FORM_OF[statement.op].words then
    return { { help = FORM_OF[statement.op].help } }
  end
  local found = in_diffs(workspace, document, statement, at)
  if found then
    return found
  end
  local probe <close> = Probe.at(workspace, document, statement.at)
  if statement.block and statement.block.from <= at then
    return named(workspace, probe, statement, at)
  end
  for _, test in ipairs(statement.tests or {}) do
    if test.at <= at and at <= test.stop then
      if test.kind == "SLOT" then
        return fillings_of_slot(workspace:analysis_for(document).engine:catalog(), test.name)
      end
      statement = setmetatable({ tree = test.tree, pattern = test.pattern }, { __index = statement })
    end
  end
  local member = probe.frame and statement.name and stacking.member(probe.frame.roots[1], statement.name)
  if member then
    return { { place = probe.frame.target:place(member), code = member:indentation() .. member:text() } }
  elseif probe.frame and statement.tree then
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
  for _, referent in ipairs(diagnostic.catch(referents_at, workspace, document, at) or {}) do
    table.insert(locations, (diagnostics.location(workspace, referent.place)))
  end
  return locations
end

---@param code string
---@param as_markdown? boolean
---@return string
local function shown(code, as_markdown)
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
  local text = table.concat(lines, "\n")
  return as_markdown and ("%sqml\n%s\n%s"):format(fence, text, fence) or text
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param params { position: LspPosition }
---@return table?
function navigation.hover(workspace, document, params)
  local at, as_markdown = positions.in_text(document.source, params.position), workspace.client.takes_markdown
  local hash, parts = hashes.around(document.source, at), {}
  if hash then
    local text = hashes.text_of(hash, document.source, workspace.hashtab)
    parts[1] = text and shown(text, as_markdown) or "The hashtab does not have this hash."
  end
  for _, referent in ipairs(diagnostic.catch(referents_at, workspace, document, at) or {}) do
    if referent.help then
      table.insert(parts, referent.help)
    elseif referent.code then
      local note = diagnostic.note(referent.place, "")
      local where = note.file and ("\n%s:%d"):format(files.name_of(note.file), note.line or 1) or ""
      table.insert(parts, shown(referent.code, as_markdown) .. where)
    end
  end
  if not parts[1] then
    return nil
  end
  return { contents = { kind = as_markdown and "markdown" or "plaintext", value = table.concat(parts, "\n\n") } }
end

return navigation
