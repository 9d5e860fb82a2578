-- Finds where a file of the old tree is in the new one.
local core = require("qmldiff.core")
local files = require("qmldiff.base.files")
local likeness = require("qmldiff.compare.likeness")

---@class MovedFiles
---@field old Root
---@field new Root
---@field given table<string, string> by the user
---@field package added? table<string, string[]> the paths that only the new tree has, by their file's name
---@field package votes table<string, integer> for each rename of a folder, how many files it explains
---@field package explained table<string, boolean> the added paths that have the name of one that is gone
local MovedFiles = {}
MovedFiles.__index = MovedFiles

-- The share of words that two files must have in common, and by how much the best must lead.
local ENOUGH_WITH_SAME_NAME, ENOUGH, CLEAR_LEAD = 0.4, 0.7, 0.1
local MOST_NAMED = 3

---@param old Root
---@param new Root
---@param given table<string, string>
---@return MovedFiles
function MovedFiles.between(old, new, given)
  return setmetatable({ old = old, new = new, given = given, votes = {}, explained = {} }, MovedFiles)
end

---@param from string
---@param to string
---@return string rename the folders in which two paths differ, once their common end is left out
local function rename_between(from, to)
  while files.name_of(from) == files.name_of(to) and from ~= "" and to ~= "" do
    from, to = from:match("^(.*)/"), to:match("^(.*)/")
  end
  return from .. "\0" .. to
end

function MovedFiles:survey()
  self.added = {}
  for _, path in ipairs(self.new:paths()) do
    if not self.old:has(path) then
      self.added[files.name_of(path)] = self.added[files.name_of(path)] or {}
      table.insert(self.added[files.name_of(path)], path)
    end
  end
  for _, path in ipairs(self.old:paths()) do
    local candidates = self.added[files.name_of(path)]
    if candidates and not self.new:has(path) then
      for _, candidate in ipairs(candidates) do
        local rename = rename_between(path, candidate)
        self.votes[rename], self.explained[candidate] = (self.votes[rename] or 0) + 1, true
      end
    end
  end
end

---@param root Root
---@param path string
---@return Words words of its code, without comments
local function words_of(root, path)
  local _, text = root:read(path)
  return likeness.words(core.canonical(text))
end

---@param path string
---@param candidates string[]
---@return { path: string, votes: integer, share: number }[] ranked the likeliest first
function MovedFiles:rank(path, candidates)
  local words, ranked = words_of(self.old, path), {}
  for index, candidate in ipairs(candidates) do
    local votes = files.name_of(candidate) == files.name_of(path) and self.votes[rename_between(path, candidate)] or 0
    ranked[index] = { path = candidate, votes = votes, share = likeness.of(words, words_of(self.new, candidate)) }
  end
  table.sort(ranked, function(a, b)
    if a.votes ~= b.votes then
      return a.votes > b.votes
    elseif a.share ~= b.share then
      return a.share > b.share
    end
    return a.path < b.path
  end)
  return ranked
end

---@param path string
---@return string[] paths the added files of its kind that no namesake explains
function MovedFiles:strangers(path)
  local suffix, found = path:match("%.[^./]*$") or files.name_of(path), {}
  for _, paths in pairs(self.added) do
    for _, candidate in ipairs(paths) do
      if not self.explained[candidate] and candidate:sub(-#suffix) == suffix then
        table.insert(found, candidate)
      end
    end
  end
  return found
end

---@param path string in the old tree
---@return string? path nil if no file is clearly it
---@return string[] candidates
function MovedFiles:find(path)
  if self.given[path] or self.new:has(path) then
    return self.given[path] or path, {}
  elseif not self.added then
    self:survey()
  end
  local namesakes = self.added[files.name_of(path)]
  local ranked = self:rank(path, namesakes or self:strangers(path))
  local best, second = ranked[1], ranked[2] or { votes = 0, share = 0 }
  if best then
    local follows_its_folder = best.votes > math.max(second.votes, 1)
    local is_alike = best.share >= (namesakes and ENOUGH_WITH_SAME_NAME or ENOUGH)
      and best.share - second.share >= CLEAR_LEAD
    if follows_its_folder or is_alike then
      return best.path, {}
    end
  end
  local candidates = {}
  for index = 1, math.min(#ranked, MOST_NAMED) do
    if namesakes or ranked[index].share >= ENOUGH_WITH_SAME_NAME then
      table.insert(candidates, ranked[index].path)
    end
  end
  return nil, candidates
end

return MovedFiles
