-- What may be typed at a place: keywords, paths, slots, templates, selectors, and names in new code.
local Probe = require("qmldiff.lsp.probe")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local naming = require("qmldiff.compare.naming")
local new_code = require("qmldiff.lsp.new_code")
local positions = require("qmldiff.lsp.positions")
local printer = require("qmldiff.syntax.printer")
local selection = require("qmldiff.engine.selecting.selection")
local sets = require("qmldiff.base.sets")
local shapes = require("qmldiff.engine.expanding.shapes")
local statements = require("qmldiff.syntax.statements")
local typing_of = require("qmldiff.lsp.typing")
local walk = require("qmldiff.syntax.walk")

local completion = {}

-- stylua: ignore
local KINDS = {
  method = 2, variable = 6, id = 6, parameter = 6, class = 7, type = 7, import = 9, script = 9,
  property = 10, enum = 13,  keyword = 14, file = 17, value = 20, signal = 23,
}
local BY_CHARACTER, AS_SNIPPET = 2, 2
local MOST_SELECTORS = 300
local KEYWORDS = statements.keywords()

---@class Completing
---@field workspace LspWorkspace
---@field document OpenDocument
---@field typing Typing
---@field items table<string, table> by label

---@param self Completing
---@param kind string
---@param label string
---@param detail? string
---@return table item
local function offer(self, kind, label, detail)
  self.items[label] = self.items[label] or { label = label, kind = KINDS[kind], detail = detail }
  return self.items[label]
end

---@param self Completing
---@return Catalog
local function catalog_of(self)
  return self.workspace:analysis_for(self.document).engine:catalog()
end

---@param self Completing
---@return Form[] forms those that the statement may be of, by its first word
local function forms_of(self)
  local scope, first = self.typing.nesting.top.scope, self.typing.before[1]
  return lists.filter(statements.FORMS, function(form)
    return form.within:find(scope, 1, true) and (not first or form.first_word == first.text)
  end)
end

---@param self Completing
---@return string text that an offer would replace
local function typed_word(self)
  return self.document.source.text:sub(self.typing.from, self.typing.stop - 1)
end

---By what the parser wants.
---@type table<string, fun(self: Completing)>
local OPERANDS = {}

function OPERANDS.selector(completing)
  local typing, purpose, steps_at = completing.typing, "member", completing.typing.from
  local probe <close> = Probe.at(completing.workspace, completing.document, typing.start)
  if not probe.frame then
    return
  end
  for _, form in ipairs(forms_of(completing)) do
    purpose = form.purpose
  end
  for index = #typing.before, 1, -1 do
    if KEYWORDS[typing.before[index].text] then
      break
    end
    steps_at = typing.before[index].at
  end
  local target, roots, count = probe.frame.target, probe.frame.roots, 0
  local steps = completing.document.source.text:sub(steps_at, typing.from - 1):match("^(.*)>")
  if steps then
    roots = selection.select(target, roots, target:read_selector(steps), "enter")
  end
  for _, root in ipairs(roots) do
    for _, node in ipairs(root:all_matches({ lists = true })) do
      local fits = node:kind() ~= "import" and (purpose ~= "enter" or node:type() or node:kind() == "enum")
      local step = fits and count < MOST_SELECTORS and naming.step(target, node, purpose, {})
      if step then
        count = count + 1
        local kind, code = node:type() and "class" or "variable", diagnostic.code(node:text()):sub(2, -2)
        offer(completing, kind, printer.step(step), code)
        -- Whoever starts with the type finds the object too.
        if node:kind() == "object" and naming.id_of(node) then
          offer(completing, "class", node:type() .. "#" .. naming.id_of(node))
        end
      end
    end
    for _, node in ipairs(root:all_matches({ deep = true, lists = true, member = "id" })) do
      if purpose ~= "remove" and naming.id_of(node) then
        offer(completing, "class", "?#" .. naming.id_of(node), node:type())
      end
    end
  end
end

function OPERANDS.slot(completing)
  local catalog = catalog_of(completing)
  for _, name in ipairs(catalog.slot_names) do
    offer(completing, "variable", name)
  end
  for _, mod in ipairs(catalog.mods) do
    walk.slot_reads(mod.items, function(name)
      offer(completing, "variable", name)
    end)
  end
end

function OPERANDS.template(completing)
  for name in pairs(catalog_of(completing).templates) do
    offer(completing, "class", name)
  end
end

function OPERANDS.target(completing)
  local names = completing.workspace.names
  if not names then
    return
  end
  for _, path in ipairs(names.shelf.root:paths()) do
    if completing.typing.before[2] or path:sub(-4) == ".qml" then
      offer(completing, "file", printer.word(path))
    end
  end
end

function OPERANDS.file(completing)
  local folder = typed_word(completing):match("^[\"'`]?(.*/)") or ""
  for _, name in ipairs(core.list(files.join(files.split(completing.document.path), folder .. ".")) or {}) do
    offer(completing, "file", printer.word(folder .. name))
  end
end

OPERANDS["end"] = function(completing)
  for _, block in ipairs(completing.typing.nesting:open_blocks()) do
    offer(completing, "keyword", assert(block.form).ends:match("%u+"))
  end
end

---@param self Completing
---@param typed string
---@param statement { op: string?, name: string?, before: boolean? }
local function offer_names(self, typed, statement)
  local probe <close> = Probe.at(self.workspace, self.document, self.typing.start)
  local spot = new_code.spot(probe, typed, self.workspace.hashtab, statement)
  if not spot then
    return
  end
  for name, meaning in pairs(new_code.meanings(spot)) do
    if not name:find("^_") then
      offer(self, meaning.member and meaning.member.kind or meaning.kind, name, new_code.describe(name, meaning))
    end
  end
end

---The statement that is being typed, as far as its first words tell.
---@param self Completing
---@return { op: string?, name: string?, before: boolean? }
local function typed_statement(self)
  local words, form = self.typing.before, forms_of(self)[1]
  local name = words[2] and words[2].text or ""
  local hash, hashtab = name:match("^%[%[(%d+)%]%]$"), self.workspace.hashtab
  return {
    op = words[1] and form and form.op,
    name = hash and hashtab and hashtab:get(hash) or name,
    before = words[3] and words[3].text == "BEFORE",
  }
end

---What a HOOK or a WRAP can go round in the current object.
---@param self Completing
---@param op string
local function offer_surroundable(self, op)
  local probe <close> = Probe.at(self.workspace, self.document, self.typing.start)
  if not probe.frame then
    return
  end
  for _, member in ipairs(probe.frame.roots[1]:members()) do
    local is_function = member:kind() == "function" or shapes.is_handler(member)
    if member:has_value() and not member:holds() and member:name() ~= "id" and is_function == (op == "hook") then
      offer(self, is_function and "method" or "property", assert(member:name()))
    end
  end
end

function OPERANDS.member(completing)
  local typed, op = typed_word(completing), typed_statement(completing).op
  if op == "wrap" or op == "hook" and not typed:find(".", 1, true) then
    offer_surroundable(completing, op --[[@as string]])
  end
  if op == "wrap" then
    return
  end
  completing.typing.from = completing.typing.from + #(typed:match("^.*%.") or "")
  offer_names(completing, typed, {})
  for label, item in pairs(completing.items) do
    if item.kind == KINDS.type or op == "hook" and item.kind == KINDS.property then
      completing.items[label] = nil
    end
  end
end

---@param self Completing
local function offer_statements(self)
  local nesting = self.typing.nesting
  for _, form in ipairs(forms_of(self)) do
    local continues_chain = statements.continues_chain(form.op)
    if not continues_chain or nesting:is_in_branch() then
      local item = offer(self, "keyword", form.words, form.help)
      if form.ends and not continues_chain and self.workspace.client.takes_snippets then
        item.insertTextFormat, item.insertText =
          AS_SNIPPET, ("%s $1\n\t$0\nEND %s"):format(form.words, form.ends:match("%u+"))
      end
    end
  end
  if nesting.top.opener and nesting.top.opener.tests and not nesting.top.body[1] then
    offer(self, "keyword", "AND")
    offer(self, "keyword", "OR")
  end
  if nesting.top.scope == "tree" and nesting:has_overlap() then
    offer(self, "keyword", "END TRAVERSE")
  end
  if nesting.top.form then
    offer(self, "keyword", "END " .. nesting.top.form.ends:match("%u+"))
  end
end

---The keywords that other forms of the statement go on with.
---@param self Completing
local function offer_next_keywords(self)
  local so_far = {}
  for index, token in ipairs(self.typing.before) do
    so_far[index] = (token.text == "BEFORE" or token.text == "AFTER") and "<side>" or token.text
  end
  local start = table.concat(so_far, " ") .. " "
  for _, form in ipairs(forms_of(self)) do
    local whole = (form.words .. " " .. (form.rest or "")):gsub("<all>", "ALL")
    local following = whole:sub(1, #start) == start and whole:match("^%u+", #start + 1)
    if following then
      offer(self, "keyword", following, form.help)
    end
  end
end

---@param self Completing
---@param at integer
---@param trigger? string the character that has opened the menu
local function offer_in_code(self, at, trigger)
  local typing, code = self.typing, assert(self.typing.code)
  local slot = code:sub(-100):match("~{([%w_./-]*)$")
  typing.from = at - #(slot or code:sub(-100):match("[%w_$]*$"))
  typing.stop = self.document.source.text:match("^[%w_$]*()", at)
  if slot then
    OPERANDS.slot(self)
    if typed_statement(self).op == "wrap" then
      offer(self, "variable", "old", "the value that is being wrapped")
    end
  elseif not trigger or trigger == "." then
    offer_names(self, code, typed_statement(self))
  end
end

---@param self Completing
---@param at integer
---@param trigger? string
local function offer_all(self, at, trigger)
  local wanted = self.typing.wanted
  if self.typing.code then
    offer_in_code(self, at, trigger)
  elseif wanted then
    if OPERANDS[wanted.operand] then
      OPERANDS[wanted.operand](self)
    end
    offer_next_keywords(self)
    for _, keyword in ipairs(wanted.keywords or {}) do
      offer(self, "keyword", keyword)
    end
  elseif not trigger then
    offer_statements(self)
  end
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param params { position: LspPosition, context: table? }
---@return table list
function completion.at(workspace, document, params)
  local source, context, items = document.source, params.context or {}, {}
  local at = positions.in_text(source, params.position)
  local typing = typing_of.at(source.text, at, workspace.hashtab)
  if not typing then
    return { isIncomplete = false, items = {} }
  end
  local self = { workspace = workspace, document = document, typing = typing, items = {} }
  local trigger = context.triggerKind == BY_CHARACTER and context.triggerCharacter or nil
  diagnostic.catch(offer_all, self, at, trigger)
  -- A menu that stays open on a finished word would take the Enter that follows it.
  local is_finished = at == typing.stop and not typing.code and self.items[typed_word(self)]
  if not is_finished then
    local range = positions.range(source, typing.from, typing.stop)
    for index, label in ipairs(sets.sorted(self.items)) do
      local item = self.items[label]
      item.textEdit, item.insertText = { range = range, newText = item.insertText or label }, nil
      items[index] = item
    end
  end
  return { isIncomplete = not typing.code, items = items }
end

return completion
