# Fetches those third-party sources that are neither installed nor named. The Makefile runs it.
include mk/sources.mk

.NOTPARALLEL:
.PHONY: missing

missing: $(filter $(DEPS)/%,$(LUA_SRC) $(LPEG_SRC) $(ARGPARSE) $(XXHASH_H))

$(DEPS)/lua5.4 $(DEPS)/lua-lpeg:
	tools/fetch-sources source $(@F) $@

# argparse and xxHash are one file each, which their binary packages have.
PACKAGE = $(firstword $(subst /, ,$*))
$(DEPS)/%:
	tools/fetch-sources binary $(PACKAGE) $(DEPS)/$(PACKAGE)
