-- Words a conflict: where the two versions are, and the lines in which they differ.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lcs = require("qmldiff.compare.lcs")
local likeness = require("qmldiff.compare.likeness")
local lists = require("qmldiff.base.lists")
local sets = require("qmldiff.base.sets")

local conflict = {}

local MOST_LINES, LONGEST_LINE = 6, 100
local MOST_FILES_SEARCHED, ALIKE = 40, 0.7
-- A member is looked for in other files only if its count of words is within these. A smaller one than the last
-- may be like another by chance, so it counts only in a file that its own file uses.
local SMALLEST_SOUGHT, LARGEST_SOUGHT, TELLING_BY_ITSELF = 3, 400, 12

---@param text string
---@return string[] lines without comments, indentation or empty ones
local function lines_of(text)
  local lines = {}
  for line in core.uncomment(text):gmatch("[^\r\n]+") do
    lines[#lines + 1] = line:match("^%s*(.*%S)")
  end
  return lines
end

---@param line string
---@param other? string the one that it is compared with
---@return string part from a little before the first difference
local function telling_part(line, other)
  local same = 0
  while other and same < #line and line:byte(same + 1) == other:byte(same + 1) do
    same = same + 1
  end
  if #line > LONGEST_LINE and same > LONGEST_LINE // 2 then
    line = "..." .. line:sub(same - LONGEST_LINE // 4):gsub("^[\128-\191]+", "")
  end
  if #line > LONGEST_LINE then
    line = line:sub(1, LONGEST_LINE):gsub("[\192-\255][\128-\191]*$", "") .. "..."
  end
  return line
end

---@param old string
---@param new string
---@return string[] old_lines
---@return string[] new_lines
local function differing_lines(old, new)
  local before, after, old_lines, new_lines = lines_of(old), lines_of(new), {}, {}
  for _, hunk in ipairs(lcs.hunks(before, after)) do
    local shift = hunk.new_from - hunk.old_from
    for index = hunk.old_from, hunk.old_to do
      table.insert(old_lines, telling_part(before[index], after[index + shift]))
    end
    for index = hunk.new_from, hunk.new_to do
      table.insert(new_lines, telling_part(after[index], before[index - shift]))
    end
  end
  return old_lines, new_lines
end

---@param side "old"|"new"
---@param target Target
---@param node? CoreNode
---@param lines string[]
---@return Note
local function side_note(side, target, node, lines)
  local place = node and node:is_attached() and target:place(node) or { source = target.source }
  local note = diagnostic.note(place, ("the %s version %s"):format(side, lines[1] and "has" or "is here"))
  note.excerpt = lists.slice(lines, 1, MOST_LINES)
  if lines[MOST_LINES + 1] then
    table.insert(note.excerpt, "...")
  end
  return note
end

---@class Pair a site in the old file, and the one that answers to it in the new
---@field old Frame for an AFFECT, it has only its target
---@field new Frame

---@param pair Pair
---@param statement Statement
---@param message string
---@param old? CoreNode nil for the whole file
---@param new? CoreNode
---@param more? Note
function conflict.raise(pair, statement, message, old, new, more)
  local old_target, new_target = pair.old.target, pair.new.target
  local old_lines, new_lines = differing_lines((old or old_target):text(), (new or new_target):text())
  local notes = { side_note("old", old_target, old, old_lines), side_note("new", new_target, new, new_lines) }
  table.insert(notes, more)
  diagnostic.raise(statement, message, notes)
end

---@param paths string[]
---@param others string[]
---@return boolean
local function are_fewer(paths, others)
  if #paths == #others then
    return paths[1] < others[1]
  end
  return #paths < #others
end

---@param words Words
---@param names Names
---@return string[] paths of the files that have the rarest of the words
local function likely_files(words, names)
  local fewest
  for word in pairs(words.counts) do
    local mentions = names:mentions(word:match("[%w_]+") or word)
    if mentions[1] and (not fewest or are_fewer(mentions, fewest)) then
      fewest = mentions
    end
  end
  return lists.slice(fewest or {}, 1, MOST_FILES_SEARCHED)
end

---@param file? QmlFile
---@param gone CoreNode
---@param words Words its own
---@return CoreNode? node the one that is most like it
---@return number share
local function closest_in(file, gone, words)
  local best, best_share = nil, ALIKE
  if not file then
    return best, best_share
  end
  for _, node in ipairs(file:nodes()) do
    local share = node:type() == gone:type() and likeness.of(words, likeness.words(node:tokens())) or 0
    if share > best_share then
      best, best_share = node, share
    end
  end
  return best, best_share
end

---@param port Port
---@param gone CoreNode a member that its file has no more
---@param own_path string
---@return Note? note of another file that has gained it
function conflict.whereabouts(port, gone, own_path)
  local words, best, best_share = likeness.words(gone:tokens()), nil, 0
  if words.total < SMALLEST_SOUGHT or words.total > LARGEST_SOUGHT then
    return nil
  end
  for _, path in ipairs(likely_files(words, port.new_names)) do
    local is_near = words.total >= TELLING_BY_ITSELF or sets.of_list(port.new_names:creators(path))[own_path]
    local file = path ~= own_path and is_near and port.new_names:file(path) or nil
    local node, share = closest_in(file, gone, words)
    if file and node and share > best_share and not closest_in(port.old_names:file(path), gone, words) then
      best, best_share = file:place(node), share
    end
  end
  return best and diagnostic.note(best, "it seems to have gone to this file")
end

return conflict
