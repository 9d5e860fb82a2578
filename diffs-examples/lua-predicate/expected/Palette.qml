import QtQuick 2.15

Row {
    Swatch { id: ink; color: "#101010" }
    Swatch { id: sky; color: "#d0e8ff"
        border.color: "black"
    }
    Swatch { id: paper; color: "#ffffff"
        border.color: "black"
    }
}
