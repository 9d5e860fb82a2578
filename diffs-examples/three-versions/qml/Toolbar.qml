import QtQuick 2.15

Item {
    Row {
        id: tools
        spacing: 4 // px

        Button { id: pen }
        Button { id: eraser }
    }
}
