#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for RTLD_NEXT */
#include "guard/qt.h"

#include <dlfcn.h>
#include <stdlib.h>

#include "resource/format.h"
#include "resource/writer.h"

/* A host need not link libdl, where that is a library of its own. Qt's process always has it. */
#pragma weak dlsym
#pragma weak dlopen
#pragma weak dlclose

enum { URL_FULLY_DECODED = 0x7f00000 };

void *qt_function(const char *symbol) {
    /* RTLD_NEXT does not see a Qt that was itself opened with RTLD_LOCAL. */
    static const char *const libraries[] = {"libQt6Qml.so.6", "libQt6Core.so.6", "libQt5Qml.so.5",
                                            "libQt5Core.so.5"};
    if (!dlsym || !dlopen || !dlclose)
        return NULL;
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

const char *qt_find_all(const qt_symbol *symbols) {
    for (; symbols->name; symbols++) {
        void *function = qt_function(symbols->name);
        if (!function)
            return symbols->name;
        memcpy(symbols->pointer, &function, sizeof function);
    }
    return NULL;
}

bool qt_has_qml(void) {
    static atomic_bool has_qml;
    if (!has_qml && qt_function("_ZN10QQmlEngine16staticMetaObjectE"))
        has_qml = true;
    return has_qml;
}

char qt_major_version(void) {
    static atomic_char major;
    if (!major) {
        const char *(*version)(void) = qt_function("qVersion");
        if (version)
            major = version()[0];
    }
    return major;
}

bool qt_is_version_5(void) {
    return qt_major_version() == '5';
}

qt_string qt_new_string(span text) {
    qt_header *header = calloc(1, sizeof *header + (text.size + 1) * sizeof(uint16_t));
    if (!header)
        return (qt_string){0};
    uint16_t *units = (uint16_t *)(header + 1);
    header->references = -1;
    header->length = (int)resource_utf16(text, units);
    header->text_offset = sizeof *header;
    return (qt_string){qt_is_version_5() ? header : NULL, units, header->length, NULL};
}

const qt_string *qt_empty_string(void) {
    static struct {
        qt_header header;
        uint16_t terminator;
    } data = {{.references = -1, .text_offset = sizeof(qt_header)}, 0};
    static const qt_string in_qt_5 = {.header = &data.header}, in_qt_6 = {0};
    return qt_is_version_5() ? &in_qt_5 : &in_qt_6;
}

span qt_contents(const qt_string *string) {
    if (qt_is_version_5())
        return (span){(const char *)string->header + string->header->text_offset,
                      (size_t)string->header->length};
    return (span){string->text, (size_t)string->length};
}

typedef struct {
    int references, capacity, first, stop;
    void *items[];
} qt_5_list;

size_t qt_list_length(const qt_string *list) {
    const qt_5_list *old = (const void *)list->header;
    return (size_t)(qt_is_version_5() ? old->stop - old->first : list->length);
}

const void *qt_list_item(const qt_string *list, size_t index, size_t words) {
    const qt_5_list *old = (const void *)list->header;
    if (qt_is_version_5())
        return &old->items[(size_t)old->first + index];
    return (void *const *)list->text + index * words;
}

char *qt_string_text(const qt_string *string) {
    span contents = qt_contents(string);
    const uint16_t *units = (const void *)contents.at;
    buffer text = {0};
    unsigned high = 0;
    for (size_t i = 0; i < contents.size; i++)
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
