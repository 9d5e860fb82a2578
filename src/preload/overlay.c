#include "preload/overlay.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "preload/session.h"
#include "qmldiff_private.h"
#include "resource/unpack.h"
#include "resource/writer.h"

/* An overlay holds every locale variant of its path, since it would hide any that it lacked. */
typedef struct {
    const char *root;
    overlay *done;
    char path[PATH_MAX];
    bool is_wanted, is_patched;
    uint32_t variants;
    size_t own_name; /* The offset of the path's last part among the names. */
    buffer waiting;  /* Each variant so far, until it is known whether any is wanted. */
    buffer folders, files, names, data;
} builder;

static void finish_path(builder *self) {
    size_t count = BUFFER_COUNT(&self->folders, resource_node);
    bool failed =
        self->folders.failed || self->files.failed || self->names.failed || self->data.failed;
    overlay *made = self->is_patched && !failed ? calloc(1, sizeof *made) : NULL;
    if (made) {
        buffer *image = &made->image;
        size_t data_at = RESOURCE_HEADER_SIZE + count * RESOURCE_NODE_SIZE + self->files.size;
        resource_add_header(image, data_at, data_at + self->data.size);
        BUFFER_ITEMS(&self->folders, resource_node)[count - 1].count_or_locale = self->variants;
        for (size_t i = 0; i < count; i++)
            resource_add_node(image, BUFFER_ITEMS(&self->folders, resource_node)[i]);
        buffer_add(image, buffer_span(&self->files));
        buffer_add(image, buffer_span(&self->data));
        buffer_add(image, buffer_span(&self->names));
        made->path = strdup(self->path);
    }
    if (made && made->path && !made->image.failed) {
        made->next = self->done;
        self->done = made;
    } else if (made) {
        buffer_free(&made->image);
        free(made->path);
        free(made);
    }
    buffer_free(&self->folders);
    buffer_free(&self->files);
    buffer_free(&self->names);
    buffer_free(&self->data);
    *self = (builder){.root = self->root, .done = self->done};
}

static void add_folders(builder *self, const resource_file *file) {
    size_t name = 0;
    for (size_t depth = 0; depth < file->depth; depth++) {
        resource_node folder = {name, RESOURCE_FOLDER, 1, depth + 1, 0};
        BUFFER_PUSH(&self->folders, folder);
        name = self->names.size;
        buffer_add(&self->names, file->names[depth]);
    }
    self->own_name = name;
}

static char *patched_variant(const char *path, const resource_file *file, span text) {
    char variant[PATH_MAX];
    if (!resource_variant_name(path, file, variant)) {
        session_dump(path, text);
        return session_patch_resource(path, text);
    }
    session_dump(variant, text);
    char *general = session_patch_resource(path, text);
    char *own = session_patch_resource(variant, general ? (span){general, strlen(general)} : text);
    if (!own)
        return general;
    free(general);
    return own;
}

static char *patched_text(const char *path, const resource_file *file) {
    size_t size = 0;
    const char *problem = resource_unpacked_size(file->flags, file->stored, &size);
    char *text = problem ? NULL : malloc(size + 1), *patched = NULL;
    if (text)
        problem = resource_unpack(file->flags, file->stored, text, size);
    if (problem)
        session_warn(path, problem);
    else if (text)
        patched = patched_variant(path, file, (span){text, size});
    free(text);
    return patched;
}

static void add_variant(builder *self, const resource_file *file) {
    char *patched = patched_text(self->path, file);
    span contents = patched ? (span){patched, strlen(patched)} : file->stored;
    resource_add_node(&self->files,
                      (resource_node){.name = self->own_name,
                                      .flags = patched ? 0 : file->flags,
                                      .count_or_locale = file->territory << 16 | file->language,
                                      .child_or_data = self->data.size,
                                      .time = resource_time_of(contents)});
    resource_add_u32(&self->data, contents.size);
    buffer_add(&self->data, contents);
    self->variants++;
    self->is_patched |= patched != NULL;
    free(patched);
}

static void end_path(builder *self) {
    if (!self->is_wanted) {
        buffer_free(&self->waiting);
        return;
    }
    resource_file *variants = BUFFER_ITEMS(&self->waiting, resource_file);
    for (size_t i = 0; i < BUFFER_COUNT(&self->waiting, resource_file); i++)
        add_variant(self, &variants[i]);
    buffer_free(&self->waiting);
    finish_path(self);
}

static void visit(const resource_file *file, void *context) {
    builder *self = context;
    char path[PATH_MAX], variant[PATH_MAX];
    if (file->is_unreachable ||
        snprintf(path, sizeof path, "%s%s", self->root, file->path) >= PATH_MAX)
        return;
    if (strcmp(path, self->path) != 0) {
        end_path(self);
        memcpy(self->path, path, strlen(path) + 1);
        self->is_wanted = session_offer(path);
    }
    if (resource_variant_name(path, file, variant))
        self->is_wanted |= session_offer(variant);
    if (self->is_wanted && !self->folders.size)
        add_folders(self, file);
    if (session_is_source(path))
        qmldiff_private_note_contents(file->stored.at, file->stored.size);
    BUFFER_PUSH(&self->waiting, *file);
}

overlay *overlays_for(const resource_blob *blob, const char *root) {
    builder self = {.root = root};
    const char *problem = resource_walk(blob, visit, &self);
    if (problem)
        session_warn("some resources cannot be read", problem);
    end_path(&self);
    return self.done;
}
