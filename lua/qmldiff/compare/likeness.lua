-- How alike two pieces of code are, by the words that they share.
local likeness = {}

---How often each word and string comes in some code, and under `[1]` how many there are in all.
---@alias Words table<string|1, integer>

---@param tokens string as CoreNode:tokens gives them
---@return Words
function likeness.words(tokens)
  local words, previous, before_that = { 0 }, nil, nil
  for token in tokens:gmatch("[^%z\1\n]+") do
    -- An id says nothing of what its object is, and may have been renamed.
    local is_id = token == "id" or previous == ":" and before_that == "id"
    if token:find("^[%w_$\"'`\128-\255]") and not is_id then
      words[token], words[1] = (words[token] or 0) + 1, words[1] + 1
    end
    before_that, previous = previous, token
  end
  return words
end

---@param first Words
---@param second Words
---@return number share from 0 to 1
function likeness.of(first, second)
  if first[1] > second[1] then
    first, second = second, first
  end
  local shared = 0
  for word, count in pairs(first) do
    if word ~= 1 then
      shared = shared + math.min(count, second[word] or 0)
    end
  end
  return 2 * shared / math.max(first[1] + second[1], 1)
end

return likeness
