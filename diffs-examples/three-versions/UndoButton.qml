import QtQuick 2.15

Button {
    id: undo
    onClicked: history.undo()
}
