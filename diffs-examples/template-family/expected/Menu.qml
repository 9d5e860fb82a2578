import QtQuick 2.15

Column {
    MenuEntry { text: "Export"; height: 48
        font.italic: true
    }
    MenuEntry { text: "Print"; height: 48 + 16
        font.italic: true
    }
    Rule { height: (48 + 16) / 4 }
    MenuEntry { text: qsTr("Close") }
}
