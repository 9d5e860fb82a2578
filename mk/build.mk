# Builds one variant into $(OUT). The Makefile runs it, once the sources are there.
include mk/sources.mk

OUT ?= build
CFLAGS ?= -O2
HOST_CC ?= cc
WERROR ?=
FEATURES ?= -D_DEFAULT_SOURCE

# A cross compiler knows its own binary tools, and a vendor's environment names them.
ifeq ($(origin AR),default)
AR := $(shell $(CC) -print-prog-name=ar)
endif
OBJCOPY ?= $(shell $(CC) -print-prog-name=objcopy)

INCLUDE := $(OUT)/include
# SYSTEM_LUA=1 links the system's Lua and LPeg. docs/building.md says what that gives up.
LUA_CFLAGS ?= $(if $(SYSTEM_LUA),$(shell pkg-config --cflags lua5.4),-I$(LUA_DIR))
LUA_LIBS ?= $(if $(SYSTEM_LUA),$(shell pkg-config --libs lua5.4) -llua5.4-lpeg)
# Link-time optimisation lets Lua's small functions be inlined. It needs GCC, which alone can then make
# the plain object whose symbols objcopy hides. Instrumented builds go without.
IS_GCC := $(shell $(CC) -v 2>&1 | grep -c '^gcc version')
LTO ?= $(if $(and $(filter 1,$(IS_GCC)),$(if $(SANITIZE)$(COVERAGE),,plain)),-flto=auto)
# On x86-64, aligned code saves the tree workload 6% of its time. It has not been measured on other processors.
ALIGNED := $(if $(and $(LTO),$(filter x86_64%,$(shell $(CC) -dumpmachine))),-falign-functions=64 -falign-jumps=32 -falign-loops=32)
COMMON := $(ALIGNED) -fPIC -fvisibility=hidden $(FEATURES) -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 $(LUA_CFLAGS) \
	-isystem $(INCLUDE) $(CPPFLAGS) $(CFLAGS) $(SANITIZE) $(or $(LTO),-fno-lto)
OURS := -std=c11 -Wall -Wextra $(WERROR) -Isrc $(COMMON) $(COVERAGE)
# Lua's default of 200 nested C calls does not fit a 256 KB stack, and its decimal point would be
# read from a buffer that the host's threads share.
THEIRS := -DLUA_USE_POSIX -DLUAI_MAXCCALLS=64 "-Dlua_getlocaledecpoint()='.'" -DNDEBUG $(COMMON)
# We look for our own faults. What we can do wrong inside Lua, its checks of the API find more quickly.
THEIRS += $(if $(SANITIZE),-fno-sanitize=address -fno-sanitize=undefined -UNDEBUG -DLUA_USE_APICHECK)
# Our modules alone have thousands of strings, and the core names hundreds of fields and results.
THEIRS += -DMINSTRTABSIZE=4096 -DSTRCACHE_N=127 -DSTRCACHE_M=2
# With a fixed seed for its strings' hashes, every run does the same work.
THEIRS += "-Dluai_makeseed(L)=0"
# Without these, GCC merges the ends of the interpreter's opcodes, each of which should jump by itself.
$(OUT)/obj/lua/lvm.o: private THEIRS += $(if $(filter 1,$(IS_GCC)),-fno-gcse -fno-crossjumping)
# These parts of Lua serve scripts more than the engine, so they are built for size.
$(patsubst %,$(OUT)/obj/lua/%.o,llex lparser lcode ldump ldebug lmathlib lutf8lib): private THEIRS += $(if $(LTO),-Os)
LIBS := $(LUA_LIBS) -lm -pthread
COMMA := ,

LUA_CLI_ONLY := liolib loslib loadlib ldblib lcorolib
LUA_UNUSED := lua luac onelua ltests linit
LUA_ALL := $(basename $(notdir $(wildcard $(LUA_DIR)/*.c)))
THIRD_PARTY := $(patsubst %,$(OUT)/obj/lua/%.o,$(filter-out $(LUA_UNUSED) $(LUA_CLI_ONLY),$(LUA_ALL))) \
	$(patsubst $(LPEG_SRC)/%.c,$(OUT)/obj/lpeg/%.o,$(wildcard $(LPEG_SRC)/lp*.c))
ifdef SYSTEM_LUA
THIRD_PARTY :=
LUA_CLI_ONLY :=
endif

objects = $(patsubst %.c,$(OUT)/obj/%.o,$(1))
CORE := $(call objects,$(wildcard $(CORE_FOLDERS:%=src/%/*.c)))
DESKTOP := $(call objects,$(wildcard $(DESKTOP_FOLDERS:%=src/%/*.c)))
PRELOAD := $(call objects,$(wildcard src/preload/*.c src/resource/*.c) src/guard/qt.c $(BUFFERS))
RUNTIME := $(CORE) $(THIRD_PARTY) $(call objects,src/host/state.c src/host/pool.c $(EXTRA_SOURCES)) $(OUT)/obj/embedded_engine.o
LIBRARY := $(RUNTIME) $(call objects,$(filter-out %/main.c %/state.c %/pool.c,$(wildcard src/host/*.c)) \
	$(wildcard src/guard/*.c) src/resource/format.c src/resource/writer.c)
COMMAND := $(RUNTIME) $(DESKTOP) $(call objects,src/host/main.c) $(OUT)/obj/embedded_cli.o \
	$(LUA_CLI_ONLY:%=$(OUT)/obj/lua/%.o)

MODULES := $(filter-out %/types.lua,$(sort $(wildcard lua/qmldiff/*.lua lua/qmldiff/*/*.lua lua/qmldiff/*/*/*.lua)))
CLI_MODULES := $(filter $(foreach folder,cli bundle check compare diff lsp port programs,lua/qmldiff/$(folder)/%),$(MODULES)) \
	$(addprefix lua/qmldiff/,hashing/rewrite.lua base/json.lua syntax/lexer.lua syntax/splices.lua) \
	$(wildcard lua/qmldiff/names/*.lua) lua/qmldiff/init.lua \
	$(addprefix lua/qmldiff/api/,engine.lua document.lua hashtab.lua project.lua)
ENGINE_MODULES := $(filter-out $(CLI_MODULES),$(MODULES))

.PHONY: product extras always
.DELETE_ON_ERROR:
.SECONDARY:

product: $(OUT)/qmldiff $(OUT)/libqmldiff.a $(OUT)/libqmldiff.so $(OUT)/libqmldiff-preload.so

# Objects depend on this file, which changes when the compiler or its flags do.
$(OUT)/flags: export ALL_FLAGS = $(CC) $(OURS) $(THEIRS) $(LDFLAGS) $(LPEG_SRC)
$(OUT)/flags: always
	@mkdir -p $(INCLUDE)
	@cmp -s $(XXHASH_H) $(INCLUDE)/xxhash.h || cp $(XXHASH_H) $(INCLUDE)/xxhash.h
	@# Debian's luaconf.h includes this, and only its own build makes it.
	@echo '#define DEB_HOST_MULTIARCH "none"' >$(INCLUDE)/lua5.4-deb-multiarch.h
	@printf '%s\n' "$$ALL_FLAGS" | cmp -s - $@ || printf '%s\n' "$$ALL_FLAGS" >$@

# Only one object knows where the libraries will be installed, so another LIBDIR rebuilds little.
LIB_FROM_BIN ?= ../lib
$(OUT)/obj/src/desktop/desktop.o: private OURS += -DQMLDIFF_LIB_FROM_BIN='"$(LIB_FROM_BIN)"'
$(OUT)/obj/src/desktop/desktop.o: $(OUT)/lib-from-bin
$(OUT)/lib-from-bin: always
	@echo '$(LIB_FROM_BIN)' | cmp -s - $@ || echo '$(LIB_FROM_BIN)' >$@

define compile
	@mkdir -p $(@D)
	@echo "  CC  $@"
	@$(CC) $(1) -MMD -MP -c $< -o $@
endef

$(OUT)/obj/%.o: %.c $(OUT)/flags
	$(call compile,$(OURS))
$(OUT)/obj/embedded_%.o: $(OUT)/embedded_%.c $(OUT)/flags
	$(call compile,$(OURS))
$(OUT)/obj/lua/%.o: $(LUA_DIR)/%.c $(OUT)/flags
	$(call compile,$(THEIRS))
$(OUT)/obj/lpeg/%.o: $(LPEG_SRC)/%.c $(OUT)/flags
	$(call compile,$(THEIRS) -I$(LPEG_SRC) -include src/host/lpeg_settings.h)

# The bytecode comes from the very Lua that will run it, built for this machine.
ifdef SYSTEM_LUA
HOST_LUA ?= $(shell command -v lua5.4)
else
HOST_LUA := build/host/lua
$(HOST_LUA): $(patsubst %,$(LUA_DIR)/%.c,$(filter-out luac onelua ltests,$(LUA_ALL))) | $(OUT)/flags
	@mkdir -p $(@D)
	@echo "  CC  $@"
	@$(HOST_CC) -DLUA_USE_POSIX -I$(INCLUDE) $^ -lm -o $@
endif

$(OUT)/embedded_engine.c: $(ENGINE_MODULES) tools/embed.lua tools/bytecode.lua $(HOST_LUA)
	@$(HOST_LUA) -E tools/embed.lua $@ embedded_engine $(ENGINE_MODULES)
$(OUT)/embedded_cli.c: $(CLI_MODULES) $(ARGPARSE) $(DKJSON) tools/embed.lua tools/bytecode.lua $(HOST_LUA)
	@$(HOST_LUA) -E tools/embed.lua $@ embedded_cli $(CLI_MODULES) $(ARGPARSE) $(DKJSON)

define link
	@mkdir -p $(@D)
	@echo "  LD  $@"
	@$(CC) $(CFLAGS) $(SANITIZE) $(LTO) $(LDFLAGS) $(1) -o $@
endef

$(OUT)/qmldiff: $(COMMAND)
	$(call link,$^ $(LIBS) -ldl)

# One object in which only qmldiff_* is global, since the host may have a Lua of its own.
$(OUT)/obj/qmldiff.o: $(LIBRARY)
	@$(CC) -r -nostdlib $(if $(LTO),$(CFLAGS) -fPIC -flto -flto-partition=one -flinker-output=nolto-rel) \
		$(filter -Wl$(COMMA)--wrap%,$(LDFLAGS)) $^ -o $@
	@$(OBJCOPY) --wildcard --keep-global-symbol='qmldiff_*' $@

$(OUT)/libqmldiff.a: $(OUT)/obj/qmldiff.o
	@echo "  AR  $@"
	@rm -f $@ && $(AR) rcs $@ $<

SHARED := -shared -Wl,-soname,$(SONAME)
$(OUT)/libqmldiff.so: $(OUT)/obj/qmldiff.o
	$(call link,$(SHARED) $< $(LIBS))
	@ln -sf libqmldiff.so $(OUT)/$(SONAME)

# It shows only its hooks, since the program may have a qmldiff of its own.
HIDE_ARCHIVES := -Wl,--exclude-libs,ALL
$(OUT)/libqmldiff-preload.so: $(PRELOAD) $(OUT)/libqmldiff.a
	$(call link,-shared $(HIDE_ARCHIVES) $^ $(LIBS) -ldl)

include mk/extras.mk
-include $(wildcard $(OUT)/obj/*.d $(OUT)/obj/*/*.d $(OUT)/obj/*/*/*.d)
$(shell mkdir -p $(OUT))
