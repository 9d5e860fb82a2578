import QtQuick

MouseArea {
    id: eraser
    property bool locked
    onClicked: {
        if (locked) return;
        {
            (() => {
                page.saveCopy();
                page.erase()
            })();
            screen.refresh();
        }
    }
}
