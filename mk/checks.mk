# Tests, linters, fuzzers and the benchmark. Part of the Makefile.
.PHONY: screenshot test test-musl test-sanitizers test-cross coverage lint format fuzz bench

BUSTED ?= /usr/bin/busted
BUSTED_FLAGS ?=
# $(call specs,VARIANT,INTERPRETER,SPECS) runs specs on the build in that folder. If that has no Lua
# module, the specs' own helpers use the plain build's.
specs = QMLDIFF_BUILD=$(1) $(2) $(BUSTED) --cpath='$(1)/lua/?.so;build/lua/?.so' $(BUSTED_FLAGS) $(3)

TEXTMATE := $(DEPS)/textmate/node_modules/vscode-textmate

$(TEXTMATE):
	npm install --silent --no-audit --no-fund --prefix $(DEPS)/textmate vscode-textmate@9.0.0 vscode-oniguruma@2.0.1

test: export NODE_PATH = $(abspath $(DEPS))/textmate/node_modules
test: sources $(TEXTMATE)
	$(BUILD) product for-specs
	$(call specs,build,lua5.4,spec)

# The command alone, on another libc, which here declares nothing beyond POSIX.
test-musl: sources
	$(BUILD) build/lua/qmldiff/core.so
	$(BUILD) OUT=build/musl CC=musl-gcc FEATURES=-D_XOPEN_SOURCE=700 WERROR=-Werror build/musl/qmldiff
	$(call specs,build/musl,lua5.4,spec/cli)

ADDRESS := -g -fsanitize=address,undefined -fno-sanitize-recover=all -DQMLDIFF_PLAIN_MALLOC

test-sanitizers: sources
	$(BUILD) OUT=build/address SANITIZE="$(ADDRESS)" product for-specs build/address/lua5.4
	$(call specs,build/address,build/address/lua5.4,--exclude-tags=plain spec/unit spec/cli spec/host)
	$(BUILD) build/lua/qmldiff/core.so
	$(BUILD) OUT=build/thread SANITIZE="-g -fsanitize=thread" build/thread/host-runner build/thread/qmldiff
	$(call specs,build/thread,lua5.4,--tags=threads spec/host spec/cli)

# Specs that are tagged `plain` or `exhaustive` are left out: they use up memory, calls or file size.
coverage: export QMLDIFF_LUA_LINES = $(CURDIR)/build/coverage/lua-lines
coverage: sources
	$(BUILD) OUT=build/coverage CFLAGS="-O1 -g" COVERAGE=--coverage LDFLAGS="--coverage -Wl,--wrap=lua_newstate" \
		EXTRA_SOURCES=tools/coverage/hook.c product for-specs
	@find build/coverage -name '*.gcda' -delete && rm -f $(QMLDIFF_LUA_LINES)
	$(call specs,build/coverage,lua5.4,--helper=tools/coverage/helper.lua --exclude-tags=plain --exclude-tags=exhaustive spec/unit spec/cli spec/host)
	@gcovr --root . --filter src/ build/coverage
	@lua5.4 tools/coverage/report.lua $(QMLDIFF_LUA_LINES) $(filter-out %/types.lua,$(call OUR_FILES,'lua/*.lua'))

QEMU_aarch64 := qemu-aarch64 -L /usr/aarch64-linux-gnu
QEMU_armv7 := qemu-arm -L /usr/arm-linux-gnueabihf

test-cross: test-cross-aarch64 test-cross-armv7

test-cross-%: sources
	$(BUILD) build/lua/qmldiff/core.so
	$(BUILD) OUT=build/$* CC=$(CROSS_$*) product build/$*/host-runner build/$*/scans
	QMLDIFF_EMULATOR="$(QEMU_$*)" $(call specs,build/$*,lua5.4,spec/host spec/cli/cases_spec.lua)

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
	@echo shellcheck && shellcheck .ci/run tools/fetch-sources tools/install-packages bench/fetch-corpus tools/screenshot
	@echo node && for file in $(call OUR_FILES,'*.js'); do node --check $$file || exit 1; done
	@echo clang-tidy
	$(BUILD) --keep-going OUT=build/lint WERROR=-Werror warnings tidy

format: $(STYLUA)
	@clang-format -i $(C_FILES)
	@$(STYLUA) $(LUA_FILES)

FUZZ_TARGETS ?= qml diff hashtab rules query resources
FUZZ_FLAGS ?= -seed=1 -runs=20000

fuzz: sources
	$(BUILD) OUT=build/fuzz CC=clang SANITIZE="$(ADDRESS)" COVERAGE=-fsanitize=fuzzer-no-link build/fuzz/fuzzer
	@for target in $(FUZZ_TARGETS); do mkdir -p build/fuzz/corpus/$$target && echo "Fuzzing $$target" && \
		QMLDIFF_FUZZ_TARGET=$$target build/fuzz/fuzzer -max_len=2000 -timeout=25 -dict=fuzz/words.dict \
			-artifact_prefix=build/fuzz/$$target- $(FUZZ_FLAGS) build/fuzz/corpus/$$target fuzz/corpus/$$target \
			>build/fuzz/$$target.log 2>&1 || { tail -n 60 build/fuzz/$$target.log; exit 1; }; \
		tail -n 1 build/fuzz/$$target.log; done

bench: sources
	$(BUILD) product for-bench
	@test -d $(DEPS)/corpus || bench/fetch-corpus $(DEPS)/corpus
	LUA_PATH='lua/?.lua;lua/?/init.lua;?.lua;;' LUA_CPATH='build/lua/?.so;;' lua5.4 bench/run.lua $(DEPS)/corpus $(OTHER)

screenshot: all
	tools/screenshot build/qmldiff docs/tutorial.png
