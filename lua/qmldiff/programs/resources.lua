-- The resources of a program, a library or a .rcc file, as a Root.
local Root = require("qmldiff.base.root")
local binary = require("qmldiff.programs.binary")
local blob_data = require("qmldiff.programs.blob_data")
local blobs = require("qmldiff.programs.blobs")
local desktop = require("qmldiff.desktop")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")

---@class Resources: Root
---@field warnings Diagnostic[]
---@field guessed table<string, boolean> the paths whose contents may be wrong
---@field package bytes string
---@field package stored table<string, StoredFile>
local Resources = setmetatable({}, Root)
Resources.__index = Resources

local DEFAULT_LANGUAGE = 1
-- Any name fits a tree of one file, so one that lies farther off, and has no data, is chance.
local FARTHEST_LONE_NAME = 4096

---@param message string
function Resources:warn(message)
  table.insert(self.warnings, diagnostic.new("warning", files.place(self.name), message))
end

---@param file StoredFile
---@return string
function Resources:stored_bytes(file)
  return self.bytes:sub(file.offset + 1, file.offset + file.size)
end

---@param list StoredFile[]
---@param is_guess? boolean
function Resources:add(list, is_guess)
  for _, file in ipairs(list) do
    local path = file.path
    if file.language > DEFAULT_LANGUAGE or file.territory ~= 0 then
      path = ("%s@%d-%d"):format(path, file.language, file.territory)
    end
    local earlier = self.stored[path]
    if file.is_unreachable then
      self:warn(("%s is left out: Qt cannot open a path with a part that is empty, `.` or `..`"):format(path))
    elseif not earlier then
      self.stored[path], self.guessed[path] = file, is_guess
      table.insert(self.listed, path)
    elseif earlier.size ~= file.size or self:stored_bytes(earlier) ~= self:stored_bytes(file) then
      self:warn(("%s is here twice, with different contents; the first is taken, which is a guess"):format(path))
    end
    if is_guess then
      self:warn(("the contents of %s are a guess, since they fit in several ways"):format(path))
    end
  end
end

function Resources:add_blobs()
  local search = { bytes = self.bytes, place = files.place(self.name), claimed = {}, steps = 0 }
  local found = blobs.find(search)
  blob_data.find(search, found)
  for _, blob in ipairs(found) do
    local list, reason = nil, "its data is not found"
    if blob.data then
      list, reason = desktop.list_blob(self.bytes, blob)
    end
    if list then
      self:add(list, blob.is_guess)
    elseif blob.data or blob.name_offsets[2] or math.abs(blob.names - blob.tree) < FARTHEST_LONE_NAME then
      self:warn(("the set of %d resource(s) at byte %d is left out: %s"):format(#blob.files, blob.tree, reason))
    end
  end
end

---Qt's compiler can empty the sources that it has compiled.
---@param path string
---@return boolean
function Resources:has_dropped(path)
  local is_source = path:find("%.qml$") or path:find("%.m?js$")
  return is_source ~= nil and self.stored[path] ~= nil and self.stored[path].size == 0
end

function Resources:explain_missing_qml()
  local has_qml, emptied = false, {}
  for _, path in ipairs(self.listed) do
    has_qml = has_qml or path:sub(-4) == ".qml"
    if self:has_dropped(path) then
      table.insert(emptied, path)
    end
  end
  if emptied[1] then
    local message = "the source of %d file(s), such as %s, was dropped when this was built, so they cannot be patched"
    self:warn(message:format(#emptied, emptied[1]))
  elseif not has_qml and desktop.find_all(self.bytes, "qv4cdata", 0, #self.bytes)[1] then
    self:warn(
      "there is no QML source here, but there may be compiled QML whose source was dropped; that cannot be patched"
    )
  elseif not has_qml then
    self:warn("there is no QML here; it may be in a library, a plugin or a .rcc file, or on disk: try `run --dump`")
  end
end

---@param name string
---@param bytes string
---@return Resources
function Resources.of(name, bytes)
  local self = { name = name, bytes = bytes, listed = {}, stored = {}, guessed = {}, warnings = {} }
  setmetatable(self, Resources)
  if bytes:sub(1, 4) == "qres" then
    local list, reason = desktop.list_rcc(bytes)
    self:add(diagnostic.raise_unless(files.place(name), list, reason and "this .rcc file is damaged: " .. reason))
  else
    self:add_blobs()
  end
  table.sort(self.listed)
  if not binary.is_cut_short(bytes) then
    self:explain_missing_qml()
  elseif self.listed[1] then
    self:warn(binary.CUT_SHORT .. ", so resources may be missing")
  else
    diagnostic.raise(files.place(name), binary.CUT_SHORT)
  end
  return self
end

---@param library string
---@return boolean
function Resources:links(library)
  return binary.links(self.bytes, library)
end

---@param path string
---@return boolean
function Resources:has(path)
  return self.stored[path] ~= nil
end

---@param path string
---@return string name for messages
---@return string? bytes
---@return string? reason
function Resources:contents(path)
  local file, name = self.stored[path], self.name .. ":" .. path
  if not file then
    return name, nil, "there is no such resource"
  end
  local bytes, reason = desktop.unpack(self:stored_bytes(file), file.flags)
  return name, bytes, reason
end

---@param path string
---@param place? Place the statement that names it
---@return string name
---@return string bytes
function Resources:read(path, place)
  if place and self:has_dropped(path) then
    diagnostic.raise(
      place,
      ("the source of %s was dropped when the program was built, so it cannot be patched"):format(path)
    )
  end
  return Root.read(self, path, place)
end

return Resources
