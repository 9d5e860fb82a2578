-- The small files and diffs that the specs of the tools share.
local mods = {}

function mods.item(...)
  local lines = {}
  for index, member in ipairs({ ... }) do
    lines[index] = "    " .. member:gsub("\n", "\n    ") .. "\n"
  end
  return "Item {\n    id: top\n" .. table.concat(lines) .. "}\n"
end

---A file with one function, `run`, of these lines.
function mods.run(...)
  return mods.item("function run() {\n    " .. table.concat({ ... }, "\n    ") .. "\n}")
end

---Statements in the root object. The first is on line 3.
function mods.in_item(body, path)
  return ("AFFECT %s\nTRAVERSE Item\n%s\nEND TRAVERSE\nEND AFFECT\n"):format(path or "/m.qml", body)
end

---The code starts at line 4, column 1.
function mods.adding(code, path)
  return mods.in_item("LOCATE AFTER ALL INSERT {\n" .. code .. "\n}", path)
end

function mods.in_run(body)
  return mods.in_item("REBUILD run " .. body .. " END REBUILD")
end

-- A little of Qt, as its .qmltypes files describe it, so that specs need none.
mods.QT = {
  ["qt/builtins.qmltypes"] = [[
Module {
    Component { name: "QObject"; extension: "Object"; exports: ["QML/QtObject 1.0"]
        Property { name: "objectName"; type: "QString" } }
    Component { name: "QQmlComponent"; prototype: "QObject"; attachedType: "Attached" }
    Component { name: "Attached"; prototype: "QObject"; Signal { name: "completed" } }
}]],
  ["qt/QtQml/qmldir"] = "module QtQml\nplugin qml\ntypeinfo plugins.qmltypes\n",
  ["qt/QtQml/plugins.qmltypes"] = [[
Module {
    Component { name: "QQmlTimer"; prototype: "QObject"; exports: ["QtQml/Timer 2.0"]
        Property { name: "interval"; type: "int" } Signal { name: "triggered" } Method { name: "start" } }
    Component { name: "QQmlConnections"; prototype: "QObject"; exports: ["QtQml/Connections 2.0"]; hasCustomParser: true }
}]],
  ["qt/QtQuick/qmldir"] = "# Quick\nmodule QtQuick\noptional plugin quick\ntypeinfo plugins.qmltypes\nimport QtQml auto\n"
    .. "optional import Absent auto\nsingleton Theme 2.0 Theme.qml\n",
  ["qt/QtQuick/Theme.qml"] = "pragma Singleton\nimport QtQml\nQtObject { property color ink }\n",
  ["qt/QtQuick/plugins.qmltypes"] = [[
Module {
    Component { name: "QQuickItem"; prototype: "QObject"; exports: ["QtQuick/Item 2.0"]; defaultProperty: "data"
        Enum { name: "Origin"; values: ["Top", "Center"] }
        Property { name: "data"; type: "QObject"; isList: true; isReadonly: true }
        Property { name: "parent"; type: "QQuickItem"; isPointer: true }
        Property { name: "anchors"; type: "QQuickAnchors"; isPointer: true; isReadonly: true }
        Property { name: "x"; type: "double" } Property { name: "y"; type: "double" } Property { name: "z"; type: "double" }
        Property { name: "width"; type: "double" } Property { name: "size"; type: "QSizeF" }
        Property { name: "visible"; type: "bool"; isFinal: true }
        Property { name: "later"; type: "bool"; isFinal: true; revision: 512 }
        Property { name: "activeFocus"; type: "bool"; isReadonly: true }
        Property { name: "transformOrigin"; type: "Origin" }
        Signal { name: "pressed"; Parameter { name: "mouse" } } Method { name: "update" } }
    Component { name: "QQuickAnchors"; prototype: "QObject"; Property { name: "fill"; type: "QQuickItem"; isPointer: true } }
    Component { name: "QQuickText"; prototype: "QQuickItem"; exports: ["QtQuick/Text 2.0"]
        Enum { name: "Align"; values: { "AlignLeft": 1, "AlignRight": 2 } }
        Property { name: "text"; type: "QString" } Property { name: "color"; type: "QColor" }
        Property { name: "lines"; type: "int" } }
    Component { name: "QQuickRow"; prototype: "QQuickItem"; exports: ["QtQuick/Row 2.0"]; defaultProperty: "items"
        Property { name: "items"; type: "QQuickItem"; isList: true } }
    Component { name: "QQuickRepeater"; prototype: "QQuickItem"; exports: ["QtQuick/Repeater 2.0"]
        Property { name: "delegate"; type: "QQmlComponent"; isPointer: true } }
    Component { name: "QQuickKeys"; prototype: "QObject"; exports: ["QtQuick/Keys 2.0"]; attachedType: "QQuickKeys"
        Signal { name: "released" } }
    Component { name: "QQuickWindow"; prototype: "QObject"; exports: ["QtQuick/Window 2.0"]; defaultProperty: "data"
        Property { name: "data"; type: "QObject"; isList: true } }
}]],
}

---@return table files those given, and that Qt under `qt`
function mods.with_qt(files)
  for name, text in pairs(mods.QT) do
    files[name] = files[name] or text
  end
  return files
end

return mods
