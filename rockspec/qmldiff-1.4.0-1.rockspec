rockspec_format = "3.0"
package = "qmldiff"
version = "1.4.0-1"

-- `luarocks make` builds the checkout, and needs no address. `make rockspec` writes a copy that has one.
source = { url = "" }

description = {
  summary = "Patch QML with .qmd diffs, or from Lua.",
  detailed = "A lossless QML document API with undo, selectors, token queries and mappings, and the qmldiff command.",
  license = "MIT",
  labels = { "qml", "qt", "patch" },
}

supported_platforms = { "linux" }
dependencies = { "lua >= 5.4, < 5.5", "lpeg >= 1.0.2", "argparse >= 0.7", "dkjson >= 2.6" }
external_dependencies = { XXHASH = { header = "xxhash.h" } }

build = {
  type = "make",
  makefile = "mk/rock.mk",
  variables = {
    CFLAGS = "$(CFLAGS)",
    LIBFLAG = "$(LIBFLAG)",
    LUA_INCDIR = "$(LUA_INCDIR)",
    XXHASH_INCDIR = "$(XXHASH_INCDIR)",
    PREFIX = "$(PREFIX)",
    LIBDIR = "$(LIBDIR)",
    LUADIR = "$(LUADIR)",
  },
  install = { bin = { qmldiff = "bin/qmldiff.lua" } },
  copy_directories = { "docs", "definitions" },
}
