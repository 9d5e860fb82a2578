-- qmldiff extract
local binary = require("qmldiff.programs.binary")
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local output = require("qmldiff.base.output")

---@class ExtractCommand: Command
local command = { summary = "Write the resources of a Qt program, library or .rcc file." }

local MOST_BYTES = 1 << 30

function command.define(parser)
  parser:argument("program", "An executable, a library or a .rcc file, for any processor. It is not run.")
  parser:argument("dest", "The folder for its files."):args("?")
  parser:flag("--list", "Print the paths, and write nothing.")
  parser:flag("--force", "Replace files that differ, and lose their edits.")
end

---A link in DEST could lead the program's names anywhere.
---@param dest string
---@param path string
local function refuse_links(dest, path)
  for part in path:gmatch("/[^/]+") do
    dest = dest .. part
    local kind = core.entry_kind(dest)
    if not kind then
      return
    elseif kind ~= "file" and kind ~= "folder" then
      diagnostic.raise(files.place(dest), "this is a link or a device, which `extract` does not write through")
    end
  end
end

local MOST_FILES_NAMED = 20

---@param dest string
---@param outputs OutputFile[]
local function refuse_to_lose_edits(dest, outputs)
  local notes, count = {}, 0
  for _, file in ipairs(outputs) do
    local path = files.join(dest, file.path)
    if core.entry_kind(path) == "file" and core.read_file(path) ~= file.text then
      count = count + 1
      if count <= MOST_FILES_NAMED then
        notes[count] = diagnostic.note(files.place(path), "this differs")
      end
    end
  end
  if count > 0 then
    local message = "%d file(s) here differ from the program's, so nothing is written; --force replaces them"
    diagnostic.raise(files.place(dest), message:format(count), notes)
  end
end

---@param root Resources
---@param dest string
---@param force? boolean
---@return boolean complete
local function write_all(root, dest, force)
  local outputs, size = {}, 0
  for _, path in ipairs(root:paths()) do
    refuse_links(dest, path)
    local name, found = diagnostic.catch(root.read, root, path)
    if name then
      size = size + #found
      table.insert(outputs, { path = path, text = found })
    else
      console.report(found)
    end
    if size > MOST_BYTES then
      diagnostic.raise(files.place(root.name), "its resources are over the limit of 1 GiB, so none is written")
    end
  end
  if not force then
    refuse_to_lose_edits(dest, outputs)
  end
  output.write_tree(dest, outputs)
  console.print(("Extracted %d file(s) to %s"):format(#outputs, dest))
  return #outputs == #root:paths()
end

function command.run(arguments, usage_error)
  if not (arguments.dest or arguments.list) then
    usage_error("give <dest>, or --list")
  end
  arguments.program = common.root_path(arguments.program)
  local kind, reason = core.file_kind(arguments.program)
  if not kind then
    error(files.unreadable(arguments.program, reason), 0)
  elseif not binary.is_one(arguments.program) then
    diagnostic.raise(files.place(arguments.program), "this is not an executable, a library or a .rcc file")
  end
  local root = common.open_root(arguments.program) --[[@as Resources]]
  if not root:paths()[1] then
    diagnostic.raise(files.place(arguments.program), "no Qt resources are found in this file")
  elseif not arguments.list then
    return write_all(root, arguments.dest, arguments.force)
  end
  for _, path in ipairs(root:paths()) do
    console.print(diagnostic.printable(path))
  end
  return true
end

return command
