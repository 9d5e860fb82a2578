/* The C ABI. Each function hands over to lua/qmldiff/host.lua. */
#include "qmldiff.h"

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/engine.h"
#include "host/names.h"
#include "host/saver.h"
#include "text/limits.h"

/* As in host.lua. */
enum { FAILED, SKIPPED, READ };
enum { KEEP_GOING = 1, SLOTS_DISABLED = 2 };

static const span NIL = {0};

static struct {
    char table_path[PATH_MAX + 1]; /* Empty unless collecting. */
    bool keep_going;
    pid_t process;
} settings;

static atomic_bool slots_disabled, has_processed, has_collected;

/* These are under the engine's lock. */
static void (*external_loader)(const char *path);
static struct running_loader {
    pthread_t thread;
    int statement; /* 0 if none is running. */
} running_loader;

static void read_environment(void) {
    const char *path = getenv("QMLDIFF_HASHTAB_CREATE"), *keep_going = getenv("QMLDIFF_KEEP_GOING");
    if (path)
        memcpy(settings.table_path, path, strnlen(path, PATH_MAX));
    settings.keep_going = keep_going && *keep_going && strcmp(keep_going, "0") != 0;
    settings.process = getpid();
}

static bool is_collecting(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_environment);
    return settings.table_path[0];
}

static span text_of(const char *text) {
    return (span){text, text ? strlen(text) : 0};
}

static engine_reply call(const char *function, span first, span second, int number) {
    engine_lock();
    engine_reply reply = engine_call(function, first, second, number);
    engine_unlock();
    return reply;
}

static bool is_given(const void *pointer, const char *function) {
    if (!pointer)
        engine_log("error: NULL was passed to ", function);
    return pointer;
}

/* Steps through a reply that is a list of NUL-terminated items. */
static const char *next_item(const engine_reply *list, const char *item) {
    item = item ? item + strlen(item) + 1 : list->text;
    return item && item < list->text + list->size ? item : NULL;
}

static bool commit(const engine_reply *names) {
    for (const char *item = NULL; (item = next_item(names, item));) {
        if (*item == 'f' && !names_reserve(item + 1)) {
            engine_log("error: ", OUT_OF_MEMORY);
            return false;
        }
    }
    bool in_loader =
        running_loader.statement && pthread_equal(running_loader.thread, pthread_self());
    if (!engine_call("commit", NIL, NIL, in_loader ? running_loader.statement : 0).number)
        return false;
    for (const char *item = NULL; (item = next_item(names, item));)
        if (*item == 'f')
            names_publish(item + 1);
    return true;
}

/* The caller holds the lock, and the loader runs without it. */
static void hand_to_loader(const char *item) {
    char *colon;
    void (*load)(const char *) = external_loader;
    struct running_loader outer = running_loader;
    running_loader = (struct running_loader){pthread_self(), (int)strtol(item, &colon, 10)};
    engine_unlock();
    if (load && *colon == ':')
        load(colon + 1);
    engine_lock();
    running_loader =
        pthread_equal(outer.thread, pthread_self()) ? outer : (struct running_loader){0};
}

static int load_diff(const char *name, const char *text) {
    engine_lock();
    engine_reply names = engine_call("read", text_of(name), text_of(text), external_loader != NULL);
    int outcome = names.number == READ && !commit(&names) ? FAILED : names.number;
    for (const char *item = NULL; outcome == READ && (item = next_item(&names, item));)
        if (*item == 'e')
            hand_to_loader(item + 1);
    engine_unlock();
    free(names.text);
    return outcome;
}

void qmldiff_set_version(const char *version) {
    call("set_version", text_of(version), NIL, 0);
}

int qmldiff_build_change_files(const char *dir) {
    if (is_collecting() || !is_given(dir, __func__))
        return 0;
    engine_reply paths = call("open_folder", text_of(dir), NIL, 0);
    int loaded = 0;
    for (const char *path = NULL; (path = next_item(&paths, path));)
        loaded += load_diff(path, NULL) == READ;
    free(paths.text);
    return loaded;
}

char qmldiff_add_external_diff(const char *text, const char *id) {
    if (is_collecting() || !is_given(text, __func__))
        return 0;
    return (char)(load_diff(id ? id : "(external diff)", text) != FAILED);
}

void qmldiff_set_external_loader(void (*load)(const char *path)) {
    engine_lock();
    external_loader = load;
    engine_unlock();
}

char qmldiff_is_modified(const char *name) {
    return (char)(is_collecting() || (name && names_contain(name)));
}

/* NOLINTNEXTLINE(readability-non-const-parameter): hosts declare it so */
char *qmldiff_process_file(const char *name, char *contents, size_t length) {
    if (!is_given(name, __func__))
        return NULL;
    span text = {contents, length};
    bool too_large = length > LIMIT_FILE_SIZE;
    /* Some hosts count a terminator. */
    while (contents && !too_large && text.size && !contents[text.size - 1])
        text.size--;
    if (is_collecting()) {
        bool is_qml = strlen(name) >= 4 && strcmp(name + strlen(name) - 4, ".qml") == 0;
        has_collected = true;
        call("collect", text_of(name), is_qml && !too_large ? text : NIL, 0);
    } else if (!names_contain(name)) {
        if (!atomic_exchange(&has_processed, true))
            call("note_processing", NIL, NIL, 0);
    } else if (too_large) {
        engine_log(name, ": error: " LIMIT_FILE_SIZE_MESSAGE);
    } else if (is_given(contents, __func__)) {
        int flags = (settings.keep_going ? KEEP_GOING : 0) | (slots_disabled ? SLOTS_DISABLED : 0);
        return call("process", text_of(name), text, flags).text;
    }
    return NULL;
}

void qmldiff_disable_slots_while_processing(void) {
    slots_disabled = true;
}

void qmldiff_enable_slots_while_processing(void) {
    slots_disabled = false;
}

void qmldiff_load_rules(const char *rules) {
    if (is_given(rules, __func__))
        call("load_rules", text_of(rules), NIL, 0);
}

static void save_table(void) {
    call("save", text_of(settings.table_path), NIL, 0);
}

void qmldiff_start_saving_thread(void) {
    if (is_collecting())
        saver_start(save_table, getenv("QMLDIFF_HASHTAB_INTERVAL"));
}

/* Runs at exit and at dlclose. A forked child has neither the saver thread nor a right to the file,
 * and a helper that merely inherited the environment must not replace the table with an empty one.
 */
__attribute__((destructor)) static void shut_down(void) {
    bool forked = settings.process != getpid();
    if (!engine_lock_for_exit(!forked))
        return;
    if (has_collected && !forked)
        engine_call("save", text_of(settings.table_path), NIL, 0);
    engine_close();
    engine_unlock();
    if (!forked)
        saver_stop();
    names_free();
}
