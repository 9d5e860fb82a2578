-- Writes the statements that change one member: it is replaced whole, or its code is edited.
local Counterparts = require("qmldiff.compare.counterparts")
local TokenList = require("qmldiff.compare.token_list")
local additions = require("qmldiff.compare.additions")
local comments = require("qmldiff.compare.comments")
local core = require("qmldiff.core")
local lcs = require("qmldiff.compare.lcs")
local lists = require("qmldiff.base.lists")
local portable_code = require("qmldiff.check.portable_code")
local rebuild = require("qmldiff.engine.running.rebuild")
local shapes = require("qmldiff.engine.expanding.shapes")
local stream_edits = require("qmldiff.compare.stream_edits")
local type_names = require("qmldiff.base.type_names")

local member_edits = {}

-- An expression of up to so many lines is replaced whole.
local MOST_LINES_OF_A_VALUE = 5
-- So is an object of up to so many, if its edit would need a last resort.
local MOST_LINES_OF_AN_OBJECT = 40
local LONGEST_INLINE_BLOCK = 80

---Members as the contents of a block, in a form that the original parses if braces can see to that.
---@param code string at the left margin
---@return string
function member_edits.as_block(code)
  code = portable_code.with_braces(code)
  if code:find("\n") or code:find("//", 1, true) or #code > LONGEST_INLINE_BLOCK then
    return "\n" .. code .. "\n"
  end
  return code
end

---@param node CoreNode
---@return string
local function tokens_with_braces(node)
  local text = node:text()
  local braced = portable_code.with_braces(text, not node:parent())
  local document <close> = core.parse(node:parent() and "Members {" .. braced .. "\n}" or braced)
  return document and document:root():tokens() or text
end

---Whether two nodes have the same tokens, but for any braces that were added for the original.
---@param node CoreNode
---@param new CoreNode
---@return boolean
function member_edits.are_same(node, new)
  return node:tokens() == new:tokens() or tokens_with_braces(node) == tokens_with_braces(new)
end

---@param node CoreNode
---@param is_whole? boolean as under REDEFINE
---@return TokenList
---@return Extent
function member_edits.tokens_of(node, is_whole)
  local text = node:text()
  local extent = is_whole and { from = 0, to = #text } or rebuild.extent(node, text)
  local stream <close> = assert(core.node_stream(node, extent))
  local list = TokenList.of(stream)
  list.margin = node:indentation()
  return list:read_statements("member", text:sub(1, extent.from), text:sub(extent.to + 1)), extent
end

---@param node CoreNode
---@return boolean is_expression its value is one that Qt works out, and that more code may go round
local function has_expression(node)
  local kind = node:kind()
  if
    kind ~= "binding" and kind ~= "property"
    or node:holds()
    or not node:has_value()
    or core.callable(node:value() or "")
  then
    return false
  elseif node:name() == "id" or node:head().is_alias or type_names.is(node:parent(), "ListElement") then
    return false
  end
  local shape = shapes.of(node, false)
  return shape ~= nil and shape.kind == "expression"
end

---@param node CoreNode
---@param new CoreNode
---@return Stretch? stretch where the whole old value is an operand of the new one
---@return TokenList list of the new value
function member_edits.old_value_in(node, new)
  if not (has_expression(node) and has_expression(new)) then
    return nil, {}
  end
  local list = member_edits.tokens_of(new)
  local stretch = additions.round(member_edits.tokens_of(node), list)
  return stretch and list:is_operand(stretch.from, stretch.to) and stretch or nil, list
end

---@param node CoreNode
---@return string[]
local function parameter_names(node)
  local names, text = {}, node:text()
  for index, parameter in ipairs(core.member_callable(text) or {}) do
    names[index] = text:sub(parameter.name_from + 1, parameter.name_to)
  end
  return names
end

---@param node CoreNode
---@param new CoreNode
---@return NewStatement[] statements that turn one list of parameters into the other
local function argument_statements(node, new)
  local old_names, new_names, statements = parameter_names(node), parameter_names(new), {}
  for _, hunk in ipairs(lcs.hunks(old_names, new_names)) do
    local gone = lists.slice(old_names, hunk.old_from, hunk.old_to)
    local come = lists.slice(new_names, hunk.new_from, hunk.new_to)
    for index = 1, math.max(#gone, #come) do
      local statement = { op = "rename_argument", name = gone[index] or come[index], new_name = come[index] }
      statement.index = hunk.new_from - 1 + math.min(index - 1, #come)
      if not come[index] then
        statement.op = "remove_argument"
      elseif not gone[index] then
        statement.op = "insert_argument"
      end
      table.insert(statements, statement)
    end
  end
  return statements
end

---@class MemberChange
---@field node CoreNode
---@field new CoreNode
---@field tree Tree that selects the node
---@field known_comments table<string, boolean>

---@param change MemberChange
---@param op "rebuild"|"redefine"
---@param may_be_rough? boolean
---@param only_adds? boolean
---@return NewStatement?
local function by_stream(change, op, may_be_rough, only_adds)
  local node, new = change.node, change.new
  if op == "rebuild" and not (node:has_value() and new:has_value() and portable_code.can_rebuild(node)) then
    return nil
  end
  local old_tokens, extent = member_edits.tokens_of(node, op == "redefine")
  -- An earlier statement may have put a new comment here already.
  local known = setmetatable(comments.keys_of(node:text()), { __index = change.known_comments })
  local new_tokens = member_edits.tokens_of(new, op == "redefine")
  local body = stream_edits.write(old_tokens, new_tokens, known, may_be_rough, only_adds)
  if not body then
    return nil
  end
  local statements = extent.parameters_outside and argument_statements(node, new) or {}
  lists.append(statements, body)
  if not statements[1] then
    return nil
  end
  return { op = op, tree = change.tree, body = statements, pin = body.removes_unquoted and "" or nil }
end

---@param change MemberChange
---@return NewStatement
local function by_replacing(change)
  local new = change.new
  local beside = new:trail():match("/[/*].*%S")
  local code = core.reindent("\n" .. new:indentation() .. new:text() .. (beside and " " .. beside or ""), "")
  return { op = "replace", tree = change.tree, code = member_edits.as_block(code), pin = "" }
end

---@param change MemberChange
---@return NewStatement?
local function by_renaming(change)
  local nameless = Counterparts.nameless(change.node)
  if nameless and nameless == Counterparts.nameless(change.new) and change.node:name() ~= change.new:name() then
    return { op = "rename", tree = change.tree, new_name = change.new:name() }
  end
  return nil
end

---@param change MemberChange
---@param takes_brackets boolean those round the old value are left to WRAP
---@return NewStatement?
local function by_wrapping(change, takes_brackets)
  local stretch, list = member_edits.old_value_in(change.node, change.new)
  if not stretch then
    return nil
  elseif takes_brackets and list:is_operand(stretch.from - 1, stretch.to + 1) and list[stretch.from - 1] == "(" then
    stretch = { from = stretch.from - 1, to = stretch.to + 1 }
  end
  local code = list.text:sub(1, list.from[stretch.from] - 1) .. "~{old}~" .. list.text:sub(list:stop(stretch.to))
  code = list:unindented(1, code)
  return {
    op = "wrap",
    name = change.node:name(),
    code = code:find("\n") and "\n" .. code .. "\n" or code,
    has_slots = true,
  }
end

local WAYS = {
  wrap = function(change)
    return by_wrapping(change, true)
  end,
  wrap_in_brackets = function(change)
    return by_wrapping(change, false)
  end,
  add = function(change)
    return by_stream(change, portable_code.can_rebuild(change.node) and "rebuild" or "redefine", false, true)
  end,
  add_roughly = function(change)
    return by_stream(change, portable_code.can_rebuild(change.node) and "rebuild" or "redefine", true, true)
  end,
  rename = by_renaming,
  replace = by_replacing,
  rebuild = function(change)
    return by_stream(change, "rebuild")
  end,
  redefine = function(change)
    return by_stream(change, "redefine")
  end,
  roughly = function(change)
    return by_stream(change, "rebuild", true)
  end,
  roughly_whole = function(change)
    return by_stream(change, "redefine", true)
  end,
}

---@param node CoreNode
---@return integer
local function line_breaks_in(node)
  local _, count = node:text():gsub("\n", "")
  return count
end

---Whether an object is better replaced whole than edited by a last resort.
---@param node CoreNode
---@return boolean
function member_edits.may_replace(node)
  return line_breaks_in(node) < MOST_LINES_OF_AN_OBJECT and assert(node:owner()):parent() ~= nil
end

---@param node CoreNode
---@param new CoreNode
---@return boolean
local function differ_only_in_type(node, new)
  local function members_of(object)
    return table.concat(lists.map(object:members(), tokens_with_braces), "\1")
  end
  return node:type() ~= new:type() and new:type() ~= nil and members_of(node) == members_of(new)
end

---@param node CoreNode
---@param new CoreNode
---@return string ways the names of those to try, the best first
local function ways_for(node, new)
  local line_breaks, value = line_breaks_in(node), node:value() or ""
  local is_code = node:kind() == "function" or line_breaks > 0 and (value:find("^{") or core.callable(value))
  if node:type() and line_breaks > 0 and differ_only_in_type(node, new) then
    -- What an update or another mod changes in the object then stays.
    return "add rebuild redefine roughly roughly_whole replace"
  elseif node:holds() and member_edits.may_replace(node) then
    return "rename add add_roughly rebuild replace"
  elseif node:holds() then
    return "rename add add_roughly rebuild redefine roughly roughly_whole replace"
  elseif not portable_code.can_rebuild(node) then
    return "rename add redefine add_roughly replace"
  elseif is_code or line_breaks >= MOST_LINES_OF_A_VALUE then
    return "rename add rebuild add_roughly replace"
  end
  return "rename add add_roughly replace rebuild"
end

---@param draft Draft
---@param node CoreNode
---@param new CoreNode
---@param session Session
---@return CoreNode? changed nil if it cannot be done
function member_edits.change(draft, node, new, session)
  local tree = draft:selector(node, "member", true)
  if not tree then
    return nil
  end
  local change = { node = node, new = new, tree = tree, known_comments = session.known_comments }
  local parent, previous, following = assert(node:parent()), node:previous(), node:next()
  local result
  local function is_right()
    result = parent:first()
    if previous then
      result = previous:next()
    end
    return result ~= nil and result:next() == following and member_edits.are_same(result, new)
  end
  local ways = (session.style.has_wrap and "wrap wrap_in_brackets " or "") .. ways_for(node, new)
  if session.style.tree_word and not node:holds() and new:text():find(session.style.tree_word, 1, true) then
    ways = "replace"
  end
  for way in ways:gmatch("%S+") do
    local statement = WAYS[way](change)
    if statement and draft:try({ statement }, is_right) then
      return result
    end
  end
  return nil
end

return member_edits
