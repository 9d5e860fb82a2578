-- Checks the table of options of a public function.
local diagnostic = require("qmldiff.base.diagnostic")
local sets = require("qmldiff.base.sets")
local spelling = require("qmldiff.base.spelling")

---Raises an error at the caller's caller for a name that is not known, since a misspelt option would do nothing.
---@generic T
---@param options? T
---@param known string the names, with spaces between them
---@return T
return function(options, known)
  if options ~= nil and type(options) ~= "table" then
    error(("the options must be a table, not a %s"):format(type(options)), 3)
  end
  local names = sets.of_words(known)
  for name in pairs(options or {}) do
    if not names[name] then
      local near = spelling.near(tostring(name), names)[1]
      local advice = near and ("did you mean `%s`?"):format(near)
        or "there are " .. table.concat(sets.sorted(names), ", ")
      error(("there is no option %s; %s"):format(diagnostic.code(tostring(name)), advice), 3)
    end
  end
  return options or {}
end
