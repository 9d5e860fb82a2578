import QtQuick 2.15

Column {
    MenuEntry { text: qsTr("Close") }
}
