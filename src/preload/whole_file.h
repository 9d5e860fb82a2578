/* Reads and writes files for the hooks. */
#ifndef PRELOAD_WHOLE_FILE_H
#define PRELOAD_WHOLE_FILE_H

#include "text/buffer.h"

bool whole_file_read(const char *path, buffer *out);
bool whole_file_write(int file, span text);
void whole_file_append(const char *path, span text);
/* Replaces the file at `path` below the folder, makes the folders between, and follows no link
 * there. */
bool whole_file_save_below(const char *folder, const char *path, span text);

#endif
