import QtQuick 2.15
import QtQuick.Controls 2.15 as Controls

Row {
    Controls.Button {
        id: accept
        text: qsTr("Save") // the default
        onClicked: dialog.accept()
    }
    Controls.Button {
        text: qsTr("Cancel")
        flat: true
    }
}
