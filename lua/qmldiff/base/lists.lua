-- What Lua's own library lacks for lists.
local lists = {}

---@generic T
---@param list T[]
---@param items T[]
---@return T[] list
function lists.append(list, items)
  return table.move(items, 1, #items, #list + 1, list)
end

---@generic T
---@param list T[]
---@param first? integer the default is the start
---@param last? integer the default is the end, which it may lie past
---@return T[] copy
function lists.slice(list, first, last)
  return table.move(list, first or 1, last or #list, 1, {})
end

---@generic T
---@param list T[]
---@param is_wanted fun(item: T): any
---@return T[]
function lists.filter(list, is_wanted)
  local wanted = {}
  for _, item in ipairs(list) do
    if is_wanted(item) then
      table.insert(wanted, item)
    end
  end
  return wanted
end

---Finds by halving where something starts to hold.
---@param low integer
---@param high integer it is taken to hold here, and is not asked
---@param holds fun(index: integer): any
---@return integer index the first for which it holds, if it then holds for all later ones
function lists.first_where(low, high, holds)
  while low < high do
    local middle = (low + high) // 2
    if holds(middle) then
      high = middle
    else
      low = middle + 1
    end
  end
  return low
end

---@generic T, U
---@param list T[]
---@param convert fun(item: T): U
---@return U[]
function lists.map(list, convert)
  local converted = {}
  for index, item in ipairs(list) do
    converted[index] = convert(item)
  end
  return converted
end

return lists
