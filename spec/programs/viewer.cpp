// A Qt 5 or Qt 6 program for the specs. It takes commands as arguments, and prints the `value` of
// each QML file that it loads.
#include <QCoreApplication>
#include <QFile>
#include <QLibrary>
#include <QLocale>
#include <QProcess>
#include <QQmlComponent>
#include <QQmlEngine>
#include <QResource>
#include <QThread>
#include <cstdio>

static void show(const QString &name) {
    QQmlEngine engine;
    QQmlComponent component(&engine,
                            name.startsWith("qrc:") ? QUrl(name) : QUrl::fromLocalFile(name));
    QObject *object = component.create();
    std::puts(object ? qPrintable(object->property("value").toString()) : "none");
    std::fflush(stdout);
    delete object;
}

static const uchar *image_of(const QString &path) {
    auto *file = new QFile(path);
    file->open(QFile::ReadOnly);
    return file->map(0, file->size());
}

int main(int count, char **arguments) {
    QCoreApplication application(count, arguments);
    for (const QString &argument : QCoreApplication::arguments().mid(1)) {
        QString command = argument.section('=', 0, 0), value = argument.section('=', 1);
        if (command == "rcc")
            QResource::registerResource(value, "/mounted");
        else if (command == "unrcc")
            QResource::unregisterResource(value, "/mounted");
        else if (command == "image")
            QResource::registerResource(image_of(value));
        else if (command == "plugin")
            QLibrary(value).load();
        else if (command == "locale")
            QLocale::setDefault(QLocale(value));
        else if (command == "shell")
            QProcess::execute("sh", {"-c", value});
        else if (command == "sleep")
            QThread::sleep(value.toULong());
        else if (command == "exit")
            return value.toInt();
        else
            show(argument);
    }
}
