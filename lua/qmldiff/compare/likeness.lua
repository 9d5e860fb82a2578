-- How alike two pieces of code are, by the words that they share.
local likeness = {}

---The words and strings of some code.
---@class Words
---@field counts table<string, integer>
---@field total integer

---@param tokens string as CoreNode:tokens gives them
---@return Words
function likeness.words(tokens)
  local counts, total, previous, before_that = {}, 0, nil, nil
  for token in tokens:gmatch("[^%z\1\n]+") do
    -- An id says nothing of what its object is, and may have been renamed.
    local is_id = token == "id" or previous == ":" and before_that == "id"
    if token:find("^[%w_$\"'`\128-\255]") and not is_id then
      counts[token], total = (counts[token] or 0) + 1, total + 1
    end
    before_that, previous = previous, token
  end
  return { counts = counts, total = total }
end

---@param first Words
---@param second Words
---@return number share from 0 to 1
function likeness.of(first, second)
  if first.total > second.total then
    first, second = second, first
  end
  local shared = 0
  for word, count in pairs(first.counts) do
    shared = shared + math.min(count, second.counts[word] or 0)
  end
  return 2 * shared / math.max(first.total + second.total, 1)
end

return likeness
