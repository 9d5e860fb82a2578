/* Describes the C++ types that the program has registered, as a .qmltypes file. It leaves out Qt's
 * own modules, which come with their descriptions. Only a forked child does this, since the list of
 * types is private to Qt. */
#ifndef GUARD_TYPE_DUMP_H
#define GUARD_TYPE_DUMP_H

#include <stdio.h>

/* Returns the name of a function that this Qt lacks, or NULL. */
const char *type_dump_prepare(void);
void type_dump_write(FILE *out);

#endif
