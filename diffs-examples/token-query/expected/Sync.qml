import QtQuick 2.15

Item {
    function upload() {
        const t3 = queue.pending.first;
        if (t3.isPrivate) return;
        Journal.log("uploading", t3.name);
        if (!server.send(t3))
            Journal.warn("failed:", describe(t3));
    }
}
