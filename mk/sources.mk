# Where the third-party sources are. Any of these may be set; those that are not are fetched.
DEPS ?= .deps
LUA_SRC ?= $(DEPS)/lua
LPEG_SRC ?= $(DEPS)/lua-lpeg
ARGPARSE ?= $(firstword $(wildcard /usr/share/lua/5.4/argparse.lua /usr/share/lua/5.1/argparse.lua) \
	$(DEPS)/lua-argparse/usr/share/lua/5.1/argparse.lua)
DKJSON ?= $(firstword $(wildcard /usr/share/lua/5.4/dkjson.lua /usr/share/lua/5.1/dkjson.lua) \
	$(DEPS)/lua-dkjson/usr/share/lua/5.1/dkjson.lua)
XXHASH_H ?= $(firstword $(wildcard /usr/include/xxhash.h) $(DEPS)/libxxhash-dev/usr/include/xxhash.h)

# The folders of src/ in the Lua modules `qmldiff.core` and `qmldiff.desktop`. The libraries have only the first.
CORE_FOLDERS := text js qml hashtab stream diff disk bind
DESKTOP_FOLDERS := resource desktop
# All that `qmldiff.desktop` and the preloaded library need of the core.
BUFFERS := src/text/buffer.c src/text/chars.c

VERSION := $(shell sed -n 's/^return "\(.*\)"/\1/p' lua/qmldiff/base/version.lua)
SONAME := libqmldiff.so.1

# Either a release's top folder or its src/ will do.
LUA_DIR = $(if $(wildcard $(LUA_SRC)/src/lua.h),$(LUA_SRC)/src,$(LUA_SRC))
