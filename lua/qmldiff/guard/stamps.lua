-- Short hashes that change when a mod, the program or anything that a trial reads has changed. A verdict is kept
-- only as long as the stamps of its reasons stay the same.
local core = require("qmldiff.core")
local files = require("qmldiff.base.files")
local sets = require("qmldiff.base.sets")

---@class Stamps
---@field package library Library
local Stamps = {}
Stamps.__index = Stamps

---@param library Library
---@return Stamps
function Stamps.new(library)
  return setmetatable({ library = library }, Stamps)
end

---@param texts string[]
---@return string
function Stamps:of_texts(texts)
  local sum = 0
  for _, text in ipairs(texts) do
    sum = self.library.fingerprint(text, sum)
  end
  return ("%016x"):format(sum)
end

---It does not depend on the mod's folder, since `run --edited` makes a new one each time.
---@param mod Mod
---@return string
function Stamps:of_mod(mod)
  local texts = {}
  for _, source in ipairs(mod.sources) do
    table.insert(texts, source.text)
  end
  for _, source in pairs(mod.files) do
    table.insert(texts, source.text)
  end
  table.sort(texts)
  table.insert(texts, files.name_of(mod.name))
  return self:of_texts(texts)
end

---@param folders string[]
---@param suffixes table<string, boolean> of the names that count; a name without a dot is its own suffix
---@return string
function Stamps:of_folders(folders, suffixes)
  local texts = {}
  for _, folder in ipairs(folders) do
    for _, name in ipairs(core.list(folder) or {}) do
      if suffixes[files.suffix_of(name)] then
        table.insert(texts, ("%s/%s %d %d"):format(folder, name, core.change_of(files.join(folder, name))))
      end
    end
  end
  table.sort(texts)
  return self:of_texts(texts)
end

---The folders in which Qt looks for what some files import, whether they exist or not.
---@param texts table<string, string> of QML files, by their paths
---@param import_paths string[]
---@return string[]
function Stamps.imported_folders(texts, import_paths)
  local folders = {}
  for path, text in pairs(texts) do
    local document <close> = core.parse(text) or assert(core.parse("Empty { }"))
    for _, node in ipairs(document:root():members()) do
      local words = node:kind() == "import" and core.script_tokens(node:text()) or {}
      if words[2] and words[2].kind == "string" then
        folders[files.join(files.split(path), words[2].word:sub(2, -2))] = true
      elseif words[2] then
        local module, major = assert(node:name()):gsub("%.", "/"), node:text():match("%s(%d+)")
        for _, top in ipairs(import_paths) do
          folders[top .. "/" .. module] = true
          folders[top .. "/" .. module .. (major and "." .. major or "")] = true
        end
      end
    end
  end
  return sets.sorted(folders)
end

---@param id integer
---@return string stamp that no other process has; empty if that one has ended
function Stamps.of_process(id)
  local state, rest = (core.read_file(("/proc/%d/stat"):format(id)) or ""):match("^.*%) (%a)(.*)")
  local start_time = rest and rest:match(("%s+%S+"):rep(18) .. "%s+(%d+)")
  return start_time and state ~= "Z" and id .. " " .. start_time or ""
end

return Stamps
