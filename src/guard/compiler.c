#include "guard/compiler.h"

#include <stdlib.h>

#include "guard/qt.h"

/* More than an engine, a component or a URL takes. */
typedef struct {
    void *words[32];
} qt_object;

static struct {
    void (*new_engine)(void *engine, void *parent);
    qt_string (*import_paths)(const void *engine);
    void (*set_import_paths)(void *engine, const qt_string *paths);
    void (*new_url)(void *url, const qt_string *text, int mode);
    void (*new_component)(void *component, void *engine, const void *url, void *parent);
    qt_string (*error_string)(const void *component);
} qt;

const char *compiler_prepare(void) {
    const qt_symbol symbols[] = {
        {&qt.new_engine, "_ZN10QQmlEngineC1EP7QObject"},
        {&qt.import_paths, "_ZNK10QQmlEngine14importPathListEv"},
        {&qt.set_import_paths, qt_is_version_5()
                                   ? "_ZN10QQmlEngine17setImportPathListERK11QStringList"
                                   : "_ZN10QQmlEngine17setImportPathListERK5QListI7QStringE"},
        {&qt.new_url, "_ZN4QUrlC1ERK7QStringNS_11ParsingModeE"},
        {&qt.new_component, "_ZN13QQmlComponentC1EP10QQmlEngineRK4QUrlP7QObject"},
        {&qt.error_string, "_ZNK13QQmlComponent11errorStringEv"},
        {NULL, NULL}};
    return qt_find_all(symbols);
}

/* The child frees nothing, since it is about to end. */
static qt_object *new_object(void) {
    qt_object *object = calloc(1, sizeof *object);
    if (!object)
        abort();
    return object;
}

static void compile(qt_object *engine, span address, FILE *report) {
    (void)fprintf(report, "%c%.*s%c", REPORT_FILE, (int)address.size, address.at, REPORT_ERRORS);
    (void)fflush(report);
    qt_object *url = new_object(), *component = new_object();
    qt_string text = qt_new_string(address);
    qt.new_url(url, &text, 0);
    qt.new_component(component, engine, url, NULL);
    qt_string errors = qt.error_string(component);
    char *reason = qt_string_text(&errors);
    (void)fprintf(report, "%s%c", reason ? reason : "", REPORT_DONE);
    free(reason);
}

void compiler_run(const void *model, const char *urls, FILE *report) {
    qt_object *engine = new_object();
    qt.new_engine(engine, NULL);
    qt_string paths = qt.import_paths(model);
    qt.set_import_paths(engine, &paths);
    (void)fputc(REPORT_STARTED, report);
    for (urls += strspn(urls, "\n"); *urls; urls += strspn(urls, "\n")) {
        span address = {urls, strcspn(urls, "\n")};
        compile(engine, address, report);
        urls += address.size;
    }
    (void)fflush(report);
}
