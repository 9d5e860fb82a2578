# Fetches those third-party sources that are neither installed nor named. The Makefile runs it.
include mk/sources.mk

.NOTPARALLEL:
.PHONY: missing

missing: $(filter $(DEPS)/%,$(if $(SYSTEM_LUA),,$(LUA_SRC) $(LPEG_SRC)) $(ARGPARSE) $(DKJSON) $(XXHASH_H))

# Before 5.4.7, Lua can overflow a small stack while it words a script's error. Debian 13 has 5.4.7.
FIXED_LUA = grep -Eqs 'define LUA_VERSION_RELEASE(_N)?[[:space:]]+"?([7-9]|[1-9][0-9])' $@/src/lua.h

$(DEPS)/lua:
	tools/fetch-sources source lua5.4 $@
	@$(FIXED_LUA) || tools/fetch-sources source lua5.4 $@ trixie 2>/dev/null \
		|| echo "warning: the mirror has no Lua 5.4.7 or later; see docs/building.md" >&2

$(DEPS)/lua-lpeg:
	tools/fetch-sources source $(@F) $@

# argparse, dkjson and xxHash are one file each, which their binary packages have.
PACKAGE = $(firstword $(subst /, ,$*))
$(DEPS)/%:
	tools/fetch-sources binary $(PACKAGE) $(DEPS)/$(PACKAGE)
