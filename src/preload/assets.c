#include "preload/assets.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "preload/whole_file.h"
#include "qmldiff_private.h"
#include "resource/format.h"
#include "resource/unpack.h"

enum { SUFFIX_SIZE = sizeof ".qmd" - 1 };

typedef struct {
    const char *diff, *file, *problem;
} reading;

static void bring_file(const resource_file *file, void *context) {
    reading *self = context;
    size_t size = 0;
    const char *problem = resource_unpacked_size(file->flags, file->stored, &size);
    char *text = problem ? NULL : malloc(size + 1), variant[PATH_MAX];
    if (text)
        problem = resource_unpack(file->flags, file->stored, text, size);
    const char *path = resource_variant_name(file->path, file, variant) ? variant : file->path;
    if (text && !problem && !file->is_unreachable)
        qmldiff_private_bring(self->diff, self->file, path, text, size);
    free(text);
    self->problem = self->problem ? self->problem : problem;
}

static bool read_rcc(const char *file, const char *diff) {
    buffer image = {0};
    resource_blob blob;
    reading self = {diff, file, NULL};
    const char *problem = "its header is wrong, or of a later version than 3";
    if (!whole_file_read(file, &image))
        problem = "it cannot be read";
    else if (resource_open_rcc(buffer_span(&image), &blob))
        problem = resource_walk(&blob, bring_file, &self);
    buffer_free(&image);
    problem = problem ? problem : self.problem;
    if (problem)
        (void)fprintf(stderr, "[qmldiff]: %s: error: this .rcc file is damaged: %s\n", file,
                      problem);
    return !problem;
}

/* Returns what is wrong with the line, or NULL. */
static const char *read_line(char *line, const char *list, const char *diff) {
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
    buffer contents = {0};
    bool is_read = whole_file_read(path, &contents);
    if (is_read)
        qmldiff_private_bring(diff, path, resource, contents.size ? contents.at : "",
                              contents.size);
    buffer_free(&contents);
    return is_read ? NULL : "the file that this names cannot be read";
}

static bool read_qrr(const char *file, const char *diff) {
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
        problem = read_line(line, file, diff);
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
    char rcc[PATH_MAX], qrr[PATH_MAX], diff[PATH_MAX];
    (void)snprintf(rcc, sizeof rcc, "%.*s.rcc", (int)stem.size, stem.at);
    (void)snprintf(qrr, sizeof qrr, "%.*s.qrr", (int)stem.size, stem.at);
    (void)snprintf(diff, sizeof diff, "%.*s.qmd", (int)stem.size, stem.at);
    bool has_rcc = access(rcc, F_OK) == 0, has_qrr = access(qrr, F_OK) == 0;
    if (has_rcc || has_qrr)
        qmldiff_private_end_bringing(diff, (!has_rcc || read_rcc(rcc, diff)) &&
                                               (!has_qrr || read_qrr(qrr, diff)));
}

static bool has_suffix(const char *name, span suffix) {
    return span_ends_with((span){name, strlen(name)}, suffix);
}

static int is_asset(const struct dirent *entry) {
    const char *name = entry->d_name;
    return strncmp(name, "._", 2) != 0 &&
           (has_suffix(name, SPAN(".rcc")) || has_suffix(name, SPAN(".qrr")));
}

static int by_bytes(const struct dirent **first, const struct dirent **second) {
    return strcmp((*first)->d_name, (*second)->d_name);
}

void assets_read(const char *path) {
    struct dirent **entries = NULL;
    int count = scandir(path, &entries, is_asset, by_bytes);
    if (count < 0 && has_suffix(path, SPAN(".qmd")))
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
