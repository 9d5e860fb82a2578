-- Writes ported mods into a folder, with every file that they read.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local ledger = require("qmldiff.diff.ledger")
local lists = require("qmldiff.base.lists")
local rcc = require("qmldiff.diff.rcc")

local port_output = {}

---@param result Port
---@param mod Mod
---@param packed Source its .rcc or its .qrr
---@return string bytes with the new paths and texts; the old ones if nothing has changed
local function repacked(result, mod, packed)
  if packed.name:find("%.qrr$") then
    return (
      packed.text:gsub("(R[ \t]+)(/%S+)", function(command, path)
        return command .. (result.brought_paths[files.within_root(path)] or path)
      end)
    )
  end
  local contents, has_changed = {}, false
  for _, item in ipairs(mod.items) do
    if item.by == packed.name then
      contents[item.path] = result.brought_texts[item.file.name] or item.file.text
      has_changed = has_changed
        or contents[item.path] ~= item.file.text
        or mod.files["brought" .. item.path] ~= item.file
    end
  end
  return has_changed and rcc.write(contents) or packed.text
end

---@param result Port
---@return table<string, string> texts by the names of the files
function port_output.texts(result)
  local texts = {}
  for _, mod in ipairs(result.mods) do
    for key, source in pairs(mod.files) do
      texts[source.name] = result.final[source.name] or result.brought_texts[source.name] or source.text
      if key == "packed" .. source.name then
        texts[source.name] = repacked(result, mod, source)
      end
    end
    for _, item in ipairs(mod.items) do
      -- What an .rcc holds is no file of its own.
      if item.by and item.by:find("%.rcc$") then
        texts[item.file.name] = nil
      end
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
      if loader_target and source.name:find(files.split(loader_target), 1, true) == 1 then
        has_parts_there = true
      end
      targets[source.name] = source.link_target
    end
  end
  return has_parts_there and targets or {}
end

---The files keep their places below the folder that holds them all.
---@param folder string
---@param result Port
---@param force? boolean
function port_output.write_folder(folder, result, force)
  local outputs, top, inputs = {}, nil, {}
  local target_of = link_targets(result)
  for name, text in pairs(port_output.texts(result)) do
    local its_folder, base = files.split(target_of[name] or name)
    local path = assert(core.real_path(its_folder == "" and "." or its_folder)):gsub("/$", "") .. "/" .. base
    top = top or path:match("^.*/")
    while path:sub(1, #top) ~= top do
      top = top:match("^(.*/).")
    end
    inputs[core.file_identity(name) or name] = true
    table.insert(outputs, { path = path, text = text })
  end
  local stale = {}
  for _, file in ipairs(outputs) do
    file.path = file.path:sub(#top)
    if file.path:find("%.qmd$") then
      lists.append(stale, ledger.companions(folder, file.path:sub(1, -#".qmd" - 1)))
    end
    if result.conflicts[1] and inputs[core.file_identity(files.join(folder, file.path))] then
      local message = "nothing is written, since a port that fails may not replace its own inputs"
      table.insert(result.warnings, diagnostic.new("warning", files.place(folder), message))
      return
    end
  end
  local request = { folder = folder, outputs = outputs, stale = stale, force = force, inputs = inputs }
  lists.append(result.warnings, ledger.write(request))
end

return port_output
