-- Where the types of a root are described: what the user names, and the machine's Qt.
local Root = require("qmldiff.base.root")
local core = require("qmldiff.core")
local files = require("qmldiff.base.files")

local type_sources = {}

---@class TypeSources
---@field shelves Shelf[]
---@field files string[] the paths of .qmltypes files

---@return string[]
local function library_folders()
  local folders = { "/usr/lib64", "/usr/lib", "/usr/local/lib" }
  for _, name in ipairs(core.list("/usr/lib") or {}) do
    if name:find("%-linux%-") then
      table.insert(folders, 1, "/usr/lib/" .. name)
    end
  end
  return folders
end

---@param root Root
---@return Shelf[] shelves just the one that the root links, if there is one
local function machine_qt(root)
  local shelves = {}
  for _, major in ipairs({ 6, 5 }) do
    for _, folder in ipairs(library_folders()) do
      local modules = ("%s/qt%d/qml"):format(folder, major)
      if core.file_kind(modules) == "folder" then
        local shelf = {
          root = Root.of_folder(modules),
          is_the_machines = true,
          is_certain = root:links(("%s/libQt%dCore.so.%d"):format(folder, major, major)),
        }
        if shelf.is_certain then
          return { shelf }
        end
        table.insert(shelves, shelf)
      end
    end
  end
  return shelves
end

---@param root Root
---@param given string[] .qmltypes files, and folders of modules
---@return TypeSources
function type_sources.of(root, given)
  local sources = { shelves = {}, files = {} }
  for _, path in ipairs(given) do
    local kind, reason = core.file_kind(path)
    if kind == "folder" then
      table.insert(sources.shelves, { root = Root.of_folder(path), is_certain = true })
    elseif kind then
      table.insert(sources.files, path)
    else
      error(files.unreadable(path, reason), 0)
    end
  end
  if not sources.shelves[1] then
    sources.shelves = machine_qt(root)
  end
  return sources
end

return type_sources
