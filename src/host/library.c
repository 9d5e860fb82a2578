/* The C ABI. Each function hands over to lua/qmldiff/host/. */
#include "qmldiff.h"
#include "qmldiff_private.h"
#include "text/fingerprint.h"

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "guard/child.h"
#include "guard/guard.h"
#include "guard/shadows.h"
#include "host/collector.h"
#include "host/engine.h"
#include "host/names.h"
#include "host/saver.h"
#include "text/limits.h"

static struct {
    char table_path[PATH_MAX + 1];                  /* Empty unless collecting. */
    char types_path[PATH_MAX + sizeof ".qmltypes"]; /* Empty unless they are wanted. */
    bool keep_going, is_guarded, is_desktop;
    pid_t process;
} settings;

static atomic_bool slots_disabled, has_processed;
static _Thread_local bool is_asking_for_guard;

/* These are under the engine's lock. */
static void (*external_loader)(const char *path);
static struct running_loader {
    pthread_t thread;
    const char *path; /* NULL if none is running. */
} running_loader;

static void read_environment(void) {
    const char *path = getenv("QMLDIFF_HASHTAB_CREATE"), *keep_going = getenv("QMLDIFF_KEEP_GOING");
    if (path)
        memcpy(settings.table_path, path, strnlen(path, PATH_MAX));
    settings.keep_going = !keep_going || strcmp(keep_going, "0") != 0;
    const char *guard = getenv("QMLDIFF_GUARD");
    settings.is_guarded = guard && *guard ? strcmp(guard, "0") != 0 : settings.is_desktop;
    settings.is_guarded = (settings.is_guarded && settings.keep_going) || settings.types_path[0];
    if (settings.is_guarded && settings.table_path[0] && !settings.types_path[0])
        (void)snprintf(settings.types_path, sizeof settings.types_path, "%s.qmltypes",
                       settings.table_path);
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

static engine_reply call(const char *function, engine_request request) {
    engine_lock();
    engine_reply reply = engine_call(function, request);
    engine_unlock();
    return reply;
}

static char *ask_for_guard(const char *function, const char *name, span text) {
    engine_request request = {.name = name, .text = text, .is_desktop = settings.is_desktop};
    if (settings.types_path[0])
        request.types_path = settings.types_path;
    is_asking_for_guard = true;
    char *answer = call(function, request).text;
    is_asking_for_guard = false;
    return answer;
}

bool qmldiff_private_is_busy(void) {
    return is_asking_for_guard;
}

static void note_for_guard(const char *name) {
    if (settings.is_guarded) {
        guard_arm(ask_for_guard, settings.types_path[0]);
        guard_note_name(name);
    }
}

void qmldiff_private_start_desktop(const char *types_path) {
    settings.is_desktop = true;
    shadows_allow_caching();
    (void)snprintf(settings.types_path, sizeof settings.types_path, "%s",
                   types_path ? types_path : "");
    (void)is_collecting();
    note_for_guard("");
}

void qmldiff_private_note_contents(const char *bytes, size_t size) {
    if (settings.is_guarded)
        guard_note_contents((span){bytes, size});
}

char *qmldiff_private_cache(const char *function, const char *argument) {
    return call(function, (engine_request){.name = argument}).text;
}

uint64_t qmldiff_private_fingerprint(const char *bytes, size_t size, uint64_t seed) {
    return fingerprint((span){bytes, size}, seed);
}

uint64_t qmldiff_private_program_stamp(void) {
    return guard_program_stamp();
}

unsigned qmldiff_private_generation(void) {
    return guard_generation();
}

bool qmldiff_private_is_in_trial(void) {
    return child_is_this();
}

void qmldiff_private_bring(const char *diff, const char *by, const char *path, const char *bytes,
                           size_t size) {
    call("bring",
         (engine_request){.name = diff, .brought_by = by, .path = path, .text = {bytes, size}});
}

void qmldiff_private_end_bringing(const char *diff, bool is_sound) {
    call(is_sound ? "end_bringing" : "refuse_diff", (engine_request){.name = diff});
}

void qmldiff_private_serve_brought(void) {
    if (!is_collecting())
        call("serve_brought", (engine_request){0});
}

bool qmldiff_private_serves(const char *path) {
    return shadows_is_filled(path);
}

static bool is_given(const void *pointer, const char *function) {
    if (!pointer)
        engine_log("error: NULL was passed to ", function);
    return pointer;
}

/* The caller holds the lock, and the loader runs without it. */
static void hand_to_loader(const char *path) {
    void (*load)(const char *) = external_loader;
    struct running_loader outer = running_loader;
    running_loader = (struct running_loader){pthread_self(), path};
    engine_unlock();
    if (load)
        load(path);
    engine_lock();
    running_loader =
        pthread_equal(outer.thread, pthread_self()) ? outer : (struct running_loader){0};
}

/* Without a text, the name is a path. */
static engine_reply load_diff(const char *function, const char *name, const char *text) {
    engine_lock();
    engine_request request = {.name = name, .text = text_of(text), .has_loader = external_loader};
    request.is_desktop = settings.is_desktop;
    if (running_loader.path && pthread_equal(running_loader.thread, pthread_self()))
        request.brought_by = running_loader.path;
    engine_reply reply = engine_call(function, request);
    for (char **external = reply.paths; external && *external; external++)
        hand_to_loader(*external);
    engine_unlock();
    free(reply.paths);
    reply.paths = NULL;
    return reply;
}

static const char *id_or_default(const char *id) {
    return id ? id : "(external diff)";
}

void qmldiff_set_version(const char *version) {
    call("set_version", (engine_request){.text = text_of(version)});
}

static int load_folder(engine_request folder) {
    char **paths = call("open_folder", folder).paths;
    int loaded = 0;
    for (char **path = paths; path && *path; path++) {
        engine_reply reply = load_diff("load_file", *path, NULL);
        loaded += reply.loaded && !reply.for_other_version;
    }
    free(paths);
    return loaded;
}

int qmldiff_build_change_files(const char *dir) {
    if (is_collecting() || !is_given(dir, __func__))
        return 0;
    return load_folder((engine_request){.name = dir, .expects_hashtab = true});
}

void qmldiff_private_load_folder(const char *dir) {
    if (!is_collecting())
        load_folder((engine_request){.name = dir});
}

char qmldiff_load_hashtab(const char *path) {
    if (is_collecting() || !is_given(path, __func__))
        return 0;
    return (char)call("load_hashtab", (engine_request){.name = path}).loaded;
}

char qmldiff_load_script(const char *path) {
    if (is_collecting() || !is_given(path, __func__))
        return 0;
    return (char)call("load_script", (engine_request){.name = path}).loaded;
}

char qmldiff_load_diff(const char *path) {
    if (is_collecting() || !is_given(path, __func__))
        return 0;
    engine_reply reply = load_diff("load_file", path, NULL);
    return (char)(reply.loaded && !reply.for_other_version);
}

char qmldiff_add_external_diff(const char *text, const char *id) {
    if (is_collecting() || !is_given(text, __func__))
        return 0;
    return (char)load_diff("add_external", id_or_default(id), text).loaded;
}

char qmldiff_replace_external_diff(const char *text, const char *id) {
    if (is_collecting() || !is_given(text, __func__))
        return 0;
    return (char)load_diff("replace_external", id_or_default(id), text).loaded;
}

char *qmldiff_targets_of(const char *id) {
    return call("targets_of", (engine_request){.name = id_or_default(id)}).text;
}

void qmldiff_free_string(char *text) {
    free(text);
}

void qmldiff_set_external_loader(void (*load)(const char *path)) {
    engine_lock();
    external_loader = load;
    engine_unlock();
}

char qmldiff_is_modified(const char *name) {
    bool wants_all = is_collecting();
    note_for_guard(name ? name : "");
    return (char)(wants_all || (name && names_contain(name)));
}

static void collect(const char *name, span text) {
    size_t size = strlen(name);
    bool is_qml = size >= 4 && strcasecmp(name + size - 4, ".qml") == 0;
    engine_request request = {.name = name};
    if (is_qml && text.size <= LIMIT_FILE_SIZE)
        request.text = text;
    engine_lock();
    if (collector_claim(settings.table_path))
        engine_call("collect", request);
    engine_unlock();
}

static char *process(const char *name, const char *contents, size_t length, bool is_resource) {
    span text = {contents, length};
    bool too_large = length > LIMIT_FILE_SIZE;
    /* Some hosts count a terminator. */
    while (contents && !too_large && text.size && !contents[text.size - 1])
        text.size--;
    if (is_collecting()) {
        collect(name, text);
        return NULL;
    }
    engine_request request = {
        .name = name, .keep_going = settings.keep_going, .slots_disabled = slots_disabled};
    if (!names_contain(name)) {
        if (!request.slots_disabled && !atomic_exchange(&has_processed, true))
            call("note_processing", request);
        return NULL;
    }
    if (too_large || !contents) {
        request.text =
            text_of(too_large ? LIMIT_FILE_SIZE_MESSAGE : "the host has given no text for it");
        call("refuse_file", request);
        return NULL;
    }
    request.file = text;
    bool has_shadow = is_resource && (settings.is_guarded || shadows_have(name));
    if (has_shadow)
        request.text = text;
    char *patched = call("process", request).text;
    if (has_shadow) {
        note_for_guard(name);
        shadows_reserve(name, text.size + text_of(patched).size);
    }
    return patched;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): hosts declare it so */
char *qmldiff_process_file(const char *name, char *contents, size_t length) {
    return is_given(name, __func__) ? process(name, contents, length, true) : NULL;
}

char *qmldiff_private_process_disk_file(const char *name, const char *contents, size_t length) {
    return process(name, contents, length, false);
}

void qmldiff_disable_slots_while_processing(void) {
    slots_disabled = true;
}

void qmldiff_enable_slots_while_processing(void) {
    slots_disabled = false;
}

void qmldiff_load_rules(const char *rules) {
    if (is_given(rules, __func__))
        call("load_rules", (engine_request){.text = text_of(rules)});
}

/* The caller holds the lock. */
static void save_if_collector(void) {
    if (collector_is_this())
        engine_call("save", (engine_request){.name = settings.table_path});
}

static void save_table(void) {
    engine_lock();
    save_if_collector();
    engine_unlock();
}

void qmldiff_start_saving_thread(void) {
    if (!is_collecting())
        return;
    engine_lock();
    bool is_child = collector_is_another(settings.table_path);
    engine_unlock();
    if (is_child)
        engine_log("Another process is collecting the hashtab ", settings.table_path);
    else
        saver_start(save_table, getenv("QMLDIFF_HASHTAB_INTERVAL"));
}

/* Runs at exit and at dlclose. After a fork, the saver and the lock's holder do not exist. */
__attribute__((destructor)) static void shut_down(void) {
    bool forked = settings.process != getpid();
    if (!engine_lock_for_exit(!forked))
        return;
    save_if_collector();
    /* A preloaded library ends only with its process, whose memory the system takes back faster. */
    if (!settings.is_desktop)
        engine_close();
    engine_unlock();
    if (!forked)
        saver_stop();
    names_free();
}
