-- Finds the file that a wrong path probably means.
local causes = require("qmldiff.base.causes")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local spelling = require("qmldiff.base.spelling")

local near_paths = {}

local MOST_SUGGESTIONS = 3

---The same name in any folder and letter case, or else a name spelt alike.
---@param path string
---@param candidates string[]
---@return string[] paths
function near_paths.of(path, candidates)
  local folder, name = files.split(path)
  local same_name, siblings = {}, {}
  for _, candidate in ipairs(candidates) do
    local its_folder, its_name = files.split(candidate)
    if candidate:lower() == path:lower() then
      table.insert(same_name, 1, candidate)
    elseif its_name:lower() == name:lower() then
      table.insert(same_name, candidate)
    elseif its_folder == folder then
      siblings[its_name] = true
    end
  end
  if same_name[1] then
    return lists.slice(same_name, 1, MOST_SUGGESTIONS)
  end
  local near = spelling.near(name, siblings)
  for index, sibling in ipairs(near) do
    near[index] = files.join(folder, sibling)
  end
  return near
end

---Adds the likely cause to the error for a file that a statement names.
---@param problem Diagnostic
---@param statement Statement
---@param path string
---@param candidates string[]
---@return Diagnostic
function near_paths.explain(problem, statement, path, candidates)
  local range = { source = statement.source, at = statement.operand_at or statement.at, stop = statement.stop }
  if statement.source.text:sub(range.at, (range.stop or 0) - 1):find("\\", 1, true) then
    problem.message = problem.message .. "; " .. causes.BACKSLASH
    return problem
  end
  problem.kind = "no_such_file"
  return diagnostic.suggest(problem, near_paths.of(path, candidates), range)
end

return near_paths
