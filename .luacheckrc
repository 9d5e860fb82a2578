std = "lua54"
max_line_length = 120
exclude_files = { "build", ".deps" }
include_files = { "**/*.lua", "*.luacheckrc", "rockspec/*.rockspec" }

files["spec"] = { std = "+busted" }
files["diffs-examples"] = { read_globals = { "qmldiff" } }
