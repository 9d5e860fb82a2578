-- What tree statements work on: a set of roots, and perhaps a cursor. Each TRAVERSE has its own.
local FORM_OF = require("qmldiff.syntax.statements").FORM_OF
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local selection = require("qmldiff.engine.selecting.selection")

local explain = lazy("qmldiff.engine.explaining.explain") ---@module "qmldiff.engine.explaining.explain"

---@class Frame
---@field target Target
---@field roots CoreNode[]
---@field cursor? Cursor
---@field opener? Statement what chose the roots
---@field outer? Frame
---@field left? { roots: CoreNode[], cursor: Cursor?, opener: Statement? }[] by each open TRAVERSE that is no block
---@field taken? table<Branch[], boolean> the chains of which a branch has run
local Frame = {}
Frame.__index = Frame

---@param target Target
---@param roots CoreNode[]
---@param opener? Statement
---@param outer? Frame
---@return Frame
function Frame.new(target, roots, opener, outer)
  return setmetatable({ target = target, roots = roots, opener = opener, outer = outer, cursor = nil }, Frame)
end

---The frame in which the body of an AFFECT starts.
---@param target Target
---@param body Body
---@return Frame
function Frame.of_file(target, body)
  local frame = Frame.new(target, { target:root() })
  if body.fault then
    diagnostic.raise(body.fault.place, body.fault.message, { body.fault.note })
  end
  return frame
end

---@param statement Place
---@return CoreNode[]
function Frame:live_roots(statement)
  local roots = self.roots
  for index = 1, #roots do
    if not roots[index]:is_attached() then
      diagnostic.raise(statement, "the current root has been removed")
    end
  end
  return roots
end

---@param statement Place
---@return CoreNode
function Frame:only_root(statement)
  local roots = self.roots
  if roots[2] or not roots[1]:is_attached() then
    local notes = explain.candidates(self.target, self:live_roots(statement))
    table.insert(notes, 1, diagnostic.note(self.opener, "narrow this selector, or add an ASSERT"))
    local message = "this needs exactly one root, but the selector is ambiguous: it has %d matches"
    diagnostic.raise(statement, message:format(#roots), notes)
  end
  return roots[1]
end

---The nodes that a statement would act on, as its row says. It raises nothing if there are none.
---@param statement Statement
---@param tree? Tree in the place of its own
---@return CoreNode[]
function Frame:subjects(statement, tree)
  local form, target = FORM_OF[statement.op], self.target
  tree = tree or statement.tree
  if form.narrows_roots then
    local function roots_that_pass(pass)
      local kept = {}
      for _, root in ipairs(self.roots) do
        if pass(target, { root }, tree, "member", 1)[1] then
          table.insert(kept, root)
        end
      end
      return kept
    end
    local kept = roots_that_pass(selection.strict)
    return kept[1] and kept or roots_that_pass(selection.lenient)
  elseif form.purpose == "remove" then
    return selection.strict(target, self.roots, tree, "remove")
  elseif form.purpose ~= "member" then
    return selection.select(target, self.roots, tree, form.purpose)
  end
  local match = selection.select(target, self.roots, tree, "member", 1)[1]
  return { match and selection.direct_member(self.roots[1], match) }
end

---@param statement Statement
---@param most? integer
---@return CoreNode[] matches at least one
function Frame:matches(statement, most)
  local purpose = FORM_OF[statement.op].purpose
  local found = selection.select(self.target, self.roots, statement.tree, purpose, most)
  if not found[1] then
    error(explain.no_match(self.target, self.roots, statement.tree, purpose), 0)
  end
  return found
end

---@param statement Statement
---@param rule string why there may be only one
---@return CoreNode
function Frame:only_match(statement, rule)
  self:live_roots(statement)
  local found = self:matches(statement)
  if found[2] then
    local message = ("%s, but the selector is ambiguous: it has %d matches"):format(rule, #found)
    diagnostic.raise(statement, message, explain.candidates(self.target, found))
  end
  return found[1]
end

---@param statement Statement
---@return CoreNode member the first through which the selector matches
---@return CoreNode match
function Frame:located(statement)
  local root = self:only_root(statement)
  local match = self:matches(statement, 1)[1]
  return selection.direct_member(root, match), match
end

---@param statement Statement
---@return Cursor
function Frame:valid_cursor(statement)
  local cursor = self.cursor
  self:only_root(statement)
  if not cursor then
    error(
      diagnostic.new("error", statement, "there is no cursor to insert at: use LOCATE first, as in LOCATE AFTER ALL"),
      0
    )
  end
  local anchor = cursor.anchor
  local anchor_is_gone = anchor and not (anchor:is_attached() and anchor:parent() == cursor.parent)
  if anchor_is_gone or not cursor.parent:is_attached() then
    diagnostic.raise(statement, "the member at the cursor is gone: use LOCATE again")
  end
  return cursor
end

---Whether the cursor would be lost with this member.
---@param node CoreNode
---@return boolean
function Frame:cursor_rests_on(node)
  local anchor = self.cursor and self.cursor.anchor
  return anchor ~= nil and anchor:is_attached() and node:contains(anchor)
end

---Objects go into the list that the cursor is in, and anything else goes beside that list.
---@param cursor Cursor
---@param made Code
---@return Cursor cursor where they went
---@return Range
function Frame:insert(cursor, made)
  local target, root = self.target, self.roots[1]
  if cursor.parent ~= root then
    local range = diagnostic.catch(target.insert, target, cursor, made)
    if range then
      return cursor, range
    end
    cursor = { parent = root, anchor = cursor.parent, before = cursor.before }
  end
  return cursor, target:insert(cursor, made)
end

return Frame
