-- What an editor shows beside a diff's text: its symbols and its folds.
local FORM_OF = require("qmldiff.syntax.statements").FORM_OF
local Source = require("qmldiff.base.source")
local diff = require("qmldiff.syntax.diff")
local positions = require("qmldiff.lsp.positions")
local printer = require("qmldiff.syntax.printer")
local tokens = require("qmldiff.syntax.tokens")
local walk = require("qmldiff.syntax.walk")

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
---@return string name its operands, in words if its hashes are known, and else as they are written
local function name_of(statement)
  local name = statement.tree and printer.selector(statement.tree) or statement.path or statement.name
  if not name or name:find(tokens.UNRESOLVED) or not name:find("%S") then
    local head = statement.source.text:sub(statement.at, statement.stop - 1):match("^[^\r\n{]*")
    local trimmed = head:match("^.*%S") or ""
    name = trimmed:match("^%u+%s+(.*)") or FORM_OF[statement.op].words
  end
  return name
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@return table[]
function outline.symbols(workspace, document)
  local top, symbol_of = {}, {}
  walk.statements(outline.statements(workspace, document), function(statement, outer)
    if not (statement.body or statement.op == "template") then
      return
    end
    local source, keyword = statement.source, FORM_OF[statement.op].first_word
    local range = positions.range(source, statement.at, math.max(walk.stop_of(statement), statement.at + #keyword))
    local symbol = { name = name_of(statement), kind = KINDS[statement.op] or OTHER_BLOCK }
    symbol_of[statement] = symbol
    if workspace.client.takes_nested_symbols then
      symbol.detail, symbol.range, symbol.children = keyword, range, {}
      symbol.selectionRange = positions.range(source, statement.at, statement.at + #keyword)
      table.insert(outer and symbol_of[outer].children or top, symbol)
    else
      symbol.location, symbol.containerName = { uri = document.uri, range = range }, outer and symbol_of[outer].name
      table.insert(top, symbol)
    end
  end)
  return top
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@return table[] folds which leave each closing line in sight
function outline.folds(workspace, document)
  local folds = {}
  walk.statements(outline.statements(workspace, document), function(statement)
    local first, last = statement.source:position(statement.at), statement.source:position(walk.stop_of(statement))
    if last > first + 1 then
      table.insert(folds, { startLine = first - 1, endLine = last - 2 })
    end
  end)
  return folds
end

return outline
