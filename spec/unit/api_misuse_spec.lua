-- What the Lua API says to a wrong call, and to one that cannot succeed.
local Workspace = require("spec.support.workspace")
local qmldiff = require("qmldiff")

---Runs some code that has a fresh document and engine at hand.
local function run(code)
  local document = qmldiff.parse("Item { x: 1; Row { } }")
  local scope = {
    qmldiff = qmldiff,
    shape = qmldiff.shape,
    engine = qmldiff.new(),
    document = document,
    root = document.root,
    x = document.root:members()[1],
    tokens = qmldiff.tokens("a b"),
  }
  return pcall(assert(load(code, "=code", "t", scope)))
end

describe("the Lua API", function()
  for code, message in pairs({
    ["qmldiff.parse()"] = "the source must be a string, not nil",
    ["qmldiff.parse('', 1)"] = "the options must be a table, not a number",
    ["qmldiff.create_hashtab(true)"] = "the root must be a string, not a boolean",
    ["qmldiff.predicate('a b', 1)"] = 'a name has letters, digits and _, which "a b" has not',
    ["qmldiff.action('a', 'text')"] = "the action must be a function, not a string",
    ["qmldiff.macro('a', 1)"] = "the macro must be a function, not a number",
    ["engine.affected()"] = "expected an engine; call its methods with `:`",
    ["qmldiff.create_hashtab('mk').version()"] = "expected a hashtab; call its methods with `:`",
    ["engine:patch('/a.qml')"] = "the source must be a string, not nil",
    ["document:instances()"] = "the template's name must be a string, not nil",
    ["document:apply()"] = "the statements must be a string, not nil",
    ["document:transaction(document.undo)"] = "there is no undo inside a transaction",
    ["root.text()"] = "expected a node; call its methods with `:`",
    ["root.kind = 1"] = "a node's fields are read-only; change it with its methods",
    ["root:insert('y: 1', 4)"] = "there is no position 4 among the members",
    ["root:replace()"] = "the code must be a string, not nil",
    ["root:set('y')"] = "the code must be a string, not nil",
    ["root:set('a b', '1')"] = "`a b` is not a name in QML",
    ["root:select('[[1]]')"] = "Cannot resolve hash 1 required by (selector)",
    ["x:rename()"] = "the name must be a string, not nil",
    ["x:insert('y: 1')"] = "this node cannot have members",
    ["x:set('y', '1')"] = "this node cannot have members",
    ["x:move(qmldiff.parse('A { }').root)"] = "a node can only move within its document",
    ["x:remove() x:text()"] = "this node has been removed from its document",
    ["tokens.text()"] = "expected a token stream; call its methods with `:`",
    ["tokens[1] = 1"] = "a token stream is read-only",
    ["tokens:find('{IDENTIFIER}', 'a')"] = "the start must be a number, not a string",
    ["tokens:gsub('{IDENTIFIER}')"] = "the replacement must be a function, not nil",
    ["tokens:gsub('{IDENTIFIER}', '~{absent}~')"] = "the query has no capture `absent`",
    ["qmldiff.mapping('a')"] = "expected a shape, not nil",
    ["qmldiff.mapping({}, 'a')"] = "expected a shape, not a table",
    ["qmldiff.mapping(shape.optional('a', 'n'), 'a')"] = "only an object's member can be optional",
    ["qmldiff.mapping('a', 'b').field = 1"] = "a mapping is read-only",
    ["qmldiff.mapping('a', 'b').reverse()"] = "expected a mapping; call its methods with `:`",
    ["shape.var()"] = "the variable's name must be a string, not nil",
    ["shape.guard('a')"] = "the guard must be a function, not nil",
    ["shape.optional('a')"] = "an optional shape without variables needs a name",
  }) do
    it("refuses " .. code, function()
      local ok, said = run(code)
      assert.is_false(ok)
      assert.matches(message, said, 1, true)
    end)
  end

  for _, change in ipairs({ "document:undo()", "root:insert('y: 1', 9)", "x:remove()" }) do
    it("refuses " .. change .. " in a predicate", function()
      local code = "qmldiff.predicate('changes', function() %s end) root:set('x', '2') root:select('Row[@changes]')"
      local _, said = run(code:format(change))
      assert.matches("nodes are read-only while a predicate runs", said, 1, true)
    end)
  end

  for code, message in pairs({
    ["qmldiff.parse('A { }', { hashtab = 'absent' })"] = "Cannot read file absent",
    ["qmldiff.new({ hashtab = 'absent' })"] = "Cannot read file absent",
    ["engine:load_hashtab('absent')"] = "Cannot read file absent",
    ["engine:load('absent')"] = "Cannot read file absent",
    ["engine:load_string(('x'):rep((64 << 20) + 1))"] = "it is over the file size limit of 64 MiB",
    ["engine:patch_tree('.', 'README.md')"] = "Cannot write README.md: it is not a folder",
    ["qmldiff.create_hashtab('mk'):save('absent/t')"] = "Cannot write absent/t",
    ["qmldiff.create_hashtab('mk'):hash_diff('SLOT [[1]]')"] = "Cannot resolve hash 1",
    ["qmldiff.create_hashtab('mk'):revert_diff('INSERT {')"] = "never closed",
  }) do
    it("returns nil and a diagnostic for " .. code, function()
      local ok, result, problem = run("return " .. code)
      assert.same({ true }, { ok, result })
      assert.matches(message, problem.message, 1, true)
    end)
  end

  it("suggests a predicate that the program has registered", function()
    local engine = qmldiff.new()
    engine:predicate("shown", print)
    assert(engine:load_string("AFFECT /a.qml TRAVERSE A[@shwon] END AFFECT"))
    assert.matches("did you mean `shown`", select(2, engine:patch("/a.qml", "A { }")).message)
  end)

  it("tells where a token is, in its text and in its file", function()
    local token = qmldiff.parse("A {\n  x: f(long)\n}").root:members()[1]:tokens()[5]
    assert.same({ "long", 6, 9, 2, 8 }, { tostring(token), token.from, token.to, token.line, token.column })
  end)

  it("hands on the warnings of a table that it builds", function()
    local space <close> = Workspace.new({ ["a.qml"] = "A { x: ab + bA }" })
    local _, warnings = qmldiff.create_hashtab(space.path)
    assert.matches("have the same hash", warnings[1].message)
  end)

  it("names a table that is for another version", function()
    local space <close> = Workspace.new()
    local hashtab = qmldiff.create_hashtab(space.path, { version = "1" })
    assert(hashtab:save(space.path .. "/t"))
    for given, name in pairs({ [hashtab] = "(hashtab)", [space.path .. "/t"] = space.path .. "/t" }) do
      local _, warnings = qmldiff.new({ version = "2" }):load_hashtab(given)
      assert.equal(name, warnings[1].file)
    end
  end)

  it("shows a node, its own value and a document's tokens, and fills an empty list", function()
    local document = qmldiff.parse("A { x: 1; states: [] }")
    local x, states = table.unpack(document.root:members())
    assert.same({ "x: 1", "1", 11 }, { tostring(x), x:value(), #document:tokens() })
    x:remove()
    states:insert("State { }")
    assert.same({ "(a removed node)", "State" }, { tostring(x), states:members()[1].type })
    assert.not_matches("StandIn", tostring(document))
  end)
end)
