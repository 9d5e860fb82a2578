#include "guard/outcome.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "guard/qt.h"

/* More than a QObject takes. */
enum { OBJECT_SIZE = 64, MILLISECONDS_WHILE_LOADING = 50 };

static struct {
    void (*new_object)(void *object, void *parent);
    void (*single_shot)(int milliseconds, const void *receiver, const char *slot);
    void (*delete_later)(void *object);
    bool (*is_error)(const void *component);
    bool (*is_loading)(const void *component);
    qt_string (*error_string)(const void *component);
} qt;

static struct {
    guard_asker *ask;
    pthread_t thread;
    pid_t process;
    void *first;       /* NULL once it is gone. */
    buffer components; /* Those that are alive, and have not failed. */
    void *marker;      /* An object that the event loop is about to delete. */
    bool has_turned;
    atomic_bool has_begun, is_settled;
} watch;

const char *outcome_prepare(void) {
    const qt_symbol symbols[] = {{&qt.new_object, "_ZN7QObjectC1EPS_"},
                                 {&qt.single_shot, "_ZN6QTimer10singleShotEiPK7QObjectPKc"},
                                 {&qt.delete_later, "_ZN7QObject11deleteLaterEv"},
                                 {&qt.is_error, "_ZNK13QQmlComponent7isErrorEv"},
                                 {&qt.is_loading, "_ZNK13QQmlComponent9isLoadingEv"},
                                 {&qt.error_string, "_ZNK13QQmlComponent11errorStringEv"},
                                 {NULL, NULL}};
    return qt_find_all(symbols);
}

static bool is_watching(void) {
    return watch.has_begun && !watch.is_settled && pthread_equal(watch.thread, pthread_self());
}

bool outcome_is_settled(void) {
    return watch.is_settled;
}

/* Reports the components that have failed, and forgets them, and the one that is going. */
static void look_at_components(const void *going) {
    void **components = BUFFER_ITEMS(&watch.components, void *);
    for (size_t i = BUFFER_COUNT(&watch.components, void *); i-- > 0;) {
        void *component = components[i];
        if (going && going != component)
            continue;
        bool has_failed = qt.is_error(component);
        if (has_failed) {
            qt_string errors = qt.error_string(component);
            char *text = qt_string_text(&errors);
            const char *name = component == watch.first ? "first" : NULL;
            free(watch.ask("guard_failure", name, (span){text, text ? strlen(text) : 0}));
            free(text);
        }
        if (has_failed || going) {
            watch.components.size -= sizeof component;
            components[i] = components[BUFFER_COUNT(&watch.components, void *)];
        }
    }
}

static void settle(void) {
    look_at_components(NULL);
    watch.is_settled = true;
    buffer_free(&watch.components);
    free(watch.ask("guard_up", NULL, (span){0}));
}

/* Qt frees the object. */
static void *new_marker(void) {
    watch.marker = calloc(1, OBJECT_SIZE);
    if (watch.marker)
        qt.new_object(watch.marker, NULL);
    return watch.marker;
}

/* The first marker goes as the loop starts. The second goes after all that the program has asked
 * for while it was being made, since a mod may hang there too. */
static void on_turn(void) {
    look_at_components(NULL);
    bool is_loading = watch.first && qt.is_loading(watch.first);
    if (watch.has_turned && !is_loading) {
        settle();
    } else if (new_marker()) {
        watch.has_turned = !is_loading;
        qt.single_shot(is_loading ? MILLISECONDS_WHILE_LOADING : 0, watch.marker, "1deleteLater()");
    }
}

static void on_program_exit(int status, void *unused) {
    (void)unused;
    if (!is_watching() || watch.process != getpid())
        return;
    if (status == 0 || watch.has_turned)
        settle();
    else
        look_at_components(NULL);
}

void outcome_begin(guard_asker *ask, void *component) {
    watch.ask = ask;
    watch.thread = pthread_self();
    watch.process = getpid();
    watch.first = component;
    BUFFER_PUSH(&watch.components, component);
    (void)on_exit(on_program_exit, NULL);
    if (new_marker())
        qt.delete_later(watch.marker);
    watch.has_begun = true;
}

void outcome_note_component(void *component) {
    if (is_watching())
        BUFFER_PUSH(&watch.components, component);
}

void outcome_note_removal(void *object, bool is_component) {
    if (!is_watching())
        return;
    /* A component keeps its state in its private half, which is still whole. */
    if (is_component)
        look_at_components(object);
    if (object == watch.first)
        watch.first = NULL;
    if (object == watch.marker)
        on_turn();
}

void outcome_note_message(void) {
    if (is_watching())
        look_at_components(NULL);
}
