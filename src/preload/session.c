#include "preload/session.h"

#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "guard/qt.h"
#include "preload/assets.h"
#include "preload/cache.h"
#include "preload/whole_file.h"
#include "qmldiff.h"
#include "qmldiff_private.h"

static _Thread_local bool is_entered;
/* The paths that this thread has offered since it entered, with a line for each. */
static _Thread_local buffer seen;

static struct {
    bool is_active, is_collecting, may_replace_dumped;
    char *dump_folder, *seen_path;
} session;

static char *setting(const char *name) {
    const char *value = getenv(name);
    return value && *value ? strdup(value) : NULL;
}

static void for_each_path(const char *variable, char (*load)(const char *path)) {
    char *list = setting(variable), *rest = NULL;
    if (!list)
        return;
    const char *separator = strchr(list, '\n') ? "\n" : ":";
    for (char *path = strtok_r(list, separator, &rest); path;
         path = strtok_r(NULL, separator, &rest))
        load(path);
    free(list);
}

static char load_mods(const char *path) {
    assets_read(path);
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode))
        return qmldiff_load_diff(path);
    qmldiff_private_load_folder(path);
    return true;
}

static void start(void) {
    const char *table = getenv("QMLDIFF_HASHTAB_CREATE"), *version = getenv("QMLDIFF_RUN_VERSION");
    session.is_collecting = table && *table;
    const char *mods = getenv("QMLDIFF_MODS");
    session.is_active = session.is_collecting || (mods && *mods);
    if (!session.is_active) {
        session_warn("QMLDIFF_MODS",
                     "this variable names no mods, so the program starts unchanged");
        return;
    }
    session.dump_folder = setting("QMLDIFF_RUN_DUMP");
    const char *force = getenv("QMLDIFF_RUN_FORCE");
    session.may_replace_dumped = force && *force;
    session.seen_path = setting("QMLDIFF_RUN_SEEN");
    cache_start();
    char *types_path = setting("QMLDIFF_RUN_TYPES");
    qmldiff_private_start_desktop(types_path);
    free(types_path);
    if (version && *version)
        qmldiff_set_version(version);
    for_each_path("QMLDIFF_RUN_HASHTAB", qmldiff_load_hashtab);
    for_each_path("QMLDIFF_RUN_SCRIPTS", qmldiff_load_script);
    for_each_path("QMLDIFF_MODS", load_mods);
    qmldiff_start_saving_thread();
}

bool session_enter(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (session_is_entered())
        return false;
    is_entered = true;
    pthread_once(&once, start);
    static atomic_bool has_brought;
    if (session.is_active && !has_brought && qt_major_version() &&
        !atomic_exchange(&has_brought, true))
        qmldiff_private_serve_brought();
    is_entered = session.is_active;
    return is_entered;
}

void session_leave(void) {
    if (seen.size)
        whole_file_append(session.seen_path, buffer_span(&seen));
    buffer_free(&seen);
    is_entered = false;
}

bool session_is_entered(void) {
    return is_entered || qmldiff_private_is_busy();
}

bool session_has_suffix(const char *path, const char *suffix) {
    size_t size = strlen(path), suffix_size = strlen(suffix);
    return size >= suffix_size && strcmp(path + size - suffix_size, suffix) == 0;
}

bool session_is_source(const char *path) {
    return session_has_suffix(path, ".qml") || session_has_suffix(path, ".js") ||
           session_has_suffix(path, ".mjs") || session_has_suffix(path, "/qmldir");
}

static bool is_affected(const char *path) {
    return session.is_collecting ? session_is_source(path) : qmldiff_is_modified(path);
}

bool session_offer(const char *path) {
    bool is_source = session_is_source(path);
    if (session.seen_path && !qmldiff_private_is_in_trial() && (is_source || is_affected(path))) {
        buffer_add(&seen, (span){path, strlen(path)});
        buffer_add(&seen, SPAN("\n"));
    }
    return is_affected(path) || (session.dump_folder && is_source);
}

void session_warn(const char *path, const char *problem) {
    (void)fprintf(stderr, "[qmldiff]: warning: %s: %s\n", path, problem);
}

/* Less any locale, as in `a.qml@94-0`. */
static bool is_source_in_any_locale(const char *path) {
    char plain[PATH_MAX];
    const char *locale = strrchr(path, '@');
    (void)snprintf(plain, sizeof plain, "%.*s", locale ? (int)(locale - path) : 0, path);
    return session_is_source(path) || session_is_source(plain);
}

void session_dump(const char *path, span text) {
    if (!session.dump_folder || qmldiff_private_is_in_trial() || !is_source_in_any_locale(path))
        return;
    char saved_path[2 * PATH_MAX];
    (void)snprintf(saved_path, sizeof saved_path, "%s%s", session.dump_folder, path);
    buffer saved = {0};
    bool exists = access(saved_path, F_OK) == 0;
    bool is_same =
        exists && whole_file_read(saved_path, &saved) && span_equal(buffer_span(&saved), text);
    buffer_free(&saved);
    if (is_same)
        return;
    if (exists && !session.may_replace_dumped)
        session_warn(saved_path, "it differs from the program's, so it stays; --force replaces it");
    else if (!whole_file_save_below(session.dump_folder, path, text))
        session_warn(path, "it cannot be saved in the folder of --dump");
}

static char *noted(const char *path, span original, char *patched) {
    cache_note_text(path, patched ? (span){patched, strlen(patched)} : original);
    return patched;
}

char *session_patch_disk_file(const char *path, span text) {
    if (!is_affected(path))
        return NULL;
    return noted(path, text, qmldiff_private_process_disk_file(path, text.at, text.size));
}

char *session_patch_resource(const char *path, span text) {
    if (!text.size && is_source_in_any_locale(path) && !session_has_suffix(path, "/qmldir") &&
        is_affected(path)) {
        session_warn(path,
                     "its source was dropped when the program was built, so it cannot be patched");
        /* Without a text, the file's mods fail. */
        text.at = NULL;
    }
    if (!is_affected(path))
        return NULL;
    return noted(path, text, qmldiff_process_file(path, (char *)text.at, text.size));
}
