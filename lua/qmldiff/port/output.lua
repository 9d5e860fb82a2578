-- Writes ported mods into a folder, with every file that they read.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local output = require("qmldiff.base.output")

local port_output = {}

---@param result Port
---@param texts table<string, string> by the names of the files
---@return table<string, string> texts
local function add_texts(result, texts)
  for _, mod in ipairs(result.mods) do
    for _, source in pairs(mod.files) do
      texts[source.name] = result.final[source.name] or source.text
    end
    for _, item in ipairs(mod.items) do
      if item.op == "external" and not result.final[item.path] and core.file_kind(item.path) == "file" then
        texts[item.path] = files.read(item.path, item)
      end
    end
  end
  return texts
end

---Linked diffs that have parts beside their targets are written under the names of those targets.
---@param result Port
---@return table<string, string> targets by the names of the links
local function link_targets(result)
  local targets, has_parts_there = {}, false
  for _, mod in ipairs(result.mods) do
    for _, source in pairs(mod.files) do
      local loader_target = source.loaded_by and source.loaded_by.source.link_target
      has_parts_there = has_parts_there or loader_target and source.name:find(files.split(loader_target), 1, true) == 1
      targets[source.name] = source.link_target
    end
  end
  return has_parts_there and targets or {}
end

---The files keep their places below the folder that holds them all.
---@param folder string
---@param result Port
---@param brought table<string, string> the bytes of the files that the mods bring, by their names
function port_output.write_folder(folder, result, brought)
  local outputs, top, inputs = {}, nil, {}
  local target_of = link_targets(result)
  for name, text in pairs(add_texts(result, brought)) do
    local its_folder, base = files.split(target_of[name] or name)
    local path = assert(core.real_path(its_folder == "" and "." or its_folder)):gsub("/$", "") .. "/" .. base
    top = top or path:match("^.*/")
    while path:sub(1, #top) ~= top do
      top = top:match("^(.*/).")
    end
    inputs[core.file_identity(name) or name] = true
    table.insert(outputs, { path = path, text = text })
  end
  for _, file in ipairs(outputs) do
    file.path = file.path:sub(#top)
    if result.conflicts[1] and inputs[core.file_identity(files.join(folder, file.path))] then
      local message = "nothing is written, since a port that fails may not replace its own inputs"
      table.insert(result.warnings, diagnostic.new("warning", files.place(folder), message))
      return
    end
  end
  output.write_tree(folder, outputs)
end

return port_output
