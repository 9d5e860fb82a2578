import QtQuick

MouseArea {
    id: eraser
    property bool locked
    onClicked: page.erase()
}
