/* Acts as the tablet's application with its host: the library comes by dlopen, and is called under
 * a lock from inside qRegisterResourceData. It has no Qt header, so it builds for any processor.
 * Usage: tablet LIBRARY MODS FILE... loads the first file. $TABLET_QT names Qt's QML library. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "disk/file.h"
#include "guard/qt.h"
#include "resource/writer.h"

typedef struct {
    void *words[32];
} qt_object;

static struct {
    bool (*register_data)(int version, const char *tree, const char *names, const char *data);
    void (*new_application)(void *self, int *count, char **arguments, int flags);
    void (*new_engine)(void *self, void *parent);
    void (*new_url)(void *self, const qt_string *text, int mode);
    void (*load)(void *engine, const void *url);
} qt;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *must(void *found, const char *what) {
    if (!found) {
        (void)fprintf(stderr, "tablet: no %s\n", what);
        exit(2);
    }
    return found;
}

static void register_data(void *library, const char *name) {
    char (*is_modified)(const char *) = must(dlsym(library, "qmldiff_is_modified"), "function");
    char *(*process)(const char *, char *, size_t) =
        must(dlsym(library, "qmldiff_process_file"), "function");
    char path[256];
    (void)snprintf(path, sizeof path, "/%s", name);
    buffer text = {0}, image = {0};
    disk_read(name, true, &text);
    pthread_mutex_lock(&lock);
    char *patched = is_modified(path) ? process(path, text.at, text.size) : NULL;
    span served = patched ? (span){patched, strlen(patched)} : buffer_span(&text);
    resource_start_image(&image, path);
    resource_add_u32(&image, served.size);
    buffer_add(&image, served);
    resource_blob blob;
    if (resource_open_rcc(buffer_span(&image), &blob))
        qt.register_data(RESOURCE_WRITTEN_VERSION, blob.tree.at, blob.names.at, blob.data.at);
    pthread_mutex_unlock(&lock);
}

int main(int count, char **arguments) {
    must(dlopen(getenv("TABLET_QT"), RTLD_NOW | RTLD_GLOBAL), "Qt");
    const qt_symbol symbols[] = {{&qt.register_data, "_Z21qRegisterResourceDataiPKhS0_S0_"},
                                 {&qt.new_application, "_ZN16QCoreApplicationC1ERiPPci"},
                                 {&qt.new_engine, "_ZN21QQmlApplicationEngineC1EP7QObject"},
                                 {&qt.new_url, "_ZN4QUrlC1ERK7QStringNS_11ParsingModeE"},
                                 {&qt.load, "_ZN21QQmlApplicationEngine4loadERK4QUrl"},
                                 {NULL, NULL}};
    if (count < 4 || qt_find_all(symbols))
        return 2;
    void *library = must(dlopen(arguments[1], RTLD_NOW | RTLD_LOCAL), "library");
    int (*load_mods)(const char *) = must(dlsym(library, "qmldiff_build_change_files"), "function");
    load_mods(arguments[2]);
    for (int i = 3; i < count; i++)
        register_data(library, arguments[i]);

    static qt_object application, engine, url;
    char address[256];
    int one = 1;
    qt.new_application(&application, &one, arguments, qt_is_version_5() ? 0x050f00 : 0x060000);
    qt.new_engine(&engine, NULL);
    qt_string text = qt_new_string(
        (span){address, (size_t)snprintf(address, sizeof address, "qrc:/%s", arguments[3])});
    qt.new_url(&url, &text, 0);
    qt.load(&engine, &url);
    return 0;
}
