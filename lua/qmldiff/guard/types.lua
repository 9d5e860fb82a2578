---@meta qmldiff.library
-- The module that src/host/engine.c implements, for readers and editors. This file is never loaded.

---@class Library
---@field write_log fun(text: string)
---@field read_file fun(call: lightuserdata): Contents
---@field set_result fun(call: lightuserdata, contents: Contents?)
---@field reserve_names fun(modified: table<string, boolean>)
---@field publish_names fun(modified: table<string, boolean>)
---@field fill_shadow fun(path: string, text: string?): boolean see src/guard/shadows.h
---@field fingerprint fun(text: string, seed: integer): integer
---@field get_variable fun(name: string): string?
---@field home_of_user fun(): string? from the password file
---@field reserve_shadow fun(path: string, size: integer)
local library = {}

return library
