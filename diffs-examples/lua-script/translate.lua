-- Wraps every `text` that is a plain string in qsTr, so that Qt's tools can translate it.
--
--   qmldiff script translate.lua FOLDER     changes the files of a folder
--   lua5.4 translate.lua FILE.qml           prints one file; this needs the rock
local qmldiff = require("qmldiff")

---@param document qmldiff.Document
local function translate(document)
  for _, node in ipairs(document.root:descendants()) do
    local value = node.name == "text" and not node.type and node:value()
    -- A string without a letter, such as "" or "%", needs no translation.
    if value and qmldiff.tokens(value):find("^^ {STRING & /^[\"'].*[A-Za-z]/} $$") then
      node:set_value("qsTr(" .. value .. ")")
    end
  end
end

local project = ...
if type(project) == "string" then
  local file <close> = assert(io.open(project, "rb"))
  local document = assert(qmldiff.parse(file:read("a"), { name = project }))
  translate(document)
  io.write(tostring(document))
  return
end

for _, path in ipairs(project:files()) do
  local document, problem = project:open(path)
  if document then
    translate(document)
  else
    io.stderr:write("Skipped: ", tostring(problem), "\n")
  end
end
