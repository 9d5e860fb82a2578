---@meta qmldiff.desktop
-- The module that src/desktop/ implements, for readers and editors. This file is never loaded.

---A file as a blob stores it. Offsets count bytes from 0.
---@class StoredFile
---@field path string
---@field is_unreachable boolean a part of its path is empty, `.` or `..`
---@field flags integer its compression
---@field territory integer
---@field language integer
---@field offset integer
---@field size integer

---@class Desktop
---@field LIB_FROM_BIN string where the libraries are installed, relative to the command's folder
---@field open_other_libraries? fun() in the built command: opens `coroutine`, `debug` and `package`
---@field find_names fun(bytes: string): integer[] the entries of names whose hash is right
---@field find_roots fun(bytes: string): integer[] what may be the first node of a tree
---@field find_all fun(bytes: string, text: string, from: integer, stop: integer): integer[]
---@field find_entries_ending fun(bytes: string, from: integer, earliest: integer, latest: integer): integer[] of data
---@field list_blob fun(bytes: string, blob: Blob): StoredFile[]?, string
---@field list_rcc fun(bytes: string): StoredFile[]?, string
---@field unpack fun(stored: string, flags: integer): string?, string, boolean the last says that the data is damaged
---@field start fun(path: string, arguments: string[], variables: table<string, string>, apart: boolean?): true?, string
---@field wait_for_end fun(): integer? its status, as a shell gives it; nil if none was running
---@field status_if_ended fun(): integer? only once
---@field has_descendants fun(): boolean whether it has left processes running
---@field ask_to_end fun()
---@field force_to_end fun(): integer?
---@field pause_briefly fun() for a tenth of a second
---@field await_input fun(): boolean whether standard input has had something to read within a second
---@field is_running fun(process: integer): boolean
---@field interruption fun(): integer? the status for a signal that this process has had since `start`
---@field is_executable fun(path: string): boolean
---@field sets_id fun(path: string): boolean setuid or setgid
---@field temporary_folder fun(model: string): string?, string the model ends in XXXXXX
---@field symbolic_link fun(target: string, path: string): true?, string
local desktop = {}

return desktop
