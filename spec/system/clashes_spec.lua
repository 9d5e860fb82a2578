-- Pairs of members go through both qmldiff and Qt, which must agree on whether they clash.
local Workspace = require("spec.support.workspace")
local qmldiff = require("qmldiff")
local qt = require("spec.support.qt")

-- Each is tried with each of its set, itself too, in both orders.
local SETS = {
  {
    "property int a",
    "property alias a: root.x",
    "function a() {}",
    "signal a",
    "signal aChanged",
    "function aChanged() {}",
  },
  { "enum A { X }", "enum B { X }", "component A: Item {}", "Item { component A: Item {} }" },
  { "property var b: 1", "property Item b: Item {}", "readonly property int b: 1", "property list<Item> b: [Item {}]" },
  { "v: 1", "v: Item {}", "v: [Item {}]", "v: []" },
  { "states: [State {}]", "states: State {}", "states: []" },
  { "anchors.margins: 1", "anchors { margins: 2 }", "anchors.leftMargin: 1", "anchors { topMargin: 1 }" },
  { "font: root.v", "font.bold: true", "font { bold: false }", "font.italic: true" },
  { "x: 1", "Behavior on x {}", "NumberAnimation on x {}", "onXChanged: go()", "required x" },
  { "default property Item c", "default property alias d: root.data", "readonly default property list<Item> e" },
  {
    "Item { id: twin }",
    "Row { Item { id: twin } }",
    "states: [State { id: twin }]",
    "property Item p: Item { id: twin }",
    "property Component q: Item { id: twin }",
    "Component { id: twin; Item {} }",
    "Component { Item { id: twin } }",
    "Repeater { Item { id: twin } }",
    "DelegateModel { Item { id: twin } }",
    "layer.effect: Item { id: twin }",
    "ListView { delegate: Item { id: twin } }",
    "ListView { header: Item { id: twin } }",
    "ListView { footer: Item { id: twin } }",
    "ListView { highlight: Item { id: twin } }",
    "ListView { delegate: Component { id: twin; Item {} } }",
    "Loader { sourceComponent: Item { id: twin } }",
    "Instantiator { Item { id: twin } }",
    "Flickable { contentItem.containmentMask: Item { id: twin } }",
  },
}
local PAIRS = {
  { "property alias size: root.x", "size: 5" },
  { "property int size: 1", "size: 5" },
  { "property int size", "size: 5" },
  { "x: 1", "id: other" },
}
for _, set in ipairs(SETS) do
  for _, first in ipairs(set) do
    for _, second in ipairs(set) do
      table.insert(PAIRS, { first, second })
    end
  end
end

describe("duplicates", function()
  it("are judged as Qt judges them", function()
    local space <close> = Workspace.new()
    local texts, verdicts = {}, {}
    for index, pair in ipairs(PAIRS) do
      local document =
        qmldiff.parse(("import QtQuick\nimport QtQml.Models\nText {\nid: root\nproperty var v\n%s\n}"):format(pair[1]))
      local _, warnings = assert(document:apply(("TRAVERSE Text LOCATE AFTER ALL INSERT { %s }"):format(pair[2])))
      texts[index], verdicts[index] = tostring(document), "nothing"
      for _, warning in ipairs(warnings) do
        if verdicts[index] ~= "will" then
          verdicts[index] = warning.message:match("Qt (%a+) refuse")
        end
      end
    end
    local wrong, counts = {}, { will = 0, may = 0, nothing = 0 }
    for index, refusal in ipairs(qt.refusals(space, texts)) do
      local verdict = verdicts[index]
      counts[verdict] = counts[verdict] + 1
      if verdict == (refusal and "nothing" or "will") then
        table.insert(
          wrong,
          ("%s | %s: we say %s, and Qt %s"):format(PAIRS[index][1], PAIRS[index][2], verdict, refusal)
        )
      end
    end
    assert.equal("", table.concat(wrong, "\n"))
    assert.is_true(counts.will > 100 and counts.nothing > 100 and counts.may < 30, counts.may .. " may")
  end)
end)
