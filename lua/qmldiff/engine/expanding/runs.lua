-- Cuts and joins Runs, which say who wrote each part of a text. types.lua has their format.
local runs = { FIELDS = 3 }

---Adds the runs of a part of one text to those of another.
---@param joined Runs
---@param at integer the ink before that part in the other text
---@param list Runs
---@param from integer the ink before the part in its own text
---@param to number
---@return Runs joined
function runs.append(joined, at, list, from, to)
  for index = 1, #list, runs.FIELDS do
    local ink = list[index]
    local start = math.max(ink, from)
    if start < to and start < (list[index + runs.FIELDS] or math.huge) then
      local size = #joined
      joined[size + 1], joined[size + 2], joined[size + 3] =
        at + start - from, list[index + 1], list[index + 2] + start - ink
    end
  end
  return joined
end

---@param list Runs
---@param ink integer
---@return integer origin of the code that follows so much ink
---@return integer ink of that edit's code before it
function runs.at(list, ink)
  local found = runs.append({}, 0, list, ink, ink + 1)
  return found[2] or 0, found[3] or 0
end

---@param list Runs
---@param from integer
---@param to integer
---@return boolean has_edit an edit has written some of the ink between these
function runs.has_edit(list, from, to)
  for index = 1, #list, 3 do
    if list[index + 1] ~= 0 and list[index] < to and (list[index + 3] or to) > from then
      return true
    end
  end
  return false
end

return runs
