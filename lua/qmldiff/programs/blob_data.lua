-- Finds each blob's data. The offsets in its tree give the length of every entry but the last, which is
-- something to search for. A blob of one raw file has nothing such, and its data must lie beside its names.
local blobs = require("qmldiff.programs.blobs")
local desktop = require("qmldiff.desktop")
local files = require("qmldiff.base.files")

local blob_data = {}

local ZLIB, ZSTD = 1, 4
local ZSTD_MAGIC, ZLIB_HEADERS = "\x28\xb5\x2f\xfd", { "\x78\x9c", "\x78\xda", "\x78\x01", "\x78\x5e" }
local MOST_PADDING, NEARBY, LARGEST_LONE_FILE = 64, 4 << 20, 16 << 20
local IS_TEXT = { qmldir = true, qml = true, js = true, json = true, conf = true, svg = true }

---Checks each entry's length and compression.
---@param search BlobSearch
---@param blob Blob
---@param start integer
---@return integer? stop
local function chain_fits(search, blob, start)
  local bytes, stop = search.bytes, start
  for _, file in ipairs(blob.files) do
    blobs.spend(search, 1)
    if stop < 0 or stop ~= start + file.data or stop + 4 > #bytes then
      return nil
    elseif file.flags == ZSTD and bytes:sub(stop + 5, stop + 8) ~= ZSTD_MAGIC then
      return nil
    elseif file.flags == ZLIB and bytes:sub(stop + 9, stop + 9) ~= "\x78" then
      return nil
    end
    stop = stop + 4 + (">I4"):unpack(bytes, stop + 1)
  end
  return blobs.is_free(search, start, stop) and stop or nil
end

---@param search BlobSearch
---@param blob Blob
---@param start integer
---@return boolean
local function unpacks(search, blob, start)
  for _, file in ipairs(blob.files) do
    if file.flags ~= 0 then
      local stored = (">s4"):unpack(search.bytes, start + file.data + 1)
      local text, _, is_damaged = desktop.unpack(stored, file.flags)
      blobs.spend(search, 100 + (#stored + #(text or "")) // 100)
      -- Any other reason, such as a missing library, is reported when the file is read.
      return not is_damaged
    end
  end
  return true
end

---@param blob Blob
---@return string[] texts one of which is in the data
---@return integer offset where
local function search_texts(blob)
  for index, file in ipairs(blob.files) do
    local following = blob.files[index + 1]
    if following and following.data - file.data > 4 then
      return { (">I4"):pack(following.data - file.data - 4) }, file.data
    elseif file.flags == ZSTD then
      return { ZSTD_MAGIC }, file.data + 4
    elseif file.flags == ZLIB then
      return ZLIB_HEADERS, file.data + 8
    end
  end
  return {}, 0
end

---@alias Fit { blob: Blob, from: integer, stop: integer, rank: number }

---@param search BlobSearch
---@param blob Blob
---@param reach integer how far from the names to look
---@param fits Fit[]
local function add_fits_by_chain(search, blob, reach, fits)
  local texts, offset = search_texts(blob)
  for _, text in ipairs(texts) do
    blobs.spend(search, math.min(reach, #search.bytes) // 1000)
    for _, at in ipairs(desktop.find_all(search.bytes, text, blob.names - reach, blob.names_stop + reach)) do
      local from = at - offset
      local stop = chain_fits(search, blob, from)
      if stop then
        local is_on_usual_side = (from > blob.names) == (blob.names > blob.tree)
        local gap = blobs.gap(from, stop, blob.names, blob.names_stop)
        table.insert(
          fits,
          { blob = blob, from = from, stop = stop, rank = gap + (is_on_usual_side and 0 or MOST_PADDING) }
        )
      end
    end
  end
end

---@param search BlobSearch
---@param fits Fit[]
local function take_best(search, fits)
  table.sort(fits, function(a, b)
    return a.rank < b.rank or a.rank == b.rank and a.from < b.from
  end)
  for _, fit in ipairs(fits) do
    if not fit.blob.data and blobs.is_free(search, fit.from, fit.stop) and unpacks(search, fit.blob, fit.from) then
      fit.blob.data, fit.blob.data_stop = fit.from, fit.stop
      blobs.claim(search, fit.from, fit.stop)
    end
  end
end

---Where the data could start, if only zeros lie between it and the names.
---@param search BlobSearch
---@param blob Blob
---@return integer[]
local function starts_beside_names(search, blob)
  local bytes, starts = search.bytes, {}
  if blob.names > blob.tree then
    local zeros = #bytes:sub(blob.names_stop + 1, blob.names_stop + MOST_PADDING):match("^\0*")
    for offset = 0, zeros do
      table.insert(starts, blob.names_stop + offset)
    end
    return starts
  end
  local zeros = #bytes:sub(math.max(blob.names - MOST_PADDING, 0) + 1, blob.names):reverse():match("^\0*")
  local lowest = blob.names - LARGEST_LONE_FILE
  for _, range in ipairs(search.claimed) do
    if range.stop <= blob.names then
      lowest = math.max(lowest, range.stop)
    end
  end
  blobs.spend(search, (blob.names - math.max(lowest, 0)) // 100)
  for index, at in ipairs(desktop.find_entries_ending(bytes, lowest, blob.names - zeros, blob.names)) do
    starts[index] = at - blob.files[#blob.files].data
  end
  return starts
end

---@param search BlobSearch
---@param blob Blob
local function place_beside_names(search, blob)
  local bytes, last = search.bytes, blob.files[#blob.files]
  local name_at = blob.names + last.name
  local name = bytes:sub(name_at + 7, name_at + 6 + 2 * (">I2"):unpack(bytes, name_at + 1)):gsub("\0", "")
  local alignment, fits, filled = 4, {}, 0
  while (blob.tree | blob.names) % alignment ~= 0 do
    alignment = alignment // 2
  end
  for _, from in ipairs(starts_beside_names(search, blob)) do
    local stop = chain_fits(search, blob, from)
    local contents = stop and from + last.data + 4
    local next_zero = stop and IS_TEXT[files.suffix_of(name)] and bytes:find("\0", contents + 1, true)
    if stop and not (next_zero and next_zero <= stop) then
      local demerits = stop == contents and 2 or 0
      if from % alignment ~= 0 then
        demerits = demerits + 1
      end
      table.insert(fits, { blob = blob, from = from, stop = stop, rank = demerits * #bytes + stop - from })
      filled = filled + (stop > contents and 1 or 0)
    end
  end
  take_best(search, fits)
  -- Any padding reads as an empty file.
  blob.is_guess = filled > 1 or blob.data ~= nil and blob.data_stop == blob.data + last.data + 4
end

---Whether only zeros lie between the three arrays, as when nothing has sorted them.
---@param search BlobSearch
---@param blob Blob
---@return boolean
local function lies_together(search, blob)
  local arrays = { { blob.tree, blob.tree_stop }, { blob.names, blob.names_stop }, { blob.data, blob.data_stop } }
  table.sort(arrays, function(a, b)
    return a[1] < b[1]
  end)
  for index = 2, #arrays do
    local from, stop = arrays[index - 1][2], arrays[index][1]
    if stop - from > MOST_PADDING or search.bytes:sub(from + 1, stop):find("[^\0]") then
      return false
    end
  end
  return true
end

---Whether only its place speaks for a blob's data: a lone file has no length to check, and two blobs
---whose lengths agree fit each other's data.
---@param blob Blob
---@param found Blob[]
---@return boolean
local function rests_on_place(blob, found)
  local function shape_of(each)
    local offsets = {}
    for index, file in ipairs(each.files) do
      offsets[index] = file.data .. ":" .. file.flags
    end
    return table.concat(offsets, " ")
  end
  for _, other in ipairs(found) do
    if other ~= blob and #other.files == #blob.files and shape_of(other) == shape_of(blob) then
      return true
    end
  end
  return not blob.files[2]
end

---Sets `data` in each blob for which it can be found.
---@param search BlobSearch
---@param found Blob[]
function blob_data.find(search, found)
  for _, is_near in ipairs({ true, false }) do
    local fits = {}
    for _, blob in ipairs(found) do
      if not blob.data then
        add_fits_by_chain(search, blob, is_near and blob.files[#blob.files].data + NEARBY or #search.bytes, fits)
      end
    end
    take_best(search, fits)
  end
  for _, blob in ipairs(found) do
    if not search_texts(blob)[1] then
      place_beside_names(search, blob)
    end
    if blob.data and not lies_together(search, blob) and rests_on_place(blob, found) then
      blob.is_guess = true
    end
  end
end

return blob_data
