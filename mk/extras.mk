# What the tests, the linters, the fuzzers and the benchmark need. Part of mk/build.mk.
.PHONY: for-specs for-bench warnings tidy

# The core as a module for the system's Lua, which runs the specs.
$(OUT)/lua/qmldiff/core.so: $(CORE)
	$(call link,-shared $^ $(LIBS))

$(OUT)/lua/qmldiff/desktop.so: $(DESKTOP) $(call objects,$(BUFFERS))
	$(call link,-shared $^ -ldl)

# The system's Lua again, but with the sanitizers' runtime in it.
$(OUT)/lua5.4: $(OUT)/obj/lua/lua.o
	$(call link,$< -llua5.4)

# A host as the tablet has one: a shared object, linked against the archive alone.
HOST_FLAGS := -shared $(foreach name,malloc calloc realloc free,-Wl,--wrap=$(name)) $(if $(SANITIZE),,-Wl,--no-undefined)
$(OUT)/libhost.so: $(call objects,$(filter-out %/runner.c,$(wildcard spec/host/*.c))) $(OUT)/libqmldiff.a
	$(call link,$(HOST_FLAGS) $^ -lm)

$(OUT)/host-runner: $(call objects,spec/host/runner.c) | $(OUT)/libhost.so
	$(call link,$< -ldl)

$(OUT)/scans: $(call objects,spec/programs/scans.c src/text/chars.c)
	$(call link,$^)

$(OUT)/tablet: $(call objects,spec/programs/tablet.c src/guard/qt.c src/disk/file.c $(wildcard src/resource/*.c) $(BUFFERS))
	$(call link,$^ -ldl -pthread)

for-specs: $(OUT)/lua/qmldiff/core.so $(OUT)/lua/qmldiff/desktop.so $(OUT)/host-runner $(OUT)/scans $(OUT)/tablet

FUZZ_MODULES := $(filter-out $(ENGINE_MODULES) lua/qmldiff/cli/%,$(MODULES)) fuzz/targets.lua
$(OUT)/embedded_fuzz.c: $(FUZZ_MODULES) tools/embed.lua tools/bytecode.lua $(HOST_LUA)
	@$(HOST_LUA) -E tools/embed.lua $@ embedded_fuzz $(FUZZ_MODULES)

$(OUT)/fuzzer: $(RUNTIME) $(DESKTOP) $(call objects,fuzz/harness.c) $(OUT)/obj/embedded_fuzz.o
	$(call link,-fsanitize=fuzzer $^ $(LIBS) -ldl)

$(OUT)/bench/timer: $(call objects,bench/timer.c)
	$(call link,$^)
$(OUT)/bench/parser: $(call objects,bench/parser.c $(wildcard src/text/*.c src/js/*.c src/qml/*.c))
	$(call link,$^)
$(OUT)/bench/one_turn.so: $(call objects,bench/one_turn.c)
	$(call link,-shared $^ -ldl)
# It loads whichever library is copied beside it.
BESIDE_ITSELF := -Wl,-rpath,'$$ORIGIN'
$(OUT)/bench/library: $(call objects,bench/library.c) $(OUT)/libqmldiff.so
	$(call link,$^ $(BESIDE_ITSELF))

for-bench: $(OUT)/lua/qmldiff/core.so $(addprefix $(OUT)/bench/,timer parser library one_turn.so)

# clang-tidy reads all of our C; its path analysis runs on the product's source alone.
OUR_C := $(wildcard src/*/*.c spec/*/*.c fuzz/*.c bench/*.c tools/*/*.c)
warnings: $(OUT)/flags
	@$(CC) $(OURS) -fsyntax-only $(OUR_C)
tidy: $(OUR_C:%=$(OUT)/tidy/%.ok)

# How many states the analysis explores in one function. This is the figure of clang's shallow mode.
ANALYSIS_STATES ?= 75000
ANALYSIS := -Xclang -analyzer-config -Xclang max-nodes=$(ANALYSIS_STATES)

# Clang does not know all of GCC's options for aligning code.
TIDY_FLAGS = $(filter-out $(ALIGNED),$(OURS)) $(ANALYSIS)

$(OUT)/tidy/%.ok: % $(wildcard src/*.h src/*/*.h) .clang-tidy $(OUT)/flags
	@mkdir -p $(@D)
	@clang-tidy --quiet $(if $(filter src/%,$<),,--checks=-clang-analyzer-*) $< -- $(TIDY_FLAGS) >$@.log 2>&1 \
		|| { cat $@.log; exit 1; }
	@touch $@
