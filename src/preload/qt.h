/* What the hooks know of Qt 5 and Qt 6, without their headers. */
#ifndef PRELOAD_QT_H
#define PRELOAD_QT_H

#include "text/buffer.h"

typedef struct qt_string qt_string;

/* Qt's or libc's own function of that name, or NULL. No lock may be held. */
void *qt_function(const char *symbol);
bool qt_has_qml(void);
bool qt_is_version_5(void);

/* These give UTF-8 with a NUL after it, from malloc, or NULL. */
char *qt_string_text(const qt_string *string);
/* Without `.`, `..` or `//`. It is empty for the root, and otherwise starts with `/`. */
char *qt_clean_path(const qt_string *string);
char *qt_url_path(const void *url);

#endif
