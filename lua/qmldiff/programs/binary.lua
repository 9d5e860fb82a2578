-- Knows a program, a library or a .rcc file by its first bytes, and reads it.
local core = require("qmldiff.core")
local desktop = require("qmldiff.desktop")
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

---Looks where a shell would.
---@param name string
---@return string?
function binary.find_program(name)
  local candidates = { name }
  if not name:find("/") then
    candidates = {}
    for folder in ((os.getenv("PATH") or "/usr/bin:/bin") .. ":"):gmatch("(.-):") do
      table.insert(candidates, (folder == "" and "." or folder) .. "/" .. name)
    end
  end
  for _, path in ipairs(candidates) do
    if core.file_kind(path) == "file" and desktop.is_executable(path) then
      return path
    end
  end
  return nil
end

-- By an ELF file's class: the fields of its header from `e_phoff` on, where they start, and a
-- segment's offset and size.
local ELF_LAYOUTS = {
  { header = "I4I4I4I2I2I2I2I2", at = 29, segment = "xxxxI4xxxxxxxxI4" },
  { header = "I8I8I4I2I2I2I2I2", at = 33, segment = "xxxxxxxxI8xxxxxxxxxxxxxxxxI8" },
}

---Whether an ELF file ends before something that its header lists.
---@param bytes string its start, at least
---@param file_size? integer if they are not all of it
---@return boolean
function binary.is_cut_short(bytes, file_size)
  local layout = ELF_LAYOUTS[bytes:byte(5)]
  if bytes:sub(1, 4) ~= "\127ELF" or not layout then
    return false
  end
  local order = bytes:byte(6) == 2 and ">" or "<"
  local function holds(offset, size)
    return offset >= 0 and size >= 0 and size <= (file_size or #bytes) - offset
  end
  if not holds(layout.at - 1, layout.header:packsize()) then
    return true
  end
  local format = order .. layout.header
  local segments, sections, _, _, segment_size, segment_count, section_size, section_count =
    format:unpack(bytes, layout.at)
  if not (holds(segments, segment_size * segment_count) and holds(sections, section_size * section_count)) then
    return true
  elseif segment_size < layout.segment:packsize() or segments + segment_size * segment_count > #bytes then
    return false
  end
  for index = 0, segment_count - 1 do
    local offset, size = (order .. layout.segment):unpack(bytes, segments + index * segment_size + 1)
    if size ~= 0 and not holds(offset, size) then
      return true
    end
  end
  return false
end

-- The bytes of an ELF header that tell the processor, and how far its names of libraries may lie.
local MACHINE_FROM, MACHINE_TO = 19, 20
local NAMES_WITHIN = 4 << 20

---Whether a program names this library, is for its processor, needs no later Qt, and has no Qt of its own.
---@param bytes string
---@param library string its path
---@return boolean
function binary.links(bytes, library)
  local file <close> = io.open(library, "rb")
  local header, names = file and file:read(MACHINE_TO) or "", bytes:sub(1, NAMES_WITHIN)
  local name = files.name_of(library)
  local at = names:find("\0" .. name .. "\0", 1, true)
  if not at or header:sub(MACHINE_FROM, MACHINE_TO) ~= bytes:sub(MACHINE_FROM, MACHINE_TO) then
    return false
  end
  local strings = names:sub(at, at + 2000):match("^(.-)%z%z") or ""
  local present = tonumber((core.real_path(library) or ""):match("%.so%.%d+%.(%d+)")) or 0
  for minor in strings:gmatch("%zQt_%d%.(%d+)") do
    if tonumber(minor) > present then
      return false
    end
  end
  return not (strings:find("$ORIGIN", 1, true) or strings:find("%z/[^%z]*[Qq]t"))
end

binary.CUT_SHORT = "this file is cut short, as by a copy or a download that did not finish"

---@param path string of a regular file
---@return string
function binary.read(path)
  local file <close> = io.open(path, "rb")
  if not file then
    local _, reason = core.read_file(path)
    error(files.unreadable(path, reason), 0)
  end
  local size = file:seek("end")
  if size > LARGEST then
    error(files.unreadable(path, "it is over the limit of 2 GiB for a program"), 0)
  end
  file:seek("set")
  return file:read(size) or ""
end

return binary
