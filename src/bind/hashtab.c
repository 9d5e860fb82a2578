/* Hashtabs as userdata. Hashes cross as decimal strings, because Lua's integers are signed. */
#include "bind/parts.h"

#include "disk/file.h"
#include "hashtab/keys.h"
#include "hashtab/sorted.h"
#include "hashtab/words.h"
#include "text/limits.h"

static const char hashtab_class[] = "hashtab";

hashtab *bind_hashtab(lua_State *L, int index) {
    return bind_check(L, index, hashtab_class);
}

static int close_table(lua_State *L) {
    hashtab_free(bind_hashtab(L, 1));
    return 0;
}

static int push_key(lua_State *L, uint64_t key) {
    buffer *out = bind_scratch(L);
    hashtab_print_key(key, out);
    return bind_push_buffer(L, out);
}

int bind_hashtab_outcome(lua_State *L, hashtab *self) {
    const char *failure = self->failure;
    self->failure = NULL;
    lua_pushboolean(L, true);
    return failure ? bind_fail(L, failure) : 1;
}

static int hash(lua_State *L) {
    return push_key(L, hashtab_hash(bind_span(L, 1)));
}

static int is_keyword(lua_State *L) {
    lua_pushboolean(L, hashtab_is_keyword(bind_span(L, 1)));
    return 1;
}

static int new_table(lua_State *L) {
    bind_new(L, hashtab_class, sizeof(hashtab), 0);
    return 1;
}

static int open_table(lua_State *L) {
    const char *path = bind_path(L, 1);
    bool only_regular = lua_toboolean(L, 2);
    hashtab *self = bind_new(L, hashtab_class, sizeof *self, 0);
    const char *unreadable = disk_read(path, only_regular, &self->records);
    size_t offset = 0;
    const char *error = unreadable ? unreadable : hashtab_open(self, &offset);
    if (!error)
        return 1;
    hashtab_free(self);
    bind_fail(L, error);
    if (unreadable)
        return 2;
    bind_push_size(L, offset);
    return 3;
}

static int get(lua_State *L) {
    uint64_t key;
    span text = {0};
    if (hashtab_parse_key(bind_span(L, 2), &key))
        text = hashtab_resolve(bind_hashtab(L, 1), key);
    return bind_push_optional_span(L, text);
}

static int has_key(lua_State *L) {
    uint64_t key;
    bool valid = hashtab_parse_key(bind_span(L, 2), &key);
    lua_pushboolean(L, valid && hashtab_get(bind_hashtab(L, 1), key).at);
    return 1;
}

static int has_bare_keys(lua_State *L) {
    lua_pushboolean(L, bind_hashtab(L, 1)->bare_count != 0);
    return 1;
}

static int hash_of(lua_State *L) {
    uint64_t key;
    return hashtab_has(bind_hashtab(L, 1), bind_span(L, 2), &key) ? push_key(L, key) : 0;
}

static int version(lua_State *L) {
    return bind_push_optional_span(L, hashtab_resolve(bind_hashtab(L, 1), HASHTAB_VERSION_KEY));
}

static int set_version(lua_State *L) {
    hashtab_set(bind_hashtab(L, 1), HASHTAB_VERSION_KEY, bind_span(L, 2));
    return bind_hashtab_outcome(L, bind_hashtab(L, 1));
}

static hashtab *table_at_turn(lua_State *L) {
    hashtab *self = bind_hashtab(L, 1);
    self->turn = lua_isnoneornil(L, 3) ? 0 : (uint32_t)bind_size(L, 3, UINT32_MAX);
    return self;
}

static int add(lua_State *L) {
    hashtab_add(table_at_turn(L), bind_span(L, 2));
    return bind_hashtab_outcome(L, bind_hashtab(L, 1));
}

static int add_words(lua_State *L) {
    hashtab_add_words(table_at_turn(L), NULL, bind_span(L, 2));
    return bind_hashtab_outcome(L, bind_hashtab(L, 1));
}

static int count(lua_State *L) {
    const hashtab *self = bind_hashtab(L, 1);
    bind_push_size(L, self->count - (hashtab_get(self, HASHTAB_VERSION_KEY).at != NULL));
    return 1;
}

static int common(lua_State *L) {
    const hashtab *self = bind_hashtab(L, 1), *other = bind_hashtab(L, 2);
    hashtab *result = bind_new(L, hashtab_class, sizeof *result, 0);
    hashtab_entry entry;
    for (size_t at = 0; hashtab_next_record(&self->records, &at, &entry);) {
        hashtab_entry theirs = {entry.key, hashtab_get(other, entry.key)};
        bool superseded = hashtab_get(self, entry.key).at != entry.text.at;
        if (superseded || !theirs.text.at)
            continue;
        if (hashtab_is_bare(entry))
            hashtab_set(result, entry.key, theirs.text);
        else if (hashtab_is_bare(theirs) || span_equal(theirs.text, entry.text))
            hashtab_set(result, entry.key, entry.text);
    }
    return result->failure ? bind_fail(L, result->failure) : 1;
}

static int merge(lua_State *L) {
    hashtab *self = bind_hashtab(L, 1);
    const hashtab *other = bind_hashtab(L, 2);
    hashtab_entry entry;
    for (size_t at = 0; self != other && hashtab_next_record(&other->records, &at, &entry);) {
        span present = hashtab_get(self, entry.key);
        if (!present.at || (!hashtab_is_bare(entry) && !span_equal(present, entry.text)))
            hashtab_set(self, entry.key, entry.text);
    }
    return bind_hashtab_outcome(L, self);
}

static void append_entry(lua_State *L, hashtab_entry entry, lua_Integer index) {
    bind_push_span(L, entry.text);
    lua_rawseti(L, -3, index);
    push_key(L, entry.key);
    lua_rawseti(L, -2, index);
}

static int entries(lua_State *L) {
    buffer *sorted = bind_new_buffer(L);
    hashtab_sorted(bind_hashtab(L, 1), sorted);
    if (sorted->failed)
        return bind_fail(L, OUT_OF_MEMORY);
    size_t total = BUFFER_COUNT(sorted, hashtab_entry);
    lua_createtable(L, (int)total, 0);
    lua_createtable(L, (int)total, 0);
    for (size_t i = 0; i < total; i++)
        append_entry(L, BUFFER_ITEMS(sorted, hashtab_entry)[i], (lua_Integer)i + 1);
    buffer_free(sorted);
    return 2;
}

static int collisions(lua_State *L) {
    const hashtab *self = bind_hashtab(L, 1);
    hashtab_entry entry;
    lua_newtable(L);
    lua_newtable(L);
    lua_Integer index = 0;
    for (size_t at = 0; hashtab_next_record(&self->collisions, &at, &entry);)
        append_entry(L, entry, ++index);
    return 2;
}

static int bytes(lua_State *L) {
    buffer *out = bind_scratch(L);
    hashtab_write(bind_hashtab(L, 1), out);
    return bind_push_buffer(L, out);
}

void bind_hashtabs(lua_State *L) {
    static const luaL_Reg methods[] = {{"get", get},
                                       {"hash_of", hash_of},
                                       {"version", version},
                                       {"add", add},
                                       {"add_words", add_words},
                                       {"count", count},
                                       {"common", common},
                                       {"merge", merge},
                                       {"entries", entries},
                                       {"collisions", collisions},
                                       {"bytes", bytes},
                                       {"has_key", has_key},
                                       {"has_bare_keys", has_bare_keys},
                                       {"set_version", set_version},
                                       {NULL, NULL}};
    static const luaL_Reg functions[] = {{"hash", hash},
                                         {"is_keyword", is_keyword},
                                         {"new_hashtab", new_table},
                                         {"open_hashtab", open_table},
                                         {NULL, NULL}};
    bind_class(L, hashtab_class, methods, close_table);
    luaL_setfuncs(L, functions, 0);
}
