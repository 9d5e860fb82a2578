-- Judges a script or a JSON file once all its blocks have run. One block may open what another closes, and a file
-- that was not well-formed to begin with is not ours to judge.
local Source = require("qmldiff.base.source")
local causes = require("qmldiff.base.causes")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")

local whole_files = {}

---@param path string
---@param text string
---@return Failure?
---@return Script?
local function read(path, text)
  local form = files.script_form(path)
  if not form then
    return core.json_failure(text)
  end
  local script, failure = core.read_script(text:gsub("^\u{FEFF}", "   "), form)
  return failure, script
end

---Why a script or a JSON file is not well-formed, if the text that it was made from is.
---@param path string
---@param old Source
---@param new Source
---@return Place? place in the new text
---@return string message
function whole_files.fault(path, old, new)
  local failure = read(path, new.text)
  if not failure or read(path, old.text) then
    return nil, ""
  end
  local message = ("not well-formed %s: %s"):format(files.script_form(path) and "JavaScript" or "JSON", failure.message)
  local place = { source = new, at = failure.offset + 1 }
  return place, causes.explained(message, causes.character_in(new.text:sub(place.at, place.at + 3)))
end

---@param target Target
---@param at integer in its present text
---@return Note[] notes
---@return Place? written where a mod has written what stands there
local function notes_on(target, at)
  local result = Source.new(target.source.name .. " (patched)", target.source.text)
  local written = target:written_at(target:all_runs(), core.ink(result.text:sub(1, at - 1)))
  return { diagnostic.note({ source = result, at = at }, "the result reads") }, written
end

---@param target Target
---@param path string
local function warn_of_dialect(target, path)
  local _, script = read(path, target.source.text)
  local _, old_script = read(path, target.original.text)
  if not (script and old_script) then
    return
  end
  local was_there = {}
  for _, remark in ipairs(old_script.remarks) do
    was_there[remark.message] = true
  end
  for _, remark in ipairs(script.remarks) do
    local notes, written = notes_on(target, remark.at)
    if written or not was_there[remark.message] then
      local place = written or target.history[#target.history].statement
      target:warn(place, "Qt's JavaScript lacks " .. remark.message, notes).kind = "dialect"
    end
  end
end

---Raises an error at the block that broke the file for good.
---@param target Target one without a tree, which has been edited
---@param path string
function whole_files.check(target, path)
  local place, message = whole_files.fault(path, target.original, target.source)
  if not place then
    return files.script_form(path) and warn_of_dialect(target, path)
  end
  local index = #target.history
  while index > 1 and read(path, target.history[index].mark.text) do
    index = index - 1
  end
  local notes, written = notes_on(target, place.at)
  if written then
    table.insert(notes, diagnostic.note(written, "this is where it was written"))
  end
  diagnostic.raise(target.history[index].statement, "the result is " .. message, notes)
end

return whole_files
