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
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/stat.h>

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

// Asks for a file's size in each way that some Qt does. The `__x` names are those of glibc
// before 2.33.
static void show_sizes(const char *path) {
    using info = struct stat64;
    int version = sizeof(void *) == 8 ? 1 : 3;
    info found[9] = {};
    stat64(path, &found[0]);
    lstat64(path, &found[1]);
    fstatat64(AT_FDCWD, path, &found[2], 0);
    fstat64(openat(AT_FDCWD, path, O_RDONLY), &found[3]);
    info *next = found + 4;
    for (const char *name : {"__xstat", "__xstat64", "__lxstat64"})
        ((int (*)(int, const char *, info *))dlsym(RTLD_DEFAULT, name))(version, path, next++);
    for (const char *name : {"__fxstatat", "__fxstatat64"})
        ((int (*)(int, int, const char *, info *, int))dlsym(RTLD_DEFAULT, name))(version, AT_FDCWD,
                                                                                  path, next++, 0);
    for (const info &each : found)
        std::printf("%lld\n", (long long)each.st_size);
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
        else if (command == "cache")
            qputenv("QML_DISK_CACHE_PATH", value.toUtf8());
        else if (command == "sizes")
            show_sizes(qPrintable(value));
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
