-- The qualifiers that Qt refuses in a file's imports.
local declarations = require("qmldiff.names.declarations")

local import_rules = {}

---@param import ImportHead
---@return boolean
local function is_script(import)
  return import.path ~= nil and import.path:find("%.m?js$") ~= nil
end

---@param import ImportHead
---@param namesake? ImportHead the first with the same qualifier
---@return string? problem
local function problem_of(import, namesake)
  local alias = import.alias
  if not alias then
    return is_script(import) and ("the script `%s` is imported without a qualifier"):format(import.path) or nil
  elseif alias:find("^[%l_$]") then
    return ("the qualifier `%s` does not start in upper case"):format(alias)
  elseif alias == "Qt" then
    return "`Qt` is reserved, and cannot be a qualifier"
  elseif namesake and (is_script(namesake) or is_script(import)) then
    return ("a script shares the qualifier `%s` with another import"):format(alias)
  end
  return nil
end

---@param root CoreNode a file
---@param add AddFault
function import_rules.check(root, add)
  local first_as = {}
  for _, node in ipairs(root:members()) do
    if node:kind() == "import" then
      local import = declarations.import(node)
      local problem = problem_of(import, first_as[import.alias])
      if problem then
        local word, message = import.alias or assert(import.path), problem .. ", so Qt will refuse the file"
        add({ kind = "bad_qualifier", severity = "error", node = node, offset = 0, word = word, message = message })
      elseif import.alias then
        first_as[import.alias] = first_as[import.alias] or import
      end
    end
  end
end

return import_rules
