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
    bool (*is_ready)(const void *component);
    qt_message_handler *(*install_handler)(qt_message_handler *handler);
    /* A file selector is one of these interceptors. Qt 5 has one at most, and Qt 6 a list. */
    void *(*interceptor)(const void *engine);
    qt_string (*interceptors)(const void *engine);
    void (*add_interceptor)(void *engine, void *interceptor);
} qt;

/* The latest, since the present file was begun. */
static char *_Atomic warning;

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
        {&qt.is_ready, "_ZNK13QQmlComponent7isReadyEv"},
        {&qt.install_handler, QT_INSTALL_HANDLER},
        {NULL, NULL}};
    const qt_symbol of_qt_5[] = {
        {&qt.interceptor, "_ZNK10QQmlEngine14urlInterceptorEv"},
        {&qt.add_interceptor, "_ZN10QQmlEngine17setUrlInterceptorEP26QQmlAbstractUrlInterceptor"},
        {NULL, NULL}};
    const qt_symbol of_qt_6[] = {
        {&qt.add_interceptor, "_ZN10QQmlEngine17addUrlInterceptorEP26QQmlAbstractUrlInterceptor"},
        {&qt.interceptors, "_ZNK10QQmlEngine15urlInterceptorsEv"},
        {NULL, NULL}};
    /* Before 6.2, Qt 6 does not tell its interceptors. */
    (void)qt_find_all(qt_is_version_5() ? of_qt_5 : of_qt_6);
    return qt_find_all(symbols);
}

void compiler_add_import_paths(const void *engine, buffer *lines) {
    qt_string paths = qt.import_paths(engine);
    for (size_t i = 0; i < qt_list_length(&paths); i++) {
        char *path = qt_string_text(qt_list_item(&paths, i, QT_6_STRING_WORDS));
        buffer_add(lines, SPAN("\n"));
        buffer_add(lines, (span){path, path ? strlen(path) : 0});
        free(path);
    }
}

static void copy_interceptors(const void *model, void *engine) {
    if (qt.interceptor && qt.add_interceptor)
        qt.add_interceptor(engine, qt.interceptor(model));
    if (!qt.interceptors)
        return;
    qt_string list = qt.interceptors(model);
    for (size_t i = 0; i < qt_list_length(&list); i++)
        qt.add_interceptor(engine, *(void *const *)qt_list_item(&list, i, 1));
}

static void note_warning(int type, const void *context, const qt_string *message) {
    (void)type;
    (void)context;
    warning = qt_string_text(message);
}

/* The child frees nothing, since it is about to end. */
static qt_object *new_object(void) {
    qt_object *object = calloc(1, sizeof *object);
    if (!object)
        abort();
    return object;
}

static qt_object *engine_like(const void *model) {
    qt_object *engine = new_object();
    qt.new_engine(engine, NULL);
    qt_string paths = qt.import_paths(model);
    qt.set_import_paths(engine, &paths);
    copy_interceptors(model, engine);
    return engine;
}

/* Of files that need each other, Qt only warns, and gives no error. The engine would then wait for
 * ever on the next of them, so this returns whether it can still be used. */
static bool compile(qt_object *engine, span address, FILE *report) {
    (void)fprintf(report, "%c%.*s%c", REPORT_FILE, (int)address.size, address.at, REPORT_ERRORS);
    (void)fflush(report);
    warning = NULL;
    qt_object *url = new_object(), *component = new_object();
    qt_string text = qt_new_string(address);
    qt.new_url(url, &text, 0);
    qt.new_component(component, engine, url, NULL);
    qt_string errors = qt.error_string(component);
    char *reason = qt_string_text(&errors);
    bool is_doubtful = warning && !qt.is_ready(component);
    if (reason && *reason)
        (void)fputs(reason, report);
    else if (is_doubtful)
        (void)fputs(warning, report);
    (void)fputc(REPORT_DONE, report);
    free(reason);
    return !is_doubtful;
}

void compiler_run(const void *model, const char *urls, FILE *report) {
    qt_object *engine = engine_like(model);
    qt.install_handler(note_warning);
    (void)fputc(REPORT_STARTED, report);
    for (urls += strspn(urls, "\n"); *urls; urls += strspn(urls, "\n")) {
        span address = {urls, strcspn(urls, "\n")};
        if (!compile(engine, address, report))
            engine = engine_like(model);
        urls += address.size;
    }
    (void)fflush(report);
}
