/* The engine inside a program, which is started when Qt first shows itself. The environment says
 * what to load. A list has a line break after each path or, if it has no line break, colons between
 * them.
 *
 *   QMLDIFF_MODS          a list of diffs and folders of them
 *
 * The rest are private to `qmldiff run`:
 *   QMLDIFF_RUN_HASHTAB   a list of tables      QMLDIFF_RUN_VERSION   the version
 *   QMLDIFF_RUN_SCRIPTS   a list of scripts     QMLDIFF_RUN_DUMP      a folder for the sources
 *   QMLDIFF_RUN_SEEN      a file that gets a line for each path that the program offers
 *   QMLDIFF_RUN_WANTED    a file that gets a line for each path that a mod affects
 *   QMLDIFF_RUN_LEFT_OUT  a file that is made if any mod is left out
 *   QMLDIFF_RUN_TYPES     a file in which the program's types are to be described
 *   QMLDIFF_RUN_EDITED    the folder that a mod is made from, into which messages point
 *   QMLDIFF_RUN_FORCE     not empty if a dumped file may replace one that differs */
#ifndef PRELOAD_SESSION_H
#define PRELOAD_SESSION_H

#include "text/span.h"

/* Marks a function that takes the place of Qt's or libc's. */
#define STANDS_FOR(symbol) __asm__(symbol) __attribute__((visibility("default")))

/* A hook works between these two. The first fails in a hook's own calls, and with nothing to do. */
bool session_enter(void);
void session_leave(void);
bool session_is_entered(void);

bool session_has_suffix(const char *path, const char *suffix);
/* Whether the name is that of QML, JavaScript or a qmldir. */
bool session_is_source(const char *path);
/* Notes that the program has the file, and says whether its text is wanted. */
bool session_offer(const char *path);
/* Saves a source for `run --dump`. */
void session_dump(const char *path, span text);
/* These return the patched text, from malloc, or NULL. */
char *session_patch_disk_file(const char *path, span text);
char *session_patch_resource(const char *path, span text);
void session_warn(const char *path, const char *problem);

#endif
