-- The files under editors/, and the language server through a real client.
local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has

local project, quote = Workspace.project, Workspace.quote

local FILES = {
  ["qml/m.qml"] = 'Item {\n    Row {\n        id: tools\n        Button { id: pen; text: "é𝄞" }\n    }\n}\n',
  ["mod.qmd"] = [[
AFFECT /m.qml
    TRAVERSE Item > Row#tools
        ASSERT Button[.text="é𝄞"] LOCATE AFTER Buton#pen
        INSERT { property int a: "}".length /* } */ }
    END TRAVERSE
END AFFECT
]],
  ["report.qmd"] = "---\ntitle: AFFECT /a\n---\n",
}

describe("Neovim", function()
  it("highlights a diff, leaves Quarto alone, and gets each feature from the server", function()
    local space <close> = Workspace.new(FILES)
    local command = "HOME=$PWD QMLDIFF=%s timeout 100 nvim --headless -n -i NONE -u NORC --cmd %s -c %s -c 'qa!'"
    local out, errors = space:run(
      command:format(
        quote(Workspace.build .. "/qmldiff"),
        quote("set runtimepath+=" .. project .. "/editors/vim"),
        quote("luafile " .. project .. "/spec/editors/neovim.lua")
      )
    )
    for _, wanted in ipairs({
      "quarto: false\ntype: qmldiff\nsyntax: qmldiffKeyword qmlKeyword qmldiffKeyword\n",
      "diagnostic: 2:51 ",
      'fixed:         ASSERT Button[.text="é𝄞"] LOCATE AFTER Button#pen 0\n',
      "hover: Row {\ncompletion: Button#pen\nsymbol: Item > Row#tools\ndefinition: m.qml:4\n",
    }) do
      assert_has(out .. errors, wanted)
    end
  end)
end)

describe("the TextMate grammar", function()
  local function tokenise(space, path)
    return (space:run("node " .. quote(project .. "/spec/editors/tokenise.js") .. " " .. path))
  end

  it("closes all that it opens in every example, and knows each for a diff", function()
    local space <close> = Workspace.new()
    local out = tokenise(space, quote(project) .. "/diffs-examples/*/*.qmd")
    assert.equal(#Workspace.glob("diffs-examples/*/*.qmd"), select(2, out:gsub("\nopen: 0, diff: true", "")))
    assert.is_nil(out:find("\nEND => [^k]"))
  end)

  it("highlights QML inside blocks, and leaves Quarto alone", function()
    local space <close> = Workspace.new(FILES)
    assert_has(tokenise(space, "mod.qmd"), "property => meta.embedded.block.qml keyword.other.qml")
    assert_has(tokenise(space, "report.qmd"), "diff: false")
  end)

  it("has the keywords that `make keywords` writes, as Vim's has", function()
    local space <close> = Workspace.new()
    local command =
      "cp -r %s/editors . && LUA_PATH=%s/lua/?.lua lua5.4 %s/tools/keywords.lua && diff -r editors %s/editors"
    space:run((command:gsub("%%s", quote(project))))
  end)
end)

describe("the extension for VS Code", function()
  it("has the product's version", function()
    local manifest = require("dkjson").decode(Workspace.slurp("editors/vscode/package.json"))
    assert.equal(require("qmldiff").version, manifest.version)
  end)
end)
