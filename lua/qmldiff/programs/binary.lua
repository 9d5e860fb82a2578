-- Knows a program, a library or a .rcc file by its first bytes, and reads it.
local core = require("qmldiff.core")
local files = require("qmldiff.base.files")

local binary = {}

local LARGEST = 2 << 30

-- A .rcc file; ELF; Mach-O of 64 and 32 bits, and for several processors; Windows.
local STARTS = { "^qres\0", "^\127ELF", "^\xcf\xfa\xed\xfe", "^\xce\xfa\xed\xfe", "^\xca\xfe\xba\xbe", "^MZ.\0" }

---@param path string
---@return boolean
function binary.is_one(path)
  local file <close> = core.file_kind(path) == "file" and io.open(path, "rb") or nil
  local start = file and file:read(5) or ""
  for _, pattern in ipairs(STARTS) do
    if start:find(pattern) then
      return true
    end
  end
  return false
end

---@param path string of a regular file
---@return string
function binary.read(path)
  local file <close>, reason = io.open(path, "rb")
  if not file then
    error(files.unreadable(path, reason:match("[^:]*$"):sub(2)), 0)
  end
  local size = file:seek("end")
  if size > LARGEST then
    error(files.unreadable(path, "it is over the limit of 2 GiB for a program"), 0)
  end
  file:seek("set")
  return file:read(size) or ""
end

return binary
