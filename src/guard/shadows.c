#include "guard/shadows.h"

#include <pthread.h>
#include <stdlib.h>

#include "guard/qt.h"
#include "resource/writer.h"

enum { CHILD_COUNT_AT = RESOURCE_HEADER_SIZE + 6, SIZE_FIELD = 4, SPARE_ROOM = 1 << 16 };
enum { NAMES_OFFSET_AT = 16, TIME_FIELD = 4 };

/* None is ever freed, since Qt keeps reading it. */
typedef struct shadow {
    struct shadow *next;
    char *path;
    size_t size_at, room;
    char image[];
} shadow;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static shadow *shadows;
static atomic_bool has_times;

void shadows_allow_caching(void) {
    has_times = true;
}

static shadow *find(const char *path) {
    pthread_mutex_lock(&lock);
    shadow *found = shadows;
    while (found && strcmp(found->path, path) != 0)
        found = found->next;
    pthread_mutex_unlock(&lock);
    return found;
}

bool shadows_fill(const char *path, span text) {
    shadow *found = find(path);
    if (!found || text.size > found->room)
        return !text.at;
    if (text.at) {
        resource_put_u32(found->image + found->size_at, text.size);
        memcpy(found->image + found->size_at + SIZE_FIELD, text.at, text.size);
        /* The file's node is the last before the names. */
        char *time = found->image + resource_u32(found->image + NAMES_OFFSET_AT) - TIME_FIELD;
        resource_put_u32(time, has_times ? resource_time_of(text) : 0);
    }
    resource_put_u32(found->image + CHILD_COUNT_AT, text.at ? 1 : 0);
    return true;
}

bool shadows_have(const char *path) {
    return find(path) != NULL;
}

bool shadows_is_filled(const char *path) {
    const shadow *found = find(path);
    return found && resource_u32(found->image + CHILD_COUNT_AT);
}

static shadow *new_shadow(const char *path, size_t room) {
    buffer start = {0};
    resource_start_image(&start, path);
    shadow *made = start.failed ? NULL : calloc(1, sizeof *made + start.size + SIZE_FIELD + room);
    if (made) {
        *made = (shadow){.path = strdup(path), .size_at = start.size, .room = room};
        memcpy(made->image, start.at, start.size);
        resource_put_u32(made->image + CHILD_COUNT_AT, 0);
    }
    buffer_free(&start);
    if (made && !made->path) {
        free(made);
        return NULL;
    }
    return made;
}

void shadows_reserve(const char *path, size_t size) {
    const shadow *earlier = find(path);
    shadows_fill(path, (span){0});
    if (earlier && earlier->room >= size)
        return;
    /* The tablet's host holds a lock inside the other function that registers. */
    bool (*register_image)(const void *image, const qt_string *root) =
        qt_function(QT_REGISTER_IMAGE);
    shadow *made = register_image ? new_shadow(path, 2 * size + SPARE_ROOM) : NULL;
    if (!made)
        return;
    pthread_mutex_lock(&lock);
    made->next = shadows;
    shadows = made;
    pthread_mutex_unlock(&lock);
    register_image(made->image, qt_empty_string());
}
