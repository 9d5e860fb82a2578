local qmldiff = require("qmldiff")

local function marked(text, query)
  return (qmldiff.tokens(text):gsub(query, function(match)
    return "«" .. match.text .. "»"
  end))
end

describe("a token query", function()
  qmldiff.macro("QUOTED_OR_NUMBER", "STRING | NUMBER")
  qmldiff.macro("LONG", function(token)
    return token.kind == "identifier" and #token.text > 3
  end)

  -- The text is the second column without its marks.
  for _, case in ipairs({
    { "{`a`} {`b`}", "«a /* c */\n b» a c" },
    { "{`a`} [`.`]", "«a.» a ." },
    { "{`a`} [SPACE] [COMMENT]", "«a /* c */» a b" },
    { "{`ab`i}", "«AB» «ab» abc" },
    { "{`a.b ===`}", "«a . b===» a.b==" },
    { "{/^[a-c]+\\d$/}", "«ab1» d1" },
    { "{/^A\\/?$/i}", "«a» b" },
    { "{`(`} {*} {`)`}", "«(1)» ()" },
    { "{`a` | `b`}", "«a» «b» c" },
    { "{IDENTIFIER & !(`a` | !!`b`)}", "a b «c» 1" },
    { "{STRING} {NUMBER} {PUNCTUATION} [NEWLINE]", "«'a' 1;\n»'b' 2; " },
    { "{QUOTED_OR_NUMBER}", "a «1» «'b'»" },
    { "{LONG}", "abc «abcd» 12345" },
    { "{`f`} BALANCED", "«f(a[1], ')')» «f {}» f(] f(" },
    { "({`a`} {`b`} | {`c`}) {`;`}", "«a b;» «c;» a;" },
    { "{`a`} {`b`}?", "«a b» b «a»" },
    { "{`a`} {`b`}*", "«a b b» «a»" },
    { "{`a`} {`b`}+", "«a b b» a" },
    { "{`a`}2", "«a a» a" },
    { "{`a`}2..3", "«a a a» «a a» ; a" },
    { "{`a`}2...", "a ; «a a a a»" },
    { "{`;`} {`a`}...2", "«; a a» a «;»" },
    { "{`a`}* {`a`} {`b`}", "«a a a b»" },
    { "{`a`} >", "«a »b" },
    { "{`a`} >>", "«a b» c" },
    { "{`a`} [`.`] <", "«a». a" },
    { "{`a`} {`b`} <<", "«a »b a c" },
    { "<< {`.`} {`b`}", "a.«b» b" },
    { "{`a`} ~{`;`}", "«a b c;» d;" },
    { "{`a`} -->", "«a b // c»\nd" },
    { "^ {`a`}", "«a» a\n  «a»" },
    { "{`a`} $", "a «a» \n«a»" },
    { "^^ {`a`}", " «a»\na" },
    { "{`a`} $$", "a\n«a»\n" },
    { "{`a`} :: to the line's end\n ::: and\nlonger ::: {`b`}", "«a b»" },
  }) do
    it(case[1]:gsub("\n", " "), function()
      assert.equal(case[2], marked(case[2]:gsub("«", ""):gsub("»", ""), case[1]))
    end)
  end

  it("captures spans and their ends", function()
    local match =
      qmldiff.tokens("x\n é = f (1, 2);"):find("{`=`} {IDENTIFIER}=name BALANCED=all=open,close {`!`}?=none")
    assert.same({ "f", "(1, 2)", "(", ")", "" }, { match.name, match.all, match.open, match.close, match.none })
    assert.same({ "= f (1, 2)", 7, 16, 2, 4 }, { tostring(match), match.from, match.to, match.line, match.column })
  end)

  it("finds, iterates and substitutes", function()
    local tokens, words = qmldiff.tokens("a1 b2 'c'"), {}
    for match in tokens:gmatch("{IDENTIFIER}") do
      words[#words + 1] = match.text
    end
    assert.same({ "a1", "b2" }, words)
    assert.same({ "b2", nil }, { tokens:find("{IDENTIFIER}", 2).text, tokens:find("{NUMBER}") })
    assert.same({ "[a1] [b2] 'c'", 2 }, { tokens:gsub("{IDENTIFIER}=n", "[~{n}~]") })
    assert.same(
      { "a1 B 'c'", 3 },
      { tokens:gsub("{*}", function(match)
        return match.text == "b2" and "B"
      end) }
    )
  end)

  it("does not hang on nested repeats", function()
    assert.is_nil(qmldiff.tokens(("a ("):rep(20000)):find("(({*}* | BALANCED)*)* {`never`}"))
  end)

  it("says what is wrong, and where", function()
    qmldiff.macro("LOOP", "!LOOP")
    qmldiff.macro("BROKEN", function()
      error("mine", 0)
    end)
    for query, wanted in pairs({
      ["{`a`"] = "character 5 .*expected `}`",
      ["{`a} "] = "closing `",
      [""] = "expected an atom",
      ["{*}3..2"] = "runs backwards",
      ["{`==` | `a`}"] = "character 2 .*not one token",
      ["{/a**/}"] = "character 5 .*repeated",
      ["{LOOP}"] = "uses itself",
      ["{BROKEN}"] = "BROKEN failed: mine",
    }) do
      assert.error_matches(function()
        marked("a", query)
      end, wanted)
    end
  end)
end)
