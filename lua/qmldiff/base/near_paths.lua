-- Finds the file that a wrong path probably means.
local causes = require("qmldiff.base.causes")
local files = require("qmldiff.base.files")
local spelling = require("qmldiff.base.spelling")

local near_paths = {}

local MOST_SUGGESTIONS = 3

---"did you mean ...?": the same name in any folder and letter case, or else a name spelt alike.
---@param path string
---@param candidates string[]
---@return string?
function near_paths.suggest(path, candidates)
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
    return ("did you mean `%s`?"):format(table.concat(same_name, "`, `", 1, math.min(#same_name, MOST_SUGGESTIONS)))
  end
  return spelling.suggest(name, siblings)
end

---@param statement Place one that names a path
---@return boolean
local function has_backslash(statement)
  local _, written = statement.source:excerpt(statement.at)
  return written:find("^[%u%s]+[\"'`][^\"'`]*\\") ~= nil
end

---Adds the likely cause to the error for a file that a statement names.
---@param problem Diagnostic
---@param statement Place
---@param path string
---@param candidates string[]
---@return Diagnostic
function near_paths.explain(problem, statement, path, candidates)
  local cause = has_backslash(statement) and causes.BACKSLASH or near_paths.suggest(path, candidates)
  if cause then
    problem.message = problem.message .. "; " .. cause
  end
  return problem
end

return near_paths
