#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for dl_iterate_phdr and dladdr */
#include "guard/guard.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <link.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "guard/child.h"
#include "guard/compiler.h"
#include "guard/qt.h"
#include "guard/type_dump.h"
#include "text/fingerprint.h"

#pragma weak dladdr
#pragma weak dlopen

#define INSTALL_HANDLER "_Z22qInstallMessageHandlerPFv9QtMsgTypeRK18QMessageLogContextRK7QStringE"

/* The places in Qt's array of hooks. */
enum { HOOK_COUNT = 1, OBJECT_HOOK = 3 };

typedef void object_hook(void *object);
typedef void message_handler(int type, const void *context, const qt_string *message);

static struct {
    guard_asker *ask;
    bool wants_types;
    uintptr_t *hooks;
    object_hook *next_hook;
    message_handler *_Atomic next_handler;
    void *_Atomic engine;
    atomic_bool is_armed, has_judged;
    atomic_uint generation;
    /* These two are under the lock. */
    buffer names;
    uint64_t contents;
} guard;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void guard_note_name(const char *path) {
    span name = {path, strlen(path)};
    if (guard.has_judged || !span_ends_with(name, SPAN(".qml")) || strchr(path, '\n'))
        return;
    pthread_mutex_lock(&lock);
    buffer_add(&guard.names, name);
    buffer_add(&guard.names, SPAN("\n"));
    pthread_mutex_unlock(&lock);
}

void guard_note_contents(span bytes) {
    if (guard.has_judged)
        return;
    pthread_mutex_lock(&lock);
    guard.contents = fingerprint(bytes, guard.contents);
    pthread_mutex_unlock(&lock);
}

unsigned guard_generation(void) {
    return guard.generation;
}

static void on_message(int type, const void *context, const qt_string *message) {
    static _Thread_local bool is_inside;
    message_handler *next = guard.next_handler;
    /* A later handler may chain to us, and be the one that we chain to. */
    if (is_inside || child_is_this())
        return;
    is_inside = true;
    if (next)
        next(type, context, message);
    char *text = qt_string_text(message);
    if (text && (strstr(text, ".qml:") || strstr(text, "js:")))
        free(guard.ask("guard_message", NULL, (span){text, strlen(text)}));
    free(text);
    is_inside = false;
}

static int add_loaded_file(struct dl_phdr_info *object, size_t size, void *sum) {
    (void)size;
    struct stat status;
    if (stat(*object->dlpi_name ? object->dlpi_name : "/proc/self/exe", &status) == 0) {
        int64_t identity[] = {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
        *(uint64_t *)sum += fingerprint((span){(const char *)identity, sizeof identity}, 0);
    }
    return 0;
}

/* Returns the first files to compile, if there are any. */
static char *begin(void) {
    pthread_mutex_lock(&lock);
    buffer names = guard.names;
    uint64_t sum = guard.contents;
    guard.names = (buffer){0};
    pthread_mutex_unlock(&lock);
    dl_iterate_phdr(add_loaded_file, &sum);
    char digits[sizeof "0123456789abcdef"];
    (void)snprintf(digits, sizeof digits, "%016" PRIx64, sum);
    char *urls = guard.ask("guard_begin", digits, buffer_span(&names));
    buffer_free(&names);
    return urls;
}

static void compile_in_child(const void *urls, FILE *report) {
    compiler_run(guard.engine, urls, report);
    if (guard.wants_types && !type_dump_prepare()) {
        (void)fputc(REPORT_TYPES, report);
        type_dump_write(report);
    }
}

static void judge(void) {
    message_handler *(*install)(message_handler *) = qt_function(INSTALL_HANDLER);
    const char *missing = install ? compiler_prepare() : INSTALL_HANDLER;
    if (qt_major_version() != '5' && qt_major_version() != '6')
        missing = "the version 5 or 6";
    if (missing || !install) {
        free(guard.ask("guard_lacks", missing, (span){0}));
        return;
    }
    guard.next_handler = install(on_message);
    for (char *urls = begin(); urls;) {
        buffer report = {0};
        guard.generation++;
        const char *problem = child_run(compile_in_child, urls, &report);
        free(urls);
        urls = guard.ask("guard_continue", problem, buffer_span(&report));
        guard.wants_types = false;
        buffer_free(&report);
    }
    guard.generation++;
}

/* The C++ name of an object's private half, which is whole before the object is. */
static const char *private_class_of(void *object) {
    void ***private = ((void ****)object)[1];
    const char *const *type_info = private ? (*private)[-1] : NULL;
    return type_info ? type_info[1] : "";
}

/* At the first component, types are registered and nothing is compiled. */
static void on_object(void *object) {
    if (guard.next_hook)
        guard.next_hook(object);
    const char *class = guard.has_judged ? "" : private_class_of(object);
    if (strstr(class, "QQmlEnginePrivate") || strstr(class, "QQmlApplicationEnginePrivate")) {
        guard.engine = object;
    } else if (guard.engine && strstr(class, "QQmlComponentPrivate") &&
               !atomic_exchange(&guard.has_judged, true)) {
        if (guard.hooks[OBJECT_HOOK] == (uintptr_t)on_object)
            guard.hooks[OBJECT_HOOK] = (uintptr_t)guard.next_hook;
        judge();
    }
}

/* Qt will hold our functions to the end, so the host may no longer be unloaded. */
static void stay_loaded(void) {
    Dl_info own;
    if (dladdr && dlopen && dladdr(&guard, &own))
        (void)dlopen(own.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}

void guard_arm(guard_asker *ask, bool wants_types) {
    uintptr_t *hooks = guard.is_armed ? NULL : qt_function("qtHookData");
    if (!hooks || atomic_exchange(&guard.is_armed, true))
        return;
    if (hooks[HOOK_COUNT] <= OBJECT_HOOK) {
        free(ask("guard_lacks", "a hook for new objects", (span){0}));
        return;
    }
    stay_loaded();
    guard.ask = ask;
    guard.wants_types = wants_types;
    guard.hooks = hooks;
    memcpy(&guard.next_hook, &hooks[OBJECT_HOOK], sizeof guard.next_hook);
    hooks[OBJECT_HOOK] = (uintptr_t)on_object;
}
