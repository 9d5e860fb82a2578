import QtQuick 2.15

Item {
    id: library

    function open(document) {
        const view = views.create(document)
        view.show()
        return view
    }

    function discard(document) {
        trash.add(document)
    }
}
