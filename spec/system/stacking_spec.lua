-- HOOK and WRAP, judged by what the patched files do in Qt 5 and Qt 6: as they are written, and as `bundle` writes them.
local Workspace = require("spec.support.workspace")
local qt = require("spec.support.qt")

local SAY = 'property string word: ""\nfunction say(text) { word += text }\n'
local GO = "\nComponent.onCompleted: say(go(1, 2))"
local SIGNAL = "signal done(int n)\nComponent.onCompleted: done(7)\n"

local function adding(code)
  return "LOCATE AFTER ALL INSERT { " .. code .. " }"
end

-- Each case has a title, the members, the word that they must leave, and one text for each mod.
-- `plain` marks those that the original cannot stack.
local CASES = {
  {
    "a function's `this` and `arguments`",
    SAY .. "property int size: 3\nfunction go(a) { arguments[0] = 5; return this.size + a + arguments.length }" .. GO,
    "<10>",
    'HOOK go BEFORE { var x = "<"; say(x) }',
    'HOOK go AFTER { result += ">" }',
  },
  {
    "a `var` that repeats a parameter",
    SAY .. "function go(a, b) { var a; var b = b + 1; return a + b }" .. GO,
    "2:4",
    'HOOK go AFTER { say(b + ":") }',
  },
  {
    "defaults, patterns and a rest",
    SAY .. "function go({ a }, b = 4, ...c) { return a + b + c.length }\nComponent.onCompleted: say(go({ a: 1 }))",
    "14:5",
    'HOOK go AFTER { say("" + a + b + ":") }',
    plain = true,
  },
  {
    "a hook with a variable that returns",
    SAY .. 'property string tint: "old"\nfunction go(a) { return tint }\nComponent.onCompleted: say(go(1) + go(2))',
    "newold",
    'HOOK go BEFORE { var tint = "new"; if (a === 1) return tint }',
    "HOOK go BEFORE { var tint; if (a === 3) return }",
  },
  {
    "a property named `result`",
    SAY .. 'property string result: "r"\nfunction go() { return result }' .. GO,
    "r12",
    "HOOK go AFTER { result += 1 }",
    "HOOK go AFTER { result += 2 }",
  },
  {
    "a `return` in an AFTER",
    SAY .. "function go(a) { return a }\nComponent.onCompleted: say([go(1), go(2), go(3)].join())",
    "1,own,4",
    'HOOK go AFTER { if (a === 1) return; if (a === 2) return "own"; result++ }',
  },
  {
    "an old function that throws",
    SAY .. 'function go() { throw "t" }\nComponent.onCompleted: { try { go() } catch (e) { say(e) } }',
    "t",
    'HOOK go AFTER { say("after") }',
  },
  {
    "a strict function",
    SAY .. 'function go() { "use strict"; return (function() { return this === undefined })() }' .. GO,
    "<true",
    'HOOK go BEFORE { say("<") }',
  },
  {
    "old code that starts with a bracket, and hooks that end in comments",
    SAY .. "function go() {\n[1].forEach(say) // old\n}\nComponent.onCompleted: go()",
    "<1>",
    'HOOK go BEFORE {\nsay("<") // first\n}',
    'HOOK go AFTER {\nsay(">") // last\n}',
  },
  {
    "the parameters that a signal injects",
    SAY .. SIGNAL .. "onDone: if (n) say(n); else say(0)",
    "778",
    "HOOK onDone BEFORE { say(n) }",
    "HOOK onDone AFTER { say(n + 1) }",
    plain = true,
  },
  {
    "the `this` and the parameters of a function that is a handler",
    SAY .. SIGNAL .. "onDone: function(m) { this.say(m + arguments[0]) }",
    "7148",
    "HOOK onDone BEFORE { this.say(m) }",
    "HOOK onDone AFTER { say(m + 1) }",
  },
  { "a handler in brackets", SAY .. SIGNAL .. "onDone: (m => say(m))", "78", "HOOK onDone AFTER { say(m + 1) }" },
  {
    "functions that are values",
    SAY
      .. "property var go: (a, b) => a + b\nproperty var to: a => { return a }"
      .. "\nComponent.onCompleted: say(go(1, to(2)))",
    "<14",
    'HOOK go BEFORE { say("<") } HOOK to AFTER { result *= 3 }',
    "HOOK go AFTER { result *= 2 }",
  },
  {
    "a Connections that has functions",
    SAY
      .. SIGNAL
      .. 'property var c: Connections { target: root; function onDone() { say("a") } }\nsignal other\nonDone: other()',
    "ba",
    'TRAVERSE c HOOK onOther AFTER { say("b") } END TRAVERSE',
    plain = true,
  },
  { "a wrapped function", SAY .. "function go(a, b) { return a + b }" .. GO, "6", "WRAP go WITH { ~{old}~ * b }" },
  {
    "a wrapped object literal",
    'property var o: { "a": 1 }\nproperty string word: o.b.a + ""',
    "1",
    "WRAP o WITH { { b: ~{old}~ } }",
  },
  {
    "blocks without a `return`",
    [[
property int n: 2
property string a: { let x = n; x + "a" }
property string b: if (n === 1) "no"; else { "b" }
property string c: { switch (n) { case 1: "no"; break; case 2: "no"; case 3: "c"; break; default: "no" } }
property string d: { try { missing.x } catch (e) { "d" } finally { "no" } }
property string e: { "e"; var late = 1 }
property string word: a + b + c + d + e]],
    "2a!?b!c!d!e!",
    'WRAP a WITH { ~{old}~ + "!" } WRAP b WITH { ~{old}~ + "!" } WRAP c WITH { ~{old}~ + "!" }'
      .. ' WRAP d WITH { ~{old}~ + "!" } WRAP e WITH { ~{old}~ + "!" }',
    'WRAP a WITH { ~{old}~ + "?" }',
    plain = true,
  },
  {
    "handlers of several shapes that mods have added",
    SAY .. SIGNAL,
    "789h",
    adding("onDone: function(a) { say(a); return }"),
    adding("onDone: say(n + 1)"),
    adding("onDone: (b) => say(b + 2)") .. ' HOOK onDone AFTER { say("h") }',
    plain = true,
  },
  {
    "an object that another mod replaces",
    "property var o: QtObject { property int n: 1 }\nproperty string word: o.n",
    "20",
    "TRAVERSE o WRAP n WITH { ~{old}~ * 10 } END TRAVERSE",
    "REPLACE o WITH { property var o: QtObject { property int n: 2 } }",
    plain = true,
  },
}

local JUDGE = [[
import QtQuick 2.15
Item {
    Component.onCompleted: {
        for (const name of %s) {
            const component = Qt.createComponent(name)
            const made = component.createObject(null)
            console.warn("word " + name + " " + (made ? made.word : component.errorString().split("\n")[0]))
        }
        Qt.callLater(Qt.quit)
    }
}]]

local function words_of(space, qml, names)
  space:write("judge.qml", JUDGE:format('["' .. table.concat(names, '", "') .. '"]'))
  local words = {}
  for name, word in select(2, space:run(qml .. "judge.qml")):gmatch("word (%S+) ([^\n]*)") do
    words[name] = word
  end
  return words
end

local function in_object(statements)
  return "AFFECT /m.qml TRAVERSE QtObject\n" .. statements .. "\nEND TRAVERSE END AFFECT\n"
end

describe("HOOK and WRAP", function()
  it("keep the meaning of the old code", function()
    local space <close> = Workspace.new()
    local wanted, names = {}, {}
    for number, case in ipairs(CASES) do
      space:write(number .. "/qml/m.qml", "import QtQml 2.15\nQtObject {\nid: root\n" .. case[2] .. "\n}\n")
      for index = 4, #case do
        space:write(("%d/mods/%d.qmd"):format(number, index), in_object(case[index]))
      end
      space:run(("cd %d && qmldiff apply-diffs --strict qml direct mods"):format(number))
      table.insert(names, number .. "/direct/m.qml")
      wanted[names[#names]] = case
      if not case.plain then
        local _, warnings = space:run(([[
          set -e; cd %d; mkdir bundles
          for mod in mods/*; do qmldiff bundle --root qml $mod >bundles/${mod#*/}; done
          qmldiff check --portable --root qml bundles/4.qmd >/dev/null 2>&1
          qmldiff apply-diffs --strict qml bundled bundles]]):format(number))
        assert.equal("", warnings, case[1])
        table.insert(names, number .. "/bundled/m.qml")
        wanted[names[#names]] = case
      end
    end
    for _, qml in ipairs({ qt.QML, qt.QML5 }) do
      local words, wrong = words_of(space, qml, names), {}
      for name, case in pairs(wanted) do
        if words[name] ~= case[3] then
          table.insert(wrong, ("%s (%s): %s"):format(case[1], name, words[name]))
        end
      end
      assert.same({}, wrong, qml)
    end
  end)
end)

-- Every value of every object of a file, as far as it is plain data.
local VALUES = [[
import QtQuick 2.15
Item {
    function values(object, depth) {
        const found = []
        for (const key in object) {
            const value = object[key]
            if (["number", "boolean", "string"].includes(typeof value)) found.push(key + "=" + value)
        }
        for (let index = 0; depth > 0 && object.children && index < object.children.length; index++)
            found.push("[" + values(object.children[index], depth - 1) + "]")
        return found.join()
    }
    Component.onCompleted: {
        for (const name of %s) {
            const component = Qt.createComponent(name)
            const made = component.status === Component.Ready ? component.createObject(null) : null
            console.warn("word " + name + " " + component.status + ":" + (made ? Qt.md5(values(made, 4)) : "none"))
        }
        Qt.callLater(Qt.quit)
    }
}]]

describe("an empty hook or an identity wrap", function()
  it("changes no value of Qt's own files", function()
    local qmldiff = require("qmldiff")
    local space <close> = Workspace.new()
    math.randomseed(tonumber(os.getenv("QMLDIFF_SEED")) or 1)
    local module = Workspace.glob("/usr/lib/*/qt6/qml/QtQuick/VirtualKeyboard")[1]
    space:run(("cp -r %s old && cp -r old new && find old new -name qmldir -delete"):format(module))
    local names, layers = {}, 0
    for path in space:run("cd old && find . -name '*.qml' | LC_ALL=C sort"):gmatch("%./([^\n]+)") do
      local document = qmldiff.parse(space:read("old/" .. path))
      local function surround(object)
        for _, member in ipairs(object:members()) do
          local is_code = member.kind == "function" or member.kind == "binding" and member.name:find("%f[%w]on%u[^.]*$")
          if member.type or member:members()[1] then
            surround(member)
          elseif is_code then
            member:hook(math.random(2) == 1 and "before" or "after", "")
            layers = layers + 1
          elseif math.random(4) > 1 and object.type ~= "ListElement" and pcall(member.wrap, member, "~{old}~") then
            layers = layers + 1
          end
        end
      end
      surround(document.root)
      space:write("new/" .. path, tostring(document))
      table.insert(names, "old/" .. path)
      table.insert(names, "new/" .. path)
    end
    assert.is_true(layers > 300, layers)
    space:write("judge.qml", VALUES:format('["' .. table.concat(names, '", "') .. '"]'))
    local words, made = {}, 0
    for name, word in select(2, space:run(qt.QML .. "judge.qml")):gmatch("word (%S+) ([^\n]*)") do
      words[name] = word
    end
    for index = 1, #names, 2 do
      assert.equal(words[names[index]], words[names[index + 1]], names[index])
      made = made + (words[names[index]]:find(":%x+$") and 1 or 0)
    end
    assert.is_true(made >= 20, made)
  end)
end)
