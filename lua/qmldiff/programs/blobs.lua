-- Finds the trees of resources in a program, and the names of each, by their structure alone. So it needs
-- no knowledge of the file's format or of its processor. src/resource/format.h says what a blob is.
local desktop = require("qmldiff.desktop")
local diagnostic = require("qmldiff.base.diagnostic")

local blobs = {}

---Offsets in the program.
---@class Blob
---@field tree integer
---@field tree_stop integer
---@field node_size integer
---@field names integer
---@field names_stop integer
---@field data? integer
---@field data_stop? integer
---@field is_guess? boolean its data fits in several ways
---@field name_offsets integer[] sorted, each once
---@field folders { first: integer, count: integer }[]
---@field nodes { name: integer, flags: integer, data: integer? }[] without the root
---@field files { name: integer, flags: integer, data: integer }[] one for each data offset, sorted by that

---The bytes of a program, and those that are known to be part of a blob.
---@class BlobSearch
---@field bytes string
---@field place Place
---@field claimed { from: integer, stop: integer }[]
---@field steps integer

local FOLDER, MOST_NODES, MOST_STEPS = 2, 100000, 20000000
local IS_FLAGS = { [0] = true, [1] = true, [2] = true, [4] = true }

---Counts work, so that no file can keep the search going.
---@param search BlobSearch
---@param steps integer
function blobs.spend(search, steps)
  search.steps = search.steps + steps
  if search.steps > MOST_STEPS then
    diagnostic.raise(search.place, "too much in this file looks like resources, so the search is given up")
  end
end

---@param search BlobSearch
---@param from integer
---@param stop integer
---@return boolean
function blobs.is_free(search, from, stop)
  blobs.spend(search, #search.claimed // 8 + 1)
  for _, range in ipairs(search.claimed) do
    if from < range.stop and range.from < stop then
      return false
    end
  end
  return from >= 0 and stop <= #search.bytes
end

---@param search BlobSearch
---@param from integer
---@param stop integer
function blobs.claim(search, from, stop)
  table.insert(search.claimed, { from = from, stop = stop })
end

---How far apart two ranges are.
---@param from integer
---@param stop integer
---@param other_from integer
---@param other_stop integer
---@return integer
function blobs.gap(from, stop, other_from, other_stop)
  return math.max(other_from - stop, from - other_stop)
end

---@param blob Blob
---@return Blob? blob nil unless its names and its data start at offset 0
local function with_offsets(blob)
  local has_name, has_data = {}, {}
  blob.name_offsets, blob.files = {}, {}
  for _, node in ipairs(blob.nodes) do
    if not has_name[node.name] then
      has_name[node.name] = true
      table.insert(blob.name_offsets, node.name)
    end
    if node.data and not has_data[node.data] then
      has_data[node.data] = true
      table.insert(blob.files, node)
    end
  end
  table.sort(blob.name_offsets)
  table.sort(blob.files, function(a, b)
    return a.data < b.data
  end)
  return has_name[0] and has_data[0] and blob or nil
end

---@param search BlobSearch
---@param start integer
---@param node_size integer
---@return Blob?
local function read_tree(search, start, node_size)
  local bytes, index, total, farthest = search.bytes, 0, 1, 0
  local blob = { tree = start, node_size = node_size, nodes = {}, folders = {} }
  while index < total do
    local at = start + index * node_size + 1
    if total > MOST_NODES or at + node_size - 1 > #bytes then
      return nil
    end
    blobs.spend(search, 1)
    local name, flags, count, link = (">I4I2I4I4"):unpack(bytes, at)
    local has_wrong_time = node_size > 14 and (">I2"):unpack(bytes, at + 14) ~= 0
    local links_back = flags == FOLDER and count > 0 and link <= index
    if not IS_FLAGS[flags] or name % 2 ~= 0 or has_wrong_time or links_back then
      return nil
    elseif flags == FOLDER then
      table.insert(blob.folders, { first = link, count = count })
      total, farthest = total + count, math.max(farthest, link + count)
    end
    if index > 0 then
      blob.nodes[index] = { name = name, flags = flags, data = flags ~= FOLDER and link or nil }
    end
    index = index + 1
  end
  blob.tree_stop = start + total * node_size
  return farthest == total and with_offsets(blob) or nil
end

---Whether the tree's names fill this place exactly, with each folder's in the order of their hashes.
---@param search BlobSearch
---@param blob Blob
---@param start integer
---@param stop_of table<integer, integer> for each name's entry
---@return integer? stop
local function names_fit(search, blob, start, stop_of)
  local stop = start ---@type integer?
  for _, offset in ipairs(blob.name_offsets) do
    blobs.spend(search, 1)
    stop = stop == start + offset and stop_of[stop] or nil
    if not stop then
      return nil
    end
  end
  local function hash(index)
    return ((">I4"):unpack(search.bytes, start + blob.nodes[index].name + 3))
  end
  for _, folder in ipairs(blob.folders) do
    blobs.spend(search, folder.count)
    for index = folder.first + 1, folder.first + folder.count - 1 do
      if hash(index - 1) > hash(index) then
        return nil
      end
    end
  end
  return stop
end

---Every place at which each tree's names could be.
---@param search BlobSearch
---@param trees Blob[]
---@return { blob: Blob, from: integer, stop: integer, rank: number }[]
local function pairings(search, trees)
  local starts, stop_of, all = desktop.find_names(search.bytes), {}, {}
  for _, start in ipairs(starts) do
    stop_of[start] = start + 6 + 2 * (">I2"):unpack(search.bytes, start + 1)
  end
  for _, blob in ipairs(trees) do
    local before, second = #all, blob.name_offsets[2]
    blobs.spend(search, #starts // 8)
    for _, from in ipairs(starts) do
      local stop = (not second or stop_of[from] == from + second) and names_fit(search, blob, from, stop_of)
      if stop then
        blobs.spend(search, 20)
        table.insert(
          all,
          { blob = blob, from = from, stop = stop, rank = blobs.gap(from, stop, blob.tree, blob.tree_stop) }
        )
      end
    end
    -- A small blob's names fit the start of a larger one's, so a tree with no choice goes first.
    if #all == before + 1 then
      all[#all].rank = all[#all].rank - #search.bytes
    end
  end
  table.sort(all, function(a, b)
    return a.rank < b.rank or a.rank == b.rank and a.from < b.from
  end)
  return all
end

---@param search BlobSearch
---@return Blob[] blobs in the order of their trees, and as yet without their data
function blobs.find(search)
  local trees, found = {}, {}
  for _, start in ipairs(desktop.find_roots(search.bytes)) do
    table.insert(trees, read_tree(search, start, 22) or read_tree(search, start, 14))
  end
  if not trees[1] then
    return {}
  end
  for _, pairing in ipairs(pairings(search, trees)) do
    local blob = pairing.blob
    if not blob.names and blobs.is_free(search, pairing.from, pairing.stop) then
      blob.names, blob.names_stop = pairing.from, pairing.stop
      blobs.claim(search, blob.names, blob.names_stop)
      blobs.claim(search, blob.tree, blob.tree_stop)
      table.insert(found, blob)
    end
  end
  table.sort(found, function(a, b)
    return a.tree < b.tree
  end)
  return found
end

return blobs
