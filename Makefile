# docs/building.md describes the targets. This file puts them in order; mk/build.mk compiles.
include mk/sources.mk

JOBS ?= $(shell nproc 2>/dev/null || echo 2)
BUILD = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS)) -s -f mk/build.mk

.NOTPARALLEL:
.PHONY: all sources

all: sources
	@$(BUILD) product

sources: $(filter $(DEPS)/%,$(LUA_SRC) $(LPEG_SRC) $(ARGPARSE) $(XXHASH_H))

$(DEPS)/%:
	@tools/fetch-sources $(firstword $(subst /, ,$*)) $(DEPS)/$(firstword $(subst /, ,$*))
