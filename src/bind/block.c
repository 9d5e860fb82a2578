/* A diff's blocks. Each function takes a Block, whose fields say where in which diff it stands. */
#include "bind/parts.h"

#include "diff/block.h"
#include "text/limits.h"

enum { OWN_ARGUMENTS = 3, PIECES_INDEX };

static const char pieces_key;

typedef struct {
    block found;
    span diff;
    const char *error;
} reading;

/* One list of pieces serves every call. It leaves the registry until `finish`, in case a finalizer
 * makes a call meanwhile. */
static buffer *borrow_pieces(lua_State *L) {
    lua_settop(L, OWN_ARGUMENTS);
    if (lua_rawgetp(L, LUA_REGISTRYINDEX, &pieces_key) != LUA_TUSERDATA) {
        lua_pop(L, 1);
        bind_new_buffer(L);
    }
    lua_pushboolean(L, false);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &pieces_key);
    return buffer_clear(lua_touserdata(L, PIECES_INDEX));
}

static int finish(lua_State *L, int results) {
    lua_pushvalue(L, PIECES_INDEX);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &pieces_key);
    return results;
}

static reading scan(lua_State *L, block wanted) {
    reading self = {.found = wanted};
    self.found.pieces = borrow_pieces(L);
    lua_getfield(L, 1, "source");
    self.diff = bind_span_field(L, -1, "text");
    const hashtab *table = lua_getfield(L, 1, "hashtab") == LUA_TNIL ? NULL : bind_hashtab(L, -1);
    lua_pop(L, 2);
    size_t start = bind_size_field(L, 1, "at", self.diff.size + 1);
    luaL_argcheck(L, start && self.diff.at, 1, "not a block");
    self.error = block_read(&self.found, span_from(self.diff, start - 1),
                            bind_flag_field(L, 1, "is_stream"), table);
    return self;
}

/* For a block that read_block has taken. Only a lack of memory can make it fail now. */
static reading scan_again(lua_State *L, block wanted) {
    reading self = scan(L, wanted);
    if (self.error)
        luaL_error(L, "%s", self.error);
    return self;
}

static size_t position_of(const reading *self, const char *at) {
    return (size_t)(at - self->diff.at) + 1;
}

/* Goes through the pieces, and knows each one's offsets in the resolved text. */
typedef struct {
    const block_piece *piece;
    size_t index, from, to;
} piece_walker;

static bool next_piece(const block *self, piece_walker *walker) {
    if (walker->index == BUFFER_COUNT(self->pieces, block_piece))
        return false;
    const char *passed = walker->piece ? span_end(walker->piece->whole) : self->contents.at;
    walker->piece = &BUFFER_ITEMS(self->pieces, block_piece)[walker->index++];
    walker->from = walker->to + (size_t)(walker->piece->whole.at - passed);
    walker->to = walker->from + block_resolved_size(walker->piece);
    return true;
}

static void set_markers(lua_State *L, const reading *self) {
    lua_Integer count = 0;
    for (piece_walker walker = {0}; next_piece(&self->found, &walker);) {
        if (walker.piece->text.at)
            continue;
        if (!count)
            lua_newtable(L);
        lua_createtable(L, 0, 4);
        bind_push_span(L, block_marker_name(walker.piece));
        lua_setfield(L, -2, walker.piece->kind == PIECE_SLOT ? "slot" : "hash");
        bind_set_size(L, "at", position_of(self, walker.piece->whole.at));
        bind_set_size(L, "from", walker.from);
        bind_set_size(L, "to", walker.to);
        lua_rawseti(L, -2, ++count);
    }
    if (count)
        lua_setfield(L, 1, "markers");
}

static int refuse(lua_State *L, const char *message, size_t position) {
    qml_error error = {.message = message, .has_place = true, .offset = position - 1};
    return finish(L, bind_qml_error(L, &error));
}

static int read_block(lua_State *L) {
    reading self = scan(L, (block){0});
    if (self.error)
        return refuse(L, self.error, position_of(&self, self.found.stop));
    if (self.found.resolved_size > LIMIT_FILE_SIZE)
        return refuse(L, "with its hashes resolved " LIMIT_FILE_SIZE_MESSAGE,
                      position_of(&self, self.found.contents.at) - 1);
    buffer *out = bind_scratch(L);
    block_resolve(&self.found, out);
    bind_push_buffer(L, out);
    lua_setfield(L, 1, "text");
    if (self.found.open_markers)
        set_markers(L, &self);
    bind_push_size(L, position_of(&self, self.found.stop));
    return finish(L, 1);
}

static int block_extent(lua_State *L) {
    reading self = scan_again(L, (block){0});
    bind_push_size(L, position_of(&self, self.found.contents.at));
    bind_push_size(L, position_of(&self, span_end(self.found.contents)));
    return finish(L, 2);
}

static int block_dotted_hashes(lua_State *L) {
    reading self = scan_again(L, (block){0});
    lua_Integer count = 0;
    lua_newtable(L);
    for (piece_walker walker = {0}; next_piece(&self.found, &walker);) {
        span text = walker.piece->text;
        if (text.at && !walker.piece->quote && memchr(text.at, '.', text.size)) {
            bind_push_size(L, walker.from);
            lua_rawseti(L, -2, ++count);
            bind_push_size(L, walker.to);
            lua_rawseti(L, -2, ++count);
        }
    }
    return finish(L, 1);
}

static int block_position(lua_State *L) {
    size_t offset = bind_size(L, 2, SIZE_MAX);
    reading self = scan_again(L, (block){0});
    size_t position = position_of(&self, self.found.contents.at) + offset;
    for (piece_walker walker = {0}; next_piece(&self.found, &walker) && offset >= walker.from;) {
        if (offset < walker.to)
            position = position_of(&self, walker.piece->whole.at);
        else
            position = position_of(&self, span_end(walker.piece->whole)) + offset - walker.to;
    }
    bind_push_size(L, position);
    return finish(L, 1);
}

static int hash_block(lua_State *L) {
    const hashtab *words = bind_hashtab(L, 2), *reserved = bind_hashtab(L, 3);
    reading self = scan_again(L, (block){.with_text = true});
    buffer *out = bind_scratch(L);
    block_hash(&self.found, words, reserved, out);
    return finish(L, bind_push_buffer(L, out));
}

void bind_blocks(lua_State *L) {
    static const luaL_Reg functions[] = {{"read_block", read_block},
                                         {"block_extent", block_extent},
                                         {"block_dotted_hashes", block_dotted_hashes},
                                         {"block_position", block_position},
                                         {"hash_block", hash_block},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
