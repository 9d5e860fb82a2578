-- The files that the host has been given and those that mods bring, and how they are taken back when a mod is left out.
local batch = require("qmldiff.engine.batch")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")
local sets = require("qmldiff.base.sets")

local Lines = lazy("qmldiff.guard.lines") ---@module "qmldiff.guard.lines"

---@class Served
---@field engine Engine
---@field left_out LeftOut
---@field fill_shadow fun(path: string, text: string?): boolean
---@field resources table<string, string> the original text of each resource that a mod affects
---@field on_disk table<string, string> the same for files
---@field is_desktop? boolean
---@field package slotless table<string, integer> for each file that an extension has patched, how many mods there were
---@field package shadows table<string, string> the name of each resource's shadow
---@field package by_guard? table<Mod, any> the mods that the guard has left out of the shadows
---@field package lines table<string, Lines>
local Served = {}
Served.__index = Served

-- Of the files beside a patched one on disk, so many are compiled too.
local MOST_NEIGHBOURS = 200
local QTS_OWN = "^/qt%-project%.org/"

---@param engine Engine
---@param left_out LeftOut
---@param fill_shadow fun(path: string, text: string?): boolean
---@return Served
function Served.new(engine, left_out, fill_shadow)
  return setmetatable({
    engine = engine,
    left_out = left_out,
    fill_shadow = fill_shadow,
    resources = {},
    shadows = {},
    slotless = {},
    on_disk = {},
    lines = {},
  }, Served)
end

---@param path string
---@param original string
---@param name string as the host has given it
---@param slots_disabled? boolean
function Served:note(path, original, name, slots_disabled)
  self.slotless[path] = slots_disabled and #self.engine.mods or nil
  self.resources[path], self.shadows[path], self.lines[path] = original, name, nil
end

---@param path string
---@return string? text
function Served:original(path)
  if not (self.resources[path] or self.on_disk[path]) and self.is_desktop and self.engine:catalog().affects[path] then
    self.on_disk[path] = core.read_file(path)
  end
  return self.resources[path] or self.on_disk[path]
end

---@param path string
---@param is_on_disk boolean
---@return string
local function url_of(path, is_on_disk)
  return (is_on_disk and "file://" or "qrc:")
    .. path:gsub("[%%#?]", function(byte)
      return ("%%%02X"):format(byte:byte())
    end)
end

---@param url string as Qt prints it
---@return string? path
function Served.path_of(url)
  local path = url:gsub("^%l+:", ""):gsub("%%(%x%x)", function(digits)
    return string.char(tonumber(digits, 16))
  end)
  -- A mod names a file on disk by its real path, and the program may open it through a link.
  return files.within_root(url:find("^file:") and core.real_path(path) or path)
end

---@param offered string the names of the program's QML, one on each line
---@return string[] urls of all that may use a patched file
---@return string[] disk_paths those of them that are files
function Served:urls(offered)
  local urls, disk_paths = {}, {}
  for path in offered:gmatch("[^\n]+") do
    local is_file = self.is_desktop and not self.resources[path] and core.file_kind(path) == "file"
    if self.resources[path] or not (is_file or path:find(QTS_OWN)) then
      urls[url_of(files.within_root(path) or path, false)] = true
    end
  end
  for _, path in ipairs(self.engine:catalog().paths) do
    if self:original(path) and self.on_disk[path] then
      local folder = path:match("^.*/")
      local names = core.list(folder) or {}
      table.sort(names)
      names = lists.slice(names, 1, MOST_NEIGHBOURS)
      table.insert(names, path:sub(#folder + 1))
      for _, name in ipairs(names) do
        if name:sub(-4) == ".qml" then
          disk_paths[folder .. name], urls[url_of(folder .. name, true)] = true, true
        end
      end
    end
  end
  return sets.sorted(urls), sets.sorted(disk_paths)
end

---An extension's file gets only the mods that were there when it was patched.
---@param path string
---@param left_out table<Mod, any>
---@return table<Mod, any>
function Served:left_out_of(path, left_out)
  if not self.slotless[path] then
    return left_out
  end
  local all = sets.of_list(lists.slice(self.engine.mods, self.slotless[path] + 1))
  for mod, omission in pairs(left_out) do
    all[mod] = omission
  end
  return all
end

---@param excluded Omissions gets the mods that fail
---@param omissions Omission[] and so does this
---@return table<string, string> texts
function Served:patch_all(excluded, omissions)
  local texts, count, groups = {}, #omissions, { {} }
  local catalog = self.engine:catalog()
  for _, path in ipairs(catalog:all_paths()) do
    if self.slotless[path] then
      table.insert(groups, { path })
    elseif catalog:brought(path, excluded) or self:original(path) then
      table.insert(groups[1], path)
    end
  end
  local function read(path, place)
    return path,
      diagnostic.raise_unless(place, self:original(path), ("the mod that brings %s is left out"):format(path))
  end
  for index, paths in ipairs(groups) do
    self.engine.slots_disabled = index > 1
    local left_out = self:left_out_of(paths[1] or "", excluded)
    local result = batch.run(self.engine, { paths = paths, read = read, keep_going = true, left_out = left_out })
    for _, omission in ipairs(result.omissions) do
      excluded[omission.mod] = omission
      table.insert(omissions, omission)
    end
    for _, output in ipairs(result.outputs) do
      texts[output.path] = output.text
    end
  end
  self.engine.slots_disabled = false
  return groups[2] and #omissions > count and self:patch_all(excluded, omissions) or texts
end

---Patches every file again, and has Qt read those texts from now on.
---@param left_out table<Mod, any>
---@return Omission[]? omissions the further mods that fail without those; nil if a text does not fit its shadow
function Served:leave_out(left_out)
  self.by_guard = left_out
  self.left_out:set_by_guard(left_out)
  local excluded, omissions = self.left_out:of(), {}
  local texts = self:patch_all(excluded, omissions)
  self.left_out:set_by_guard(excluded)
  self.lines = {}
  for path, name in pairs(self.shadows) do
    if not self.fill_shadow(name, texts[path] or self.resources[path]) then
      return nil
    end
  end
  return omissions
end

---Takes back the files of the mods that have failed since.
---@return Omission[]
function Served:refresh()
  return self:leave_out(self.by_guard or {}) or {}
end

---Has Qt read the files that the mods bring. They come before the program's own, which they may replace.
---@param reserve_shadow fun(path: string, size: integer)
---@return Omission[]
function Served:bring(reserve_shadow)
  local catalog = self.engine:catalog()
  local paths = sets.sorted(catalog.brings)
  -- Backwards, a file for one locale comes before the default one, which would hide it.
  for index = #paths, 1, -1 do
    local size = 0
    for _, item in ipairs(catalog.brings[paths[index]]) do
      size = math.max(size, #item.file.text)
    end
    reserve_shadow(paths[index], size)
    self.shadows[paths[index]] = paths[index]
  end
  local omissions = self:refresh()
  self.by_guard = nil
  return omissions
end

---Has Qt read what the host was given, as if there were no guard.
function Served:restore()
  if self.by_guard and self.engine:catalog().brought_paths[1] then
    self:leave_out({})
  end
  self.by_guard = nil
  self.left_out:set_by_guard({})
  for path in pairs(self.resources) do
    self.fill_shadow(self.shadows[path], nil)
  end
end

---@param path string
---@param left_out? table<Mod, any> the default is those that are left out now
---@return Lines?
function Served:lines_of(path, left_out)
  local catalog = self.engine:catalog()
  local brought = catalog:brought(path, left_out or self.left_out:of())
  local original = brought and brought.file.text or catalog.affects[path] and self:original(path)
  if not original or not left_out and self.lines[path] then
    return self.lines[path]
  end
  local excluded = self:left_out_of(path, left_out or self.left_out:of())
  local lines = Lines.of(self.engine, path, original, excluded, self.slotless[path] ~= nil)
  lines.brought = brought and brought.file
  if not left_out then
    self.lines[path] = lines
  end
  return lines
end

return Served
