-- Sets, as tables whose keys are their items.
local sets = {}

---@param words string parted by white space
---@return table<string, boolean>
function sets.of_words(words)
  local set = {}
  for word in words:gmatch("%S+") do
    set[word] = true
  end
  return set
end

---@generic T
---@param list T[]
---@return table<T, boolean>
function sets.of_list(list)
  local set = {}
  for _, item in ipairs(list) do
    set[item] = true
  end
  return set
end

---@generic Key
---@param set table<Key, any>
---@return Key[]
function sets.sorted(set)
  local list = {}
  for item in pairs(set) do
    table.insert(list, item)
  end
  table.sort(list)
  return list
end

return sets
