import QtQuick 2.15

Column {
    Text { text: qsTr("Welcome") }
    Text { text: account.name }
    Button { text: qsTr('Sign in') } // the only way on
}
