import QtQuick 2.15

Row {
    Button {
        id: accept
        label: qsTr("Save") // the default
        onClicked: dialog.accept()
    }
    Button {
        label: qsTr("Cancel")
        kind: "flat"
    }
}
