import QtQuick 2.15

Page {
    Column {
        id: sections

        Section { title: qsTr("Display") }
        Section {
            title: qsTr("Mods")
            Switch {
                text: "Show a clock"
                checked: config.showClock
                onToggled: config.showClock = checked
            }
        }
        Section { title: qsTr("About") }
    }
}
