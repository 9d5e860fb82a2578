#include "guard/type_dump.h"

#include <stdlib.h>

#include "guard/qt.h"

/* A QMetaMethod, a QMetaEnum or a QMetaClassInfo. */
typedef struct {
    const void *owner;
    uintptr_t data;
} handle;

typedef struct {
    void *words[8];
} property;

typedef struct meta_object {
    const struct meta_object *base;
} meta_object;

typedef int counter(const void *object);
typedef const char *namer(const void *object);
typedef bool flag(const void *object);
typedef const meta_object *meta_getter(const void *type);

/* One kind of member of a class. */
typedef struct {
    counter *first, *count;
    handle (*at)(const meta_object *class, int index);
} members;

static struct {
    qt_string (*all_types)(void);
    qt_string (*type_name)(const void *type);
    meta_getter *own_class, *extended_class;
    flag *is_singleton, *is_writable, *is_final;
    void *(*custom_parser)(const void *type);
    namer *class_name, *property_name, *property_type, *enum_name, *info_name, *info_value;
    members properties, methods, enums, infos;
    property (*property_at)(const meta_object *class, int index);
    qt_string (*method_name)(const handle *method);
    qt_string (*parameter_names)(const handle *method);
    counter *method_type, *key_count;
    const char *(*key)(const handle *enumeration, int index);
} qt;

enum { SIGNAL_TYPE = 1 };

const char *type_dump_prepare(void) {
    const qt_symbol symbols[] = {{&qt.all_types, "_ZN12QQmlMetaType11qmlAllTypesEv"},
                                 {&qt.type_name, "_ZNK8QQmlType11qmlTypeNameEv"},
                                 {&qt.own_class, "_ZNK8QQmlType14baseMetaObjectEv"},
                                 {&qt.extended_class, "_ZNK8QQmlType10metaObjectEv"},
                                 {&qt.is_singleton, "_ZNK8QQmlType11isSingletonEv"},
                                 {&qt.custom_parser, "_ZNK8QQmlType12customParserEv"},
                                 {&qt.class_name, "_ZNK11QMetaObject9classNameEv"},
                                 {&qt.properties.first, "_ZNK11QMetaObject14propertyOffsetEv"},
                                 {&qt.properties.count, "_ZNK11QMetaObject13propertyCountEv"},
                                 {&qt.property_at, "_ZNK11QMetaObject8propertyEi"},
                                 {&qt.property_name, "_ZNK13QMetaProperty4nameEv"},
                                 {&qt.property_type, "_ZNK13QMetaProperty8typeNameEv"},
                                 {&qt.is_writable, "_ZNK13QMetaProperty10isWritableEv"},
                                 {&qt.is_final, "_ZNK13QMetaProperty7isFinalEv"},
                                 {&qt.methods.first, "_ZNK11QMetaObject12methodOffsetEv"},
                                 {&qt.methods.count, "_ZNK11QMetaObject11methodCountEv"},
                                 {&qt.methods.at, "_ZNK11QMetaObject6methodEi"},
                                 {&qt.method_name, "_ZNK11QMetaMethod4nameEv"},
                                 {&qt.method_type, "_ZNK11QMetaMethod10methodTypeEv"},
                                 {&qt.parameter_names, "_ZNK11QMetaMethod14parameterNamesEv"},
                                 {&qt.enums.first, "_ZNK11QMetaObject16enumeratorOffsetEv"},
                                 {&qt.enums.count, "_ZNK11QMetaObject15enumeratorCountEv"},
                                 {&qt.enums.at, "_ZNK11QMetaObject10enumeratorEi"},
                                 {&qt.enum_name, "_ZNK9QMetaEnum4nameEv"},
                                 {&qt.key_count, "_ZNK9QMetaEnum8keyCountEv"},
                                 {&qt.key, "_ZNK9QMetaEnum3keyEi"},
                                 {&qt.infos.first, "_ZNK11QMetaObject15classInfoOffsetEv"},
                                 {&qt.infos.count, "_ZNK11QMetaObject14classInfoCountEv"},
                                 {&qt.infos.at, "_ZNK11QMetaObject9classInfoEi"},
                                 {&qt.info_name, "_ZNK14QMetaClassInfo4nameEv"},
                                 {&qt.info_value, "_ZNK14QMetaClassInfo5valueEv"},
                                 {NULL, NULL}};
    return qt_find_all(symbols);
}

/* Qt 5 keeps a list's items in words after a header of its own. */
typedef struct {
    int references, capacity, begin, end;
    void *items[];
} list_header;

static size_t list_size(const qt_string *list) {
    const list_header *header = (const void *)list->header;
    return (size_t)(qt_is_version_5() ? header->end - header->begin : list->length);
}

/* For Qt 5, this is the word: the item, or a pointer to one that cannot be moved. */
static const void *list_item(const qt_string *list, size_t index, size_t words) {
    const list_header *header = (const void *)list->header;
    if (qt_is_version_5())
        return header->items + header->begin + index;
    return (void *const *)list->text + index * words;
}

static void write_string(FILE *out, span text) {
    (void)fputc('"', out);
    for (size_t i = 0; i < text.size; i++)
        if (!strchr("\"\\\r\n", text.at[i]))
            (void)fputc(text.at[i], out);
    (void)fputc('"', out);
}

static span text_of(const char *text) {
    return text ? (span){text, strlen(text)} : SPAN("");
}

static void write_field(FILE *out, const char *name, span value) {
    (void)fprintf(out, " %s: ", name);
    write_string(out, value);
    (void)fputc(';', out);
}

static void write_flag(FILE *out, const char *name, bool is_set) {
    if (is_set)
        (void)fprintf(out, " %s: true;", name);
}

static void write_property(FILE *out, const property *each) {
    span type = text_of(qt.property_type(each)), list = SPAN("QQmlListProperty<");
    bool is_list = span_starts_with(type, list), is_pointer = span_ends_with(type, SPAN("*"));
    type.size -= is_list || is_pointer ? 1 : 0;
    (void)fputs("\n        Property {", out);
    write_field(out, "name", text_of(qt.property_name(each)));
    write_field(out, "type", span_from(type, is_list ? list.size : 0));
    write_flag(out, "isList", is_list);
    write_flag(out, "isPointer", is_pointer);
    write_flag(out, "isReadonly", !qt.is_writable(each));
    write_flag(out, "isFinal", qt.is_final(each));
    (void)fputs(" }", out);
}

static void write_method(FILE *out, const handle *method) {
    enum { WORDS_OF_A_BYTE_ARRAY = 3 };
    qt_string name = qt.method_name(method), parameters = qt.parameter_names(method);
    (void)fprintf(out, "\n        %s {",
                  qt.method_type(method) == SIGNAL_TYPE ? "Signal" : "Method");
    write_field(out, "name", qt_contents(&name));
    for (size_t i = 0; i < list_size(&parameters); i++) {
        (void)fputs(" Parameter {", out);
        write_field(out, "name", qt_contents(list_item(&parameters, i, WORDS_OF_A_BYTE_ARRAY)));
        (void)fputs(" }", out);
    }
    (void)fputs(" }", out);
}

static void write_enum(FILE *out, const handle *enumeration) {
    (void)fputs("\n        Enum {", out);
    write_field(out, "name", text_of(qt.enum_name(enumeration)));
    (void)fputs(" values: [", out);
    for (int i = 0; i < qt.key_count(enumeration); i++) {
        (void)fputs(i ? ", " : "", out);
        write_string(out, text_of(qt.key(enumeration, i)));
    }
    (void)fputs("] }", out);
}

static void write_info(FILE *out, const handle *info) {
    if (span_equal(text_of(qt.info_name(info)), SPAN("DefaultProperty")))
        write_field(out, "defaultProperty", text_of(qt.info_value(info)));
}

static void write_each(FILE *out, const meta_object *class, const members *kind,
                       void (*write)(FILE *out, const handle *member)) {
    for (int i = kind->first(class); i < kind->count(class); i++) {
        handle member = kind->at(class, i);
        write(out, &member);
    }
}

/* Ends a Component that has been begun. */
static void write_class(FILE *out, const meta_object *class) {
    write_field(out, "name", text_of(qt.class_name(class)));
    if (class->base)
        write_field(out, "prototype", text_of(qt.class_name(class->base)));
    write_each(out, class, &qt.infos, write_info);
    for (int i = qt.properties.first(class); i < qt.properties.count(class); i++) {
        property each = qt.property_at(class, i);
        write_property(out, &each);
    }
    write_each(out, class, &qt.methods, write_method);
    write_each(out, class, &qt.enums, write_enum);
    (void)fputs("\n    }\n", out);
}

static bool is_listed(const buffer *classes, const meta_object *class) {
    for (size_t i = 0; i < BUFFER_COUNT(classes, const void *); i++)
        if (BUFFER_ITEMS(classes, const void *)[i] == class)
            return true;
    return false;
}

static void write_type(FILE *out, const void *type, const char *name, buffer *bases) {
    const meta_object *class = qt.own_class(type);
    (void)fputs("    Component {\n        exports: [", out);
    write_string(out, text_of(name));
    (void)fputs("];", out);
    write_flag(out, "isSingleton", qt.is_singleton(type));
    /* What a file or an extension has is not known, and naming a class that is nowhere says so. */
    if (!class || class != qt.extended_class(type))
        write_field(out, "extension", SPAN("(not described)"));
    if (!class) {
        write_field(out, "name", text_of(name));
        (void)fputs("\n    }\n", out);
        return;
    }
    write_flag(out, "hasCustomParser", qt.custom_parser(type) != NULL);
    write_class(out, class);
    for (const void *base = class->base; base && !is_listed(bases, base);
         base = ((const meta_object *)base)->base) {
        BUFFER_PUSH(bases, base);
        (void)fputs("    Component {\n       ", out);
        write_class(out, base);
    }
}

static bool is_the_programs(span name) {
    bool is_qts = span_starts_with(name, SPAN("QtQ")) || span_starts_with(name, SPAN("Qt.")) ||
                  span_starts_with(name, SPAN("QML/"));
    return memchr(name.at, '/', name.size) && !is_qts;
}

void type_dump_write(FILE *out) {
    qt_string types = qt.all_types();
    buffer bases = {0};
    (void)fputs("import QtQuick.tooling 1.2\n\nModule {\n", out);
    for (size_t i = 0; i < list_size(&types); i++) {
        const void *type = list_item(&types, i, 1);
        if (qt_is_version_5())
            type = *(void *const *)type;
        qt_string written = qt.type_name(type);
        char *name = qt_string_text(&written);
        if (name && is_the_programs(text_of(name)))
            write_type(out, type, name, &bases);
        free(name);
    }
    (void)fputs("}\n", out);
    buffer_free(&bases);
}
