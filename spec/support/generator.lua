-- Random QML, from math.random, in every form of member and layout.
local generator = {}

local function pick(list)
  return list[math.random(#list)]
end
generator.pick = pick

local VALUES = {
  "1",
  "parent.width - 8",
  '"a } b"',
  "ready ? first\n: second",
  "`one\n  two ${x}`",
  "text.replace(/[}\"]/g, '')",
  "[1, 2, 3]",
  "{ start(); stop() }",
  "(a, b) => a + b",
  "if (a) b(); else c()",
}

function generator.value()
  return pick(VALUES)
end

function generator.name()
  return pick({ "x", "y", "text", "anchors.fill", "onTapped", "model" }) .. math.random(30)
end

function generator.member(depth)
  local name, number = generator.name(), math.random(99)
  local roll = math.random(depth > 0 and 14 or 7)
  local leaves = {
    name .. ": " .. generator.value(),
    name .. ": " .. generator.value() .. " // about " .. name,
    "// above\n" .. name .. ": " .. number .. ";",
    ("readonly property var p%d: %s"):format(number, generator.value()),
    ("function f%d(a, b) {\nlet c = a + %d\nif (c) { return b }\nreturn c;\n}"):format(number, number),
    ("signal s%d(int a)"):format(number),
    ("enum E%d { A, B = %d }"):format(number, number),
  }
  if leaves[roll] then
    return leaves[roll]
  elseif roll == 8 then
    return ("states%d: [\n%s,\n%s\n]"):format(number, generator.object(depth - 1), generator.object(depth - 1))
  end
  return (({ name .. ": ", ("component C%d: "):format(number) })[roll - 8] or "") .. generator.object(depth - 1)
end

function generator.object(depth)
  local type, members = pick({ "Item", "Row", "Ui.Button", "Text" }), {}
  if math.random(6) == 1 then
    return type .. pick({ " { }", "{}", " { a: 1; b: 2 }" })
  end
  for index = 1, math.random(0, 5) do
    members[index] = generator.member(depth) .. pick({ "\n", "\n", "\n\n" })
  end
  return type .. " {\n" .. table.concat(members) .. "}"
end

function generator.file()
  return pick({ "", "import QtQuick 2.15\n\n", "// Licence\nimport A\nimport B 1.0 as C\n" })
    .. generator.object(3)
    .. "\n"
end

---A node's structure and tokens, as text.
function generator.shape(node)
  local parts = { node.kind, node.name or "", node.type or "" }
  for index, member in ipairs(node:members()) do
    parts[index + 3] = generator.shape(member)
  end
  return "("
    .. table.concat(parts, " ")
    .. (parts[4] and "" or " " .. require("spec.support.text").tokens(node:text()))
    .. ")"
end

return generator
