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
#include "guard/outcome.h"
#include "guard/qt.h"
#include "guard/type_dump.h"
#include "text/fingerprint.h"

#pragma weak dladdr
#pragma weak dlopen

/* The places in Qt's array of hooks. */
enum { HOOK_COUNT = 1, OBJECT_HOOK = 3, REMOVAL_HOOK = 4 };
/* The tablet's watchdog allows a start 60 s. */
enum { MILLISECONDS_FOR_JUDGING = 20000, MOST_ENGINES = 16 };

typedef void object_hook(void *object);

static struct {
    guard_asker *ask;
    bool wants_types;
    uintptr_t *hooks;
    object_hook *next_hook, *next_removal_hook;
    qt_message_handler *_Atomic next_handler;
    void *engine;                /* The one that loads the first component. */
    const char *component_class; /* As private_class_of gives it. */
    atomic_bool is_armed, has_judged;
    atomic_uint generation;
    /* These are under the lock. */
    void *engines[MOST_ENGINES]; /* Those that are alive, the newest last. */
    size_t engine_count;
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
    qt_message_handler *next = guard.next_handler;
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
    outcome_note_message();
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

uint64_t guard_program_stamp(void) {
    uint64_t sum = 0;
    dl_iterate_phdr(add_loaded_file, &sum);
    return sum;
}

/* Returns the first files to compile, if there are any. */
static char *begin(void) {
    pthread_mutex_lock(&lock);
    buffer names = guard.names;
    uint64_t sum = guard.contents;
    guard.names = (buffer){0};
    pthread_mutex_unlock(&lock);
    sum += guard_program_stamp();
    char digits[sizeof "0123456789abcdef"];
    (void)snprintf(digits, sizeof digits, "%016" PRIx64, sum);
    buffer program = {0};
    buffer_add(&program, (span){digits, strlen(digits)});
    compiler_add_import_paths(guard.engine, &program);
    buffer_add(&program, (span){"", 1});
    char *urls =
        guard.ask("guard_begin", program.failed ? digits : program.at, buffer_span(&names));
    buffer_free(&program);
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

static void judge(void *component) {
    const char *missing = compiler_prepare();
    if (!missing)
        missing = outcome_prepare();
    if (qt_major_version() != '5' && qt_major_version() != '6')
        missing = "the version 5 or 6";
    if (missing) {
        free(guard.ask("guard_lacks", missing, (span){0}));
        return;
    }
    qt_message_handler *(*install)(qt_message_handler *) = qt_function(QT_INSTALL_HANDLER);
    guard.next_handler = install(on_message);
    long long deadline = child_now() + MILLISECONDS_FOR_JUDGING;
    for (char *urls = begin(); urls;) {
        buffer report = {0};
        guard.generation++;
        const char *problem = child_run(compile_in_child, urls, deadline, &report);
        free(urls);
        urls = guard.ask("guard_continue", problem, buffer_span(&report));
        guard.wants_types = false;
        buffer_free(&report);
    }
    guard.generation++;
    outcome_begin(guard.ask, component);
}

/* The C++ name of an object's private half, which is whole before the object is. */
static const char *private_class_of(void *object) {
    void ***private = ((void ****)object)[1];
    const char *const *type_info = private ? (*private)[-1] : NULL;
    return type_info ? type_info[1] : "";
}

static void *parent_of(void *object) {
    enum { PARENT = 2 };
    return ((void ***)object)[1][PARENT];
}

/* A component does not know its engine yet. An application's engine is its parent, a view is the
 * parent of both, and otherwise the newest engine is the likeliest. The caller holds the lock. */
static void *engine_of(void *component) {
    void *parent = parent_of(component);
    for (size_t i = guard.engine_count; parent && i-- > 0;)
        if (guard.engines[i] == parent || parent_of(guard.engines[i]) == parent)
            return guard.engines[i];
    return guard.engine_count ? guard.engines[guard.engine_count - 1] : NULL;
}

/* At the first component, types are registered and nothing is compiled. */
static void wait_for_component(void *object) {
    const char *class = private_class_of(object);
    bool is_first = false;
    pthread_mutex_lock(&lock);
    if (strstr(class, "QQmlEnginePrivate") || strstr(class, "QQmlApplicationEnginePrivate")) {
        if (guard.engine_count < MOST_ENGINES)
            guard.engines[guard.engine_count++] = object;
    } else if (guard.engine_count && strstr(class, "QQmlComponentPrivate") && !guard.has_judged) {
        guard.engine = engine_of(object);
        guard.component_class = class;
        guard.has_judged = is_first = true;
    }
    pthread_mutex_unlock(&lock);
    if (is_first)
        judge(object);
}

static void on_object(void *object) {
    if (guard.next_hook)
        guard.next_hook(object);
    if (!guard.has_judged)
        wait_for_component(object);
    else if (!child_is_this() && private_class_of(object) == guard.component_class)
        outcome_note_component(object);
}

static void forget_engine(const void *object) {
    size_t kept = 0;
    pthread_mutex_lock(&lock);
    for (size_t i = 0; i < guard.engine_count; i++)
        if (guard.engines[i] != object)
            guard.engines[kept++] = guard.engines[i];
    guard.engine_count = kept;
    pthread_mutex_unlock(&lock);
}

static void on_removal(void *object) {
    if (guard.next_removal_hook)
        guard.next_removal_hook(object);
    if (!guard.has_judged)
        forget_engine(object);
    else if (!child_is_this())
        outcome_note_removal(object, private_class_of(object) == guard.component_class);
    /* Another tool may have chained its hooks to ours since. */
    if (outcome_is_settled() && guard.hooks[OBJECT_HOOK] == (uintptr_t)on_object)
        guard.hooks[OBJECT_HOOK] = (uintptr_t)guard.next_hook;
    if (outcome_is_settled() && guard.hooks[REMOVAL_HOOK] == (uintptr_t)on_removal)
        guard.hooks[REMOVAL_HOOK] = (uintptr_t)guard.next_removal_hook;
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
    if (hooks[HOOK_COUNT] <= REMOVAL_HOOK) {
        free(ask("guard_lacks", "a hook for new objects", (span){0}));
        return;
    }
    stay_loaded();
    guard.ask = ask;
    guard.wants_types = wants_types;
    guard.hooks = hooks;
    memcpy(&guard.next_hook, &hooks[OBJECT_HOOK], sizeof guard.next_hook);
    memcpy(&guard.next_removal_hook, &hooks[REMOVAL_HOOK], sizeof guard.next_removal_hook);
    hooks[OBJECT_HOOK] = (uintptr_t)on_object;
    hooks[REMOVAL_HOOK] = (uintptr_t)on_removal;
}
