/* QML that was compiled into the program would silently win over patched source. Qt finds such
 * units through functions that the program registers, so those are kept here, behind one of our
 * own. */
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

#include "guard/qt.h"
#include "preload/resources.h"
#include "preload/session.h"
#include "qmldiff_private.h"

#define REGISTER "_ZN11QQmlPrivate11qmlregisterENS_16RegistrationTypeEPv"
#if UINTPTR_MAX > UINT32_MAX
#define UNREGISTER "_ZN11QQmlPrivate13qmlunregisterENS_16RegistrationTypeEy"
#else
#define UNREGISTER "_ZN11QQmlPrivate13qmlunregisterENS_16RegistrationTypeEj"
#endif

int register_with_qml(int type, void *details) STANDS_FOR(REGISTER);
void unregister_from_qml(int type, uintptr_t what) STANDS_FOR(UNREGISTER);

enum { UNIT_FINDER = 6 };

typedef struct {
    const void *byte_code, *native_functions, *unused;
} unit;

typedef const unit *unit_finder(const void *url);

typedef struct {
    int version;
    unit_finder *find;
} finder_details;

/* Entries are only ever added, at the front, so a list can be read without the lock. */
typedef struct finder_entry {
    struct finder_entry *next;
    unit_finder *_Atomic find; /* NULL once it is unregistered. */
} finder_entry;

typedef struct unit_entry {
    struct unit_entry *next;
    unit copy;
} unit_entry;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static finder_entry *_Atomic finders;
static unit_entry *copies;

/* Native code has the enum values of other files built in, which a mod may have shifted. */
static const unit *without_native_code(const unit *original) {
    pthread_mutex_lock(&lock);
    unit_entry *entry = copies;
    while (entry && entry->copy.byte_code != original->byte_code)
        entry = entry->next;
    if (!entry && (entry = malloc(sizeof *entry))) {
        *entry = (unit_entry){copies, {.byte_code = original->byte_code}};
        copies = entry;
    }
    pthread_mutex_unlock(&lock);
    return entry ? &entry->copy : original;
}

static const unit *find_unit(const void *url) {
    const unit *found = NULL;
    for (finder_entry *entry = finders; entry && !found; entry = entry->next) {
        unit_finder *find = entry->find;
        if (find)
            found = find(url);
    }
    if (!found)
        return NULL;
    char *path = qt_url_path(url);
    bool is_patched = path && (resources_have_overlay(path) || qmldiff_private_serves(path));
    free(path);
    return is_patched ? NULL : without_native_code(found);
}

int register_with_qml(int type, void *details) {
    int (*function)(int type, void *details) = qt_function(REGISTER);
    if (!function)
        return -1;
    if (!session_enter())
        return function(type, details);
    session_leave();
    finder_entry *entry = type == UNIT_FINDER ? malloc(sizeof *entry) : NULL;
    if (!entry)
        return function(type, details);
    entry->find = ((finder_details *)details)->find;
    pthread_mutex_lock(&lock);
    entry->next = finders;
    finders = entry;
    pthread_mutex_unlock(&lock);
    return entry->next ? 0 : function(type, &(finder_details){0, find_unit});
}

void unregister_from_qml(int type, uintptr_t what) {
    for (finder_entry *entry = finders; entry && type == UNIT_FINDER; entry = entry->next) {
        unit_finder *find = entry->find;
        if ((uintptr_t)find == what) {
            entry->find = NULL;
            return;
        }
    }
    void (*function)(int type, uintptr_t what) = qt_function(UNREGISTER);
    if (function)
        function(type, what);
}
