// A Qt 5 or Qt 6 program for the specs. It takes commands as arguments, and prints the `value` of
// each QML file that it loads.
#include <QCoreApplication>
#include <QEventLoop>
#include <QFile>
#include <QLibrary>
#include <QLocale>
#include <QProcess>
#include <QQmlComponent>
#include <QQmlEngine>
#include <QResource>
#include <QThread>
#include <QTimer>
#include <cstdio>
#include <dlfcn.h>
#include <fcntl.h>
#include <qqml.h>
#include <qqmlmoduleregistration.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#if QT_VERSION_MAJOR == 5
#define MAJOR_VERSION 1,
#else
#define MAJOR_VERSION
#endif

static void show(const QString &name) {
    QQmlEngine engine;
    QQmlComponent component(&engine,
                            name.startsWith("qrc:") ? QUrl(name) : QUrl::fromLocalFile(name));
    QObject *object = component.create();
    if (!object)
        qWarning("%s", qPrintable(component.errorString()));
    std::puts(object ? qPrintable(object->property("value").toString()) : "none");
    std::fflush(stdout);
    if (object && object->property("fatal").toBool())
        abort();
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

static void turn_the_loop() {
    QEventLoop loop;
    QTimer::singleShot(100, &loop, &QEventLoop::quit);
    loop.exec();
}

static void own_handler(QtMsgType, const QMessageLogContext &, const QString &message) {
    std::fprintf(stderr, "own handler: %s\n", qPrintable(message));
}

// Two modules that Qt registers when they are first imported. One crashes, and one hangs in a
// child.
static void set_traps() {
    static const pid_t program = getpid();
    new QQmlModuleRegistration(
        "crashing", MAJOR_VERSION[] { abort(); });
    new QQmlModuleRegistration(
        "hanging", MAJOR_VERSION[] {
            qmlRegisterModule("hanging", 1, 0);
            while (getpid() != program)
                pause();
        });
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
        else if (command == "type")
            qmlRegisterType<QTimer>(qPrintable(value), 1, 0, "Late");
        else if (command == "handler")
            qInstallMessageHandler(own_handler);
        else if (command == "traps")
            set_traps();
        else if (command == "children")
            std::puts(waitpid(-1, nullptr, WNOHANG | __WALL) < 0 ? "no children" : "a child");
        else if (command == "sleep")
            QThread::sleep(value.toULong());
        else if (command == "abort")
            abort();
        else if (command == "loop")
            turn_the_loop();
        else if (command == "exit")
            return value.toInt();
        else
            show(argument);
    }
}
