# Tests, linters, fuzzers and the benchmark. Part of the Makefile.
.PHONY: test test-some test-system test-musl test-sanitizers test-cross test-tablet lua-lines coverage mutate
.PHONY: transcripts lint typecheck format keywords fuzz bench screenshot

BUSTED ?= /usr/bin/busted
BUSTED_FLAGS ?=
# $(call specs,VARIANT,INTERPRETER,SPECS,MODULES) runs specs on the build in that folder. The interpreter loads
# the Lua modules of the build MODULES, or else of the quick one.
specs = QMLDIFF_BUILD=$(1) $(2) $(BUSTED) --cpath='$(or $(4),build/quick)/lua/?.so' $(BUSTED_FLAGS) $(3)

TEXTMATE := $(DEPS)/textmate/node_modules/vscode-textmate

$(TEXTMATE):
	npm install --silent --no-audit --no-fund --prefix $(DEPS)/textmate vscode-textmate@9.0.0 vscode-oniguruma@2.0.1

# The specs that need no more than Busted, and are quick, on a build that is quick too.
QUICK := OUT=build/quick CFLAGS=-O1 LTO=
NOT_QUICK := system slow exhaustive
quick_specs = $(call specs,build/quick,lua5.4,$(NOT_QUICK:%=--exclude-tags=%) $(1))
FIRST_HALF := $(wildcard spec/cli/[a-nt]*_spec.lua)

test: sources
	$(BUILD) $(QUICK) product for-specs
	@($(call quick_specs,$(FIRST_HALF)) >build/quick/first.log 2>&1) & first=$$!; \
		$(call quick_specs,spec/unit spec/host $(filter-out $(FIRST_HALF),$(wildcard spec/cli/*_spec.lua))); second=$$?; \
		wait $$first; first=$$?; cat build/quick/first.log; test $$first$$second = 00

test-some: sources
	$(BUILD) $(QUICK) product for-specs
	$(call quick_specs,$(SPECS))

transcripts:
	+@QMLDIFF_UPDATE_TRANSCRIPTS=1 $(MAKE) --no-print-directory test-some SPECS=spec/cli/transcripts_spec.lua

# The rest: Qt, editors, packaging and limits, on the build that is installed.
test-system: export NODE_PATH = $(abspath $(DEPS))/textmate/node_modules
test-system: sources $(TEXTMATE)
	$(BUILD) product for-specs
	$(call specs,build,lua5.4,spec/system,build)
	$(call specs,build,lua5.4,$(NOT_QUICK:%=--tags=%) spec/unit spec/cli spec/host,build)

# Other variants take the specs' own helpers from the quick build.
HELPERS = $(BUILD) $(QUICK) build/quick/lua/qmldiff/core.so build/quick/lua/qmldiff/desktop.so

# The command alone, on another libc, which here declares nothing beyond POSIX. The index
# is forced on, so the specs of when it sets in are left out. Those tagged `glibc` load a library that is built
# for this machine's libc.
test-musl: sources
	$(HELPERS)
	$(BUILD) OUT=build/musl CC=musl-gcc CFLAGS="-O1 -DQMLDIFF_ALWAYS_INDEX" LTO= FEATURES=-D_XOPEN_SOURCE=700 \
		WERROR=-Werror build/musl/qmldiff
	$(call specs,build/musl,lua5.4,$(NOT_QUICK:%=--exclude-tags=%) --exclude-tags=glibc \
		--exclude-pattern=shortcuts spec/cli)

# One build serves the specs and the fuzzers.
ADDRESS := OUT=build/address CC=clang CFLAGS="-O1 -gline-tables-only" COVERAGE=-fsanitize=fuzzer-no-link \
	SANITIZE="-fsanitize=address,undefined -fno-sanitize-recover=all -DQMLDIFF_PLAIN_MALLOC"
NOT_SANITIZED := $(patsubst %,--exclude-tags=%,plain slow system)
FAIL_EVERY ?= 50

# Only the unit specs run the core in the interpreter's own process. That interpreter forks too slowly for the others.
test-sanitizers: export QMLDIFF_FAIL_EVERY = $(FAIL_EVERY)
test-sanitizers: sources
	$(HELPERS)
	$(BUILD) $(ADDRESS) product for-specs build/address/lua5.4
	$(call specs,build/address,build/address/lua5.4,$(NOT_SANITIZED) spec/unit,build/address)
	$(call specs,build/address,lua5.4,$(NOT_SANITIZED) spec/cli spec/host)
	$(BUILD) OUT=build/thread CFLAGS=-O0 SANITIZE="-g -fsanitize=thread" build/thread/host-runner build/thread/qmldiff
	$(call specs,build/thread,lua5.4,--tags=threads spec/host spec/cli)

# Notes which lines each spec runs. Those tagged `plain` or `exhaustive` use up memory, calls or file size.
LUA_LINES := $(CURDIR)/build/coverage/lua-lines
NOT_NOTED := plain exhaustive slow
NOTED_OF_SYSTEM := clashes documentation guard programs statements
lua-lines: sources
	$(BUILD) OUT=build/coverage CFLAGS="-O1 -g" COVERAGE=--coverage LDFLAGS="--coverage -Wl,--wrap=lua_newstate" \
		EXTRA_SOURCES=tools/coverage/hook.c product for-specs
	@find build/coverage -name '*.gcda' -delete && rm -f $(LUA_LINES)
	QMLDIFF_LUA_LINES=$(LUA_LINES) $(call specs,build/coverage,lua5.4,--helper=tools/coverage/helper.lua \
		$(NOT_NOTED:%=--exclude-tags=%) spec/unit spec/cli spec/host $(NOTED_OF_SYSTEM:%=spec/system/%_spec.lua),build/coverage)

SEED ?= 1
MUTANTS ?= 200

mutate: lua-lines
	@rm -rf build/mutants && for share in $$(seq $(JOBS)); do mkdir -p build/mutants/$$share && \
		tar -c --exclude=./build --exclude=./.git --exclude=./$(DEPS) . | tar -x -C build/mutants/$$share && \
		(cd build/mutants/$$share && DEPS=$(abspath $(DEPS)) MAKEFLAGS= \
			lua5.4 tools/mutate.lua $(LUA_LINES) $(SEED) $(MUTANTS) $$share $(JOBS) >../$$share.log) & done; wait
	@grep -h '^survived' build/mutants/*.log | sort; cat build/mutants/*.log | awk '{ split($$2, path, "[/:]"); \
		tried[path[3]]++; tried["all"]++; if ($$1 == "caught") { caught[path[3]]++; caught["all"]++ } } \
		END { for (folder in tried) print folder ": " caught[folder] + 0 " of " tried[folder] " caught" }' | sort

coverage: lua-lines
	@gcovr --root . --filter src/ build/coverage
	@lua5.4 tools/coverage/report.lua $(LUA_LINES) $(filter-out %/types.lua,$(call OUR_FILES,'lua/*.lua'))

# The tablets' own processors.
QEMU_aarch64 := qemu-aarch64 -cpu cortex-a53 -L /usr/aarch64-linux-gnu
QEMU_armv7 := qemu-arm -cpu cortex-a7 -L /usr/arm-linux-gnueabihf

test-cross: test-cross-aarch64 test-cross-armv7

test-cross-%: sources
	$(HELPERS)
	$(BUILD) OUT=build/$* CC=$(CROSS_$*) product build/$*/host-runner build/$*/scans build/$*/tablet
	QMLDIFF_EMULATOR="$(QEMU_$*)" \
		$(call specs,build/$*,lua5.4,--exclude-tags=exhaustive --exclude-tags=slow spec/host spec/cli/cases_spec.lua)

# The guard on ARM. It downloads Debian's Qt 6 for each processor. It takes the static qemu, since the
# other one, in version 7.2, aborts when a forked child starts a thread.
DEBIAN_aarch64 := arm64
DEBIAN_armv7 := armhf
test-tablet: test-tablet-aarch64 test-tablet-armv7

test-tablet-%: sources
	test -d $(DEPS)/qt-$(DEBIAN_$*)/usr || tools/fetch-arm-qt $(DEBIAN_$*) $(DEPS)/qt-$(DEBIAN_$*)
	$(HELPERS)
	$(BUILD) OUT=build/$* CC=$(CROSS_$*) product build/$*/tablet
	QML_IMPORT_PATH=$$(echo $(abspath $(DEPS))/qt-$(DEBIAN_$*)/usr/lib/*/qt6/qml) \
		QMLDIFF_EMULATOR="$(firstword $(QEMU_$*))-static -L $(abspath $(DEPS))/qt-$(DEBIAN_$*)" \
		QMLDIFF_QTS=libQt6Qml.so.6 $(call specs,build/$*,lua5.4,spec/system/tablet_spec.lua)

STYLUA := $(DEPS)/stylua/node_modules/.bin/stylua
OUR_FILES = $(wildcard $(shell git ls-files --cached --others --exclude-standard $(1)))
C_FILES = $(call OUR_FILES,'*.c' '*.h' '*.cpp')
LUA_FILES = $(call OUR_FILES,'*.lua' '*.rockspec')

$(STYLUA):
	npm install --silent --no-audit --no-fund --prefix $(DEPS)/stylua @johnnymorganz/stylua-bin@2.5.2

lint: sources $(STYLUA)
	@echo clang-format && clang-format --dry-run --Werror $(C_FILES)
	@echo stylua && $(STYLUA) --check $(LUA_FILES)
	@echo luacheck && luacheck --quiet --no-color $(LUA_FILES)
	@echo shellcheck && shellcheck .ci/run tools/fetch-sources tools/fetch-arm-qt tools/install-packages bench/fetch-corpus tools/screenshot
	@echo node && for file in $(call OUR_FILES,'*.js'); do node --check $$file || exit 1; done
	@echo clang-tidy
	$(BUILD) --keep-going OUT=build/lint WERROR=-Werror warnings tidy

LUALS := $(or $(shell command -v lua-language-server),$(DEPS)/luals/bin/lua-language-server)

$(DEPS)/luals/bin/lua-language-server:
	@command -v micromamba >/dev/null || { echo "Put lua-language-server on the PATH, or micromamba to get it." >&2; exit 1; }
	micromamba create -y -q -p $(abspath $(DEPS))/luals -c conda-forge lua-language-server=3.17.1

typecheck: $(LUALS)
	@mkdir -p build/luals
	@$(LUALS) --check=lua --configpath="$(CURDIR)/.luarc.json" --checklevel=Warning --logpath=build/luals \
		--metapath=build/luals/meta >build/luals/report 2>&1 || { tr '\r' '\n' <build/luals/report | grep -v -e '^ *$$' -e '^[>=]'; exit 1; }
	@echo "lua-language-server has no warning"

keywords:
	LUA_PATH='lua/?.lua;;' lua5.4 tools/keywords.lua

format: $(STYLUA)
	@clang-format -i $(C_FILES)
	@$(STYLUA) $(LUA_FILES)

FUZZ_TARGETS ?= qml diff hashtab rules query resources names edits lists patterns scripts
FUZZ_FLAGS ?= -seed=1 -runs=2000

# Leaks are looked for once, at the end. After each input, Lua's garbage would look like one.
fuzz: sources
	$(BUILD) $(ADDRESS) build/address/fuzzer
	@for target in $(FUZZ_TARGETS); do mkdir -p build/fuzz/corpus/$$target && echo "Fuzzing $$target" && \
		QMLDIFF_FUZZ_TARGET=$$target build/address/fuzzer -max_len=2000 -timeout=25 -print_funcs=0 -detect_leaks=0 -dict=fuzz/words.dict \
			-artifact_prefix=build/fuzz/$$target- $(FUZZ_FLAGS) build/fuzz/corpus/$$target fuzz/corpus/$$target \
			>build/fuzz/$$target.log 2>&1 || { tail -n 60 build/fuzz/$$target.log; exit 1; }; \
		tail -n 1 build/fuzz/$$target.log; done

bench: sources
	$(BUILD) product for-bench
	@test -d $(DEPS)/corpus || bench/fetch-corpus $(DEPS)/corpus
	LUA_PATH='lua/?.lua;lua/?/init.lua;?.lua;;' LUA_CPATH='build/lua/?.so;;' lua5.4 bench/run.lua $(DEPS)/corpus $(OTHER)

screenshot: all
	tools/screenshot build/qmldiff docs/tutorial.png
