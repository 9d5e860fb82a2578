-- Writing files so that nothing is lost: all new text is on disk under temporary names before the
-- first old file is replaced, and each replacement is one rename.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")

local output = {}

---@class OutputFile
---@field path string from the destination, with a leading `/`
---@field text string

---@param path string
---@param done? boolean
---@param reason? string
local function must(path, done, reason)
  if not done then
    diagnostic.raise(files.place(path), ("Cannot write %s: %s"):format(path, reason))
  end
end

local serial = 0

---A free name in a folder. A killed run may have left one behind, under the same process id.
---@param folder string
---@return string
local function temporary_name(folder)
  local path
  repeat
    serial = serial + 1
    path = files.join(folder, (".qmldiff-%d-%d.tmp"):format(core.process_id(), serial))
  until not core.stat(path, true)
  return path
end

---Replaces one file, through any link to it, and keeps its mode.
---@param path string
---@param text string
function output.replace(path, text)
  if core.stat(path) == "other" then
    return must(path, core.send(path, text))
  end
  local target = core.real_path(path) or path
  local temporary = temporary_name((files.split(target)))
  must(path, core.create({ { temporary, text, target } }, true))
  local done, reason = core.rename(temporary, target)
  if not done then
    core.remove(temporary)
  end
  must(path, done, reason)
end

---Never follows a link.
---@param path string
---@return boolean? done
---@return string? reason
local function remove_tree(path)
  if core.stat(path, true) == "folder" then
    for _, name in ipairs(core.list(path) or {}) do
      remove_tree(files.join(path, name))
    end
  end
  return core.remove(path)
end

---Files and folders that are written but not yet in their place. Closing it removes them.
---@class Stage
---@field folders table<string, string> where each of the destination's folders is being written
---@field moves { from: string, to: string }[]
---@field made string[] the folders on the way to the destination that did not exist
local Stage = {}
Stage.__index = Stage

function Stage:__close()
  for _, move in ipairs(self.moves) do
    remove_tree(move.from)
  end
  for index = #self.made, 1, -1 do
    core.remove(self.made[index])
  end
end

---@param folder string
function Stage:make_destination(folder)
  if folder ~= "" and not core.stat(folder) then
    self:make_destination((files.split(folder)))
    if not core.stat(folder) then
      must(folder, core.make_folder(folder))
      table.insert(self.made, folder)
    end
  end
end

---Where to write `path` for now. Inside a new folder it can have its own name, since that whole
---folder arrives in one rename.
---@param path string
---@return string
function Stage:place(path)
  local parent, name = files.split(path)
  local folder = self:folder(parent)
  if folder ~= parent then
    return folder .. "/" .. name
  end
  local temporary = temporary_name(parent)
  table.insert(self.moves, { from = temporary, to = path })
  return temporary
end

---@param path string
---@return string
function Stage:folder(path)
  if not self.folders[path] then
    local parent = files.split(path)
    local kind = self:folder(parent) == parent and core.stat(path)
    must(path, not kind or kind == "folder", "it is not a folder")
    local place = kind and path or self:place(path)
    if not kind then
      must(path, core.make_folder(place))
    end
    self.folders[path] = place
  end
  return self.folders[path]
end

---@param destination string
---@param outputs OutputFile[]
function Stage:write(destination, outputs)
  local wanted = {}
  for index, file in ipairs(outputs) do
    local path = files.join(destination, file.path)
    local moves = #self.moves
    local place = self:place(path)
    local replaces = #self.moves > moves and self.moves[#self.moves].to == path
    must(path, not replaces or core.stat(path, true) ~= "folder", "it is a folder")
    wanted[index] = { place, file.text, replaces and path or nil }
  end
  local done, reason, index = core.create(wanted)
  must(index and files.join(destination, outputs[index].path), done, reason)
end

---Moves what a folder holds into another.
---@param from string
---@param to string
---@param except table<string, boolean>
---@return boolean? done
---@return string? reason
local function move_contents(from, to, except)
  for _, name in ipairs((files.list(from))) do
    local path = files.join(from, name)
    if not except[path] then
      local done, reason = core.rename(path, files.join(to, name))
      if not done then
        return nil, name .. ": " .. reason
      end
    end
  end
  return true
end

---The old contents step aside first, and are deleted only once the new ones are in place.
---@param destination string
---@param fresh string
local function exchange_contents(destination, fresh)
  local old = temporary_name(destination)
  must(destination, core.make_folder(old))
  local done, reason = move_contents(destination, old, { [old] = true, [fresh] = true })
  if not done then
    move_contents(old, destination, {})
    core.remove(old)
  end
  must(destination, done, reason)
  must(destination, move_contents(fresh, destination, {}))
  must(old, remove_tree(old))
end

---Writes all of the files or, as far as the system allows, none.
---@param destination string
---@param outputs OutputFile[]
---@param clean? boolean also delete whatever else the destination holds
function output.write_tree(destination, outputs, clean)
  destination = destination:match("^(.+[^/])/+$") or destination:gsub("^(.)/+$", "%1")
  local stage <close> = setmetatable({ folders = { [destination] = destination }, moves = {}, made = {} }, Stage)
  stage:make_destination(destination)
  must(destination, core.stat(destination) == "folder", "it is not a folder")
  if clean then
    local fresh = temporary_name(destination)
    must(destination, core.make_folder(fresh))
    stage.folders[destination], stage.moves[1] = fresh, { from = fresh }
  end
  stage:write(destination, outputs)
  if clean then
    exchange_contents(destination, stage.moves[1].from)
  else
    for _, move in ipairs(stage.moves) do
      must(move.to, core.rename(move.from, move.to))
    end
    stage.moves = {}
  end
  stage.made = {}
end

return output
