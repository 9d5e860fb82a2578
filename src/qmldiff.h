/* qmldiff: patches an application's QML with .qmd diffs as it loads.
 *
 * Any function may be called from any thread, and with NULL for any pointer. None ends the process:
 * a failure is logged to standard error, in lines that start with "[qmldiff]: ".
 *
 * A host calls set_version, build_change_files, load_rules and start_saving_thread, then
 * is_modified for each resource, and process_file for those that are.
 *
 * The environment is read once, at the first call:
 *   QMLDIFF_KEEP_GOING=0       a file in which any diff fails gets none, and nothing is remembered
 *   QMLDIFF_GUARD=1            Qt judges the mods in a forked child, and those it refuses are left
 * out QMLDIFF_HASHTAB_CREATE     a file to collect a hashtab into; no diffs load meanwhile
 *   QMLDIFF_HASHTAB_INTERVAL   the seconds between saves while collecting; 60 by default */
#ifndef QMLDIFF_H
#define QMLDIFF_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

/* Sets the version that VERSION statements and the hashtab are checked against. */
void qmldiff_set_version(const char *version);

/* Loads the folder's `hashtab`, if it has one, and then its `.qmd` files, sorted. A diff that fails
 * leaves nothing behind. Returns how many loaded; one that is for another version does not count.
 */
int qmldiff_build_change_files(const char *dir);

/* These load one file each, and return 1 on success: a table, which adds to any earlier one; a
 * script whose functions every diff can call; a diff, with all that it loads. A diff needs the
 * other two first. */
char qmldiff_load_hashtab(const char *path);
char qmldiff_load_script(const char *path);
char qmldiff_load_diff(const char *path);

/* Loads a diff from memory; `id` names it in the log. It cannot use LOAD. Returns 1 on success.
 * After the first process_file, it applies only to the files that are processed later. */
char qmldiff_add_external_diff(const char *text, const char *id);

/* For hot reloading: puts the diff in the place of those with that id, with their slots and
 * templates, or else adds it. Returns 1 on success. On failure the old ones stay. */
char qmldiff_replace_external_diff(const char *text, const char *id);

/* The paths that the diffs with that id affect: sorted, each once, and joined by "\n". It is empty
 * for an unknown id, and NULL only if memory runs out. qmldiff_free_string frees it. */
char *qmldiff_targets_of(const char *id);
void qmldiff_free_string(char *text);

/* Sets the function that LOAD EXTERNAL hands its path to. It is called once the diff has loaded,
 * with no lock held, and may call back into the library. Diffs that it adds from the same thread
 * take the statement's place in the load order. */
void qmldiff_set_external_loader(void (*load)(const char *path));

/* 1 if a diff affects the file; always 1 while collecting. It does not wait for process_file. */
char qmldiff_is_modified(const char *name);

/* Returns the patched file, NUL-terminated and from malloc, for the caller to free. Returns NULL
 * if no diff changes it, and while collecting. A diff that fails is left out of this file and of
 * all later ones, with those that require it, until this file is processed again. `contents` need
 * not end in NUL, and is not changed. */
char *qmldiff_process_file(const char *name, char *contents, size_t length);

/* Between these two calls, files are processed as if every slot were empty. Such files do not make
 * a later diff count as late. */
void qmldiff_disable_slots_while_processing(void);
void qmldiff_enable_slots_while_processing(void);

/* Takes the text of the hash rules that apply to the collected table. */
void qmldiff_load_rules(const char *rules);

/* While collecting, starts the thread that saves the table and logs "Hashtab saved to <path>".
 * Otherwise it does nothing. The table is also saved when the process exits normally. Only
 * the first process to see a file saves it, so the application's children do not. */
void qmldiff_start_saving_thread(void);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
