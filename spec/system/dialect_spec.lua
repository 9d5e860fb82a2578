-- New code goes through both qmldiff and Qt, which must agree on whether it can be read.
local Workspace = require("spec.support.workspace")
local qmldiff = require("qmldiff")
local qt = require("spec.support.qt")

local CODE = [==[
var o = { ...a }
var { b, ...c } = a
var o = [...a]; f(...a)
try { } catch { }
try { } catch (e) { }
async function g() { }
var g = async () => 1
var g = async b => 1
var o = { async g() {} }
await a
var async = 1, await = 2; async(1); await * async[0]
a ||= 1
a &&= 1
a ??= 1
a **= 2
a || b ?? c
a ?? b && c
(a || b) ?? c; a = b || c ? d ?? e : f
a?.b = 1
a?.b ?? a?.[1]
class A { b = 1 }
class A { static b = 1 }
class A { b }
class A { #b() {} }
class A { static b() {} get c() {} }
var s = "C:\users"
var s = "C:\\users\n\0\x41\u0041\u{1F600}"
var s = "\xZ"
var s = "\1"
var s = "\01"
var s = "\u{110000}"
var o = { "\u": 1 }
var s = `\users`
var s = a`\users`
var s = `${{ ...a }}`
var s = `${a +}`
var s = `\${a +} ${`${a}`}`
var n = 10n
var n = 0o7 + 0b1 + 0xF
var r = /a/s
var r = /a/gg
var r = /a/gimuy
import("a")
for await (b of a) {}
var b: int = 1
var g = (b: int) => 1
var of = 4; of / 2; "/"
for (b of /'/.exec(a)) {}
var \u{61}b, \u0061c
var b = “a”
var b = ‘a’
var b = –5
var b = a × 2
a（1）
a(1)；
var 😀
var žluť, 名前, a‿b // “quoted” – fine
var b = "“a” – （1）"
]==]
local INVISIBLE = {
  "var a\u{200B}b",
  "var \u{200D}b",
  "var \u{FEFF}b",
  "var a\u{AD}b",
  "var b = a\u{2060}",
  "var\u{A0}a\u{301}",
  "// c\u{2028}a(",
  "// c\u{2028}a()",
}

describe("JavaScript", function()
  it("gets a complaint if, and only if, Qt refuses it", function()
    local space <close> = Workspace.new()
    local samples, texts, wrong = table.move(INVISIBLE, 1, #INVISIBLE, 1, {}), {}, {}
    for line in CODE:gmatch("[^\n]+") do
      table.insert(samples, line)
    end
    for index, sample in ipairs(samples) do
      texts[index] = ("import QtQml\nQtObject { function f(a) { %s\n} }"):format(sample)
    end
    for index, refusal in ipairs(qt.refusals(space, texts)) do
      local statements = ("TRAVERSE Item LOCATE AFTER ALL INSERT { function f(a) { %s\n} }"):format(samples[index])
      local done, warnings = qmldiff.parse("Item { }"):apply(statements)
      if (not done or warnings[1] ~= nil) ~= (refusal ~= false) then
        table.insert(wrong, ("%s: Qt says %s"):format(samples[index], refusal))
      end
    end
    assert.equal("", table.concat(wrong, "\n"))
  end)
end)
