-- Whole statements go into and out of real functions, and Qt's formatter says which statements result.
local Workspace = require("spec.support.workspace")
local qmldiff = require("qmldiff")

local FORMAT = "/usr/lib/qt6/bin/qmlformat "
local REAL_FILES = "/usr/lib/*/qt6/qml/QtQuick/VirtualKeyboard/Components/*.qml"
local NEW_STATEMENTS = {
  "log()",
  "[1, 2].forEach(log)",
  "(function () { log() })()",
  "`a${b}`.split('').map(log)",
  "/a/.test(b)",
  "count++",
  "++count",
  "if (done) return",
  "var fresh = { a: 1 }",
  "if (a) { log() }",
}

---The bodies of the functions, as lines. The formatter gives each simple statement a `;`.
local function real_bodies(space)
  local bodies = {}
  space:run(("cp %s . && %s -i *.qml"):format(REAL_FILES, FORMAT))
  for body in space:run("cat *.qml"):gmatch("\n    function [%w_]+%([^\n]*{\n(.-\n)    }\n") do
    local lines = {}
    for line in body:gmatch("[^\n]+") do
      table.insert(lines, line)
    end
    if not body:find("/[/*]") and #lines > 2 then
      table.insert(bodies, lines)
    end
  end
  return bodies
end

---The lines that are one whole statement, and no body of an `if` or a loop.
local function simple_lines(lines)
  local found = {}
  for index, line in ipairs(lines) do
    local is_whole = line:find(";$") and not line:gsub("%b()", ""):gsub("%b[]", ""):find("[][(){}]")
    if is_whole and (lines[index - 1] or ";"):find("[;{]$") and not (lines[index + 1] or ""):find("^%s*else") then
      table.insert(found, index)
    end
  end
  return found
end

local function as_function(lines)
  return "function f() {\n" .. table.concat(lines, "\n") .. "\n}\n"
end

---Returns the function as we edit it, and as it should be.
local function trial(real, with_semicolons)
  local lines = table.move(real, 1, #real, 1, {})
  local simple = simple_lines(lines)
  if not simple[1] then
    return nil
  end
  local index = simple[math.random(#simple)]
  -- Real code seldom has the neighbours that are at risk, so the chosen statement often gets them.
  if math.random(2) == 1 then
    table.insert(lines, index + 1, ({ "[3, 4].map(log);", "(a || b).go();", "--count;" })[math.random(3)])
  end
  if math.random(3) == 1 then
    table.insert(lines, index, ({ "if (gone) return;", "count++;" })[math.random(2)])
    index = index + 1
  end
  local written = {}
  for number, line in ipairs(lines) do
    local is_needed = with_semicolons or (lines[number + 1] or ""):find("^%s*[%(%[`/]")
    written[number] = is_needed and line or line:gsub(";$", "")
  end
  local function after_line(count)
    return count == 0 and "LOCATE BEFORE ALL "
      or ("LOCATE AFTER STREAM @ %s @ "):format(table.concat(written, "\n", 1, count))
  end
  local before_line = after_line(index - 1) .. ("LOCATE BEFORE { %s } "):format(written[index])
  local new, way = NEW_STATEMENTS[math.random(#NEW_STATEMENTS)], math.random(4)
  local block = math.random(2) == 1 and "{ " .. new .. " }" or "{\n" .. new .. "\n}"
  local statements
  new = new:find("^if.*}$") and new or new .. ";"
  if way == 1 then
    statements = before_line .. "REMOVE LOCATED"
    table.remove(lines, index)
  elseif way == 2 then
    statements, lines[index] = before_line .. "REMOVE LOCATED INSERT " .. block, new
  elseif way == 3 then
    statements = before_line .. "INSERT " .. block
    table.insert(lines, index, new)
  else
    statements = after_line(index) .. "INSERT " .. block
    table.insert(lines, index + 1, new)
  end
  local document = assert(qmldiff.parse("Item {\n" .. as_function(written) .. "}"))
  local done, warnings = document:apply("TRAVERSE Item REBUILD f " .. statements .. " END REBUILD")
  assert(done, tostring(warnings))
  assert(not warnings[1], tostring(warnings[1]))
  return document.root:members()[1]:text() .. "\n", as_function(lines)
end

describe("a whole statement that goes in or out", function()
  for _, with_semicolons in ipairs({ true, false }) do
    it(("leaves the others as they were, %s semicolons"):format(with_semicolons and "with" or "without"), function()
      local space <close> = Workspace.new()
      local ours, wanted = {}, {}
      math.randomseed(13)
      for _, body in ipairs(real_bodies(space)) do
        for _ = 1, 30 do
          ours[#ours + 1], wanted[#wanted + 1] = trial(body, with_semicolons)
        end
      end
      assert.is_true(#ours > 300, #ours .. " trials")
      local function formatted(functions)
        local pieces = {}
        space:write("all.qml", "Item {\nItem {\n" .. table.concat(functions, "}\nItem {\n") .. "}\n}\n")
        for piece in space:run(FORMAT .. "all.qml"):gmatch("\n    Item {(.-)\n    }") do
          table.insert(pieces, (piece:gsub("%s+", " ")))
        end
        return pieces
      end
      local got, right = formatted(ours), formatted(wanted)
      assert.equal(#ours, #right)
      for index = 1, #right do
        assert.equal(right[index], got[index], ours[index])
      end
    end)
  end
end)
