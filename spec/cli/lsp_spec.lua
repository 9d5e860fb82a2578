local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local json = require("dkjson")
local lsp = require("spec.support.lsp")
local mods = require("spec.support.mods")
local qmldiff = require("qmldiff")

local converse, document, frame, open = lsp.converse, lsp.document, lsp.frame, lsp.open

local QML = [[
import QtQuick
Item {
    id: page
    property int count
    Row {
        id: tools
        Text { id: pen; text: "Save as" } Text { text: "Open file" }
    }
    function go(reason) {
        open()
        save(1)
    }
}
]]
local IN_ITEM = "AFFECT /m.qml\nTRAVERSE Item\n"
local ADDING = IN_ITEM .. "LOCATE AFTER ALL INSERT {\n"
local GONE = "AFFECT /m.qml TRAVERSE Gone END TRAVERSE END AFFECT"
local WHOLE = { start = { line = 0, character = 0 }, ["end"] = { line = 99, character = 0 } }

local function workspace(files)
  files = files or {}
  files["qml/m.qml"], files["qml/Badge.qml"] =
    QML, "import QtQuick\nItem {\nproperty string caption; signal tapped(int n) }"
  files["part.qmd"] = files["part.qmd"] or "\nTEMPLATE Toggle { }\nSLOT rows END SLOT"
  return Workspace.new(mods.with_qt(files))
end

---Asks about the place of the `|`.
local function ask(method, text, context, start)
  local space <close> = workspace()
  local before = text:match("^(.-)|") or ""
  local _, line = before:gsub("\n", "")
  local position = { line = line, character = #before:match("[^\n]*$") }
  local params = { textDocument = document(space, "a.qmd"), position = position, range = WHOLE, context = context }
  local request = { id = 1, method = "textDocument/" .. method, params = params }
  local heard = converse(space, { open(space, "a.qmd", (text:gsub("|", "", 1))), request }, start)
  return heard.answers[1], heard.diagnostics["a.qmd"]
end

local function offers(text, trigger)
  local by_label = {}
  for _, item in ipairs(ask("completion", text, trigger and { triggerKind = 2, triggerCharacter = trigger }).items) do
    by_label[item.label] = item
  end
  return by_label
end

describe("completion", function()
  -- What must be offered, and after a `-` what must not.
  for text, wanted in pairs({
    ["AFF|"] = "AFFECT -TRAVERSE -ELSE",
    ["AFFECT |"] = "/m.qml REBUILD",
    ["LOAD |"] = "part.qmd EXTERNAL LUA",
    ["REQUIRE qml/|"] = "qml/m.qml",
    [IN_ITEM .. "LOC|"] = "LOCATE -AFFECT -ELSE",
    [IN_ITEM .. "IF HAS Row\nE|"] = "ELSE",
    [IN_ITEM .. "LOCATE |"] = "BEFORE -ALL",
    [IN_ITEM .. "LOCATE AFTER |"] = "ALL count",
    [IN_ITEM .. "END |"] = "TRAVERSE AFFECT -IF",
    [IN_ITEM .. "RENAME go |"] = "TO",
    [IN_ITEM .. "TRAVERSE |\nnonsense {"] = "Row#tools ?#pen -count",
    [IN_ITEM .. "REMOVE |"] = "count -?#pen",
    [IN_ITEM .. "TRAVERSE Row > T|"] = "Text#pen -Row#tools",
    [IN_ITEM .. "LOCATE SIDEWAYS\nREMOVE Missing\nIF VERSION 1\nREBUILD |"] = "go",
    [IN_ITEM .. "IF HAS Row REMOVE count END IF IF HAS No REMOVE go END IF REMOVE |"] = "go -count",
    [ADDING .. "Mine { } } END AFFECT " .. IN_ITEM .. "TRAVERSE |\nEND AFFECT " .. ADDING .. "Late { } } END AFFECT"] = "Mine -Late",
    [IN_ITEM .. "SET |"] = "count width onPressed -Text",
    [IN_ITEM .. "SET anchors.|"] = "fill -width",
    [IN_ITEM .. "SET x TO { pa|"] = "page",
    ["LOAD part.qmd\n" .. IN_ITEM .. "INSERT TEMPLATE |"] = "Toggle",
    ["LOAD part.qmd\n" .. IN_ITEM .. "INSERT {\n~{|"] = "rows",
    [ADDING .. "x: pa| }"] = "page count Theme -onPressed",
    [ADDING .. "x: f(page.co|"] = "count go -tools",
    [ADDING .. "x: pen.anchors.|"] = "fill",
    [ADDING .. "x: Text.|"] = "AlignLeft -text",
    [ADDING .. "x: pen.|"] = "text -AlignLeft",
    [ADDING .. "x: Theme.|"] = "ink",
    [ADDING .. ("x: ~&%s&~.|"):format(qmldiff.hash("page"))] = "count",
    [ADDING .. "Bad|"] = "Badge width -page",
    [ADDING .. "Badge { cap| }"] = "caption onTapped onCaptionChanged -count",
    [ADDING .. "Badge { onTapped: |"] = "n",
    [ADDING .. "Keys.on|"] = "onReleased",
    [ADDING .. "anchors { f|"] = "fill -width",
    [ADDING .. "function f(own) { return |"] = "own page",
    [IN_ITEM .. "REBUILD go LOCATE AFTER ALL INSERT { let mine; |"] = "mine reason tools",
    [IN_ITEM .. "REBUILD go LOCATE AFTER ALL INSERT STREAM / if (tools.|"] = "width",
  }) do
    it("offers " .. wanted .. " after " .. text:gsub("\n", " "), function()
      local found = offers(text)
      for minus, label in wanted:gmatch("(%-?)(%S+)") do
        assert.equal(minus == "", found[label] ~= nil, label)
      end
    end)
  end

  for _, line in ipairs({ "REMOVE count |", "; REMOVE this |", "END TRAVERSE |", "INSERT { x: |", "LOCATE AFTER ALL |" }) do
    it("opens no menu for a space in " .. line, function()
      assert.same({}, offers(IN_ITEM .. line, " "))
    end)
  end

  it("offers nothing on a finished word, or in a string or a comment of new code", function()
    for _, line in ipairs({ "REMOVE count|", "END TRAVERSE|", 'INSERT { x: "pa|', "INSERT { // pa|", "INSERT { x: 1.|" }) do
      assert.same({}, offers(IN_ITEM .. line), line)
    end
  end)

  for text, wanted in pairs({
    ['TRAVERSE Row > Text[.text="Op|"]\nEND'] = 'TRAVERSE Row > Text[.text="Open file"]\nEND',
    ['TRAVERSE Row > Text[.text="Open |\nEND'] = 'TRAVERSE Row > Text[.text="Open file"]\nEND',
    ["REMOVE co|nut ; why"] = "REMOVE count ; why",
    ["INSERT { x: page.co|nut + 1 }"] = "INSERT { x: page.count + 1 }",
  }) do
    it("leaves a good diff in " .. text:gsub("\n", " "), function()
      local item = offers(IN_ITEM .. text)[wanted:match("count") or wanted:match("Text.*%]")]
      assert.equal(IN_ITEM .. wanted, lsp.edited(IN_ITEM .. text:gsub("|", ""), item.textEdit))
    end)
  end

  it("gives blocks as snippets to a client that takes them, and says what each thing is", function()
    local item = offers(IN_ITEM .. "T|").TRAVERSE
    assert.same({ 2, "TRAVERSE $1\n\t$0\nEND TRAVERSE" }, { item.insertTextFormat, item.textEdit.newText })
    assert.is_string(item.detail)
    assert.is_nil(json.encode(ask("completion", IN_ITEM .. "T|", nil, { capabilities = {} })):find("$", 1, true))
    assert.equal("signal tapped(n)", offers(ADDING .. "Badge { |").onTapped.detail)
  end)
end)

describe("the server", function()
  for text, wanted in pairs({
    [IN_ITEM .. "TRAVERSE R|ow > Text"] = "m.qml:4",
    [IN_ITEM .. "TRAVERSE Row > Te|xt"] = "m.qml:6",
    [IN_ITEM .. "REBUILD go LOCATE BEFORE ALL INSERT {\na()\n} LOCATE AFTER { sa|ve }"] = "m.qml:10",
    ["AFFECT /m.q|ml"] = "m.qml:0",
    ["LOAD pa|rt.qmd"] = "part.qmd:0",
    ["LOAD part.qmd " .. IN_ITEM .. "INSERT TEMPLATE T|oggle { }"] = "part.qmd:1",
    ["LOAD part.qmd " .. IN_ITEM .. "INSERT { ~{ro|ws}~ }"] = "part.qmd:2",
    ["SLOT ro|ws END SLOT " .. IN_ITEM .. "INSERT SLOT rows"] = "a.qmd:2",
    [IN_ITEM .. "LOCATE BEFORE ALL INSERT {\nA { }\n}\nINSERT { x: page.cou|nt }"] = "m.qml:3",
    [ADDING .. ("x: ~&|%s&~.x }"):format(qmldiff.hash("tools"))] = "m.qml:4",
    [ADDING .. "Bad|ge { } }"] = "Badge.qml:0",
    [ADDING .. "Badge { cap|tion: 1 } }"] = "Badge.qml:2",
  }) do
    it("finds the definition in " .. text:gsub("\n", " "), function()
      local found = ask("definition", text)[1]
      assert.equal(wanted, found.uri:match("[^/]*$") .. ":" .. found.range.start.line)
    end)
  end

  it("shows a hash's text, what a selector or a pattern finds, a member's type, and a keyword's help", function()
    local hashed = IN_ITEM
      .. ("TRAVERSE ?#[[|%s]] INSERT { ~&%s&~ }"):format(qmldiff.hash("tools"), qmldiff.hash("pen"))
    assert.matches("^```qml\ntools\n```.*Text { id: pen", ask("hover", hashed).contents.value)
    local hints = ask("inlayHint", hashed)
    assert.same({ "tools", "pen", 2 }, { hints[1].label, hints[2].label, hints[1].position.line })
    assert_has(ask("hover", IN_ITEM .. "REBUILD go LOCATE AFTER { sa|ve }").contents.value, "save(1)")
    assert_has(ask("hover", ADDING .. "x: cou|nt }").contents.value, "property int count\n```\nm.qml:4")
    assert.same(
      { kind = "plaintext", value = "Text { id: pen }\nm.qml:7" },
      ask("hover", ADDING .. "x: p|en }", nil, { capabilities = {} }).contents
    )
    assert_has(ask("hover", IN_ITEM .. "REM|OVE x").contents.value, "Removes every member")
    assert_has(ask("hover", "AFFECT [[1|2]]").contents.value, "does not have this hash")
  end)

  it("gives folds, and symbols in the client's form", function()
    local text = IN_ITEM .. "INSERT {\nA { }\n}\nEND TRAVERSE\nEND AFFECT\nSLOT [[12]] END SLOT"
    assert.same(
      { { startLine = 0, endLine = 5 }, { startLine = 1, endLine = 4 }, { startLine = 2, endLine = 3 } },
      (ask("foldingRange", text))
    )
    local nested, flat = ask("documentSymbol", text), ask("documentSymbol", text, nil, { capabilities = {} })
    assert.same({ "/m.qml", "Item", "[[12]]" }, { nested[1].name, nested[1].children[1].name, nested[2].name })
    assert.same({ "Item", "/m.qml", 5 }, { flat[2].name, flat[2].containerName, flat[2].location.range["end"].line })
  end)

  for text, wanted in pairs({
    ["AFFECT m.qlm END AFFECT"] = "AFFECT /m.qml END AFFECT",
    [IN_ITEM .. "TRAVERSE ?#toosl END AFFECT"] = IN_ITEM .. "TRAVERSE ?#tools END AFFECT",
    [IN_ITEM .. "remove count\nEND AFFECT"] = IN_ITEM .. "REMOVE count\nEND AFFECT",
    [ADDING .. "x: page.cuont.x } END AFFECT"] = ADDING .. "x: page.count.x } END AFFECT",
  }) do
    it("mends " .. text:gsub("\n", " "), function()
      local actions, diagnostics = ask("codeAction", text)
      local _, edits = next(actions[1].edit.changes)
      assert.equal(wanted, lsp.edited(text, edits[1]))
      assert.same(diagnostics[1].range, edits[1].range)
      assert.same({}, (ask("codeAction", text, nil, { capabilities = {} })))
    end)
  end

  it("checks unsaved text through LOAD, with places in UTF-16 and with CRLF", function()
    local space <close> = workspace({ ["part.qmd"] = "" })
    local part =
      open(space, "part.qmd", '; é\r\nAFFECT /m.qml TRAVERSE Item INSERT { a: "𝄞" } REMOVE [[1]] END AFFECT')
    local diagnostics = converse(space, { open(space, "a.qmd", "\r\nLOAD part.qmd"), part }).diagnostics
    assert.same({ line = 1, character = 54 }, diagnostics["part.qmd"][1].range.start)
    assert.equal(1, diagnostics["a.qmd"][1].range.start.line)
    assert.matches("part.qmd$", diagnostics["a.qmd"][1].relatedInformation[1].location.uri)
    local close = { method = "textDocument/didClose", params = part.params }
    diagnostics = converse(space, { open(space, "a.qmd", "LOAD part.qmd"), part, close }).diagnostics
    assert.equal(2, diagnostics["part.qmd"][1].severity)
  end)

  it("takes an edit's range in UTF-16", function()
    local space <close> = workspace()
    local text = 'TEMPLATE T { a: "𝄞𝄞" } AFFECT /x.qml END AFFECT'
    local units = utf8.len(text:match("^.*/")) + 2
    local range = { start = { line = 0, character = units }, ["end"] = { line = 0, character = units + 1 } }
    local params = { textDocument = document(space, "a.qmd"), contentChanges = { { range = range, text = "m" } } }
    assert.same(
      {},
      converse(space, { open(space, "a.qmd", text), { method = "textDocument/didChange", params = params } }).diagnostics["a.qmd"]
    )
  end)

  it("judges a part with its loader, a mod after those that it requires, and both with their files", function()
    local uses = "AFFECT /m.qml TRAVERSE ?#base END TRAVERSE END AFFECT"
    local space <close> = workspace({
      ["base.qmd"] = mods.adding("Mine { id: base }"),
      ["base.qrr"] = "R /Mine.qml qml/Badge.qml",
      ["middle.qmd"] = "REQUIRE base.qmd",
      ["top.qmd"] = "REQUIRE middle.qmd LOAD parts/all.qmd",
      ["parts/all.qmd"] = "LOAD one.qmd",
      ["parts/one.qmd"] = "",
    })
    local diagnostics = converse(
      space,
      { open(space, "parts/one.qmd", uses), open(space, "alone.qmd", "; REQUIRE base.qmd\n" .. uses) }
    ).diagnostics
    assert.same({ {}, 1 }, { diagnostics["one.qmd"], #diagnostics["alone.qmd"] })
    assert.is_nil(diagnostics["base.qmd"])
  end)

  it("shows a wrong selector before the mod is finished", function()
    local _, diagnostics = ask("foldingRange", "AFFECT /m.qml\nTRAVERSE Gone\nEND TRAVERSE\nTRAVERSE Item\nLOCATE")
    assert_has(json.encode(diagnostics), "Gone")
  end)

  it("keeps its settings when another tool's come, and its table when the root is missing", function()
    local space <close> = workspace({ t = Workspace.hashtab({ { qmldiff.hash("word"), "word" } }) })
    local function change(settings)
      return { method = "workspace/didChangeConfiguration", params = { settings = settings } }
    end
    local function errors(...)
      local start = {
        initializationOptions = { root = "m.d" },
        workspaceFolders = { document(space, "none"), document(space, "second") },
      }
      return json.encode(converse(space, { open(space, "a.qmd", GONE), ... }, start, "").diagnostics["a.qmd"])
    end
    space:run("mkdir second && cp -r qml second/m.d")
    assert_has(errors(change({ python = { strict = true } }), change({ qmldiff = { version = "1" } })), "Gone")
    assert.equal("[]", errors(change({ qmldiff = { root = "" } })))
    assert.equal(
      "[]",
      errors({
        method = "workspace/didChangeWorkspaceFolders",
        params = { event = { removed = { document(space, "second") } } },
      })
    )
    assert_has(
      errors({
        method = "workspace/didChangeWorkspaceFolders",
        params = { event = { removed = { document(space, "none") } } },
      }),
      "Gone"
    )
    local below = { initializationOptions = { root = "qml" }, workspaceFolders = { document(space, "second/m.d") } }
    assert_has(converse(space, { open(space, "a.qmd", GONE) }, below, "").diagnostics["a.qmd"][1].message, "Gone")
    local heard = converse(
      space,
      { open(space, "a.qmd", ("SLOT [[%s]] END SLOT"):format(qmldiff.hash("word"))) },
      {},
      "--root absent --hashtab t"
    )
    assert_has(heard.shown[1], "absent")
    assert_has(heard.diagnostics["a.qmd"][1].message, "`word`")
  end)

  it("takes types from its settings, as one path or a list, and finds them in the client's folder", function()
    local space <close> = workspace()
    for _, types in ipairs({ "qt", { "qt" } }) do
      local start = { initializationOptions = { root = "qml", types = types } }
      local heard = converse(space, { open(space, "a.qmd", ADDING .. "x: Theme.inc } END AFFECT") }, start, "", "/")
      assert_has(heard.diagnostics["a.qmd"][1].message, "did you mean `ink`")
    end
  end)

  it("reads and writes URIs with escapes, and takes those that name no file", function()
    local space <close> = workspace({ ["a b/part.qmd"] = "nonsense" })
    local untitled = { method = "textDocument/didOpen", params = { textDocument = { uri = "untitled:1", text = "x" } } }
    local heard = converse(space, { open(space, "a%20b/a.qmd", "LOAD part.qmd"), untitled })
    assert.matches("/a%%20b/part.qmd$", heard.diagnostics["a.qmd"][1].relatedInformation[1].location.uri)
    assert.equal(1, #heard.diagnostics["untitled:1"])
  end)

  it("publishes again after a save or another file's change, and tells of a message that it cannot handle", function()
    local space <close> = workspace()
    local heard = converse(space, {
      open(space, "a.qmd", GONE),
      { method = "textDocument/didSave" },
      { method = "workspace/didChangeWatchedFiles", params = { changes = { document(space, "other.qmd") } } },
      { method = "textDocument/didOpen" },
    })
    assert.equal(3, heard.published)
    assert_has(heard.shown[1], "textDocument/didOpen could not be handled")
  end)

  it("notices files that come", function()
    local space <close> = workspace()
    local changed =
      { method = "workspace/didChangeWatchedFiles", params = { changes = { document(space, "qml/new.qml") } } }
    local start = { capabilities = { workspace = { didChangeWatchedFiles = { dynamicRegistration = true } } } }
    local text = ("AFFECT /new.qml TRAVERSE [[%s]] END AFFECT"):format(qmldiff.hash("Fresh"))
    space:write(
      "first",
      frame({ id = 0, method = "initialize", params = start })
        .. frame({ method = "initialized" })
        .. frame(open(space, "a.qmd", text))
    )
    space:write("second", frame(changed) .. frame({ id = 1, method = "shutdown" }))
    local feed = "cat first; until grep -qs publishD heard; do nap; done; echo 'Fresh { }' >qml/new.qml; cat second"
    space:run(("(%s) | qmldiff lsp --root qml >heard"):format(feed))
    local heard = lsp.read(space:read("heard"))
    assert.same(
      { { "client/registerCapability" }, 2, {} },
      { heard.requests, heard.published, heard.diagnostics["a.qmd"] }
    )
  end)

  it("gives the protocol's errors out of turn", function()
    local space <close> = workspace()
    local input = {}
    for id, method in ipairs({
      "textDocument/hover",
      "initialize",
      "initialize",
      "nonsense",
      "shutdown",
      "textDocument/hover",
    }) do
      input[id] = frame({ id = id, method = method })
    end
    space:write("input", table.concat(input))
    local answers = lsp.read((space:run("qmldiff lsp <input"))).answers
    assert.same(
      { -32002, -32600, -32601, -32600 },
      { answers[1].code, answers[3].code, answers[4].code, answers[6].code }
    )
    space:write("input", input[2] .. frame({ method = "exit" }))
    space:fail("qmldiff lsp <input")
  end)

  it("ends when its client has gone, though its input is still open", function()
    local space <close> = workspace()
    local message = [[{"id":0,"method":"initialize","params":{"processId":%10d}}]]
    local script = [[mkfifo pipe; exec 3<>pipe; (until [ -s heard ]; do sleep 0.02; done) & client=$!
      printf 'Content-Length: %d\r\n\r\n%s' $client >&3; timeout 20 %s lsp <pipe >heard & server=$!; wait $client; wait $server]]
    space:fail(script:format(#message:format(0), message, Workspace.command))
  end)

  it("outlives any message, and answers at random places of diffs that are cut and shuffled", function()
    local space <close> = workspace()
    local messages, asked =
      { "", "[", "5", ("["):rep(100000), '{"id":"odd","method":"textDocument/hover","params":3}' }, {}
    local words = {}
    for word in
      ('AFFECT /m.qml TRAVERSE Item > Row IF HAS ELSE END REBUILD go LOCATE AFTER ALL { x: page. } INSERT SLOT SET TO " FILE REPLICATE STREAM ; [[1]]'):gmatch(
        "%S+"
      )
    do
      table.insert(words, word)
    end
    math.randomseed(1)
    for _ = 1, 60 do
      local parts = { math.random(4) > 1 and IN_ITEM or "" }
      for index = 2, math.random(2, 12) do
        local from = math.random(#words)
        parts[index] = table.concat(words, " ", from, math.min(from + math.random(0, 4), #words))
          .. (math.random(3) == 1 and "\n" or " ")
      end
      table.insert(messages, open(space, "a.qmd", table.concat(parts)))
      for _, method in ipairs({
        "completion",
        "completion",
        "hover",
        "definition",
        "documentSymbol",
        "foldingRange",
        "codeAction",
      }) do
        local position = { line = math.random(0, 4), character = math.random(0, 40) }
        table.insert(asked, method .. " " .. table.concat(parts))
        local params = { textDocument = document(space, "a.qmd"), position = position, range = WHOLE }
        table.insert(messages, { id = #asked, method = "textDocument/" .. method, params = params })
      end
    end
    local heard = converse(space, messages)
    assert.same({ -32603, {}, 60 }, { heard.answers.odd.code, heard.shown, heard.published })
    for id, question in ipairs(asked) do
      assert(
        heard.answers[id] and not heard.answers[id].code,
        ("%s\n%s"):format(question, (heard.answers[id] or {}).message)
      )
    end
  end)

  it("keeps its memory flat over 5,000 edits #plain #system", function()
    local space <close> = workspace()
    local function peak(count)
      local input = { frame({ id = 0, method = "initialize" }) }
      for index = 1, count do
        local change = {
          text = IN_ITEM .. ("LOCATE AFTER Row INSERT { a%d: n%d } REMOVE b%d END AFFECT"):format(index, index, index),
        }
        local params = { textDocument = document(space, "a.qmd"), contentChanges = { change } }
        table.insert(input, frame({ method = "textDocument/didChange", params = params }))
      end
      space:write("input", table.concat(input) .. frame({ id = 1, method = "shutdown" }))
      local output, size = space:run("env time -f %M " .. Workspace.command .. " lsp --types qt --root qml <input")
      local heard = lsp.read(output)
      assert.same({ count, 3 }, { heard.published, #heard.diagnostics["a.qmd"] })
      return tonumber(size)
    end
    assert.is_true(peak(5000) < peak(500) + 6000)
  end)
end)
