-- Ports the files that mods bring. They follow their folders, and the names that the update has changed.
local Counterparts = require("qmldiff.compare.counterparts")
local Source = require("qmldiff.base.source")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local printer = require("qmldiff.syntax.printer")
local renames = require("qmldiff.port.renames")
local renaming = require("qmldiff.port.renaming")
local usage = require("qmldiff.names.usage")

local brought_files = {}

-- Of the files in a folder, so many are asked where it has gone.
local MOST_NEIGHBOURS = 12

---@param path string
---@return string folder with its final `/`
local function folder_of(path)
  return path:match("^.*/")
end

---Where a folder of the old version has gone: where the files that the mods patch in it have, or else most others.
---@param self Port
---@param moved MovedFiles
---@param folder string
---@return string? folder nil if the old version has no file there
local function new_place_of(self, moved, folder)
  local function is_inside(path)
    return folder_of(path) == folder and self.old:has(path)
  end
  local neighbours = lists.filter(self.old_engine:catalog().paths, is_inside)
  if not neighbours[1] then
    neighbours = lists.slice(lists.filter(self.old:paths(), is_inside), 1, MOST_NEIGHBOURS)
  end
  local votes, best = { [folder] = 0 }, folder
  for _, path in ipairs(neighbours) do
    local place = folder_of(moved:find(path) or path)
    votes[place] = (votes[place] or 0) + 1
    best = votes[place] > votes[best] and place or best
  end
  return neighbours[1] and best
end

---@param self Port
---@param moved MovedFiles
---@param item Statement
---@return string
local function new_path_of(self, moved, item)
  local path = item.path
  if moved.given[path] then
    return moved.given[path]
  elseif self.old:has(path) then
    local found = diagnostic.raise_unless(item, moved:find(path), ("the update has no %s to replace"):format(path))
    local _, old = self.old:read(path)
    local _, new = self.new:read(found)
    local message = ("the update has changed %s, and this mod's own copy would undo that"):format(found)
    if new == old or new == item.file.text then
      return found
    elseif files.language_of(path) then
      table.insert(self.conflicts, diagnostic.new("error", item, message))
    else
      table.insert(self.warnings, diagnostic.new("warning", item, message))
    end
    return found
  end
  local folder, place = folder_of(path), new_place_of(self, moved, folder_of(path))
  while not place and folder ~= "/" do
    folder = folder_of(folder:sub(1, -2))
    place = new_place_of(self, moved, folder)
  end
  local new_path = (place or folder) .. path:sub(#folder + 1)
  if self.new:has(new_path) then
    diagnostic.raise(item, ("the update has a %s of its own, which this mod's would hide"):format(new_path))
  end
  return new_path
end

---@param self Port
---@param item Statement of a BRING, whose resource has a new path
---@param new_path string
---@param done table<string, string> the new path of each statement so far, by its place
local function move_statement(self, item, new_path, done)
  local statement = getmetatable(item).__index
  local inner = item.path:sub(#assert(files.within_root(statement.path)):gsub("/$", "") + 1)
  local top, key = new_path:sub(1, #new_path - #inner), statement.source.name .. statement.at
  if top .. inner ~= new_path or done[key] and done[key] ~= top then
    diagnostic.raise(item, "the update has moved these files to several places; give each its own BRING")
  elseif not done[key] and new_path ~= item.path then
    local path = inner ~= "" and top .. "/" or top
    local text = printer.statement({ op = "bring", path = path, own_file = statement.own_file })
    self.splices:replace(statement.source, statement.at, statement.stop, assert(text))
  end
  done[key] = top
end

---Gives the items of the new engine their new paths.
---@param self Port
---@param moved MovedFiles
function brought_files.move(self, moved)
  local done = {}
  local function move(item)
    local new_path = new_path_of(self, moved, item)
    if not item.by then
      move_statement(self, item, new_path, done)
    end
    self.brought_paths[item.path], item.path = new_path, new_path
  end
  for _, mod in ipairs(self.new_engine.mods) do
    for _, item in ipairs(mod.items) do
      if item.op == "bring" then
        table.insert(self.conflicts, diagnostic.problem_of(move, item))
      end
    end
  end
  self.new_engine:set_mods(self.new_engine.mods)
end

---@param self Port
---@param moved MovedFiles
---@param path string of a file of the old version
---@return Renames
local function renames_in(self, moved, path)
  local new_path = self.old:has(path) and moved:find(path)
  local old, new = self.old_names:file(path), new_path and self.new_names:file(new_path)
  if not (old and new) then
    return renames.none()
  end
  return renames.in_file(old.root, new.root, Counterparts.new():match(old.root, new.root))
end

---Follows the renames of the files that define the names which a brought file takes from around it.
---@param self Port
---@param moved MovedFiles
---@param names Names of the old version, with the mods applied
---@param path string
local function rename_in(self, moved, names, path)
  local own, wanted, of_file = assert(self.old_engine:catalog():brought(path).file), renames.none(), {}
  local file = names:file_of(path, own)
  if not file then
    return
  end
  for _, fault in ipairs(names:faults(file)) do
    local definer = fault.is_free and select(2, usage.outer_meaning(names, path, fault.word))
    if definer then
      of_file[definer] = of_file[definer] or renames_in(self, moved, definer)
      wanted.free[fault.word], wanted.members[fault.word] =
        of_file[definer].free[fault.word], of_file[definer].members[fault.word]
    end
  end
  local edits, captured = renaming.edits(own.text, wanted)
  if captured then
    local message = ("in the update this would be `%s`, which here is a local variable"):format(captured.new)
    diagnostic.raise({ source = own, at = captured.at }, message)
  end
  self.brought_texts[own.name] = edits[1] and renaming.edited(own.text, edits) or nil
end

---@param self Port
---@param moved MovedFiles
---@param names Names of the old version, with the mods applied
function brought_files.rename(self, moved, names)
  for _, path in ipairs(self.old_engine:catalog().brought_paths) do
    if files.language_of(path) == "qml" or files.script_form(path) then
      table.insert(self.conflicts, diagnostic.problem_of(rename_in, self, moved, names, path))
    end
  end
end

---Gives the items of a mod that has just been read what the port has made of them.
---@param self Port
---@param mod Mod
function brought_files.apply(self, mod)
  for _, item in ipairs(mod.items) do
    local text = item.file and self.brought_texts[item.file.name]
    if text then
      item.file = Source.new(item.file.name, text)
      item.file.mod = mod
    end
    item.path = item.by and self.brought_paths[item.path] or item.path
  end
end

return brought_files
