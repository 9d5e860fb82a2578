-- A tree of QML files, which are named by their paths from its top.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lazy = require("qmldiff.base.lazy")

local near_paths = lazy("qmldiff.base.near_paths") ---@module "qmldiff.base.near_paths"

---A file's bytes, or its tree, which serves one patch and closes with it.
---@alias Contents string|CoreDocument

---@class Root
---@field name string
---@field is_folder? boolean programs/resources.lua has the other kind
---@field package prefix string
---@field protected listed? string[]
local Root = {}
Root.__index = Root

---@param path string
---@return Root
function Root.of_folder(path)
  return setmetatable({ name = path, is_folder = true, prefix = path:match("^(.-)/*$") }, Root)
end

---@return Root root one that has no files
function Root.empty()
  return Root.of_folder("/dev/null")
end

---@param path string
---@return Root
function Root.open(path)
  local kind, reason = core.file_kind(path)
  if kind ~= "folder" then
    diagnostic.raise(
      files.place(path),
      ("Cannot read folder %s: %s"):format(path, kind and "it is not a folder" or reason)
    )
  end
  return Root.of_folder(path)
end

---@param on_problem? fun(problem: Diagnostic) hears of what cannot be read
---@return string[] paths of all its files, sorted
function Root:paths(on_problem)
  if not self.listed then
    local listed = {}
    local walk = self.name == "/dev/null" and function() end or files.walk
    walk(self.name, {
      entry = function(path, _, kind)
        if kind == "file" then
          table.insert(listed, path)
        end
      end,
      problem = on_problem or function() end,
    })
    self.listed = listed
  end
  return self.listed
end

---@param path string
---@return boolean
function Root:has(path)
  return core.file_kind(self.prefix .. path) ~= nil
end

---@param folder string with its final `/`
---@return string[] names of what it holds
function Root:names_in(folder)
  if self.is_folder then
    return core.list(self.prefix .. folder) or {}
  end
  local names = {}
  for _, path in ipairs(self:paths()) do
    if path:sub(1, #folder) == folder then
      table.insert(names, path:sub(#folder + 1):match("^[^/]*"))
    end
  end
  return names
end

---Whether it is a program that would run with this one of the machine's libraries.
---@param library string
---@return boolean
function Root:links(library) -- luacheck: no unused args
  return false
end

---@param path string
---@return string name for messages
---@return string? bytes
---@return string? reason
function Root:contents(path)
  return self.prefix .. path, core.read_file(self.prefix .. path)
end

---@param path string
---@param place? Place the statement that names it
---@return string name for messages
---@return string bytes
function Root:read(path, place)
  local name, bytes, reason = self:contents(path)
  if not bytes then
    local problem = files.unreadable(name, assert(reason), place)
    if place and not self:has(path) then
      near_paths.explain(problem, place --[[@as Statement]], path, diagnostic.catch(self.paths, self) or {})
    end
    error(problem, 0)
  end
  return name, bytes
end

---A reader for a batch. It gives most of the files that it was told to expect as trees.
---@param io_thread IoThread
---@return fun(path: string, place: Place): string, Contents
---@return fun(paths: string[]) expect takes the paths in the batch's order, and again as that list grows
function Root:reader_ahead(io_thread)
  local expected = 0
  local function expect(paths)
    while self.is_folder and expected < #paths do
      expected = expected + 1
      io_thread:read_ahead(self.prefix .. paths[expected])
    end
  end
  local function read(path, place)
    if expected > 0 then
      local name = self.prefix .. path
      local contents = io_thread:take(name)
      if contents then
        return name, contents
      end
    end
    return self:read(path, place)
  end
  return read, expect
end

---@return fun(path: string, place: Place): string, string
function Root:reader()
  return function(path, place)
    return self:read(path, place)
  end
end

return Root
