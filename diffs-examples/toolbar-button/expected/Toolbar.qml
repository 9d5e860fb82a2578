import QtQuick 2.15
import org.example.network 1.0 as Net

// The bar above an open notebook.
Row {
    id: toolbar

    property var notebook

    ToolButton { id: penButton; icon: "pen" }

    // Held down, it erases the whole page.
    ToolButton { id: eraserButton; icon: "eraser" }
    ToolButton {
        id: undoButton
        icon: "undo"
        onClicked: toolbar.notebook.undo()
    }

    ToolButton {
        id: shareButton
        icon: "share"
        visible: notebook.synced && Net.Status.online // needs an account
    }
}
