#!/usr/bin/env lua5.4
-- The command as the rock installs it. build/qmldiff has the same code built in.
os.exit(require("qmldiff.cli").main({ ... }))
