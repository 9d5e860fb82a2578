import QtQuick 2.15

Page {
    Column {
        id: sections

        Section { title: qsTr("Display") }
        Section { title: qsTr("About") }
    }
}
