-- Keeps a command that is run again from destroying what a person has changed in its earlier output. A ledger has
-- a short digest of each file that the command has written. Only a file that still has its digest may be replaced or
-- removed without --force.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local output = require("qmldiff.base.output")
local sets = require("qmldiff.base.sets")

local ledger = {}

local FILE_NAME, HEADING, DIGESTS_ON_A_LINE = ".written-by-qmldiff", "; written by qmldiff:", 8

---@param text string
---@return string text without the lines of a ledger
local function without_ledger(text)
  return (text:gsub("\n?" .. HEADING .. "[ %x]*\r?\n", ""))
end

---Git may change a text's line endings, which is no edit.
---@param path string
---@param text string
---@return string
local function digest(path, text)
  return core.pin(core.hash(path .. "\0" .. without_ledger(text):gsub("\r", "")))
end

---@param digests table<string, boolean>
---@return string
local function lines_of(digests)
  local sorted, lines = sets.sorted(digests), {}
  for first = 1, #sorted, DIGESTS_ON_A_LINE do
    local last = math.min(first + DIGESTS_ON_A_LINE - 1, #sorted)
    table.insert(lines, ("%s %s\n"):format(HEADING, table.concat(sorted, " ", first, last)))
  end
  return table.concat(lines)
end

---@class Rewriting
---@field folder string
---@field outputs OutputFile[]
---@field stale string[] the paths that an earlier run may have written
---@field kept_in? string the path of the output that ends with the ledger; otherwise that is a hidden file
---@field force? boolean
---@field inputs? table<string, boolean> the identities of the files that the outputs are made from

---@param request Rewriting
---@param digests table<string, boolean> those of the earlier run
---@return fun(path: string, text: string?): boolean may_go it does not exist, has that text, or is as it was written
local function judge_of(request, digests)
  return function(path, text)
    local name = files.join(request.folder, path)
    local old = core.file_kind(name) == "file" and core.read_file(name)
    if not old or request.force or text and without_ledger(old) == text then
      return true
    end
    local key = digest(path, old)
    local is_ours = digests[key] or text and request.inputs and request.inputs[core.file_identity(name)]
    digests[key] = nil
    return is_ours == true
  end
end

---Writes all the outputs or none, and then removes the stale files.
---@param request Rewriting
---@return Diagnostic[] warnings
function ledger.write(request)
  local digests, is_written, stale, warnings = {}, {}, {}, {}
  local kept = core.read_file(files.join(request.folder, request.kept_in or FILE_NAME)) or ""
  for line in kept:gmatch(HEADING .. "([ %x]*)") do
    for word in line:gmatch("%x+") do
      digests[word] = true
    end
  end
  local may_go = judge_of(request, digests)
  for _, file in ipairs(request.outputs) do
    is_written[file.path] = true
    if not may_go(file.path, file.text) then
      local message = "this file is not as qmldiff has written it, so nothing is written; --force replaces it"
      diagnostic.raise(files.place(files.join(request.folder, file.path)), message)
    end
  end
  for _, path in ipairs(request.stale) do
    if not is_written[path] and may_go(path) then
      table.insert(stale, path)
    elseif not is_written[path] then
      local message = "this file is no part of the new output, but it is not as qmldiff has written it, so it stays "
        .. "and still counts; --force removes it"
      table.insert(warnings, diagnostic.new("warning", files.place(files.join(request.folder, path)), message))
    end
    is_written[path] = true
  end
  -- A hidden ledger also speaks for the other mods in its folder.
  digests = request.kept_in and {} or digests
  local outputs, holder = {}, { path = "/" .. FILE_NAME, text = "" }
  for _, file in ipairs(request.outputs) do
    digests[digest(file.path, file.text)] = true
    if file.path == request.kept_in then
      holder = { path = file.path, text = file.text .. "\n" }
    else
      table.insert(outputs, file)
    end
  end
  holder.text = holder.text .. lines_of(digests)
  table.insert(outputs, holder)
  output.write_tree(request.folder, outputs)
  for _, path in ipairs(stale) do
    while path ~= "" and core.remove(files.join(request.folder, path)) do
      path = path:match("^(.*)/")
    end
  end
  return warnings
end

---@param folder string
---@param stem string a mod's path in that, from a `/` and less `.qmd`
---@return string[] paths of the files that go with it, as far as they exist
function ledger.companions(folder, stem)
  local paths = { stem .. ".rcc", stem .. ".qrr" }
  diagnostic.catch(files.walk, files.join(folder, stem .. ".files"), {
    entry = function(path, _, kind)
      paths[#paths + 1] = kind == "file" and stem .. ".files" .. path or nil
    end,
    problem = function() end,
  })
  return paths
end

return ledger
