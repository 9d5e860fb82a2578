-- What `apply-diffs --clean` may not delete.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")

local cleaning = {}

---Refuses to empty a folder that holds anything that this run reads.
---@param arguments table
---@param engine Engine
---@param mods Mod[]
function cleaning.guard(arguments, engine, mods)
  local inside = files.absolute(arguments.dest):match("^(.-)/*$") .. "/"
  local function protect(path, what)
    local folder, name = files.split(path)
    local itself = files.within_root(files.join(files.absolute(folder), name)) or "/"
    if (files.absolute(path) .. "/"):sub(1, #inside) == inside or (itself .. "/"):sub(1, #inside) == inside then
      diagnostic.raise(
        files.place(arguments.dest),
        ("refusing to clean this folder: it is or contains %s, %s"):format(what, path)
      )
    end
  end
  protect(arguments.root, "the QML root")
  protect(".", "the working folder")
  for what, paths in pairs({
    ["a diff"] = arguments.diff,
    ["a script"] = arguments.lua,
    ["the hashtab"] = { arguments.hashtab },
  }) do
    for _, path in ipairs(paths) do
      protect(path, what)
    end
  end
  for _, mod in ipairs(mods) do
    for _, source in pairs(mod.files) do
      protect(source.name, "a diff")
    end
  end
  if core.file_kind(arguments.dest) then
    for _, path in ipairs(engine:catalog().paths) do
      protect(files.join(arguments.root, path), "an original file")
    end
  end
end

return cleaning
