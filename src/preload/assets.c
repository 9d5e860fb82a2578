#include "preload/assets.h"

#include <dirent.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "guard/qt.h"
#include "preload/resources.h"
#include "preload/session.h"
#include "preload/whole_file.h"
#include "qmldiff_private.h"
#include "resource/unpack.h"
#include "resource/writer.h"

enum { SUFFIX_SIZE = sizeof ".qmd" - 1 };

/* These are filled before any is read. Qt keeps the images, so they are never freed. */
static buffer images;
static buffer claims; /* a resource's path, then the file that brings it, each ended by a NUL */
static atomic_bool is_registered;

typedef struct {
    const char *file, *problem;
} reading;

static const char *bringer_of(const char *path) {
    for (size_t at = 0; at < claims.size;) {
        const char *claimed = claims.at + at, *file = claimed + strlen(claimed) + 1;
        if (strcmp(claimed, path) == 0)
            return file;
        at += strlen(claimed) + strlen(file) + 2;
    }
    return NULL;
}

bool assets_have(const char *path) {
    return is_registered && bringer_of(path);
}

static void note_file(const resource_file *file, void *context) {
    reading *self = context;
    size_t size = 0;
    const char *problem = resource_unpacked_size(file->flags, file->stored, &size);
    char *text = problem ? NULL : malloc(size + 1);
    if (text)
        problem = resource_unpack(file->flags, file->stored, text, size);
    free(text);
    self->problem = self->problem ? self->problem : problem;
    const char *earlier = bringer_of(file->path);
    if (earlier && strcmp(earlier, self->file) != 0)
        (void)fprintf(stderr, "[qmldiff]: %s: warning: %s brings %s too, and that one is taken\n",
                      self->file, earlier, file->path);
    size_t size_before = claims.size;
    buffer_add(&claims, (span){file->path, strlen(file->path) + 1});
    buffer_add(&claims, (span){self->file, strlen(self->file) + 1});
    if (claims.failed)
        claims.size = size_before;
}

/* Takes over the image. Returns what is wrong with it, or NULL. */
static const char *add_image(buffer *image, const char *file) {
    resource_blob blob;
    reading self = {file, NULL};
    const char *problem = "its header is wrong, or of a later version than 3";
    if (!image->failed && resource_open_rcc(buffer_span(image), &blob))
        problem = resource_walk(&blob, note_file, &self);
    BUFFER_PUSH(&images, *image);
    return problem ? problem : self.problem;
}

static bool read_rcc(const char *file) {
    buffer image = {0};
    bool is_read = whole_file_read(file, &image);
    const char *problem = add_image(&image, file);
    if (!is_read || problem)
        (void)fprintf(stderr, "[qmldiff]: %s: error: this .rcc file is damaged: %s\n", file,
                      is_read ? problem : "it cannot be read");
    return is_read && !problem;
}

/* Returns what is wrong with the line, or NULL. */
static const char *read_line(char *line, const char *list) {
    char *rest = NULL, path[2 * PATH_MAX];
    const char *command = strtok_r(line, " \t\r", &rest),
               *resource = strtok_r(NULL, " \t\r", &rest);
    const char *name = strtok_r(NULL, " \t\r", &rest), *folder_end = strrchr(list, '/');
    if (!command || *command == '#')
        return NULL;
    if (strcmp(command, "R") != 0 || !name || *resource != '/' || strtok_r(NULL, " \t\r", &rest))
        return "expected `R /resource/path file`";
    (void)snprintf(path, sizeof path, "%.*s%s", folder_end ? (int)(folder_end + 1 - list) : 0, list,
                   name);
    buffer contents = {0}, image = {0};
    const char *problem = "the file that this names cannot be read";
    if (whole_file_read(path, &contents)) {
        resource_start_image(&image, resource);
        resource_add_u32(&image, contents.size);
        buffer_add(&image, buffer_span(&contents));
        problem = add_image(&image, list);
    }
    buffer_free(&contents);
    return problem;
}

static bool read_qrr(const char *file) {
    buffer text = {0};
    const char *problem = whole_file_read(file, &text) ? NULL : "this file cannot be read";
    buffer_add(&text, (span){"", 1});
    size_t number = 0;
    char *line = text.failed ? NULL : text.at;
    if (line && span_starts_with(buffer_span(&text), SPAN("\xEF\xBB\xBF")))
        line += strlen("\xEF\xBB\xBF");
    for (; line && !problem; number++) {
        char *end = strchr(line, '\n');
        if (end)
            *end++ = '\0';
        problem = read_line(line, file);
        line = end;
    }
    if (problem)
        (void)fprintf(stderr, "[qmldiff]: %s:%zu:1: error: %s\n", file, number ? number : 1,
                      problem);
    buffer_free(&text);
    return !problem;
}

/* A mod is whole or absent, so its two files are taken together. `stem` lacks a suffix. */
static void read_pair(span stem) {
    size_t image_count = BUFFER_COUNT(&images, buffer), claims_size = claims.size;
    char rcc[PATH_MAX], qrr[PATH_MAX], diff[PATH_MAX];
    (void)snprintf(rcc, sizeof rcc, "%.*s.rcc", (int)stem.size, stem.at);
    (void)snprintf(qrr, sizeof qrr, "%.*s.qrr", (int)stem.size, stem.at);
    (void)snprintf(diff, sizeof diff, "%.*s.qmd", (int)stem.size, stem.at);
    if ((access(rcc, F_OK) != 0 || read_rcc(rcc)) && (access(qrr, F_OK) != 0 || read_qrr(qrr)))
        return;
    for (; BUFFER_COUNT(&images, buffer) > image_count; images.size -= sizeof(buffer))
        buffer_free(BUFFER_ITEMS(&images, buffer) + BUFFER_COUNT(&images, buffer) - 1);
    claims.size = claims_size;
    qmldiff_private_refuse_diff(diff);
}

static int is_asset(const struct dirent *entry) {
    const char *name = entry->d_name;
    return strncmp(name, "._", 2) != 0 &&
           (session_has_suffix(name, ".rcc") || session_has_suffix(name, ".qrr"));
}

static int by_bytes(const struct dirent **first, const struct dirent **second) {
    return strcmp((*first)->d_name, (*second)->d_name);
}

void assets_read(const char *path) {
    struct dirent **entries = NULL;
    int count = scandir(path, &entries, is_asset, by_bytes);
    if (count < 0 && session_has_suffix(path, ".qmd"))
        read_pair((span){path, strlen(path) - SUFFIX_SIZE});
    char stem[2 * PATH_MAX], previous[2 * PATH_MAX] = "";
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        (void)snprintf(stem, sizeof stem, "%s/%.*s", path, (int)(strlen(name) - SUFFIX_SIZE), name);
        if (strcmp(stem, previous) != 0)
            read_pair((span){stem, strlen(stem)});
        memcpy(previous, stem, sizeof stem);
        free(entries[i]);
    }
    free(entries);
}

void assets_register(void) {
    static atomic_bool has_begun;
    if (!images.size || has_begun || !qt_major_version() || atomic_exchange(&has_begun, true))
        return;
    for (size_t i = 0; i < BUFFER_COUNT(&images, buffer); i++)
        resources_register_image(BUFFER_ITEMS(&images, buffer)[i].at);
    is_registered = true;
}
