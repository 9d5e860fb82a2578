import QtQuick 2.15

Item {
    function upload() {
        const t3 = queue.pending.first;
        console.log("uploading", t3.name);
        if (!server.send(t3))
            console.warn("failed:", describe(t3));
    }
}
