-- The folders in which Qt keeps the compiled QML of programs with mods. src/preload/cache.h says why they are private.
local core = require("qmldiff.core")
local files = require("qmldiff.base.files")
local memory = require("qmldiff.guard.memory")
local sets = require("qmldiff.base.sets")
local version = require("qmldiff.base.version")

local caches = {}

local MOST_FOLDERS, MOST_BYTES = 16, 256 << 20

---@param guard Guard
---@param program string a fingerprint of its files, and of the texts that were patched so far
---@return string? folder for all that decides the texts which Qt gets; nil if the user has no cache
function caches.folder(guard, program)
  local engine, left_out = guard.served.engine, guard.served.left_out:of()
  local texts, catalog = { version, program, engine.version or "" }, engine:catalog()
  for _, mod in ipairs(engine.mods) do
    table.insert(texts, (left_out[mod] and "-" or "+") .. guard.stamps:of_mod(mod))
  end
  for _, path in ipairs(guard.scripts) do
    table.insert(texts, core.read_file(path) or "")
  end
  for _, path in ipairs(sets.sorted(catalog.brings)) do
    local item = files.language_of(path) and catalog:brought(path, left_out)
    table.insert(texts, item and path .. "\0" .. item.file.text or "")
  end
  for _, path in ipairs(catalog.paths) do
    table.insert(texts, ("%d %d"):format(core.change_of(path)))
  end
  local folder = memory.in_cache(guard.library, "compiled/" .. guard.stamps:of_texts(texts))
  if folder and core.file_kind(folder) ~= "folder" then
    files.make_folders(folder)
  end
  return folder
end

---@param folder string
function caches.discard(folder)
  for _, name in ipairs(core.list(folder) or {}) do
    core.remove(files.join(folder, name))
  end
  core.remove(folder)
end

---Removes the folders that were used longest ago, until the rest are within the limits.
---@param in_use string
function caches.trim(in_use)
  local top, folders, used_at = files.split(in_use), {}, {}
  for index, name in ipairs(core.list(top) or {}) do
    folders[index] = files.join(top, name)
    used_at[folders[index]] = folders[index] == in_use and math.maxinteger or core.change_of(folders[index])
  end
  table.sort(folders, function(a, b)
    return used_at[a] > used_at[b]
  end)
  local bytes = 0
  for index, folder in ipairs(folders) do
    for _, name in ipairs(core.list(folder) or {}) do
      bytes = bytes + select(2, core.change_of(files.join(folder, name)))
    end
    if index > MOST_FOLDERS or bytes > MOST_BYTES then
      caches.discard(folder)
    end
  end
end

return caches
