# LuaRocks runs this, with the variables that the rockspec names. It uses the system's Lua and LPeg.
include mk/sources.mk

CORE := $(wildcard $(CORE_FOLDERS:%=src/%/*.c))
DESKTOP := $(wildcard $(DESKTOP_FOLDERS:%=src/%/*.c)) $(BUFFERS)
COMPILE = $(CC) -std=c11 -D_DEFAULT_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 -fPIC -fvisibility=hidden $(CFLAGS) \
	-Isrc -I"$(LUA_INCDIR)" -I"$(XXHASH_INCDIR)" $(LIBFLAG)
MODULES := $(filter-out lua/qmldiff/host/% %/types.lua,$(wildcard lua/qmldiff/*.lua lua/qmldiff/*/*.lua lua/qmldiff/*/*/*.lua))

.PHONY: core install
core:
	mkdir -p build/rock
	$(COMPILE) $(CORE) -pthread -o build/rock/core.so
	$(COMPILE) $(DESKTOP) -ldl -o build/rock/desktop.so

install:
	install -D -m 644 LICENSE "$(PREFIX)/LICENSE"
	install -D build/rock/core.so "$(LIBDIR)/qmldiff/core.so"
	install -D build/rock/desktop.so "$(LIBDIR)/qmldiff/desktop.so"
	for module in $(MODULES:lua/%=%); do install -D -m 644 lua/$$module "$(LUADIR)/$$module" || exit 1; done
