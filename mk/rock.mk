# LuaRocks runs this, with the variables that the rockspec names. It uses the system's Lua and LPeg.
SOURCES := $(filter-out src/host/%,$(wildcard src/*/*.c))
MODULES := $(filter-out %/host.lua %/types.lua,$(wildcard lua/qmldiff/*.lua lua/qmldiff/*/*.lua))

.PHONY: core install
core:
	mkdir -p build/rock
	$(CC) -std=c11 -D_DEFAULT_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 -fPIC -fvisibility=hidden $(CFLAGS) -Isrc \
		-I"$(LUA_INCDIR)" -I"$(XXHASH_INCDIR)" $(LIBFLAG) $(SOURCES) -pthread -o build/rock/core.so

install:
	install -D -m 644 LICENSE "$(PREFIX)/doc/LICENSE"
	install -D build/rock/core.so "$(LIBDIR)/qmldiff/core.so"
	for module in $(MODULES:lua/%=%); do install -D -m 644 lua/$$module "$(LUADIR)/$$module" || exit 1; done
