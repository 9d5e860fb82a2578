-- Rewrites a stream's REPLACE for code that has changed around it. What the author changed is kept, and
-- the rest of the pattern and of the new code is taken from the update.
local TokenList = require("qmldiff.compare.token_list")
local core = require("qmldiff.core")
local lcs = require("qmldiff.compare.lcs")
local notation = require("qmldiff.syntax.printer")
local renaming = require("qmldiff.port.renaming")

local replacements = {}

---Where the old units `from` to `to` are in the update, if it has left them alone.
---@param map table<integer, integer>
---@param from integer
---@param to integer one less for a place between two
---@return integer? from
local function new_start(map, from, to)
  if to < from then
    local by_left, by_right = map[from - 1] and map[from - 1] + 1, map[from]
    return by_left or by_right
  end
  for index = from, to do
    if not map[index] or map[index] ~= map[from] + index - from then
      return nil
    end
  end
  return map[from]
end

---The author's changes, as hunks from the update's units to those of the author's new code.
---@param streams Streams
---@param match { from: integer, to: integer }
---@param code TokenList
---@return Hunk[]?
local function changes(streams, match, code)
  local quoted = {}
  for index = match.from, match.to do
    local word = streams.old[index]
    table.insert(quoted, streams.old[index - 1] ~= "." and streams.file.ids[word] or word)
  end
  local hunks = lcs.grouped(lcs.hunks(quoted, table.move(code, 1, #code, 1, {})), 1)
  for _, hunk in ipairs(hunks) do
    local from = new_start(streams.map, match.from + hunk.old_from - 1, match.from + hunk.old_to - 1)
    if not from then
      return nil
    end
    hunk.old_from, hunk.old_to = from, from + hunk.old_to - hunk.old_from
  end
  return hunks
end

---@param new TokenList
---@param code TokenList
---@param hunks Hunk[]
---@param from integer
---@param to integer
---@return string
local function merged(new, code, hunks, from, to)
  local parts = {}
  local function copy(first, last)
    if first <= last then
      table.insert(parts, new.text:sub(new.from[first], new:stop(last) - 1))
    end
  end
  for _, hunk in ipairs(hunks) do
    copy(from, hunk.old_from - 1)
    local text = code.text:sub(code:stop(hunk.new_from - 1), (code.from[hunk.new_to + 1] or 0) - 1)
    if hunk.new_from == 1 and from < hunk.old_from then
      text = new:gap(hunk.old_from) .. text:gsub("^[ \t]+", "")
    end
    if hunk.new_to == #code and hunk.old_to < to then
      text = text:gsub("[ \t]+$", "") .. new:gap(hunk.old_to + 1)
    end
    table.insert(parts, text)
    from = hunk.old_to + 1
  end
  copy(from, to)
  return (core.reindent(table.concat(parts), ""))
end

---@param streams Streams
---@param statement Statement
---@param ported Statement
---@param match { from: integer, to: integer } the only one in the old code
---@return boolean done
function replacements.rewrite(streams, statement, ported, match)
  local pattern, new = statement.pattern, streams.new
  local is_written_out = pattern ~= "located" and not (pattern.quote or pattern.file)
  if not (is_written_out and statement.block) or statement.block.file or statement.template or statement.limit then
    return false
  end
  local from, closer = core.block_extent(ported.block)
  local code = TokenList.of_text(ported.block.source.text:sub(from, closer - 1))
  local hunks = changes(streams, match, code)
  if not hunks then
    return false
  end
  -- A REPLACE that changes only layout still needs a pattern, and any that is there will do.
  local first, last = streams.map[match.from], streams.map[match.from]
  if hunks[1] then
    first, last = hunks[1].old_from, hunks[#hunks].old_to
  end
  local bounds = { from = new:index_at(streams.new_state.cursor), to = #new }
  if not first or first < bounds.from then
    return false
  end
  first, last = new:context(first, last, bounds)
  local pattern_text = first and new:pattern(first, last)
  local code_text = pattern_text and notation.block(merged(new, code, hunks, first, last))
  if not code_text then
    return false
  end
  ported.pattern, ported.block = renaming.block_of(pattern_text, statement), renaming.block_of(code_text, statement)
  streams.file.port.splices:replace_block(pattern, pattern_text)
  streams.file.port.splices:replace_block(statement.block, code_text)
  return true
end

return replacements
