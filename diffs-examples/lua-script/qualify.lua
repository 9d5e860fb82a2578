-- Puts the root object's id in front of each use of one of its members in another object: `size` becomes
-- `root.size`. That is quicker for Qt, and it is what qmllint asks for with "Unqualified access".
--
--   qmldiff script qualify.lua FOLDER
local project = ...

---Gives an object an id, if it has none. The id is a word that its file does not have yet.
---@param document qmldiff.Document
---@param object qmldiff.Node
---@return string
local function id_of(document, object)
  if not object.id then
    local id, number = "root", 1
    while tostring(document):find("%f[%w_]" .. id .. "%f[^%w_]") do
      number = number + 1
      id = "root" .. number
    end
    object:insert("id: " .. id, 1)
  end
  return object.id
end

---@param document qmldiff.Document
local function qualify(document)
  local uses, is_hidden = {}, {}
  for _, use in ipairs(document.root:references()) do
    -- A use is not certain if an unknown type, or the model of a view, might have that name too.
    if use.is_certain and use.kind == "root" then
      table.insert(uses, use)
    elseif use.is_certain and (use.kind == "local" or use.kind == "parameter") then
      is_hidden[use.name] = true
    end
  end
  for _, use in ipairs(uses) do
    local id = id_of(document, use.owner)
    if not is_hidden[id] then
      use:replace(id .. "." .. use.name)
    end
  end
end

for _, path in ipairs(project:files()) do
  local document, problem = project:open(path)
  if document then
    qualify(document)
  else
    io.stderr:write("Skipped: ", tostring(problem), "\n")
  end
end
