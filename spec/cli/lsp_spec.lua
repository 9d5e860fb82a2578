local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local json = require("dkjson")
local qmldiff = require("qmldiff")

local QML = [[
Item {
    Row {
        id: tools
        Button { id: pen }
    }
    function go() {
        open()
        save(1)
    }
}
]]

local function frame(message)
  local body = type(message) == "string" and message or json.encode(message)
  return ("Content-Length: %d\r\n\r\n%s"):format(#body, body)
end

local function document(space, name, text)
  return { uri = "file://" .. space.path .. "/" .. name, text = text }
end

local function open(space, name, text)
  return { method = "textDocument/didOpen", params = { textDocument = document(space, name, text) } }
end

---The server's answers by id, and its last diagnostics by file.
local function converse(space, messages)
  local input = { frame({ id = 0, method = "initialize" }) }
  for _, message in ipairs(messages) do
    table.insert(input, frame(message))
  end
  space:write("qml/m.qml", QML)
  space:write("input", table.concat(input) .. frame({ id = "end", method = "shutdown" }) .. frame({ method = "exit" }))
  local answers, diagnostics = {}, {}
  for body in (space:run("qmldiff lsp --root qml <input") .. "Content-"):gmatch("\r\n\r\n(.-})Content%-") do
    local message = assert(json.decode(body))
    if message.id then
      answers[message.id] = message.result or message.error
    elseif message.params and message.params.uri then
      diagnostics[message.params.uri:match("[^/]*$")] = message.params.diagnostics
    end
  end
  return answers, diagnostics
end

---Asks about the place of the `|`.
local function ask(method, text, others)
  local space <close> = Workspace.new(others)
  local before = text:match("^(.-)|") or ""
  local position = { line = select(2, before:gsub("\n", "")), character = #before:match("[^\n]*$") }
  local whole = { start = { line = 0, character = 0 }, ["end"] = { line = 99, character = 0 } }
  local params = { textDocument = document(space, "a.qmd"), position = position, range = whole }
  local request = { id = 1, method = "textDocument/" .. method, params = params }
  return converse(space, { open(space, "a.qmd", (text:gsub("|", "", 1))), request })[1]
end

local IN_ITEM = "AFFECT /m.qml\nTRAVERSE Item\n"

describe("lsp", function()
  for text, wanted in pairs({
    ["AFF|"] = "AFFECT",
    ["AFFECT /|"] = "/m.qml",
    ["LOAD |"] = "part.qmd",
    [IN_ITEM .. "LOC|"] = "LOCATE",
    [IN_ITEM .. "LOCATE |"] = "BEFORE",
    [IN_ITEM .. "END |"] = "TRAVERSE",
    [IN_ITEM .. "RENAME go |"] = "TO",
    [IN_ITEM .. "TRAVERSE |\nnonsense {"] = "Row#tools",
    [IN_ITEM .. "TRAVERSE Row > B|"] = "Button#pen",
    [IN_ITEM .. "LOCATE SIDEWAYS\nREMOVE Missing\nIF VERSION 1\nREBUILD |"] = "go",
    [IN_ITEM .. "LOCATE AFTER ALL INSERT { Mine { } } TRAVERSE |"] = "Mine",
    ["LOAD part.qmd\n" .. IN_ITEM .. "INSERT TEMPLATE |"] = "Toggle",
    ["LOAD part.qmd\n" .. IN_ITEM .. "INSERT {\n~{|"] = "rows",
  }) do
    it("completes " .. text:gsub("\n", " "), function()
      local labels = {}
      for _, item in ipairs(ask("completion", text, { ["part.qmd"] = "TEMPLATE Toggle { } SLOT rows END SLOT" })) do
        labels[item.label] = true
      end
      assert.is_true(labels[wanted], json.encode(labels))
    end)
  end

  it("offers nothing inside code", function()
    assert.same({}, ask("completion", IN_ITEM .. "INSERT {\nRow { |"))
  end)

  for text, wanted in pairs({
    [IN_ITEM .. "TRAVERSE R|ow > Button"] = "m.qml:1",
    [IN_ITEM .. "TRAVERSE Row > But|ton"] = "m.qml:3",
    [IN_ITEM .. "REBUILD go LOCATE BEFORE ALL INSERT {\na()\n} LOCATE AFTER { sa|ve }"] = "m.qml:7",
    ["LOAD pa|rt.qmd"] = "part.qmd:0",
    ["LOAD part.qmd " .. IN_ITEM .. "INSERT TEMPLATE T| { }"] = "part.qmd:1",
    ["LOAD part.qmd " .. IN_ITEM .. "INSERT { ~{ro|ws}~ }"] = "part.qmd:2",
  }) do
    it("finds the definition in " .. text:gsub("\n", " "), function()
      local found = ask("definition", text, { ["part.qmd"] = "\nTEMPLATE T { }\nSLOT rows END SLOT" })[1]
      assert.equal(wanted, found.uri:match("[^/]*$") .. ":" .. found.range.start.line)
    end)
  end

  it("shows a hash's text, and the QML that a pattern finds", function()
    local hashed = IN_ITEM
      .. ("TRAVERSE ?#[[|%s]] INSERT { ~&%s&~ }"):format(qmldiff.hash("tools"), qmldiff.hash("pen"))
    assert.matches("^```qml\ntools\n```.*Button { id: pen }", ask("hover", hashed).contents.value)
    local hints = ask("inlayHint", hashed)
    assert.same({ "tools", "pen", 2 }, { hints[1].label, hints[2].label, hints[1].position.line })
    assert_has(ask("hover", IN_ITEM .. "REBUILD go LOCATE AFTER { sa|ve }").contents.value, "save(1)")
  end)

  it("folds blocks and code", function()
    local folds = ask("foldingRange", IN_ITEM .. "INSERT {\nA { }\n}\nEND TRAVERSE\nEND AFFECT")
    assert.same(
      { { startLine = 0, endLine = 5 }, { startLine = 1, endLine = 4 }, { startLine = 2, endLine = 3 } },
      folds
    )
  end)

  it("checks unsaved text through LOAD, with places in UTF-16 and with CRLF", function()
    local space <close> = Workspace.new({ ["part.qmd"] = "" })
    local part =
      open(space, "part.qmd", '; é\r\nAFFECT /m.qml TRAVERSE Item INSERT { a: "𝄞" } REMOVE [[1]] END AFFECT')
    local _, diagnostics = converse(space, { open(space, "a.qmd", "\r\nLOAD part.qmd"), part })
    assert.same({ line = 1, character = 54 }, diagnostics["part.qmd"][1].range.start)
    assert.equal(1, diagnostics["a.qmd"][1].range.start.line)
    assert.matches("part.qmd$", diagnostics["a.qmd"][1].relatedInformation[1].location.uri)
    local close = { method = "textDocument/didClose", params = part.params }
    _, diagnostics = converse(space, { open(space, "a.qmd", "LOAD part.qmd"), part, close })
    assert.equal(2, diagnostics["part.qmd"][1].severity)
  end)

  it("outlives any message, and answers at every place of a broken diff", function()
    local space <close> = Workspace.new()
    local text = IN_ITEM
      .. "IF HAS\nTRAVERSE >\nREMOVE x\nELSE\nREBUILD go\nIF HAS { a }\nLOCATE\nEND REBUILD\nAFFECT\nSLOT\nINSERT FILE x\nREPLICATE"
    local messages = {
      "",
      "[",
      "5",
      ("["):rep(100000),
      '{"id":"odd","method":"textDocument/hover","params":3}',
      open(space, "a.qmd", text),
    }
    for line = 0, 16 do
      for _, character in ipairs({ 0, 8, 99 }) do
        for _, method in ipairs({ "completion", "hover", "definition", "documentSymbol", "foldingRange" }) do
          local params = { textDocument = document(space, "a.qmd"), position = { line = line, character = character } }
          table.insert(messages, { id = #messages, method = "textDocument/" .. method, params = params })
        end
      end
    end
    local answers = converse(space, messages)
    assert.equal(-32603, answers.odd.code)
    for id, answer in pairs(answers) do
      assert(id == "odd" or not answer.code, answer.message)
    end
  end)

  it("keeps its memory flat over 10,000 edits #plain", function()
    local space <close> = Workspace.new({ ["qml/m.qml"] = QML })
    local function peak(count)
      local input = { frame({ id = 0, method = "initialize" }) }
      for index = 1, count do
        local change =
          { text = IN_ITEM .. ("LOCATE AFTER Row INSERT { a%d: 1 } REMOVE b%d END AFFECT"):format(index, index) }
        local params = { textDocument = document(space, "a.qmd"), contentChanges = { change } }
        table.insert(input, frame({ method = "textDocument/didChange", params = params }))
      end
      space:write("input", table.concat(input) .. frame({ id = 1, method = "shutdown" }))
      return tonumber((space:run("env time -f %M " .. Workspace.command .. " lsp --root qml <input 2>&1 >/dev/null")))
    end
    assert.is_true(peak(10000) < peak(1000) + 3000)
  end)
end)
