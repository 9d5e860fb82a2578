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
  local _ <close> = core.hold_interrupts()
  local target = core.real_path(path) or path
  local temporary = temporary_name((files.split(target)))
  must(path, core.create({ path = temporary, text = text, model = target, sync = true }))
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

output.remove_tree = remove_tree

---Files and folders that are written but not yet in their place. Closing it removes them.
---@class Stage
---@field package destination string
---@field package clean? boolean
---@field io_thread IoThread it writes the files, and may read others
---@field package folders? table<string, string> where each of the destination's folders is being written
---@field package moves { from: string, to: string }[]
---@field package ordered string[] the path that each of the I/O thread's orders stands for
---@field package made string[] the folders on the way to the destination that did not exist
---@field package replaces_all? boolean it is to clean a destination that is not empty
---@field package problem? Diagnostic
---@field package hold? Hold from its first change to the disk
local Stage = {}
Stage.__index = Stage

---Nothing on the disk changes before its first file, or its commit.
---@param destination string
---@param clean? boolean also delete whatever else the destination holds
---@return Stage
function output.new_stage(destination, clean)
  return setmetatable({
    destination = destination:match("^(.+[^/])/+$") or destination:gsub("^(.)/+$", "%1"),
    clean = clean,
    io_thread = core.new_io_thread(),
    moves = {},
    ordered = {},
    made = {},
  }, Stage)
end

function Stage:__close()
  local _ <close> = self.hold
  self.io_thread:close()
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

function Stage:begin()
  local destination = self.destination
  self.hold = core.hold_interrupts()
  self.folders = { [destination] = destination }
  self:make_destination(destination)
  must(destination, core.file_kind(destination) == "folder", "it is not a folder")
  if self.clean then
    self.replaces_all = files.list(destination)[1] ~= nil
    local fresh = temporary_name(destination)
    must(destination, core.make_folder(fresh))
    self.folders[destination], self.moves[1] = fresh, { from = fresh }
  end
end

---@param path string
---@param entry NewEntry
function Stage:order(path, entry)
  self.io_thread:order(entry)
  self.ordered[#self.ordered + 1] = path
end

---Where to write `path` for now. Inside a new folder it can have its own name, since that whole
---folder arrives in one rename.
---@param path string
---@return string
---@return boolean is_beside whether it has a temporary name, beside its place
function Stage:place(path)
  local parent, name = files.split(path)
  local folder = self.folders[parent] or self:add_folder(parent)
  if folder ~= parent then
    return folder .. "/" .. name, false
  end
  local temporary = temporary_name(parent)
  table.insert(self.moves, { from = temporary, to = path })
  return temporary, true
end

---@param path string
---@return string place where it is being written
function Stage:add_folder(path)
  local parent = files.split(path)
  local is_parent_old = (self.folders[parent] or self:add_folder(parent)) == parent
  local kind = is_parent_old and core.file_kind(path)
  if kind then
    must(path, kind == "folder", "it is not a folder")
    self.folders[path] = path
  else
    self.folders[path] = self:place(path)
    self:order(path, { path = self.folders[path] })
  end
  return self.folders[path]
end

---@param path string
---@param text Contents
function Stage:write(path, text)
  if not self.folders then
    self:begin()
  end
  path = files.join(self.destination, path)
  local place, is_beside = self:place(path)
  local existing = is_beside and core.entry_kind(path)
  must(path, existing ~= "folder", "it is a folder")
  local entry = { path = place, text = text, sync = self.replaces_all }
  if existing then
    -- A new file must be on the disk before the old one goes.
    entry.model, entry.sync = path, true
  end
  self:order(path, entry)
end

---The signal ends the process once the stage has closed.
function Stage:stop_if_interrupted()
  if self.hold and self.hold:is_interrupted() then
    diagnostic.raise(files.place(self.destination), "interrupted, so nothing is written")
  end
end

---What goes wrong is raised by `commit`, since a caller may yet find that it has nothing to write.
---@param path string from the destination, with a leading `/`
---@param text Contents
function Stage:add(path, text)
  self:stop_if_interrupted()
  if not self.problem then
    local _, problem = diagnostic.catch(Stage.write, self, path, text)
    self.problem = problem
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

---Puts all of the files in place or, as far as the system allows, none.
function Stage:commit()
  if not self.folders then
    self:begin()
  end
  local done, reason, index = self.io_thread:finish()
  self:stop_if_interrupted()
  must(self.ordered[index], done, reason)
  if self.problem then
    error(self.problem, 0)
  elseif self.clean then
    exchange_contents(self.destination, self.moves[1].from)
  else
    move_into_place(self.moves)
    self.moves = {}
  end
  self.made = {}
end

---@param destination string
---@param outputs OutputFile[]
function output.write_tree(destination, outputs)
  local stage <close> = output.new_stage(destination)
  for _, file in ipairs(outputs) do
    stage:add(file.path, file.text)
  end
  stage:commit()
end

return output
