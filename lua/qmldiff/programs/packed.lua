-- The files that mods bring by the conventions of the tablet's host: all that an `.rcc` holds, and what each line of
-- a `.qrr` names. src/preload/assets.c reads the same.
local Resources = require("qmldiff.programs.resources")
local Source = require("qmldiff.base.source")
local bringing = require("qmldiff.engine.loading.bringing")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local loader = require("qmldiff.engine.loading.loader")
local sets = require("qmldiff.base.sets")

local packed = {}

---@class Replacement: Place
---@field path string
---@field file string

---@param source Source a `.qrr`
---@return Replacement[]
function packed.read_list(source)
  local list = {}
  for at, line in source.text:gmatch("()([^\n]+)") do
    local words, place = line:gsub("^\u{FEFF}", ""), { source = source, at = math.tointeger(at) }
    local path, file = words:match("^%s*R%s+(/%S+)%s+(%S+)%s*$")
    place.path, place.file = path and files.within_root(path), file
    if place.path then
      table.insert(list, place)
    elseif words:find("^%s*[^#%s]") then
      diagnostic.raise(place, "expected `R /resource/path file`")
    end
  end
  return list
end

---@param mod Mod
---@param name string
---@return Source
local function read(mod, name)
  local source = Source.new(name, files.read(name))
  source.mod, mod.files["packed" .. name] = mod, source
  return source
end

---@param mod Mod
---@param catalog Catalog
---@param stem string
local function add_pair(mod, catalog, stem)
  local rcc, qrr = stem .. ".rcc", stem .. ".qrr"
  if core.entry_kind(rcc) then
    local bytes = read(mod, rcc).text
    if bytes:sub(1, 4) ~= "qres" then
      diagnostic.raise(files.place(rcc), "this .rcc file is damaged: it does not start as one")
    end
    local resources = Resources.of(rcc, bytes)
    for _, path in ipairs(resources:paths()) do
      bringing.add_packed(mod, catalog, rcc, path, Source.new(resources:read(path)))
    end
  end
  if not core.entry_kind(qrr) then
    return
  end
  for _, line in ipairs(packed.read_list(read(mod, qrr))) do
    local name = files.join(files.split(qrr), line.file)
    bringing.add_packed(mod, catalog, qrr, line.path, Source.new(name, files.read(name, line)))
  end
end

---@param folder string
---@return string[] stems of the packed files that have no diff of their name
local function lone_stems(folder)
  local stems = {}
  for _, name in ipairs(core.list(folder) or {}) do
    local stem = not files.is_macos_metadata(name) and (name:match("^(.*)%.rcc$") or name:match("^(.*)%.qrr$"))
    if stem and not core.entry_kind(files.join(folder, stem .. ".qmd")) then
      stems[files.join(folder, stem)] = true
    end
  end
  return sets.sorted(stems)
end

---Has an engine give each diff the packed files of its name. Those that have no diff are mods by themselves.
---@param engine Engine a new one
---@param arguments string[] diffs, and folders of mods
---@return Engine engine
---@return Diagnostic[] found in the lone files
function packed.equip(engine, arguments)
  local found = {}
  function engine.add_packed_files(loading)
    local stem = loading.mod.name:match("^(.*)%.qmd$")
    if stem then
      add_pair(loading.mod, loading.catalog, stem)
    end
  end
  for _, argument in ipairs(arguments) do
    for _, stem in ipairs(lone_stems(argument)) do
      local mod = loader.new_mod(core.entry_kind(stem .. ".rcc") and stem .. ".rcc" or stem .. ".qrr")
      local problem = diagnostic.problem_of(add_pair, mod, engine:catalog(), stem)
      table.move(mod.warnings, 1, #mod.warnings, #found + 1, found)
      table.insert(found, problem)
      if not problem then
        engine:add(mod)
      end
    end
  end
  return engine, found
end

return packed
