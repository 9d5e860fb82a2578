-- Asks Qt itself. $QMLDIFF_QML names another Qt's `qml` program.
local qt = {}

local SETTINGS = "QT_QPA_PLATFORM=offscreen QT_QUICK_BACKEND=software QT_FORCE_STDERR_LOGGING=1 "
  .. "QML_DISABLE_DISK_CACHE=1 timeout 120 "

qt.QML = SETTINGS .. (os.getenv("QMLDIFF_QML") or "/usr/lib/qt6/bin/qml") .. " "
qt.QML5 = SETTINGS .. "/usr/lib/qt5/bin/qml "

local JUDGE = [[
import QtQuick 2.15
Item {
    Component.onCompleted: {
        for (let index = 1; index <= %d; index++) {
            const component = Qt.createComponent("judged/F" + index + ".qml")
            console.warn("verdict " + index + " " + component.errorString().split("\n")[0])
        }
        Qt.callLater(Qt.quit)
    }
}]]

---For each text, why Qt refuses to compile it, or false.
function qt.refusals(space, texts, qml)
  for index, text in ipairs(texts) do
    space:write(("judged/F%d.qml"):format(index), text)
  end
  space:write("judge.qml", JUDGE:format(#texts))
  local refusals = {}
  for index, reason in select(2, space:run((qml or qt.QML) .. "judge.qml")):gmatch("verdict (%d+) ([^\n]*)") do
    refusals[tonumber(index)] = reason ~= "" and reason:gsub("^%S+ ", "")
  end
  assert(#refusals == #texts, "Qt did not judge every text")
  return refusals
end

return qt
