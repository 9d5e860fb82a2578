-- Gives a handler that uses its signal's parameters a list of them, as Qt 6 asks:
-- `onClicked: select(mouse.x)` becomes `onClicked: function(mouse) { select(mouse.x) }`.
--
--   qmldiff script handlers.lua FOLDER
local project = ...

---@param handler qmldiff.Node
local function declare_parameters(handler)
  local is_used = {}
  for _, use in ipairs(handler:references()) do
    is_used[use.name] = is_used[use.name] or use.is_certain and use.is_injected
  end
  -- The list may end with the last parameter that is used.
  local parameters = handler:parameters()
  while parameters[1] and not is_used[parameters[#parameters]] do
    table.remove(parameters)
  end
  if parameters[1] then
    local code = handler:value()
    local body = code:find("^{") and code or "{ " .. code .. " }"
    handler:set_value(("function(%s) %s"):format(table.concat(parameters, ", "), body))
  end
end

---@param document qmldiff.Document
local function declare_all(document)
  for _, node in ipairs(document.root:descendants()) do
    if node.kind == "binding" and not node.type and node.name:find("%f[%w]on_*%u[^.]*$") then
      declare_parameters(node)
    end
  end
end

for _, path in ipairs(project:files()) do
  local document, problem = project:open(path)
  if document then
    declare_all(document)
  else
    io.stderr:write("Skipped: ", tostring(problem), "\n")
  end
end
