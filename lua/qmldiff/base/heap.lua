-- Paces Lua's collector for a run that loads diffs and then patches files. Nearly all that loading
-- makes stays, and nearly all that patching makes is dead once its file is done.
-- Only an entry point that owns its Lua state may use this.
local heap = {}

local GARBAGE_WORTH_COLLECTING_KIB = 1 << 10

-- In percent of the heap: the bounds of the growth between two minor collections.
local LEAST_GROWTH, MOST_GROWTH = 1, 20

local loaded_kib
local is_generational = false

---Nothing is collected until so much has been allocated, or until patching has made garbage.
---@param mebibytes integer
function heap.before_loading(mebibytes)
  -- A step of negative size is a credit.
  collectgarbage("step", -(mebibytes << 10))
end

---Going over to minor collections marks the whole heap once, which a short run is spared.
---@param spare_mebibytes integer the garbage that may gather before that
function heap.before_file(spare_mebibytes)
  if is_generational then
    return
  end
  local kib = collectgarbage("count")
  loaded_kib = loaded_kib or kib
  if kib > loaded_kib + (spare_mebibytes << 10) then
    local growth = math.floor(100 * GARBAGE_WORTH_COLLECTING_KIB / loaded_kib)
    collectgarbage("generational", math.min(math.max(growth, LEAST_GROWTH), MOST_GROWTH))
    is_generational = true
  end
end

return heap
