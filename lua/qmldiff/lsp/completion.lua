-- What may be typed at a place: keywords, paths, slots, templates, and the selectors that the QML has.
local Catalog = require("qmldiff.engine.loading.catalog")
local Naming = require("qmldiff.compare.naming")
local Nesting = require("qmldiff.syntax.nesting")
local Probe = require("qmldiff.lsp.probe")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local notation = require("qmldiff.syntax.printer")
local positions = require("qmldiff.lsp.positions")
local selection = require("qmldiff.engine.selecting.selection")
local statements = require("qmldiff.syntax.statements")

local completion = {}

local KINDS = { variable = 6, class = 7, keyword = 14, file = 17 }
local MOST_SELECTORS = 300

---What each word's selector is for.
---@type table<string, Purpose>
local PURPOSES = { TRAVERSE = "enter", RETYPE = "enter", REMOVE = "remove", REPLICATE = "copy", MOVE = "copy" }
for word in ("ASSERT BEFORE AFTER REPLACE RENAME REBUILD REDEFINE HAS"):gmatch("%u+") do
  PURPOSES[word] = "member"
end

---The keywords that may come next, after some words and within some statements.
local AFTER = {
  LOCATE = "BEFORE AFTER",
  BEFORE = "ALL",
  AFTER = "ALL",
  INSERT = "SLOT TEMPLATE FILE STREAM",
  WITH = "SLOT TEMPLATE FILE STREAM",
  AFFECT = "REBUILD",
  LOAD = "EXTERNAL LUA",
  IF = "NOT HAS VERSION",
  NOT = "HAS VERSION",
}
local WITHIN = { REPLACE = "WITH", RENAME = "TO", SET = "TO", RETYPE = "TO" }
local TAKES_STATEMENT_WORD = { END = true, AFFECT = true, INSERT = true, WITH = true, IF = true, NOT = true }

---The statement that is being typed.
---@class Typing
---@field start integer its position
---@field first? string its first word
---@field last? string its last keyword
---@field rest string what follows that

---@param text string
---@param at integer
---@return Typing
local function typing_at(text, at)
  local line = text:sub(math.max(at - 2000, 1), at - 1):match("^.*[\r\n](.*)") or text:sub(1, at - 1)
  local function blank(quoted)
    return ("_"):rep(#quoted)
  end
  local typing, previous = { start = at - #line, rest = line }, nil
  for from, word, stop in (" " .. line:gsub('%b""', blank):gsub("%b{}", blank)):gmatch("%f[%S]()(%u+)()%s") do
    local starts = word == "END"
    for _, starters in pairs(Nesting.STARTERS) do
      starts = starts or starters[word]
    end
    local follows_directly = previous and not line:sub(previous.stop - 1, from - 2):find("%S")
    if starts and not (follows_directly and TAKES_STATEMENT_WORD[previous.word]) then
      typing.start, typing.first = at - #line + from - 2, word
    end
    typing.last, typing.rest, previous = word, line:sub(stop), { word = word, stop = stop }
  end
  return typing
end

---@alias Offer fun(kind: string, label: string, detail: string?)

---@param frame Frame
---@param steps string those before the last `>`
---@param purpose Purpose
---@param offer Offer
local function offer_selectors(frame, steps, purpose, offer)
  local target, roots, count = frame.target, frame.roots, 0
  if steps:find("%S") then
    roots = selection.select(target, roots, target:read_selector(steps), "enter")
  end
  local naming = Naming.any_in(target)
  for _, root in ipairs(roots) do
    for _, node in ipairs(root:all_matches({ lists = true })) do
      local fits = node:kind() ~= "import" and (purpose ~= "enter" or node:type() or node:kind() == "enum")
      local step = fits and count < MOST_SELECTORS and naming:step(node, purpose)
      if step then
        count = count + 1
        offer(node:type() and "class" or "variable", step, node:text():match("[^\r\n]*"):sub(1, 80))
      end
    end
    for _, node in ipairs(root:all_matches({ deep = true, lists = true, member = "id" })) do
      if purpose ~= "remove" and Naming.id_of(node) then
        offer("class", "?#" .. Naming.id_of(node), node:type())
      end
    end
  end
end

---@param catalog Catalog
---@param offer Offer
local function offer_slots(catalog, offer)
  for _, name in ipairs(catalog.slot_names) do
    offer("variable", name)
  end
  for _, mod in ipairs(catalog.mods) do
    Catalog.each_read(mod.items, function(name)
      offer("variable", name)
    end)
  end
end

---@param probe Probe
---@param offer Offer
local function offer_statements(probe, offer)
  local top = probe.parser.nesting.top
  for _, form in ipairs(statements.FORMS) do
    if form.within:find(top.scope, 1, true) and (form.op ~= "else" or probe.parser.nesting:is_in_branch()) then
      offer("keyword", form.words)
    end
  end
  if top.form then
    offer("keyword", "END " .. top.form.ends:match("%u+"))
  end
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param typing Typing
---@param offer Offer
local function offer_argument(workspace, document, typing, offer)
  local catalog, last = workspace:analysis_for(document).engine:catalog(), typing.last
  if typing.first == "AFFECT" then
    for _, path in ipairs(workspace.root and workspace.root:paths() or {}) do
      if last == "REBUILD" or path:sub(-4) == ".qml" then
        offer("file", notation.path(path))
      end
    end
  elseif typing.first == "LOAD" or last == "FILE" or last == "REQUIRE" then
    local folder = typing.rest:match("^%s*(.*/)") or ""
    for _, name in ipairs(core.list(files.join(files.split(document.path), folder .. ".")) or {}) do
      offer("file", notation.path(folder .. name))
    end
  elseif last == "SLOT" then
    offer_slots(catalog, offer)
  elseif last == "TEMPLATE" or last == "EXTENDS" then
    for name in pairs(catalog.templates) do
      offer("class", name)
    end
  end
  for word in (AFTER[last] or ""):gmatch("%u+") do
    offer("keyword", word)
  end
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param at integer
---@param offer Offer
---@return string typed the text before the place that an offer replaces
local function offer_all(workspace, document, at, offer)
  local typing = typing_at(document.source.text, at)
  local slot, plain = typing.rest:match("~{([%w_./-]*)$"), typing.rest:gsub('%b""', "")
  local probe <close> = Probe.at(workspace, document, typing.start)
  local problem = probe.parser.problems[#probe.parser.problems]
  if slot then
    offer_slots(workspace:analysis_for(document).engine:catalog(), offer)
    return slot
  elseif plain:gsub("%b{}", ""):find("[{;]") or problem and problem.message:find("never closed") then
    return ""
  end
  local steps, typed = typing.rest:match("^(.*)>%s*(%S*)$")
  typed = typed or typing.rest:match("^%s*(%S*)$")
  if not (typed and typing.first) then
    if WITHIN[typing.first] then
      offer("keyword", WITHIN[typing.first])
    end
    offer_statements(probe, offer)
    return typing.rest:match("%S*$")
  elseif typing.last == "END" then
    for _, block in ipairs(probe.parser.nesting:open_blocks()) do
      offer("keyword", block.form.ends:match("%u+"))
    end
  elseif probe.frame and PURPOSES[typing.last] then
    diagnostic.catch(offer_selectors, probe.frame, steps or "", PURPOSES[typing.last], offer)
  end
  if not steps then
    offer_argument(workspace, document, typing, offer)
  end
  return typed
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param params { position: LspPosition }
---@return table[]
function completion.at(workspace, document, params)
  local at, items, offered = positions.in_text(document.source, params.position), {}, {}
  local typed = offer_all(workspace, document, at, function(kind, label, detail)
    if not offered[label] then
      offered[label] = true
      table.insert(items, { label = label, kind = KINDS[kind], detail = detail })
    end
  end)
  local range = positions.range(document.source, at - #typed, at)
  for _, item in ipairs(items) do
    item.textEdit = { range = range, newText = item.label }
  end
  return items
end

return completion
