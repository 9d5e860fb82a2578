-- The blocks that are open while a diff is read. It gives each statement to the block that it is in,
-- and each END to the block that it closes, so that what runs a diff sees only a tree.
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local limits = require("qmldiff.base.limits")
local statements = require("qmldiff.syntax.statements")

local Branching = lazy("qmldiff.syntax.branching") ---@module "qmldiff.syntax.branching"

---It holds only while its block is open: the next block at its depth takes it over.
---@class OpenBlock
---@field scope ScopeName
---@field body Body
---@field opener? Statement nil, like the next two, for the text as a whole
---@field form? Form
---@field outer? OpenBlock
---@field outermost OpenBlock the block that set the scope: this one, unless it holds "same"
---@field depth integer 0 for the statements of an AFFECT
---@field package inner? OpenBlock

---@class Nesting
---@field top OpenBlock
---@field problems Diagnostic[]
---@field readings Readings
---@field branching? Branching set at the first branch
---@field damaged? boolean some text was passed over, and may have had an END
local Nesting = {}
Nesting.__index = Nesting

local FORM_OF = statements.FORM_OF

---The first words of each scope's statements.
---@type table<ScopeName, table<string, boolean>>
Nesting.STARTERS = { file = {}, tree = {}, slot = {}, stream = {} }

---For each word that may follow END, the scope of the first kind of block that it closes.
---@type table<string, ScopeName|"same">
local CLOSED_SCOPE = {}

---The words that may follow END to close a form's block.
---@type table<Form, table<string, boolean>>
local CLOSERS = {}

for _, form in ipairs(statements.FORMS) do
  for scope in form.within:gmatch("%l+") do
    Nesting.STARTERS[scope][form.first_word] = true
  end
  if form.ends then
    CLOSERS[form] = {}
    for word in form.ends:gmatch("%u+") do
      CLOSERS[form][word] = true
      CLOSED_SCOPE[word] = CLOSED_SCOPE[word] or form.holds
    end
  end
end

---@param scope ScopeName
---@param problems Diagnostic[] receives the blocks that are never closed
---@param readings? Readings what an earlier pass over the same text has found
---@return Nesting
function Nesting.new(scope, problems, readings)
  local whole = { scope = scope, body = {}, depth = scope == "file" and -1 or 0 }
  whole.outermost = whole
  readings = readings or { nested_ifs = {}, overlaps = {} }
  return setmetatable({ top = whole, problems = problems, readings = readings }, Nesting)
end

---@return integer position of the statement that set the present scope, or 0 if there is none
function Nesting:scope_at()
  local opener = self.top.outermost.opener
  return opener and opener.at or 0
end

---@return boolean overlaps here, TRAVERSE and END TRAVERSE are separate statements, and no block
function Nesting:has_overlap()
  return self.readings.overlaps[self:scope_at()] == true
end

---@return OpenBlock[] blocks those that a statement has opened, the innermost first
function Nesting:open_blocks()
  local blocks, block = {}, self.top
  while block.outer do
    table.insert(blocks, block)
    block = block.outer --[[@as OpenBlock]]
  end
  return blocks
end

---@param place Place
---@param message string
---@param note? Note
function Nesting:fault(place, message, note)
  local body = self.top.outermost.body
  -- Only an AFFECT keeps its fault for later.
  if self.top.scope ~= "tree" then
    if not self.damaged then
      table.insert(self.problems, diagnostic.new("error", place, message, { note }))
    end
  elseif not (body.fault or self.damaged) then
    body.fault = { place = place, message = message, note = note }
  end
end

---@param statement Statement
---@param form Form
function Nesting:open(statement, form)
  local outer = self.top
  statement.body = { nil, nil, nil, nil }
  if form.holds == "same" and outer.depth >= limits.statement_nesting then
    self:fault(statement, ("this is deeper than the nesting limit of %d statements"):format(limits.statement_nesting))
    return
  end
  if not outer.inner then
    outer.inner =
      { outer = outer, depth = outer.depth + 1, scope = outer.scope, body = statement.body, outermost = outer }
  end
  local block = outer.inner --[[@as OpenBlock]]
  block.body, block.opener, block.form = statement.body, statement, form
  if form.holds == "same" then
    block.scope, block.outermost = outer.scope, outer.outermost
  else
    block.scope = form.holds --[[@as ScopeName]]
    block.outermost = block
  end
  self.top = block
end

function Nesting:pop()
  self.top = self.top.outer
end

---@return boolean
function Nesting:is_in_branch()
  return self:open_branch() ~= nil
end

---@return boolean
function Nesting:is_outermost_but_for_branches()
  local block = self.top
  while block.form and block.form.is_branch do
    block = block.outer --[[@as OpenBlock]]
  end
  return block == self.top.outermost
end

---@return OpenBlock? block the innermost branch, unless a block that must be closed first is open inside it
function Nesting:open_branch()
  local block = self.top
  while block.form and block.form.may_stay_open do
    block = block.outer --[[@as OpenBlock]]
  end
  return block.form and block.form.is_branch and block or nil
end

---@param statement Statement
function Nesting:add(statement)
  local form = FORM_OF[statement.op]
  if form.is_branch then
    self.branching = self.branching or Branching.new(self)
    self.branching:add(statement --[[@as Branch]])
  end
  local body = self.top.body
  body[#body + 1] = statement
  if form.may_stay_open and next(self.readings.overlaps) and self:has_overlap() then
    return
  elseif form.holds then
    self:open(statement, form)
  elseif form.outermost and not self:is_outermost_but_for_branches() then
    self:fault(statement, form.words .. " may only stand outside TRAVERSE and REPLICATE")
  end
end

---A block whose first line was wrong still has a body and an END.
---@param place Place
---@param first_word string
---@param second_word string
function Nesting:open_broken(place, first_word, second_word)
  for _, form in ipairs(statements.FORMS) do
    if form.holds and (form.words == first_word or form.words == first_word .. " " .. second_word) then
      local statement = place --[[@as Statement]]
      statement.op, statement.chain, statement.stop = form.op, {}, statement.at
      return not statements.continues_chain(form.op) and self:open(statement, form)
    end
  end
end

---Closes the blocks that are open inside the outermost one.
function Nesting:close_inner()
  while self.top ~= self.top.outermost do
    local form = self.top.form --[[@as Form]]
    if not form.may_stay_open then
      self:fault(self.top.opener, ("this %s has no END %s"):format(form.is_branch and "IF" or form.words, form.ends))
    end
    self:pop()
  end
end

---@param block OpenBlock
---@param found string
---@return string
local function unclosed(block, found)
  return ("expected END %s, found %s"):format(block.form.ends:match("%u+"), found)
end

---Reports the outermost open block as unclosed, and closes it.
---@param place Place
---@param found string what stands there
function Nesting:abandon(place, found)
  self:close_inner()
  local notes = { diagnostic.note(self.top.opener, "the block starts here") }
  table.insert(self.problems, diagnostic.new("error", place, unclosed(self.top, found), notes))
  self:pop()
end

---Takes an END.
---@param source Source
---@param at integer
---@param stop integer the position after the next word
---@param word string that word
---@return boolean taken false if it belongs to a block further out, and must be given again
function Nesting:close(source, at, stop, word)
  if word == "TRAVERSE" and next(self.readings.overlaps) and self.top.scope == "tree" and self:has_overlap() then
    table.insert(self.top.body, { op = "end_traverse", source = source, at = at, stop = stop })
    return true
  elseif self.branching and self.branching:takes_end(word) then
    return true
  end
  local top, outermost = self.top, self.top.outermost
  if top.form and CLOSERS[top.form][word] then
    top.opener.closed_at, top.opener.closed_stop = at, stop
    self.top = top.outer
    return true
  elseif outermost.form and CLOSERS[outermost.form][word] then
    self:close_inner()
    return false
  end
  local place, found = { source = source, at = at }, "END " .. word
  if top.scope == "tree" and CLOSED_SCOPE[word] == "same" then
    local note
    if top ~= outermost then
      note = diagnostic.note(top.opener, ("this %s is still open"):format(top.form.words))
    end
    self:fault(place, found .. " closes nothing here", note)
    return true
  elseif top.scope == "stream" and CLOSED_SCOPE[word] then
    self:abandon(place, found)
    return self.top.scope == "file"
  end
  error(diagnostic.new("error", place, outermost.form and unclosed(outermost, found) or found .. " closes nothing"), 0)
end

---Takes the end of the text.
---@param place Place
function Nesting:finish(place)
  while self.top.outermost.form and not self.damaged do
    self:abandon(place, "the end of the file")
    self:close_inner()
  end
  self:close_inner()
end

return Nesting
