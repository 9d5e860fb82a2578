/* A host's start: library MODS ROOT NAME... With only MODS, it prints is_modified's nanoseconds. */
#include "clock.h"
#include "files.h"
#include "qmldiff.h"

enum { LOOKUPS = 1000000 };

static int time_lookups(void) {
    double start = seconds();
    int found = 0;
    for (int i = 0; i < LOOKUPS; i++)
        found += qmldiff_is_modified("/qml/device/view/documentview/DocumentView.qml");
    printf("%.0f\n", (seconds() - start) * 1e9 / LOOKUPS);
    return found;
}

int main(int count, char **arguments) {
    if (count < 2 || !qmldiff_build_change_files(arguments[1]))
        return 1;
    for (int i = 3; i < count; i++) {
        char path[4096];
        size_t size;
        (void)snprintf(path, sizeof path, "%s%s", arguments[2], arguments[i]);
        char *text = read_or_exit(path, &size);
        char *result = qmldiff_is_modified(arguments[i])
                           ? qmldiff_process_file(arguments[i], text, size)
                           : NULL;
        free(text);
        if (!result)
            return 1;
        free(result);
    }
    return count == 2 ? time_lookups() : 0;
}
