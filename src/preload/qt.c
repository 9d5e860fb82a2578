#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for RTLD_NEXT */
#include "preload/qt.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "resource/format.h"

typedef struct {
    atomic_int references; /* Not above 0 for text that is never freed. */
    int length;            /* This and the rest are Qt 5's. */
    unsigned capacity;
    intptr_t text_offset;
} string_header;

/* Qt 5 has only the first field. The last makes C return it through a pointer, as C++ does. */
struct qt_string {
    string_header *header;
    const uint16_t *text;
    intptr_t length;
    void *padding;
};

enum { URL_FULLY_DECODED = 0x7f00000 };

void *qt_function(const char *symbol) {
    /* RTLD_NEXT does not see a Qt that was itself opened with RTLD_LOCAL. */
    static const char *const libraries[] = {"libQt6Qml.so.6", "libQt6Core.so.6", "libQt5Qml.so.5",
                                            "libQt5Core.so.5"};
    void *function = dlsym(RTLD_NEXT, symbol);
    for (size_t i = 0; !function && i < sizeof libraries / sizeof *libraries; i++) {
        void *library = dlopen(libraries[i], RTLD_LAZY | RTLD_NOLOAD);
        if (library) {
            function = dlsym(library, symbol);
            dlclose(library);
        }
    }
    return function;
}

bool qt_has_qml(void) {
    static atomic_bool has_qml;
    if (!has_qml && qt_function("_ZN10QQmlEngine16staticMetaObjectE"))
        has_qml = true;
    return has_qml;
}

bool qt_is_version_5(void) {
    static atomic_char major;
    if (!major) {
        const char *(*version)(void) = qt_function("qVersion");
        if (version)
            major = version()[0];
    }
    return major == '5';
}

char *qt_string_text(const qt_string *string) {
    const uint16_t *units;
    intptr_t length;
    if (qt_is_version_5()) {
        units = (const void *)((const char *)string->header + string->header->text_offset);
        length = string->header->length;
    } else {
        units = string->text;
        length = string->length;
    }
    buffer text = {0};
    unsigned high = 0;
    for (intptr_t i = 0; i < length; i++)
        resource_add_unit(&text, units[i], &high);
    resource_add_unit(&text, 0, &high);
    if (text.failed)
        buffer_free(&text);
    return text.at;
}

char *qt_clean_path(const qt_string *string) {
    char *text = qt_string_text(string), *rest = NULL;
    char *clean = text ? calloc(strlen(text) + 2, 1) : NULL;
    if (!clean) {
        free(text);
        return NULL;
    }
    char *end = clean;
    for (char *part = strtok_r(text, "/", &rest); part; part = strtok_r(NULL, "/", &rest)) {
        if (strcmp(part, "..") == 0) {
            end = end > clean ? strrchr(clean, '/') : clean;
            *end = '\0';
        } else if (strcmp(part, ".") != 0) {
            end = stpcpy(stpcpy(end, "/"), part);
        }
    }
    free(text);
    return clean;
}

char *qt_url_path(const void *url) {
    typedef qt_string path_function(const void *url, unsigned options);
    static path_function *_Atomic path_of;
    if (!path_of)
        path_of = qt_function("_ZNK4QUrl4pathE6QFlagsINS_25ComponentFormattingOptionEE");
    if (!path_of)
        return NULL;
    qt_string path = path_of(url, URL_FULLY_DECODED);
    char *clean = qt_clean_path(&path);
    if (path.header && path.header->references > 0 &&
        atomic_fetch_sub(&path.header->references, 1) == 1)
        free(path.header);
    return clean;
}
