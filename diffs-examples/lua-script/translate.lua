-- A plain Lua program, for the rock: it wraps every literal `text` in qsTr.
-- Usage: lua5.4 translate.lua FILE.qml
local qmldiff = require("qmldiff")

local file <close> = assert(io.open(arg[1], "rb"))
local document = assert(qmldiff.parse(file:read("a"), { name = arg[1] }))

for _, node in ipairs(document:select("?[!text]")) do
  if qmldiff.tokens(node:value("text")):find("^^ {STRING} $$") then
    node:set("text", "qsTr(" .. node:value("text") .. ")")
  end
end

io.write(tostring(document))
