/* What the preloaded library needs of the archive beyond qmldiff.h. It is not installed, no shared
 * library exports it, and it may change in any release. */
#ifndef QMLDIFF_PRIVATE_H
#define QMLDIFF_PRIVATE_H

/* As qmldiff_build_change_files, but for a desktop, where a folder seldom has a hashtab. */
void qmldiff_private_load_folder(const char *dir);

#endif
