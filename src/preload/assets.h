/* The files that mods bring by the conventions of the tablet's host: all that an `.rcc` holds, and
 * what each line of a `.qrr` names. lua/qmldiff/programs/packed.lua reads the same. */
#ifndef PRELOAD_ASSETS_H
#define PRELOAD_ASSETS_H

/* Gives the library those of a folder, or those beside a diff that have its name. A faulty one is
 * logged, and keeps the diff of its name from loading. */
void assets_read(const char *path);

#endif
