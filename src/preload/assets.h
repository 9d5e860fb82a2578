/* The files that mods bring, by the conventions of the tablet's host: each `.rcc` is registered,
 * and each line of a `.qrr` replaces a resource. lua/qmldiff/programs/brought.lua reads the same.
 */
#ifndef PRELOAD_ASSETS_H
#define PRELOAD_ASSETS_H

#include <stdbool.h>

/* Reads those of a folder, or those beside a diff that have its name. A faulty one is logged, and
 * keeps the diff of its name from loading. */
void assets_read(const char *path);
/* Hands them to Qt, once. They pass our own hooks, so diffs apply to them too. */
void assets_register(void);
/* Whether one of them has taken this path, and so hides the program's own file. */
bool assets_have(const char *path);

#endif
