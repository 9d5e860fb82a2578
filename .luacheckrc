std = "lua54"
max_line_length = 120
exclude_files = { "build", ".deps" }
include_files = { "**/*.lua", "*.luacheckrc", "rockspec/*.rockspec" }

-- StyLua wraps the code; what stays long in a spec is a line of test data.
files["spec"] = { std = "+busted", max_line_length = false }
-- An annotation cannot be wrapped.
files["definitions"] = { globals = { "qmldiff" }, max_line_length = false }
files["diffs-examples"] = { read_globals = { "qmldiff" } }
