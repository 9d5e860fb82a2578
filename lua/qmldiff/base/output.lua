-- Writing files so that nothing is lost: all new text is on disk under temporary names before the
-- first old file is replaced, each replacement is one rename, and a failure takes the others back.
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
  until not core.entry_kind(path)
  return path
end

---Replaces one file, through any link to it, and keeps its mode.
---@param path string
---@param text string
function output.replace(path, text)
  if core.file_kind(path) == "other" then
    return must(path, core.send(path, text))
  end
  local target = core.real_path(path) or path
  local temporary = temporary_name((files.split(target)))
  must(path, core.create_and_sync({ { path = temporary, text = text, model = target } }))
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
  if core.entry_kind(path) == "folder" then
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
---@field replaces_files? boolean so the new ones must be on the disk before the old ones go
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
  if folder ~= "" and not core.file_kind(folder) then
    self:make_destination((files.split(folder)))
    if not core.file_kind(folder) then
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
    local kind
    if self:folder(parent) == parent then
      kind = core.file_kind(path)
    end
    if kind then
      must(path, kind == "folder", "it is not a folder")
      self.folders[path] = path
    else
      local place = self:place(path)
      must(path, core.make_folder(place))
      self.folders[path] = place
    end
  end
  return self.folders[path]
end

---@param destination string
---@param outputs OutputFile[]
function Stage:write(destination, outputs)
  local wanted = {}
  for index, file in ipairs(outputs) do
    local path = files.join(destination, file.path)
    wanted[index] = { path = self:place(path), text = file.text }
    local latest = self.moves[#self.moves]
    local existing = latest and latest.to == path and core.entry_kind(path)
    if existing then
      must(path, existing ~= "folder", "it is a folder")
      wanted[index].model, self.replaces_files = path, true
    end
  end
  local create = self.replaces_files and core.create_and_sync or core.create
  local done, reason, index = create(wanted)
  if not done then
    must(files.join(destination, outputs[index].path), done, reason)
  end
end

---The steps that take some renames back, in the order of those renames.
---@alias Undo { from: string, to: string }[]

---Takes back all that was done, and raises. It says where any file is that could not be put back.
---@param undo Undo
---@param path string what could not be written
---@param reason? string
local function roll_back(undo, path, reason)
  local notes = {}
  for index = #undo, 1, -1 do
    local step = undo[index]
    local done, why = core.rename(step.from, step.to)
    if not done then
      table.insert(
        notes,
        diagnostic.note(nil, ("%s could not be moved back to %s: %s"):format(step.from, step.to, why))
      )
    end
  end
  diagnostic.raise(files.place(path), ("Cannot write %s: %s"):format(path, reason), notes)
end

---@param undo Undo
---@param from string
---@param to string
---@param shown string the one of the two that the user knows
local function rename(undo, from, to, shown)
  local done, reason = core.rename(from, to)
  if not done then
    roll_back(undo, shown, reason)
  end
  table.insert(undo, { from = to, to = from })
end

---The old contents step aside first, and are deleted only once the new ones are in place.
---@param destination string
---@param fresh string
local function exchange_contents(destination, fresh)
  local old_names, new_names = files.list(destination), files.list(fresh)
  local aside, undo = temporary_name(destination), {}
  must(destination, core.make_folder(aside))
  -- This only removes an empty folder, so what could not be moved back survives.
  local _ <close> = setmetatable({}, {
    __close = function()
      core.remove(aside)
    end,
  })
  for _, name in ipairs(old_names) do
    local path = files.join(destination, name)
    if path ~= fresh then
      rename(undo, path, files.join(aside, name), path)
    end
  end
  for _, name in ipairs(new_names) do
    local path = files.join(destination, name)
    rename(undo, files.join(fresh, name), path, path)
  end
  must(aside, remove_tree(aside))
end

---Each old file keeps a second name until all of the new ones are in place.
---@param moves { from: string, to: string }[]
local function move_into_place(moves)
  local undo, spares = {}, {}
  for _, move in ipairs(moves) do
    if core.entry_kind(move.to) then
      local spare = temporary_name((files.split(move.to)))
      if core.link(move.to, spare) then
        local done, reason = core.rename(move.from, move.to)
        if not done then
          core.remove(spare)
          roll_back(undo, move.to, reason)
        end
        table.insert(undo, { from = spare, to = move.to })
      else
        -- Some file systems have no links.
        rename(undo, move.to, spare, move.to)
        rename(undo, move.from, move.to, move.to)
      end
      table.insert(spares, spare)
    else
      rename(undo, move.from, move.to, move.to)
    end
  end
  for _, spare in ipairs(spares) do
    core.remove(spare)
  end
end

---Writes all of the files or, as far as the system allows, none.
---@param destination string
---@param outputs OutputFile[]
---@param clean? boolean also delete whatever else the destination holds
function output.write_tree(destination, outputs, clean)
  destination = destination:match("^(.+[^/])/+$") or destination:gsub("^(.)/+$", "%1")
  local stage <close> = setmetatable({ folders = { [destination] = destination }, moves = {}, made = {} }, Stage)
  stage:make_destination(destination)
  must(destination, core.file_kind(destination) == "folder", "it is not a folder")
  if clean then
    stage.replaces_files = files.list(destination)[1] ~= nil
    local fresh = temporary_name(destination)
    must(destination, core.make_folder(fresh))
    stage.folders[destination], stage.moves[1] = fresh, { from = fresh }
  end
  stage:write(destination, outputs)
  if clean then
    exchange_contents(destination, stage.moves[1].from)
  else
    move_into_place(stage.moves)
    stage.moves = {}
  end
  stage.made = {}
end

return output
