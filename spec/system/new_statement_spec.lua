-- docs/design.md shows how to add a statement. This follows the page in a copy of the source, and tries each command.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local lsp = require("spec.support.lsp")
local mods = require("spec.support.mods")

local quote = Workspace.quote

describe("the example of a new statement", function()
  it("needs two places, and then every command treats it rightly", function()
    local space <close> = Workspace.new({
      ["qml/m.qml"] = mods.item("Row { A { } }"),
      ["same/m.qml"] = mods.item("x: 1", "Row { A { } }"),
      ["grown/m.qml"] = mods.item("Row { A { } B { } }"),
      ["mod.qmd"] = mods.in_item("CLEAR Row"),
      ["import.qmd"] = "AFFECT /m.qml IMPORT A 1.0 CLEAR Item END AFFECT",
    })
    space:run(("cd %s && cp -r bin lua tools editors %s"):format(quote(Workspace.project), quote(space.path)))
    local page = Workspace.slurp("docs/design.md")
    local function add(path, before, code)
      local text = space:read(path)
      local at = assert(text:find(before, 1, true))
      space:write(path, text:sub(1, at - 1) .. code .. "\n" .. text:sub(at))
    end
    add("lua/qmldiff/syntax/statements.lua", '  { op = "move"', page:match('\n    ({ op = "clear".-},)\n'))
    add(
      "lua/qmldiff/engine/running/tree_statements.lua",
      "return STATEMENTS",
      page:match("\n    (STATEMENTS.clear = .-\n    })\n")
    )
    local lua = ("LUA_PATH='lua/?.lua;lua/?/init.lua;;' LUA_CPATH=%s lua5.4 "):format(
      quote(Workspace.build .. "/lua/?.so;;")
    )
    local qmldiff = lua .. "bin/qmldiff.lua "

    space:run(
      qmldiff .. "apply-diffs qml out mod.qmd && ! grep A out/m.qml && " .. qmldiff .. "apply-diffs qml out import.qmd"
    )
    assert_has(space:fail(qmldiff .. "check --portable mod.qmd"), "the original has no CLEAR")
    assert.matches("REMOVE A", (space:run(qmldiff .. "bundle --root qml mod.qmd")))
    assert.equal(space:read("mod.qmd"), (space:run(qmldiff .. "port qml same mod.qmd")))
    assert_has(space:fail(qmldiff .. "port qml grown mod.qmd"), "the code that this takes away")
    space:run(qmldiff .. "create-hashtab qml t && " .. qmldiff .. "hash-diffs t mod.qmd")
    assert_has(space:read("mod.qmd"), "CLEAR [[")

    local params = { textDocument = lsp.document(space, "a.qmd"), position = { line = 0, character = 99 } }
    local messages = {
      lsp.frame({ id = 0, method = "initialize" }),
      lsp.frame(lsp.open(space, "a.qmd", "AFFECT /m.qml TRAVERSE Item CLEAR ")),
      lsp.frame({ id = 1, method = "textDocument/completion", params = params }),
      lsp.frame({ id = 2, method = "shutdown" }),
    }
    space:write("input", table.concat(messages))
    assert_has(space:run(qmldiff .. "lsp --root qml <input"), '"label":"Row"')
    space:run(
      lua .. "tools/keywords.lua && grep -q CLEAR editors/vim/syntax/qmldiff.vim editors/vscode/qmldiff.tmLanguage.json"
    )
  end)
end)
