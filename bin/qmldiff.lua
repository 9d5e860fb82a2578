#!/usr/bin/env lua5.4
-- The command as the rock installs it. build/qmldiff has the same code built in.

-- After `--deps-mode=none`, LuaRocks' wrapper does not put the rock's own tree on the paths.
local tree = arg[0]:match("^(.*)/lib%d*/luarocks/rocks[^/]*/qmldiff/")
if tree then
  package.path = ("%s/share/lua/5.4/?.lua;%s/share/lua/5.4/?/init.lua;%s"):format(tree, tree, package.path)
  package.cpath = ("%s/lib/lua/5.4/?.so;%s"):format(tree, package.cpath)
end

os.exit(require("qmldiff.cli").main({ ... }))
