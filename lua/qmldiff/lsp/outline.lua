-- What an editor shows beside a diff's text: its symbols, its folds, and the words behind its hashes.
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diff = require("qmldiff.syntax.diff")
local positions = require("qmldiff.lsp.positions")
local selector_text = require("qmldiff.syntax.selector_text")

local outline = {}

local KINDS = { affect = 1, affect_rebuild = 1, template = 5, rebuild = 6, redefine = 6, slot = 13, traverse = 19 }
local OTHER_BLOCK = 3

---All of a document's statements, with every branch.
---@param workspace LspWorkspace
---@param document OpenDocument
---@return Statement[]
function outline.statements(workspace, document)
  local source, mods = Source.new(document.path, document.source.text), workspace:analysis_for(document).engine.mods
  source.mod = mods[#mods]
  local parser = diff.open(source, workspace.hashtab)
  diff.finish(parser)
  return parser.list
end

---@param statement Statement
---@param limit integer where the block around it stops
---@return integer stop
local function stop_of(statement, limit)
  local text = statement.source.text
  if statement.body then
    return statement.closed_at and (text:match("^END%s+%u+()", statement.closed_at) or statement.closed_at) or limit
  elseif statement.block and not statement.block.file then
    return select(2, core.block_extent(statement.block)) + 1
  end
  return statement.at
end

---@param body Statement[]
---@param limit integer
---@return table[]
local function symbols_in(body, limit)
  local symbols = {}
  for _, statement in ipairs(body) do
    if statement.body or statement.op == "template" then
      local source, stop = statement.source, stop_of(statement, limit)
      local keyword = source.text:match("^%u+", statement.at)
      local subject = statement.tree and selector_text.write(statement.tree)
        or statement.path
        or statement.name
        or statement.version
      table.insert(symbols, {
        name = subject and subject:find("%S") and subject or keyword,
        detail = keyword,
        kind = KINDS[statement.op] or OTHER_BLOCK,
        range = positions.range(source, statement.at, math.max(stop, statement.at + #keyword)),
        selectionRange = positions.range(source, statement.at, statement.at + #keyword),
        children = symbols_in(statement.body or {}, statement.closed_at or limit),
      })
    end
  end
  return symbols
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@return table[]
function outline.symbols(workspace, document)
  return symbols_in(outline.statements(workspace, document), #document.source.text + 1)
end

---@param body Statement[]
---@param limit integer
---@param folds table[]
---@return table[] folds which leave each closing line in sight
local function add_folds(body, limit, folds)
  for _, statement in ipairs(body) do
    local first = statement.source:position(statement.at)
    local last = statement.source:position(stop_of(statement, limit))
    if last > first + 1 then
      table.insert(folds, { startLine = first - 1, endLine = last - 2 })
    end
    add_folds(statement.body or {}, statement.closed_at or limit, folds)
  end
  return folds
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@return table[]
function outline.folds(workspace, document)
  return add_folds(outline.statements(workspace, document), #document.source.text + 1, {})
end

---The hashes that start in a part of the text.
---@param workspace LspWorkspace
---@param text string
---@param from integer
---@param last integer
---@return { from: integer, stop: integer, text: string? }[]
function outline.hashes(workspace, text, from, last)
  local found = {}
  for start, quote, digits, stop in text:gmatch("()[[~][[&]([\"'`]?)(%d[%d.]*)[]&][]~]()", math.max(from, 1)) do
    if start > last then
      break
    end
    local is_known = true
    local words = digits:gsub("%d+", function(hash)
      local word = workspace.hashtab and workspace.hashtab:get(hash)
      is_known = is_known and word ~= nil
      return word
    end)
    table.insert(found, { from = start, stop = stop, text = is_known and quote .. words .. quote or nil })
  end
  return found
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param params { range: LspRange }
---@return table[]
function outline.hints(workspace, document, params)
  local source, hints = document.source, {}
  local from, last = positions.in_text(source, params.range.start), positions.in_text(source, params.range["end"])
  for _, hash in ipairs(outline.hashes(workspace, source.text, from, last)) do
    if hash.text then
      table.insert(hints, { position = positions.of(source, hash.stop), label = hash.text, paddingLeft = true })
    end
  end
  return hints
end

return outline
