/* What the preloaded library needs of the archive beyond qmldiff.h. It is not installed, no shared
 * library exports it, and it may change in any release. */
#ifndef QMLDIFF_PRIVATE_H
#define QMLDIFF_PRIVATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Comes first. It turns the guard on, unless QMLDIFF_GUARD is 0, and has it judge files on disk
 * too. `types_path` is where the program's types are to be described, or NULL. */
void qmldiff_private_start_desktop(const char *types_path);
/* As qmldiff_build_change_files, but for a desktop, where a folder seldom has a hashtab. */
void qmldiff_private_load_folder(const char *dir);
/* Before a diff is loaded, these give it the files of its .rcc and its .qrr; `by` is one of those.
 * The diff need not exist. If they are not sound, it does not load. */
void qmldiff_private_bring(const char *diff, const char *by, const char *path, const char *bytes,
                           size_t size);
void qmldiff_private_end_bringing(const char *diff, bool is_sound);
/* Hands Qt the files that the mods bring. It must come before the program's own resources. */
void qmldiff_private_serve_brought(void);
/* Whether Qt reads this resource from us, in the place of any that the program has. */
bool qmldiff_private_serves(const char *path);
/* As qmldiff_process_file, for a file that is no resource. */
char *qmldiff_private_process_disk_file(const char *name, const char *contents, size_t length);

/* Calls one of the functions for caches in lua/qmldiff/host/. Any answer is from malloc. */
char *qmldiff_private_cache(const char *function, const char *argument);
uint64_t qmldiff_private_fingerprint(const char *bytes, size_t size, uint64_t seed);
/* It changes with the size or the time of the program, or of a library that is loaded. */
uint64_t qmldiff_private_program_stamp(void);

/* Whether the guard is at work on this thread. It must see files as they are. */
bool qmldiff_private_is_busy(void);
/* These three are the guard's: see guard/guard.h and guard/child.h. */
void qmldiff_private_note_contents(const char *bytes, size_t size);
unsigned qmldiff_private_generation(void);
bool qmldiff_private_is_in_trial(void);

#endif
