-- Writes the stream statements that turn one piece of code into another: LOCATE, REMOVE LOCATED and INSERT.
local additions = require("qmldiff.compare.additions")
local code_hunks = require("qmldiff.compare.code_hunks")
local comments = require("qmldiff.compare.comments")
local lcs = require("qmldiff.compare.lcs")
local patterns = require("qmldiff.compare.patterns")

local stream_edits = {}

-- In tokens, of the pattern after UNTIL.
local LONGEST_LIMIT = 12
-- As a last resort, a hunk takes in so many unchanged tokens.
local MOST_WIDENINGS = 40

---@class StreamWriting: Searching
---@field new TokenList
---@field known_comments table<string, boolean>
---@field may_be_rough? boolean see `stream_edits.write`
---@field statements StreamEdits

---@class StreamEdits
---@field removes_unquoted? boolean so it needs a pin
---@field [integer] NewStatement

---@param self StreamWriting
---@param op string
---@param stretch? Stretch for its pattern
---@param before? boolean
local function add(self, op, stretch, before)
  local pattern = stretch and patterns.text(self.list, stretch.from, stretch.to)
  table.insert(self.statements, { op = op, pattern = pattern, before = before })
end

---@param self StreamWriting
---@param way Stretch[]
---@param stretch Stretch
---@param before boolean
local function locate_by(self, way, stretch, before)
  for _, landmark in ipairs(way) do
    add(self, "locate_code", landmark, false)
  end
  add(self, "locate_code", stretch, before)
end

---A pattern that is cut off anywhere, for a place that has no whole phrase beside it.
---@param self StreamWriting
---@param place integer
---@return Anchor?
local function rough_anchor(self, place)
  for _, size in ipairs({ 3, 4, 2, 6, 1, 10 }) do
    for _, is_after in ipairs({ true, false }) do
      local from = is_after and place - size or place
      local way = not (self.list.joined[from] or self.list.joined[from + size])
        and patterns.way_to(self, from, from + size - 1)
      if way then
        return { from = from, to = from + size - 1, is_after = is_after, way = way }
      end
    end
  end
  return nil
end

---Puts the cursor before a token.
---@param self StreamWriting
---@param place integer
---@return boolean done
local function locate(self, place)
  local is_at_start = place == 1 and not self.list.after_comment[1]
  if is_at_start or place > #self.list then
    add(self, "locate_all", nil, is_at_start)
    return true
  end
  local anchor = patterns.anchor(self, place) or self.may_be_rough and rough_anchor(self, place)
  if anchor then
    locate_by(self, anchor.way, anchor, not anchor.is_after)
    return true
  elseif place == 1 then
    add(self, "locate_all", nil, true)
    return true
  end
  return false
end

---Removes tokens from the cursor on, which no one pattern can quote.
---@param self StreamWriting
---@param hunk Hunk
---@return boolean done
local function remove_until(self, hunk)
  local list, place = self.list, hunk.old_to + 1
  self.statements.removes_unquoted = true
  if place > #list then
    add(self, "remove_rest")
    return true
  end
  self.cursor = hunk.old_from
  for to = place, math.min(place + LONGEST_LIMIT, #list) do
    local way = not list.joined[to + 1] and patterns.way_to(self, place, to)
    if way and not way[1] then
      add(self, "remove_until", { from = place, to = to })
      return true
    end
  end
  local next_token = { from = place, to = place }
  local repeats = not list.joined[place + 1] and patterns.repeats_before(self, place, place)
  if not repeats then
    return false
  end
  -- Each earlier match is removed on the way.
  for _ = 1, #repeats do
    add(self, "remove_until", next_token)
    add(self, "remove_code")
  end
  add(self, "remove_until", next_token)
  return true
end

---@param self StreamWriting
---@param hunk Hunk
---@return boolean done
local function remove(self, hunk)
  local way = patterns.way_to(self, hunk.old_from, hunk.old_to)
  if way then
    locate_by(self, way, { from = hunk.old_from, to = hunk.old_to }, true)
    add(self, "remove_code")
    return true
  end
  return self.may_be_rough == true and locate(self, hunk.old_from) and remove_until(self, hunk)
end

---@param self StreamWriting
---@param index integer
---@return Comment[] comments those before a new token that the old file lacks
local function new_comments(self, index)
  local new = self.new
  if new[index] and not new.after_comment[index] then
    return {}
  end
  return comments.other_than(comments.in_gap(new:gap(index), new:stop(index - 1) - 1, {}), self.known_comments)
end

---A hunk's new tokens, with the new comments beside them, as a block's contents.
---@param self StreamWriting
---@param hunk Hunk
---@return string
local function new_code(self, hunk)
  local old, new = self.list, self.new
  local above, below = new_comments(self, hunk.new_from), new_comments(self, hunk.new_to + 1)
  if hunk.new_from > hunk.new_to and not above[1] then
    return ""
  end
  local from = above[1] and above[1].at or new.from[hunk.new_from]
  local stop = below[1] and below[#below].stop or new:stop(hunk.new_to)
  local before, after =
    new.text:sub(new:stop(hunk.new_from - 1), from - 1), new.text:sub(stop, (new.from[hunk.new_to + 1] or 0) - 1)
  local is_insertion = hunk.old_to < hunk.old_from
  local code = new.text:sub(from, stop - 1)
  -- The `;` after a member is no token of the list.
  if after:find("^%s*;") and (is_insertion or not old:gap(hunk.old_to + 1):find("^%s*;")) then
    code = code .. ";"
  end
  code = new:unindented(hunk.new_from, code)
  local is_block_like = is_insertion or code:find("\n")
  local opens = before:find("\n") and (is_block_like or not old:starts_line(hunk.old_from))
  local closes = after:find("\n") and (is_block_like or old.hidden[hunk.old_to] or not old:starts_line(hunk.old_to + 1))
  -- Code that goes on from the token before it leaves the old line break where it is.
  local follows_anchor = is_insertion and self.statements[#self.statements].before == false
  if follows_anchor and not opens and not below[1] and old:starts_line(hunk.old_from) then
    closes = nil
  end
  return (opens and "\n" or "") .. code .. (closes and "\n" or "")
end

---@param self StreamWriting
---@param hunk Hunk
---@return boolean done
local function write_hunk(self, hunk)
  local is_placed
  if hunk.old_to < hunk.old_from then
    is_placed = locate(self, hunk.old_from)
  else
    is_placed = remove(self, hunk)
  end
  if not is_placed then
    return false
  end
  local code = new_code(self, hunk)
  self.cursor, self.is_misleading = hunk.old_to + 1, nil
  if code ~= "" then
    table.insert(self.statements, { op = "insert", code = code, is_stream = not additions.is_balanced(self.new, hunk) })
    -- The original's cursor may stay two tokens short of the new code's end.
    function self.is_misleading(from, to)
      return self.new:has_at(hunk.new_to, self.list, from, to) or self.new:has_at(hunk.new_to - 1, self.list, from, to)
    end
  end
  return true
end

---Takes in the next tokens that both sides share, until the hunk can be found.
---@param self StreamWriting
---@param hunk Hunk
---@param limit integer the last old token that it may take
---@return boolean done
local function write_widening(self, hunk, limit)
  local count, cursor = #self.statements, self.cursor
  local widenings = self.may_be_rough and MOST_WIDENINGS or 0
  for _ = 0, widenings do
    if write_hunk(self, hunk) then
      return true
    end
    while self.statements[count + 1] do
      table.remove(self.statements)
    end
    self.cursor = cursor
    if hunk.old_to < limit and (self.list.hidden[hunk.old_to + 1] or hunk.old_from == cursor) then
      hunk.old_to, hunk.new_to = hunk.old_to + 1, hunk.new_to + 1
    elseif hunk.old_from > cursor then
      hunk.old_from, hunk.new_from = hunk.old_from - 1, hunk.new_from - 1
    end
  end
  return false
end

---The hunks, and an empty one wherever there is only a new comment.
---@param self StreamWriting
---@param hunks Hunk[]
---@return (Hunk|{ is_comment: boolean? })[]
local function hunks_with_comments(self, hunks)
  local unchanged = lcs.unchanged(hunks, #self.list)
  unchanged[0], unchanged[#self.list + 1] = 0, #self.new + 1
  for x = 1, #self.list + 1 do
    local y = unchanged[x]
    if y and unchanged[x - 1] == y - 1 and new_comments(self, y)[1] then
      table.insert(hunks, { old_from = x, old_to = x - 1, new_from = y, new_to = y - 1, is_comment = true })
    end
  end
  table.sort(hunks, function(a, b)
    return a.old_from < b.old_from
  end)
  return hunks
end

---@param old TokenList
---@param new TokenList
---@param known_comments table<string, boolean> those of the old file
---@param may_be_rough? boolean as a last resort, it may cut patterns off anywhere, and use UNTIL
---@param only_adds? boolean it gives insertions, or nothing
---@return StreamEdits?
function stream_edits.write(old, new, known_comments, may_be_rough, only_adds)
  local self =
    { list = old, new = new, cursor = 1, known_comments = known_comments, may_be_rough = may_be_rough, statements = {} }
  local changes = (only_adds and additions or code_hunks).between(old, new, may_be_rough)
  if not changes then
    return nil
  end
  local hunks = hunks_with_comments(self, changes)
  for index, hunk in ipairs(hunks) do
    if hunk.is_comment then
      write_hunk(self, hunk)
    elseif only_adds then
      if not write_hunk(self, hunk) then
        return nil
      end
    elseif not write_widening(self, hunk, hunks[index + 1] and hunks[index + 1].old_from - 2 or #old) then
      return nil
    end
  end
  return self.statements
end

return stream_edits
