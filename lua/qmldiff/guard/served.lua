-- The files that the host has been given, and how they are taken back when a mod is left out.
local batch = require("qmldiff.engine.batch")
local core = require("qmldiff.core")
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
---@field package shadows table<string, string> the name of each resource's shadow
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
    on_disk = {},
    lines = {},
  }, Served)
end

---@param path string
---@param original string
---@param name string as the host has given it
function Served:note(path, original, name)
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
  return files.within_root((url:gsub("^%l+:", ""):gsub("%%(%x%x)", function(digits)
    return string.char(tonumber(digits, 16))
  end)))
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

---Patches every file again, and has Qt read those texts from now on.
---@param left_out table<Mod, any>
---@return Batch? result nil if a text does not fit its shadow
function Served:leave_out(left_out)
  self.left_out:set_by_guard(left_out)
  local texts, excluded = {}, self.left_out:of()
  local paths = lists.filter(self.engine:catalog().paths, function(path)
    return self:original(path)
  end)
  local function read(path)
    return path, assert(self:original(path))
  end
  local result = batch.run(self.engine, { paths = paths, read = read, keep_going = true, left_out = excluded })
  for _, omission in ipairs(result.omissions) do
    excluded[omission.mod] = omission
  end
  self.left_out:set_by_guard(excluded)
  self.lines = {}
  for _, output in ipairs(result.outputs) do
    texts[output.path] = output.text
  end
  for path, original in pairs(self.resources) do
    if not self.fill_shadow(self.shadows[path], texts[path] or original) then
      return nil
    end
  end
  return result
end

---Has Qt read what the host was given, as if there were no guard.
function Served:restore()
  self.left_out:set_by_guard({})
  for path in pairs(self.resources) do
    self.fill_shadow(self.shadows[path], nil)
  end
end

---@param path string
---@param left_out? table<Mod, any> the default is those that are left out now
---@return Lines?
function Served:lines_of(path, left_out)
  local original = self.engine:catalog().affects[path] and self:original(path)
  if original and left_out then
    return Lines.of(self.engine, path, original, left_out)
  elseif original and not self.lines[path] then
    self.lines[path] = Lines.of(self.engine, path, original, self.left_out:of())
  end
  return self.lines[path]
end

return Served
