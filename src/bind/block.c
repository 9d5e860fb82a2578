/* A diff's blocks. Each function takes the diff's text, the position of the block's `{` or
 * delimiter, whether it is a STREAM, and a hashtab or nil. */
#include "bind/bind.h"

#include "diff/block.h"
#include "text/limits.h"

enum { OWN_ARGUMENTS = 6 };

static const char pieces_key;

/* Returns 0, or the count of the results that tell the failure. */
static int read_arguments(lua_State *L, block *self) {
    span text = bind_span(L, 1);
    size_t start = bind_size(L, 2, text.size + 1);
    luaL_argcheck(L, start, 2, "out of range");
    const hashtab *table = lua_isnoneornil(L, 4) ? NULL : bind_hashtab(L, 4);
    lua_settop(L, OWN_ARGUMENTS);
    /* One list serves every call. It leaves the registry while in use, in case a finalizer calls.
     */
    bool spare = lua_rawgetp(L, LUA_REGISTRYINDEX, &pieces_key) == LUA_TUSERDATA;
    if (!spare)
        lua_pop(L, 1);
    self->pieces = buffer_clear(spare ? lua_touserdata(L, -1) : bind_new_buffer(L));
    lua_pushboolean(L, false);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &pieces_key);
    const char *error = block_read(self, span_from(text, start - 1), lua_toboolean(L, 3), table);
    if (!error)
        return 0;
    bind_fail(L, error);
    bind_push_size(L, (size_t)(self->stop - text.at) + 1);
    return 3;
}

static int finish(lua_State *L, int results) {
    lua_pushvalue(L, OWN_ARGUMENTS + 1);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &pieces_key);
    return results;
}

static size_t position_of(lua_State *L, const char *at) {
    return (size_t)(at - lua_tostring(L, 1)) + 1;
}

/* Pushes { slot or hash, at, from, to } for each slot marker and unknown hash, or nil for none.
 * `at` is in the diff; `from` and `to` are offsets in the resolved text. */
static void push_open_markers(lua_State *L, const block *self) {
    const block_piece *pieces = BUFFER_ITEMS(self->pieces, block_piece);
    const char *passed = self->contents.at;
    size_t offset = 0;
    lua_Integer count = 0;
    for (size_t i = 0; i < BUFFER_COUNT(self->pieces, block_piece); i++) {
        size_t from = offset + (size_t)(pieces[i].whole.at - passed);
        offset = from + block_resolved_size(&pieces[i]);
        passed = span_end(pieces[i].whole);
        if (pieces[i].text.at)
            continue;
        if (!count)
            lua_newtable(L);
        lua_createtable(L, 0, 4);
        bind_push_span(L, pieces[i].inner);
        lua_setfield(L, -2, pieces[i].kind == PIECE_SLOT ? "slot" : "hash");
        bind_set_size(L, "at", position_of(L, pieces[i].whole.at));
        bind_set_size(L, "from", from);
        bind_set_size(L, "to", offset);
        lua_rawseti(L, -2, ++count);
    }
    if (!count)
        lua_pushnil(L);
}

/* block(...) -> the position after it, its resolved contents, its open markers, the positions of
 * its contents' start and of its closer */
static int read_block(lua_State *L) {
    block self = {0};
    int failure = read_arguments(L, &self);
    if (failure)
        return failure;
    bind_push_size(L, position_of(L, self.stop));
    buffer *out = bind_scratch(L);
    block_resolve(&self, out);
    if (out->size > LIMIT_FILE_SIZE)
        return bind_fail(L, "with its hashes resolved " LIMIT_FILE_SIZE_MESSAGE);
    bind_push_buffer(L, out);
    push_open_markers(L, &self);
    bind_push_size(L, position_of(L, self.contents.at));
    bind_push_size(L, position_of(L, span_end(self.contents)));
    return finish(L, 5);
}

/* block_dotted_hashes(...) -> the two offsets, in the resolved contents, of each hash that stands
 * for a dotted name */
static int block_dotted_hashes(lua_State *L) {
    block self = {0};
    int failure = read_arguments(L, &self);
    if (failure)
        return failure;
    const block_piece *pieces = BUFFER_ITEMS(self.pieces, block_piece);
    const char *passed = self.contents.at;
    size_t offset = 0;
    lua_Integer count = 0;
    lua_newtable(L);
    for (size_t i = 0; i < BUFFER_COUNT(self.pieces, block_piece); i++) {
        size_t from = offset + (size_t)(pieces[i].whole.at - passed);
        offset = from + block_resolved_size(&pieces[i]);
        passed = span_end(pieces[i].whole);
        span text = pieces[i].text;
        if (text.at && !pieces[i].quote && memchr(text.at, '.', text.size)) {
            bind_push_size(L, from);
            lua_rawseti(L, -2, ++count);
            bind_push_size(L, offset);
            lua_rawseti(L, -2, ++count);
        }
    }
    return finish(L, 1);
}

/* block_position(..., offset) -> where in the diff that offset of the resolved contents comes from
 */
static int block_position(lua_State *L) {
    size_t offset = bind_size(L, 5, SIZE_MAX);
    block self = {0};
    int failure = read_arguments(L, &self);
    if (failure)
        return failure;
    const block_piece *pieces = BUFFER_ITEMS(self.pieces, block_piece);
    const char *at = self.contents.at;
    for (size_t i = 0; i < BUFFER_COUNT(self.pieces, block_piece); i++) {
        size_t plain = (size_t)(pieces[i].whole.at - at), size = block_resolved_size(&pieces[i]);
        if (offset < plain + size) {
            offset = offset < plain ? offset : plain;
            break;
        }
        offset -= plain + size;
        at = span_end(pieces[i].whole);
    }
    bind_push_size(L, position_of(L, at) + offset);
    return finish(L, 1);
}

/* hash_block(..., words, reserved) -> its contents, hashed */
static int hash_block(lua_State *L) {
    const hashtab *words = bind_hashtab(L, 5), *reserved = bind_hashtab(L, 6);
    block self = {.with_text = true};
    int failure = read_arguments(L, &self);
    if (failure)
        return failure;
    buffer *out = bind_scratch(L);
    block_hash(&self, words, reserved, out);
    return finish(L, bind_push_buffer(L, out));
}

void bind_blocks(lua_State *L) {
    static const luaL_Reg functions[] = {{"block", read_block},
                                         {"block_position", block_position},
                                         {"hash_block", hash_block},
                                         {"block_dotted_hashes", block_dotted_hashes},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
