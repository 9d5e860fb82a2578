/* The searches through a whole program, which Lua would be too slow for. Each gives a list of
 * offsets. */
#include "desktop/desktop.h"

#include "resource/format.h"

enum { MOST_FOUND = 1000000, ROOT_SIZE = RESOURCE_OLD_NODE_SIZE, ROOT_FLAG_AT = 5 };

static void add_offset(lua_State *L, size_t offset) {
    lua_Integer count = (lua_Integer)lua_rawlen(L, -1);
    if (count < MOST_FOUND) {
        lua_pushinteger(L, (lua_Integer)offset);
        lua_rawseti(L, -2, count + 1);
    }
}

/* `at` has an entry's header, and room for its text. */
static bool is_name(const char *at, size_t length) {
    uint32_t hash = 0;
    for (size_t i = 0; i < length; i++) {
        unsigned unit = resource_u16(at + RESOURCE_NAME_HEADER + 2 * i);
        if (unit < ' ')
            return false;
        hash = resource_hash_step(hash, unit);
    }
    return hash == resource_u32(at + 2);
}

/* Names are taken to be shorter than 256 units, as those of files are. */
static int find_names(lua_State *L) {
    span bytes = desktop_span(L, 1);
    const unsigned char *all = (const unsigned char *)bytes.at;
    lua_newtable(L);
    for (size_t at = 0; at + RESOURCE_NAME_HEADER < bytes.size; at++) {
        size_t length = all[at + 1];
        /* The length's high byte and the hash's top four bits are 0. One test is faster than three.
         */
        bool may_be_header = (all[at] | all[at + 2] >> 4 | (length == 0)) == 0;
        if (may_be_header && at + RESOURCE_NAME_HEADER + 2 * length <= bytes.size &&
            is_name(bytes.at + at, length))
            add_offset(L, at);
    }
    return 1;
}

/* A root is a folder with no name, whose children start at the next node. */
static int find_roots(lua_State *L) {
    span bytes = desktop_span(L, 1);
    lua_newtable(L);
    for (size_t at = 0; at + ROOT_SIZE <= bytes.size; at++) {
        const char *flag =
            memchr(bytes.at + at + ROOT_FLAG_AT, RESOURCE_FOLDER, bytes.size - ROOT_SIZE - at + 1);
        if (!flag)
            break;
        const char *node = flag - ROOT_FLAG_AT;
        at = (size_t)(node - bytes.at);
        if (resource_u32(node + 10) == 1 && !resource_u32(node) && !node[4] &&
            resource_u32(node + 6))
            add_offset(L, at);
    }
    return 1;
}

static int find_all(lua_State *L) {
    span bytes = desktop_span(L, 1), needle = desktop_span(L, 2);
    size_t at = desktop_offset(L, 3, bytes), stop = desktop_offset(L, 4, bytes), rare = 0;
    luaL_argcheck(L, needle.size, 2, "the text is empty");
    /* Programs are full of zeros. */
    while (rare + 1 < needle.size && !needle.at[rare])
        rare++;
    lua_newtable(L);
    for (; at + needle.size <= stop; at++) {
        const char *found =
            memchr(bytes.at + at + rare, needle.at[rare], stop - needle.size - at + 1);
        if (!found)
            break;
        at = (size_t)(found - bytes.at) - rare;
        if (memcmp(bytes.at + at, needle.at, needle.size) == 0)
            add_offset(L, at);
    }
    return 1;
}

static int find_entries_ending(lua_State *L) {
    span bytes = desktop_span(L, 1);
    size_t at = desktop_offset(L, 2, bytes);
    size_t earliest = desktop_offset(L, 3, bytes), latest = desktop_offset(L, 4, bytes);
    lua_newtable(L);
    for (; at + 4 <= latest; at++) {
        uint64_t stop = (uint64_t)at + 4 + resource_u32(bytes.at + at);
        if (stop >= earliest && stop <= latest)
            add_offset(L, at);
    }
    return 1;
}

const luaL_Reg desktop_searches[] = {{"find_names", find_names},
                                     {"find_roots", find_roots},
                                     {"find_all", find_all},
                                     {"find_entries_ending", find_entries_ending},
                                     {NULL, NULL}};
