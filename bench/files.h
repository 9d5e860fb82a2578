/* Reading a file, for the benchmark's programs. */
#ifndef BENCH_FILES_H
#define BENCH_FILES_H

#include <stdio.h>
#include <stdlib.h>

/* From malloc. Exits on failure. */
static inline char *read_or_exit(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    long end = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    char *text = end < 0 ? NULL : malloc((size_t)end + 1);
    if (!text || fseek(file, 0, SEEK_SET) != 0) {
        perror(path);
        exit(1);
    }
    *size = fread(text, 1, (size_t)end, file);
    (void)fclose(file);
    return text;
}

#endif
