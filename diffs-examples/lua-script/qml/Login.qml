import QtQuick 2.15

Column {
    Text { text: "Welcome" }
    Text { text: account.name }
    Button { text: 'Sign in' } // the only way on
}
