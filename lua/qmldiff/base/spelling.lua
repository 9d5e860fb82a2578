-- Finds the names that someone may have meant.
local diagnostic = require("qmldiff.base.diagnostic")
local lists = require("qmldiff.base.lists")

local spelling = {}

local MOST_SUGGESTIONS = 3
local LONGEST_COMPARED = 60

---The edits between two words, where swapping two neighbours is one.
---@param first string
---@param second string
---@param allowed integer
---@return integer? edits nil if there are more than those
local function distance(first, second, allowed)
  local a, b = { first:byte(1, -1) }, { second:byte(1, -1) }
  local older, previous = {}, {}
  for j = 0, #b do
    previous[j] = j
  end
  for i = 1, #a do
    local row = { [0] = i }
    for j = 1, #b do
      row[j] = math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i] == b[j] and 0 or 1))
      if a[i] == b[j - 1] and a[i - 1] == b[j] then
        row[j] = math.min(row[j], older[j - 2] + 1)
      end
    end
    if math.min(table.unpack(row, 0, #b)) > allowed then
      return nil
    end
    older, previous = previous, row
  end
  return previous[#b] <= allowed and previous[#b] or nil
end

---@param word string
---@param name string
---@return integer? distance nil if they are not alike
local function likeness(word, name)
  word, name = word:lower(), name:lower()
  if name == word or name:match("^.*%.(.*)") == word or word:match("^.*%.(.*)") == name then
    return 0
  end
  -- One edit turns any single letter into any other.
  local allowed = #word > 1 and 1 + #word // 5 or 0
  if math.abs(#word - #name) > allowed then
    return nil
  end
  -- Each letter that the word lacks takes an edit. Counting them is much quicker than finding the distance.
  local not_in_word = ("[^ %s]"):format(word:gsub("%p", "%%%0"))
  local _, foreign_letters = name:gsub(not_in_word, "")
  if foreign_letters > allowed then
    return nil
  end
  return distance(word, name, allowed)
end

---The closest few.
---@param word string
---@param names table<string, any> its keys are the candidates
---@return string[]
function spelling.near(word, names)
  if #word > LONGEST_COMPARED then
    return {}
  end
  local close, distances = {}, {}
  for name in pairs(names) do
    if name ~= word and #name <= 2 * LONGEST_COMPARED then
      distances[name] = likeness(word, name)
    end
    if distances[name] then
      table.insert(close, name)
    end
  end
  table.sort(close, function(a, b)
    return distances[a] < distances[b] or distances[a] == distances[b] and a < b
  end)
  return lists.slice(close, 1, MOST_SUGGESTIONS)
end

---An error about a name that is not among `names`.
---@param place? Place
---@param message string
---@param word string
---@param names table<string, any>
---@param range? Place the word's
---@return Diagnostic
function spelling.unknown(place, message, word, names, range)
  return diagnostic.suggest(diagnostic.new("error", place, message), spelling.near(word, names), range)
end

return spelling
