/* The limits that the C core enforces, each with the message that names it. */
#ifndef TEXT_LIMITS_H
#define TEXT_LIMITS_H

#include <stddef.h>

#define LIMIT_FILE_SIZE ((size_t)64 << 20)
#define LIMIT_FILE_SIZE_MESSAGE "it is over the file size limit of 64 MiB"

/* Objects and JavaScript brackets together. The parser recurses this deep on a 256 KB stack. */
#define LIMIT_NESTING 500
#define LIMIT_NESTING_MESSAGE "this is deeper than the nesting limit of 500 levels"

/* These two count everything that a document has ever held, because undo keeps it. */
#define LIMIT_MEMBERS 2000000
#define LIMIT_MEMBERS_MESSAGE "the document is over the limit of 2,000,000 members"
#define LIMIT_DOCUMENT_MEMORY ((size_t)640 << 20)
#define LIMIT_DOCUMENT_MEMORY_MESSAGE "the document and its edits are over the limit of 640 MiB"

#define LIMIT_STREAM_TOKENS ((size_t)24000000)
#define LIMIT_STREAM_MESSAGE "the stream is over the limit of 24,000,000 tokens or 64 MiB"

#define LIMIT_SEARCH_STEPS ((size_t)200000000)
#define LIMIT_SEARCH_MESSAGE "the search is over the limit of 200,000,000 steps"

/* Worded as Lua words it, so that callers treat both alike. */
#define OUT_OF_MEMORY "not enough memory"

/* The specs define this for one build, so that small inputs take the paths of large ones. */
#ifndef QMLDIFF_ALWAYS_INDEX
#define QMLDIFF_ALWAYS_INDEX 0
#endif

#endif
