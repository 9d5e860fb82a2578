/* What we know of Qt 5 and Qt 6, without their headers. */
#ifndef GUARD_QT_H
#define GUARD_QT_H

#include "text/buffer.h"

#include <stdatomic.h>
#include <stdint.h>

#define QT_REGISTER_IMAGE "_ZN9QResource16registerResourceEPKhRK7QString"
#define QT_INSTALL_HANDLER                                                                         \
    "_Z22qInstallMessageHandlerPFv9QtMsgTypeRK18QMessageLogContextRK7QStringE"

typedef struct {
    atomic_int references; /* Not above 0 for text that is never freed. */
    int length;            /* This and the rest are Qt 5's. */
    unsigned capacity;
    intptr_t text_offset;
} qt_header;

/* A QString, a QByteArray or a QList. Qt 5 has only the first field. The last makes C return it
 * through a pointer, as C++ does. */
typedef struct qt_string {
    qt_header *header;
    const void *text;
    intptr_t length;
    void *padding;
} qt_string;

typedef void qt_message_handler(int type, const void *context, const qt_string *message);

/* Qt's or libc's own function of that name, or NULL. No lock may be held. */
void *qt_function(const char *symbol);

typedef struct {
    void *pointer; /* Where the function's address goes. */
    const char *name;
} qt_symbol;

/* The list ends with NULLs. Returns the first name that is missing, or NULL. */
const char *qt_find_all(const qt_symbol *symbols);
bool qt_has_qml(void);
/* As in '6', or 0 while there is no Qt. */
char qt_major_version(void);
bool qt_is_version_5(void);

/* A QString that is never freed. Its `text` is NULL if memory runs out. */
qt_string qt_new_string(span text);
const qt_string *qt_empty_string(void);
/* The units of a QString, or the bytes of a QByteArray. The size counts those. */
span qt_contents(const qt_string *string);

/* For a QList of pointers or of strings. An item takes one word in Qt 5, and so many in Qt 6. */
enum { QT_6_STRING_WORDS = 3 };
size_t qt_list_length(const qt_string *list);
const void *qt_list_item(const qt_string *list, size_t index, size_t words);

/* These give UTF-8 with a NUL after it, from malloc, or NULL. */
char *qt_string_text(const qt_string *string);
/* Without `.`, `..` or `//`. It is empty for the root, and otherwise starts with `/`. */
char *qt_clean_path(const qt_string *string);
char *qt_url_path(const void *url);

#endif
