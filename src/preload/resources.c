#include "preload/resources.h"

#include <pthread.h>
#include <stdlib.h>

#include "guard/qt.h"
#include "preload/overlay.h"
#include "preload/session.h"
#include "preload/whole_file.h"
#include "resource/writer.h"

#define REGISTER_DATA "_Z21qRegisterResourceDataiPKhS0_S0_"
#define UNREGISTER_DATA "_Z23qUnregisterResourceDataiPKhS0_S0_"
#define REGISTER_FILE "_ZN9QResource16registerResourceERK7QStringS2_"
#define UNREGISTER_FILE "_ZN9QResource18unregisterResourceERK7QStringS2_"
#define UNREGISTER_IMAGE "_ZN9QResource18unregisterResourceEPKhRK7QString"

typedef bool data_function(int version, const char *tree, const char *names, const char *data);
typedef bool rcc_function(const void *file_or_image, const qt_string *root);

data_function register_data STANDS_FOR(REGISTER_DATA), unregister_data STANDS_FOR(UNREGISTER_DATA);
rcc_function register_file STANDS_FOR(REGISTER_FILE), unregister_file STANDS_FOR(UNREGISTER_FILE);
rcc_function register_image STANDS_FOR(QT_REGISTER_IMAGE), unregister_image
    STANDS_FOR(UNREGISTER_IMAGE);

/* The program's own arrays come without their sizes, and are trusted as Qt trusts them. */
#define UNBOUNDED ((size_t)INT32_MAX)

/* What the program has registered: a tree or an image by its address, or a file by its name. */
typedef struct {
    const void *address;
    char *file, *root;
} identity;

/* None is ever freed, since a QFile that is still open may be reading an overlay. */
typedef struct registration {
    struct registration *next;
    identity of;
    overlay *overlays;
    bool is_withdrawn;
} registration;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static registration *registrations;

static bool same_text(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

/* The caller holds the lock. */
static registration *find(identity wanted) {
    for (registration *each = registrations; each; each = each->next)
        if (!each->is_withdrawn && each->of.address == wanted.address &&
            same_text(each->of.file, wanted.file) && same_text(each->of.root, wanted.root))
            return each;
    return NULL;
}

static bool is_registered(identity wanted) {
    pthread_mutex_lock(&lock);
    bool is_found = find(wanted) != NULL;
    pthread_mutex_unlock(&lock);
    return is_found;
}

bool resources_have_overlay(const char *path) {
    bool is_found = false;
    pthread_mutex_lock(&lock);
    for (registration *each = registrations; each && !is_found; each = each->next)
        for (overlay *one = each->overlays; one && !each->is_withdrawn; one = one->next)
            is_found |= strcmp(one->path, path) == 0;
    pthread_mutex_unlock(&lock);
    return is_found;
}

static void forget(identity of) {
    free(of.file);
    free(of.root);
}

/* These two take over the identity's texts, and return the overlays to give to Qt or take from it.
 */
static overlay *patch(identity of, const resource_blob *blob) {
    registration *made = calloc(1, sizeof *made);
    if (made && session_enter()) {
        made->overlays = overlays_for(blob, of.root ? of.root : "");
        session_leave();
    }
    if (!made || !made->overlays) {
        free(made);
        forget(of);
        return NULL;
    }
    made->of = of;
    pthread_mutex_lock(&lock);
    made->next = registrations;
    registrations = made;
    pthread_mutex_unlock(&lock);
    return made->overlays;
}

static overlay *withdraw(identity of) {
    pthread_mutex_lock(&lock);
    registration *found = find(of);
    if (found)
        found->is_withdrawn = true;
    pthread_mutex_unlock(&lock);
    forget(of);
    return found ? found->overlays : NULL;
}

static void pass_as_data(data_function *function, const overlay *overlays) {
    resource_blob blob;
    for (const overlay *one = overlays; one && function; one = one->next)
        if (resource_open_rcc(buffer_span(&one->image), &blob))
            function(RESOURCE_WRITTEN_VERSION, blob.tree.at, blob.names.at, blob.data.at);
}

static void pass_as_images(const char *symbol, const overlay *overlays, const qt_string *root) {
    rcc_function *function = qt_function(symbol);
    for (const overlay *one = overlays; one && function; one = one->next)
        function(one->image.at, root);
}

static bool pass_on(const char *symbol, const void *file_or_image, const qt_string *root) {
    rcc_function *function = qt_function(symbol);
    return function && function(file_or_image, root);
}

bool register_data(int version, const char *tree, const char *names, const char *data) {
    data_function *function = qt_function(REGISTER_DATA);
    identity of = {.address = tree};
    resource_blob blob = {{tree, UNBOUNDED},
                          {names, UNBOUNDED},
                          {data, UNBOUNDED},
                          resource_node_size((uint32_t)version)};
    if (tree && version >= 1 && version <= RESOURCE_NEWEST_VERSION && !is_registered(of))
        pass_as_data(function, patch(of, &blob));
    return function && function(version, tree, names, data);
}

bool unregister_data(int version, const char *tree, const char *names, const char *data) {
    data_function *function = qt_function(UNREGISTER_DATA);
    pass_as_data(function, withdraw((identity){.address = tree}));
    return function && function(version, tree, names, data);
}

bool register_image(const void *image, const qt_string *root) {
    resource_blob blob;
    if (image && resource_open_rcc((span){image, UNBOUNDED}, &blob))
        pass_as_images(QT_REGISTER_IMAGE,
                       patch((identity){.address = image, .root = qt_clean_path(root)}, &blob),
                       root);
    return pass_on(QT_REGISTER_IMAGE, image, root);
}

bool unregister_image(const void *image, const qt_string *root) {
    pass_as_images(UNREGISTER_IMAGE,
                   withdraw((identity){.address = image, .root = qt_clean_path(root)}), root);
    return pass_on(UNREGISTER_IMAGE, image, root);
}

bool register_file(const void *file, const qt_string *root) {
    identity of = {.file = qt_string_text(file), .root = qt_clean_path(root)};
    buffer image = {0};
    resource_blob blob;
    if (of.file && whole_file_read(of.file, &image) &&
        resource_open_rcc(buffer_span(&image), &blob))
        pass_as_images(QT_REGISTER_IMAGE, patch(of, &blob), root);
    else
        forget(of);
    buffer_free(&image);
    return pass_on(REGISTER_FILE, file, root);
}

bool unregister_file(const void *file, const qt_string *root) {
    identity of = {.file = qt_string_text(file), .root = qt_clean_path(root)};
    pass_as_images(UNREGISTER_IMAGE, withdraw(of), root);
    return pass_on(UNREGISTER_FILE, file, root);
}
