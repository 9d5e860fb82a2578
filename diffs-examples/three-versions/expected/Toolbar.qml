import QtQuick 2.15

Item {
    Row {
        id: tools
        spacing: 8 // px

        Button {
            id: undo
            onClicked: history.undo()
        }
        Button { id: pen }
        Button { id: eraser }
    }
}
