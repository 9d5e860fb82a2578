-- Paths, and reading files and folders. Failures are diagnostics.
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

local files = {}

local SLASH = ("/"):byte()

---@param folder string
---@param name string
---@return string
function files.join(folder, name)
  if folder:byte(-1) == SLASH then
    return folder:match("^(.-)/*$") .. "/" .. name:match("^/*(.*)")
  end
  if folder == "" or name:byte() == SLASH then
    return folder .. name
  end
  return folder .. "/" .. name
end

files.split = core.split_path

---@param name string
---@return string suffix what follows the last dot; a name without a dot is its own suffix
function files.suffix_of(name)
  return name:match("^.*%.(.*)") or name
end

---@param path string
---@return string name what follows the last `/`
function files.name_of(path)
  local _, name = files.split(path)
  return name
end

---Where a path leads that a diff names: beside that diff or, if nothing is there, beside the target of its link.
---@param source { name: string, link_target: string? } a diff, or a mod
---@param relative string
---@return string
function files.beside(source, relative)
  relative = relative:gsub("^%./+", "")
  local path = files.join(files.split(source.name), relative)
  if source.link_target and not core.file_kind(path) then
    local other = files.join(files.split(source.link_target), relative)
    return core.file_kind(other) and other or path
  end
  return path
end

---A path from the root of a QML tree, with one leading `/` and no `.` or `..`.
---@param path string
---@return string? path nil if it leaves the root
function files.within_root(path)
  if
    path:byte() == SLASH
    and not path:find("/.", 1, true)
    and not path:find("//", 1, true)
    and path:byte(-1) ~= SLASH
  then
    return path
  end
  local parts = {}
  for part in path:gmatch("[^/]+") do
    if part == ".." then
      if not table.remove(parts) then
        return nil
      end
    elseif part ~= "." then
      parts[#parts + 1] = part
    end
  end
  return "/" .. table.concat(parts, "/")
end

---The absolute path with no links in it, as it will be once any missing folders are made.
---@param path string
---@return string
function files.absolute(path)
  local existing = core.real_path(path == "" and "." or path)
  local folder, name = files.split(path)
  if existing or folder == path then
    return existing or path
  end
  local joined = files.within_root(files.join(files.absolute(folder), name)) or "/"
  return core.real_path(joined) or joined
end

---@param path string
---@return Place
function files.place(path)
  return { source = Source.new(path) }
end

---@param path string
---@param reason string
---@param place? Place what asked for the file
---@return Diagnostic
function files.unreadable(path, reason, place)
  return diagnostic.new("error", place or files.place(path), ("Cannot read file %s: %s"):format(path, reason))
end

---@param path string
---@param place? Place what asked for the file
---@return string
function files.read(path, place)
  local bytes, reason = core.read_file(path)
  if not bytes then
    error(files.unreadable(path, reason, place), 0)
  end
  return bytes
end

---For a path that a person gave, so that waiting on a pipe is what they want.
---@param path string
---@return string
function files.read_argument(path)
  local bytes, reason = core.read_file_or_pipe(path)
  if not bytes then
    error(files.unreadable(path, reason), 0)
  end
  return bytes
end

---@param folder string
---@return string[] names sorted
---@return table<string, FileKind> kinds of those that are known to be plain files or folders
---@return string identity
function files.list(folder)
  local names, kinds, identity = core.list(folder)
  if not names then
    diagnostic.raise_as("unreadable_folder", files.place(folder), ("Cannot read folder %s: %s"):format(folder, kinds))
  end
  ---@cast names -nil
  ---@cast kinds -string
  table.sort(names)
  return names, kinds, identity
end

---@class Visitor
---@field entry fun(path: string, name: string, kind: string) `path` is from the root, with a `/`
---@field problem fun(problem: Diagnostic)

---Visits all that lies below a folder, in sorted order. It follows links, but never in a circle.
---@param root string
---@param visitor Visitor
function files.walk(root, visitor)
  local open = {}
  local function list(folder)
    local names, kinds, identity = files.list(folder)
    if open[identity] then
      diagnostic.raise(files.place(folder), "this symbolic link makes a loop, and is not followed")
    end
    return { identity = identity, names = names, kinds = kinds }
  end
  local function visit(folder, prefix)
    open[folder.identity] = true
    for _, name in ipairs(folder.names) do
      local path = prefix .. "/" .. name
      local kind, reason = folder.kinds[name], nil
      if kind == "file" then
        visitor.entry(path, name, "file")
      else
        local full = files.join(root, path)
        if not kind then
          kind, reason = core.file_kind(full)
        end
        visitor.entry(path, name, kind or "missing")
        if not kind then
          visitor.problem(files.unreadable(full, reason or "it cannot be read"))
        elseif kind == "folder" then
          local listing, problem = diagnostic.catch(list, full)
          if listing then
            visit(listing, path)
          else
            visitor.problem(problem)
          end
        end
      end
    end
    open[folder.identity] = nil
  end
  visit(list(root), "")
end

local LANGUAGES = { qml = "qml", js = "script", mjs = "module", json = "json" }

---@param path string
---@return "qml"|"script"|"module"|"json"|nil
function files.language_of(path)
  return LANGUAGES[path:match("%.(%l+)$")]
end

---@param path string
---@return ScriptForm? form nil unless the file is JavaScript
function files.script_form(path)
  local language = files.language_of(path)
  return (language == "script" or language == "module") and language --[[@as ScriptForm]] or nil
end

---macOS puts a file `._x` beside each `x` that it copies to a foreign disk or into an archive.
---@param name string
---@return boolean
function files.is_macos_metadata(name)
  return name:sub(1, 2) == "._"
end

---The diffs that a path means: itself, or a folder's `*.qmd`, sorted.
---@param path string
---@return string[] paths
---@return Diagnostic[] warnings of what was probably meant to be among them
function files.diffs(path)
  if core.file_kind(path) ~= "folder" then
    return { path }, {}
  end
  local found, warnings = {}, {}
  local function warn(where, message)
    table.insert(warnings, diagnostic.new("warning", files.place(where), message))
  end
  local names, kinds = files.list(path)
  for _, name in ipairs(names) do
    local full, is_diff = files.join(path, name), name:sub(-4) == ".qmd"
    local looks_like_diff = is_diff or name:lower():find("%.qmd%s*$") or name:lower():find("%.qmd%.txt$")
    if looks_like_diff and not files.is_macos_metadata(name) and (kinds[name] or core.file_kind(full)) ~= "folder" then
      if is_diff then
        table.insert(found, full)
      else
        warn(full, "this is not loaded: a diff's name must end in `.qmd`, in lower case")
      end
    end
  end
  if not found[1] then
    warn(path, "this folder has no diff: only the `*.qmd` files directly in it are loaded")
  end
  return found, warnings
end

---Makes a folder and those above it, as far as that can be done.
---@param folder string
function files.make_folders(folder)
  for slash in (folder .. "/"):gmatch(".()/") do
    core.make_folder(folder:sub(1, slash - 1))
  end
end

return files
