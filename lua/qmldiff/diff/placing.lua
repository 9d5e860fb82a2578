-- Writes the statements that add members to an object, and take others out.
local core = require("qmldiff.core")
local member_edits = require("qmldiff.diff.member_edits")

local placing = {}

---Some new members and comments in a row, and the old members whose place they take.
---@class Run
---@field previous? CoreNode the member that stays before it
---@field gone CoreNode[]
---@field code string at the left margin; empty if there is none
---@field count integer of the new members
---@field has_blank_above boolean
---@field has_blank_below boolean

---@param draft Draft
---@param previous? CoreNode
---@return CoreNode?
local function member_after(draft, previous)
  if previous then
    return previous:next()
  end
  return draft.frame.roots[1]:first()
end

---@param draft Draft
---@param node CoreNode
---@return boolean done
function placing.remove(draft, node)
  local parent = assert(node:parent())
  local previous, following = node:previous(), node:next()
  local function is_gone()
    local is_rest_there = (not previous or previous:is_attached()) and (not following or following:is_attached())
    return is_rest_there and not node:is_attached() and parent:is_attached()
  end
  local tree = draft:selector(node, "remove", true)
  if tree then
    return draft:try({ { op = "remove", tree = tree, pin = "" } }, is_gone)
  end
  -- REMOVE takes a declared object only by a name that nothing else has.
  tree = draft:selector(node, "member", true)
  return tree ~= nil and draft:try({ { op = "replace", tree = tree, code = "", pin = "" } }, is_gone)
end

---How likely an update is to take an anchor away, or to make it ambiguous.
---@param node CoreNode
---@param tree? Tree
---@return number
local function frailty(node, tree)
  if not tree then
    return math.huge
  elseif node:name() == "id" then
    return 1
  elseif node:name() or tree[1][1] and tree[1][1].kind == "#" then
    return 2
  end
  return 3 + #tree[1]
end

---@param draft Draft
---@param previous? CoreNode
---@return NewStatement? statement that puts the cursor after that member, or else at the start
local function locate(draft, previous)
  local following = member_after(draft, previous)
  if not (previous and following) then
    return { op = "locate_all", before = following ~= nil }
  end
  local after, before = draft:selector(previous, "member"), draft:selector(following, "member")
  if frailty(following, before) < frailty(previous, after) then
    return { op = "locate", before = true, tree = before }
  end
  return after and { op = "locate", before = false, tree = after }
end

---@param node? CoreNode
---@return boolean
function placing.has_blank_above(node)
  return node ~= nil and node:lead():find("^[ \t]*\r?\n[ \t]*\r?\n") ~= nil
end

---@param draft Draft
---@param run Run
---@return boolean done
function placing.insert(draft, run)
  local statement = locate(draft, run.previous)
  if not statement then
    return false
  end
  -- The blank line that is there stays on the far side of the new code.
  local has_blank = placing.has_blank_above(member_after(draft, run.previous))
  local code = member_edits.as_block(run.code)
  local above = run.has_blank_above and run.previous and not (has_blank and statement.before)
  local below = run.has_blank_below and not (has_blank and not statement.before)
  if above or below then
    code = (above and "\n\n" or "\n") .. core.reindent(code, "") .. (below and "\n\n" or "\n")
  end
  return draft:try({ statement, { op = "insert", code = code } })
end

---Puts a run in the place of the one member that goes for it.
---@param draft Draft
---@param run Run
---@return boolean done
function placing.replace(draft, run)
  local tree = draft:selector(run.gone[#run.gone], "member", true)
  return tree ~= nil
    and draft:try({ { op = "replace", tree = tree, code = member_edits.as_block(run.code), pin = "" } })
end

return placing
