local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has
local hash = require("qmldiff").hash

local function table_of(...)
  local records = {}
  for index, word in ipairs({ ... }) do
    records[index] = { hash(word), word }
  end
  return Workspace.hashtab(records)
end

local function words_in(space, path)
  local words = {}
  for word in space:run("qmldiff dump-hashtab " .. path):gmatch("([^\n]*) = %d+\n") do
    words[#words + 1] = word
  end
  table.sort(words)
  return table.concat(words, "|")
end

---Writes `<word>` as that word's hash.
local function with_hashes(text)
  return (text:gsub("<(.-)>", hash))
end

describe("hash-string", function()
  it("prints the language's hash, unsigned", function()
    local space <close> = Workspace.new()
    local KNOWN =
      { visible = "233748328658231", ["/test.qml"] = "254452526029728816", ["é€😀"] = "197230110", [""] = "5481" }
    for word, wanted in pairs(KNOWN) do
      assert.equal(
        ("hash(%s) = %s\n"):format(word, wanted),
        (space:run("qmldiff hash-string " .. Workspace.quote(word)))
      )
    end
    assert_has(space:run("qmldiff hash-string unsigned_hashes_wrapsss"), "= 12407735322614333971\n")
  end)
end)

describe("create-hashtab", function()
  it("takes the flat scan's words, and every name and path", function()
    local space <close> = Workspace.new({
      ["qml/ui/A.qml"] = "import Q 1.0 // no\nItem { property int n: a.b.c + d . e.default.f + 0x1F + $g + ž\u{A0}h /* no */ + '' + `t\\`u` }",
      ["qml/x.js"] = "unread",
    })
    space:run("qmldiff create-hashtab qml")
    assert.equal(
      "|/ui/A.qml|/x.js|A.qml|F|Item|Q|a|a.b.c|b|c|d|e|f|g|h|int|n|t\\`u|ui|x.js|x1F|ž",
      words_in(space, "hashtab")
    )
  end)

  it("writes the header, the version and sorted records", function()
    local space <close> = Workspace.new({ ["qml/a.qml"] = "z y" })
    space:run("qmldiff create-hashtab --version 3.2 qml t")
    local wanted = { { "17607111715072197239", "3.2" } }
    for index, word in ipairs({ "y", "z", "a.qml", "/a.qml" }) do
      wanted[index + 1] = { hash(word), word }
    end
    assert.equal(Workspace.hashtab(wanted), space:read("t"))
  end)

  it("gives the same table and warnings for many files, whichever thread reads each #threads", function()
    local space <close> = Workspace.new({ ["qml/0.qml"] = "ab", ["qml/z.qml"] = "bA" })
    for index = 1, 100 do
      space:write(("qml/%d.qml"):format(index), "word" .. index .. "_")
    end
    local _, warnings = space:run("qmldiff create-hashtab qml t")
    assert.equal(100, select(2, words_in(space, "t"):gsub("word%d+_", "")))
    assert_has(warnings, "`ab` and `bA` have the same hash")
    assert.equal(warnings, select(2, space:run("qmldiff create-hashtab qml u && cmp t u")))
  end)

  describe("keeps the last of two words with one hash", function()
    local function last_of(...)
      local space <close> = Workspace.new()
      for index, words in ipairs({ ... }) do
        space:write(("qml/%d.qml"):format(index), words .. " // Words near the end are not remembered.")
      end
      space:run("qmldiff create-hashtab qml t")
      return (words_in(space, "t"):gsub("/?%d.qml|", ""))
    end

    it("if it came first too", function()
      assert.equal("ab", last_of("ab ab bA bA ab"))
    end)

    it("if the other is in a file that is read afterwards, since it is not UTF-8", function()
      assert.equal("ab", last_of("ab", "bA \255", "ab"))
      assert.equal("bA", last_of("ab", "ab", "bA \255"))
    end)

    it("and tells apart words that start alike", function()
      local words = "abcdefgh abcdefghi abcdefghijklmnop abcdefghijklmnopq abcdefghijklmnopr abcdefghijklmnoq"
      assert.equal((words:gsub(" ", "|")), last_of(words))
    end)
  end)

  it("reports what it cannot read, and takes the rest #plain", function()
    local space <close> =
      Workspace.new({ ["qml/a.qml"] = "good 'caf\233'", ["qml/secret.qml"] = "hidden", ["out/x"] = "" })
    space:run(
      "ln -s . qml/loop && ln -s gone qml/dangling.qml && mkfifo qml/pipe.qml && chmod 0 qml/secret.qml && chmod 777 out"
    )
    local _, warnings = space:run(space:as_ordinary_user() .. "./qmldiff create-hashtab qml out/t")
    for _, wanted in ipairs({
      "a.qml:1:10: warning: this byte is not UTF-8",
      "loop",
      "read file qml/dangling.qml",
      "read file qml/pipe.qml",
      "read file qml/secret.qml",
    }) do
      assert_has(warnings, wanted)
    end
    assert_has(words_in(space, "out/t"), "|good|")
  end)

  describe("rules", function()
    local function derived(rules)
      local space <close> = Workspace.new({
        ["qml/views/Main.qml"] = "Item 'é1' 'ab22'",
        ["qml/other/X.qml"] = "",
        rules = with_hashes(rules),
      })
      local result = space:shell("qmldiff create-hashtab --hashrules-name rules qml t")
      local found = {}
      for word in (result.status == 0 and words_in(space, "t") or ""):gmatch("@[^|]*") do
        found[#found + 1] = word
      end
      return table.concat(found, " "), result.err
    end

    it("fire on their conditions, and see earlier output", function()
      assert.equal("@/views/Main.qml", (derived("M^/([^/]+)/([^/]+)$\n-\nEviews\n-\n@/$1/$2\n#\n")))
      assert.equal("@X.qml", (derived("M^/([^/]+)/(.+)$\n-\nH<other>\n-\n@$2\n#")))
      assert.equal("@Item @Item!", (derived("A\n@[[<Item>]]\n#\n\nM^@\\w+$\n-\n$0!\n#\n")))
      assert.equal("@1é @22b", (derived("M(.)(\\d{1,2})$\n-\n-\n-\n@$2$1\n#\nM^zz$\n-\n@\n#"):gsub("@222 ", "")))
    end)

    it("are refused with a place when they are wrong", function()
      local WRONG = {
        ["M\\bword\n-\nx\n#"] = "rules:1:2: error: .*`\\b` is not supported",
        ["M(?i)a\n-\nx\n#"] = "rules:1:2: error: .*not POSIX",
        ["Ma*?\n-\nx\n#"] = "rules:1:4: error: .*lazy",
        ["M(a\n-\nx\n#"] = "rules:1:2: error: .*never closed",
        ["M((a{99}){99}){99}\n-\n-\n-\nx\n#"] = "size limit",
        ["M(a)\n-\nx\n#"] = "rules:3:1: error: expected a condition",
        ["Ma\n-\n$1\n#"] = "rules:3:1: error: .*no group %$1",
        ["Ma$ \n-\nx\n#"] = "rules:1:4: warning: this line ends in a space",
        ["B\n"] = "rules:1:1: error: expected a rule's head",
        ["A\n[[404]]\n#"] = "rules:2:1: warning: Cannot resolve hash 404",
      }
      for rules, wanted in pairs(WRONG) do
        assert.matches(wanted, select(2, derived(rules)))
      end
    end)
  end)
end)

describe("a hashtab that is damaged", function()
  it("is an error with its name and offset, in every command", function()
    local whole = table_of("word")
    local space <close> = Workspace.new({
      cut = whole:sub(1, -2),
      huge = whole .. ("\255"):rep(12),
      text = "Hello, this is no table",
      empty = "",
      ["qml/x"] = "",
      ["a.qmd"] = "",
    })
    assert.matches("^cut: error: .*truncated.*offset 50", space:fail("qmldiff dump-hashtab cut"))
    assert.matches("^huge: error: .*offset 66", space:fail("qmldiff hash-diffs huge a.qmd"))
    assert.matches(
      "^text: error: this is not a hashtab.*offset 0",
      space:fail("qmldiff apply-diffs --hashtab text qml out a.qmd")
    )
    assert.matches("^empty: error: this is not a hashtab", space:fail("qmldiff check-compatibility empty a.qmd", 2))
    assert_has(space:fail("qmldiff gcd-hashtab out gone"), "Cannot read file gone")
  end)
end)

describe("hash-diffs", function()
  local TABLE = table_of(
    "/main.qml",
    "Item",
    "Ui",
    "Button",
    "a.b",
    "text",
    "Save",
    "x1F",
    "d",
    "go",
    "rows",
    "property",
    "END",
    "RUN",
    "true",
    "",
    "return",
    "log"
  )
  local PLAIN = [[
; Item stays in a comment
AFFECT /main.qml
  TRAVERSE Item > Ui.Button[.text="Save"][!a.b][!property][.x=''][@go(true, 'Save')]
    RUN go(1)
    INSERT { property int text: 0x1F + a.b + END + "Save" + "" + ~{rows}~ /* Item */ + /\d["]/.go("Save") }
    REBUILD go LOCATE AFTER STREAM go return /Item go LOCATE AFTER QUERY "{`log`}" END REBUILD
END AFFECT
]]
  local HASHED = with_hashes([==[
; Item stays in a comment
AFFECT [[</main.qml>]]
  TRAVERSE [[<Item>]] > [[<Ui>.<Button>]][.[[<text>]]=[["<Save>]]][![[<a.b>]]][!property][.x=''][@go(true, [['<Save>]])]
    RUN go(1)
    INSERT { property int ~&<text>&~: 0x1F + a.b + END + ~&"<Save>&~ + "" + ~{rows}~ /* Item */ + /\~&<d>&~["]/.go("Save") }
    REBUILD [[<go>]] LOCATE AFTER STREAM go ~&<return>&~ /~&<Item>&~ go LOCATE AFTER QUERY "{`~&<log>&~`}" END REBUILD
END AFFECT
]==])

  it("hashes only what the contract allows, once, and reverts every byte", function()
    local space <close> = Workspace.new({ t = TABLE, ["a.qmd"] = PLAIN })
    for _ = 1, 2 do
      space:run("qmldiff hash-diffs t a.qmd")
      assert.equal(HASHED, space:read("a.qmd"))
    end
    space:run("qmldiff hash-diffs --revert t a.qmd")
    assert.equal(PLAIN, space:read("a.qmd"))
  end)

  it("leaves a scripted diff working", function()
    local space <close> = Workspace.new({
      ["qml/m.qml"] = 'Item { Row { text: "LUA"; wide: QUERY.log(1) } }',
      ["s.lua"] = 'qmldiff.predicate("wide", function(node, name) return node:value(name) end) qmldiff.action("Row", function(node, n) node:set("z", "" .. n) end)',
      ["a.qmd"] = 'LOAD LUA s.lua AFFECT /m.qml TRAVERSE Item > Row[@wide("text")][@`node.type`] RUN Row(2) REBUILD wide LOCATE BEFORE ALL REPLACE QUERY "{`log`}=f" WITH { ~{f}~2 } END REBUILD END AFFECT',
    })
    space:run("qmldiff create-hashtab qml t && qmldiff hash-diffs t a.qmd && qmldiff apply-diffs t qml out a.qmd")
    assert.is_nil(space:read("a.qmd"):find("log"))
    assert.matches("QUERY%.log2 ?%(1%)\n%s*z: 2", space:read("out/m.qml"))
  end)

  it("takes every diff below a folder, keeps modes and follows links", function()
    local space <close> = Workspace.new({
      t = TABLE,
      ["mods/deep/a.qmd"] = "SLOT rows",
      ["real.txt"] = "SLOT rows",
      ["mods/x.txt"] = "SLOT rows",
    })
    space:run("ln -s ../real.txt mods/b.qmd && chmod 640 real.txt && qmldiff hash-diffs t mods && test -L mods/b.qmd")
    assert.equal(
      with_hashes("SLOT [[<rows>]]"):rep(2) .. "SLOT rows640\n",
      (space:run("cat mods/deep/a.qmd real.txt mods/x.txt; stat -c %a real.txt"))
    )
    assert.equal("b.qmd deep/a.qmd x.txt", space:files("mods"))
  end)

  it("leaves a file that it cannot read, resolve or write untouched, and does the others", function()
    local FILES =
      { ["1.qmd"] = "Item [[404]]", ["2.qmd"] = "Item { open", ["3.qmd"] = "Item \233", ["4.qmd"] = ("Item "):rep(400) }
    for _, flag in ipairs({ "", "-r" }) do
      local space <close> = Workspace.new(FILES)
      space:write("t", TABLE)
      space:write("5.qmd", with_hashes("Item [[<go>]]"))
      assert_has(
        space:fail(Workspace.small_files .. "qmldiff hash-diffs " .. flag .. " t gone.qmd *.qmd"),
        "1.qmd:1:6: error: Cannot resolve hash 404 required by 1.qmd"
      )
      for name, contents in pairs(FILES) do
        assert.equal(contents, space:read(name))
      end
      assert.equal(flag == "" and with_hashes("[[<Item>]] [[<go>]]") or "Item go", space:read("5.qmd"))
    end
  end)

  it("--also hashes only what every table has", function()
    local space <close> = Workspace.new({
      t = TABLE,
      u = table_of("Item", "go"),
      v = table_of("Item", "Ui"),
      ["a.qmd"] = "Item go Ui { Item go }",
    })
    space:run("qmldiff hash-diffs --also u --also v t a.qmd")
    assert.equal(with_hashes("[[<Item>]] go Ui { ~&<Item>&~ go }"), space:read("a.qmd"))
  end)
end)

describe("gcd-hashtab", function()
  it("keeps what all tables have", function()
    local space <close> =
      Workspace.new({ t = table_of("a", "b", "c"), u = table_of("c", "b", "d"), v = table_of("b", "c", "a") })
    space:run("qmldiff gcd-hashtab out t u v")
    assert.equal(table_of("b", "c"), space:read("out"))
  end)
end)

describe("dump-hashtab", function()
  it("trusts the stored keys, and fails if it cannot print", function()
    local space <close> = Workspace.new({ t = Workspace.hashtab({ { "18446744073709551615", "b" }, { 1, "a" } }) })
    assert.equal("a = 1\nb = 18446744073709551615\n", (space:run("qmldiff dump-hashtab t")))
    assert_has(space:fail("qmldiff dump-hashtab t >/dev/full"), "Cannot write to standard output")
  end)
end)

describe("check-compatibility", function()
  it("lists each missing hash with the files that need it", function()
    local space <close> = Workspace.new({
      t = Workspace.hashtab({ { 1, "a" } }),
      ["a.qmd"] = "LOAD parts/b.qmd AFFECT [[1]] REMOVE [[20.1.20]] END AFFECT",
      ["parts/b.qmd"] = "SLOT s INSERT { ~&20&~ ~&3&~ '~&4&~' } END SLOT",
      ["fine.qmd"] = "AFFECT [[1]] END AFFECT",
    })
    assert.equal("No compatibility errors found.\n", (space:run("qmldiff check-compatibility t fine.qmd")))
    local _, report = space:fail("qmldiff check-compatibility t a.qmd fine.qmd")
    assert.equal(
      "Hash errors:\n  - 3 required by parts/b.qmd, a.qmd\n  - 20 required by a.qmd, parts/b.qmd\nTotal errors: 2\n",
      report
    )
  end)
end)
