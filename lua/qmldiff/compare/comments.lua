-- The comments of QML and JavaScript.
local core = require("qmldiff.core")

local comments = {}

---@class Comment
---@field at integer
---@field stop integer
---@field text string
---@field key string its words, whatever their layout

---@param gap string layout and comments, and perhaps a `;`
---@param offset integer what lies before it
---@param found Comment[]
---@return Comment[] found
function comments.in_gap(gap, offset, found)
  local at = gap:find("/[/*]")
  while at do
    local stop = gap:match("^//[^\r\n]*()", at) or gap:match("%*/()", at + 2) or #gap + 1
    local text = gap:sub(at, stop - 1)
    local key = text:gsub("%s+", " "):gsub(" $", "")
    table.insert(found, { at = offset + at, stop = offset + stop, text = text, key = key })
    at = gap:find("/[/*]", stop)
  end
  return found
end

---@param code string
---@return Comment[]
function comments.of(code)
  local found, passed = {}, 1
  if not code:find("/[/*]") then
    return found
  end
  for _, token in ipairs(core.script_tokens(code)) do
    if token.at - passed > 1 then
      comments.in_gap(code:sub(passed, token.at - 1), passed - 1, found)
    end
    passed = token.at + #token.word
  end
  return comments.in_gap(code:sub(passed), passed - 1, found)
end

---@param code string
---@return table<string, boolean>
function comments.keys_of(code)
  local keys = {}
  for _, comment in ipairs(comments.of(code)) do
    keys[comment.key] = true
  end
  return keys
end

---@param list Comment[]
---@param known table<string, boolean>
---@return Comment[] unknown
function comments.other_than(list, known)
  local unknown = {}
  for _, comment in ipairs(list) do
    if not known[comment.key] then
      table.insert(unknown, comment)
    end
  end
  return unknown
end

---The code less those of its comments that are known. One that had lines to itself takes them along.
---@param code string
---@param known table<string, boolean>
---@return string
function comments.without(code, known)
  local parts, copied = {}, 1
  for _, comment in ipairs(comments.of(code)) do
    if known[comment.key] then
      local before = code:sub(copied, comment.at - 1):match("^.*[^ \t]") or ""
      local starts_line = before:find("\n$")
        or before == "" and (copied == 1 or code:sub(copied - 1, copied - 1) == "\n")
      local next_line = starts_line and code:match("^[ \t]*\r?\n()", comment.stop)
      local parting = ""
      if not next_line and not code:find("^[\r\n]", comment.stop) then
        parting = comment.text:match("\n") or " "
      end
      table.insert(parts, before .. parting)
      copied = next_line or comment.stop
    end
  end
  return table.concat(parts) .. code:sub(copied)
end

return comments
