# docs/building.md describes the targets. This file puts them in order; mk/build.mk compiles.
include mk/sources.mk

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
export LIB_FROM_BIN := $(shell realpath -ms --relative-to="$(PREFIX)/bin" "$(LIBDIR)" 2>/dev/null || echo ../lib)
JOBS ?= $(shell nproc 2>/dev/null || echo 2)
BUILD = +@$(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS)) -s -f mk/build.mk

.NOTPARALLEL:
.PHONY: all command sources deps example cross install uninstall rock clean distclean

all: sources
	$(BUILD) product

# The command needs only POSIX. The libraries also need GNU binutils and ELF.
command: sources
	$(BUILD) build/qmldiff

# A make of its own, so that it sees what `deps` has just installed.
sources:
	+@$(MAKE) --no-print-directory -s -f mk/fetch.mk

# `make deps GOAL...` installs what those goals need; alone, what building and `make test` need.
PACKAGES := gcc make libc6-dev binutils dpkg-dev libxxhash-dev lua-argparse lua-dkjson
PACKAGES_test := lua5.4 lua-lpeg lua-busted
PACKAGES_rock := git zip lua5.4 liblua5.4-dev lua-lpeg luarocks
PACKAGES_system-lua := lua5.4 liblua5.4-dev lua-lpeg-dev pkg-config
PACKAGES_test-system := $(PACKAGES_test) $(PACKAGES_rock) $(PACKAGES_system-lua) g++ locales patch strace bsdutils pkg-config man-db zsh fish \
	qml-qt6 qml6-module-qtqml qml6-module-qtqml-models qml6-module-qtqml-workerscript qml6-module-qtquick \
	qml6-module-qtquick-window qml6-module-qtquick-virtualkeyboard qt6-declarative-dev-tools qt6-qpa-plugins \
	qt6-declarative-dev qtdeclarative5-dev qml qml-module-qtqml qml-module-qtqml-models2 qml-module-qtquick2 \
	pentobi 2048-qt fonts-dejavu-core neovim time \
	$(if $(shell command -v npm),,npm)
PACKAGES_fuzz := clang libclang-rt-dev
PACKAGES_test-sanitizers := $(PACKAGES_test) $(PACKAGES_fuzz) liblua5.4-dev
PACKAGES_cross := gcc-aarch64-linux-gnu libc6-dev-arm64-cross gcc-arm-linux-gnueabihf libc6-dev-armhf-cross
PACKAGES_test-cross := $(PACKAGES_test) $(PACKAGES_cross) qemu-user locales
PACKAGES_test-tablet := $(PACKAGES_test) $(PACKAGES_cross) qemu-user-static
PACKAGES_mutate := $(PACKAGES_test-system)
PACKAGES_coverage := $(PACKAGES_test-system) gcovr
PACKAGES_test-musl := $(PACKAGES_test) musl-tools
PACKAGES_lint := git clang-format clang-tidy lua-check shellcheck $(if $(shell command -v npm),,npm)
PACKAGES_format := $(PACKAGES_lint)
PACKAGES_bench := $(PACKAGES_test-system) valgrind
PACKAGES_screenshot := 2048-qt fonts-dejavu-core
GOALS := $(or $(filter-out deps,$(MAKECMDGOALS)),test)

deps:
	@tools/install-packages $(sort $(PACKAGES) $(foreach goal,$(GOALS) $(if $(SYSTEM_LUA),system-lua),$(PACKAGES_$(goal))))
	$(if $(filter typecheck,$(GOALS)),+@$(MAKE) --no-print-directory -s $(LUALS))

example: all
	build/qmldiff apply-diffs diffs-examples/toolbar-button/qml build/example diffs-examples/toolbar-button
	@diff -u diffs-examples/toolbar-button/qml/Toolbar.qml build/example/Toolbar.qml || test $$? = 1

# A vendor's environment sets CC. Otherwise ARCH picks one of Debian's cross compilers.
CROSS_aarch64 := aarch64-linux-gnu-gcc
CROSS_armv7 := arm-linux-gnueabihf-gcc
CROSS_CC = $(if $(filter default,$(origin CC)),$(CROSS_$(ARCH)),$(CC))
CROSS_OUT = build/$(if $(filter aarch64%,$(shell $(CROSS_CC) -dumpmachine)),aarch64,armv7)

cross: sources
	$(if $(CROSS_CC),,$(error give ARCH=aarch64 or ARCH=armv7, or set CC))
	$(if $(filter aarch64% arm%,$(shell $(CROSS_CC) -dumpmachine)),,$(error $(CROSS_CC) is no ARM compiler))
	$(BUILD) OUT=$(CROSS_OUT) CC="$(CROSS_CC)" product

SHARE = $(DESTDIR)$(PREFIX)/share
LIB = $(DESTDIR)$(LIBDIR)
COMPLETIONS := bash:bash-completion/completions/qmldiff zsh:zsh/site-functions/_qmldiff \
	fish:fish/vendor_completions.d/qmldiff.fish

install: all
	install -D -m 755 build/qmldiff "$(DESTDIR)$(PREFIX)/bin/qmldiff"
	install -D -m 644 src/qmldiff.h "$(DESTDIR)$(PREFIX)/include/qmldiff.h"
	install -D -m 644 build/libqmldiff.a "$(LIB)/libqmldiff.a"
	install -D -m 755 build/libqmldiff.so "$(LIB)/libqmldiff.so.$(VERSION)"
	install -D -m 755 build/libqmldiff-preload.so "$(LIB)/qmldiff/libqmldiff-preload.so"
	ln -sf libqmldiff.so.$(VERSION) "$(LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(LIB)/libqmldiff.so"
	install -d "$(LIB)/pkgconfig"
	printf 'prefix=%s\nlibdir=%s\nversion=%s\n' "$(PREFIX)" "$(LIBDIR)" $(VERSION) \
		| cat - mk/qmldiff.pc.in >"$(LIB)/pkgconfig/qmldiff.pc"
	install -D -m 644 docs/qmldiff.1 "$(SHARE)/man/man1/qmldiff.1"
	install -D -m 644 LICENSE "$(SHARE)/doc/qmldiff/LICENSE"
	@# argparse generates the completions, so the command has to run on this machine.
	if build/qmldiff --version >/dev/null 2>&1; then for pair in $(COMPLETIONS); do \
		build/qmldiff completion $${pair%%:*} | install -D -m 644 /dev/stdin "$(SHARE)/$${pair#*:}" || exit 1; \
	done; else echo "No shell completions: build/qmldiff is for another machine."; fi

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/qmldiff" "$(DESTDIR)$(PREFIX)/include/qmldiff.h" "$(LIB)"/libqmldiff.* \
		"$(LIB)/qmldiff/libqmldiff-preload.so" "$(LIB)/pkgconfig/qmldiff.pc" "$(SHARE)/man/man1/qmldiff.1" "$(SHARE)/doc/qmldiff/LICENSE"
	for pair in $(COMPLETIONS); do rm -f "$(SHARE)/$${pair#*:}"; done

ROCKSPEC := qmldiff-$(VERSION)-1.rockspec

# The git repository that LuaRocks fetches.
URL ?= file://$(CURDIR)

.PHONY: rockspec
rockspec: export SOURCE_URL = git+$(URL)
rockspec:
	@mkdir -p build
	@lua5.4 -e 'io.write((io.read("a"):gsub("url = \"\"", { ["url = \"\""] = ("url = %q"):format(os.getenv("SOURCE_URL")) })))' \
		<rockspec/$(ROCKSPEC) >build/$(ROCKSPEC)

rock: rockspec
	cd build && luarocks --lua-version 5.4 pack $(ROCKSPEC)

clean:
	rm -rf build

distclean: clean
	rm -rf $(DEPS)

include mk/checks.mk
