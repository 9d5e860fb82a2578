import QtQuick 2.15

// The bar above an open notebook.
Row {
    id: toolbar

    property var notebook

    ToolButton { id: penButton; icon: "pen" }

    // Held down, it erases the whole page.
    ToolButton { id: eraserButton; icon: "eraser" }

    ToolButton {
        id: shareButton
        icon: "share"
        visible: notebook.synced // needs an account
    }
}
