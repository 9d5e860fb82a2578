-- Finds where a file of the old tree is in the new one.
local files = require("qmldiff.base.files")

---@class MovedFiles
---@field old Root
---@field new Root
---@field package words table<string, table<string, boolean>> of the files that only the new tree has
local MovedFiles = {}
MovedFiles.__index = MovedFiles

-- The share of words that two files must have in common, and by how much the best must lead.
local ENOUGH_WITH_SAME_NAME, ENOUGH, CLEAR_LEAD = 0.25, 0.6, 0.02

---@param old Root
---@param new Root
---@return MovedFiles
function MovedFiles.between(old, new)
  return setmetatable({ old = old, new = new, words = {} }, MovedFiles)
end

---@param root Root
---@param path string
---@return table<string, boolean>
local function words_of(root, path)
  local _, text = root:read(path)
  local words = {}
  for word in text:gmatch("[%w_]+") do
    words[word] = true
  end
  return words
end

---@param first table<string, boolean>
---@param second table<string, boolean>
---@return number
local function share_in_common(first, second)
  local both, either = 0, 0
  for word in pairs(first) do
    either = either + 1
    if second[word] then
      both = both + 1
    end
  end
  for word in pairs(second) do
    if not first[word] then
      either = either + 1
    end
  end
  return both / math.max(either, 1)
end

---@param path string
---@param candidates string[]
---@param enough number
---@return string?
function MovedFiles:closest(path, candidates, enough)
  local words, best, best_share, second_share = words_of(self.old, path), nil, 0, 0
  for _, candidate in ipairs(candidates) do
    self.words[candidate] = self.words[candidate] or words_of(self.new, candidate)
    local share = share_in_common(words, self.words[candidate])
    if share > best_share then
      best, best_share, second_share = candidate, share, best_share
    else
      second_share = math.max(second_share, share)
    end
  end
  if best_share >= enough and best_share - second_share >= CLEAR_LEAD then
    return best
  end
  return nil
end

---@return string[]
function MovedFiles:added()
  if not self.added_paths then
    self.added_paths = {}
    for _, path in ipairs(self.new:paths()) do
      if not self.old:has(path) then
        table.insert(self.added_paths, path)
      end
    end
  end
  return self.added_paths
end

---@param path string in the old tree
---@return string? path nil if no file is clearly it
function MovedFiles:find(path)
  if self.new:has(path) then
    return path
  end
  local _, name = files.split(path)
  local suffix, namesakes, of_its_kind = name:match("%.[^.]*$") or name, {}, {}
  for _, candidate in ipairs(self:added()) do
    if candidate:sub(-#name - 1) == "/" .. name then
      table.insert(namesakes, candidate)
    elseif candidate:sub(-#suffix) == suffix then
      table.insert(of_its_kind, candidate)
    end
  end
  return self:closest(path, namesakes, ENOUGH_WITH_SAME_NAME) or self:closest(path, of_its_kind, ENOUGH)
end

return MovedFiles
