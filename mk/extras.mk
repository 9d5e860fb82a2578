# What only the tests, the fuzzers and the benchmark need. Part of mk/build.mk.

# The core as a module for the system's Lua, which runs the specs.
$(OUT)/lua/qmldiff/core.so: $(CORE)
	$(call link,-shared $^)
