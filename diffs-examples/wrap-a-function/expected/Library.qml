import QtQuick 2.15

Item {
    id: library

    function open(document, page) {
        const view = views.create(document)
        view.page = page ?? document.lastPage
        view.show()
        return view
    }

    function discardNow(document) {
        trash.add(document)
    }
    function discard(document) {
        prompt.ask(qsTr("Discard %1?").arg(document.name), () => discardNow(document))
    }
}
