-- What the guard keeps between starts: one small file for each program and set of mods, in the user's cache.
-- docs/safety.md gives its format.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lazy = require("qmldiff.base.lazy")

local output = lazy("qmldiff.base.output") ---@module "qmldiff.base.output"

local memory = {}

---@class Remembered
---@field kind "refused"|"failing"|"failed"|"suspect"|"aside"
---@field mod string its name
---@field place string in the mod, as in `mod.qmd:3:10`
---@field cause string

local HEADING = "qmldiff guard 1 %s\n"
local LARGEST = 1 << 20
local KINDS = { refused = true, failing = true, failed = true, suspect = true, aside = true }

---@param cache_home? string
---@param home? string
---@param key string
---@return string? path nil if the user has no cache
function memory.path(cache_home, home, key)
  if cache_home and cache_home:find("^/") then
    return ("%s/qmldiff/guard-%s"):format(cache_home, key)
  elseif home and home:find("^/") then
    return ("%s/.cache/qmldiff/guard-%s"):format(home, key)
  end
  return nil
end

---@param field string
---@return string
local function escaped(field)
  return (field:gsub("[%c%%]", function(byte)
    return ("%%%02X"):format(byte:byte())
  end))
end

---@param field string
---@return string
local function unescaped(field)
  return (field:gsub("%%(%x%x)", function(digits)
    return string.char(tonumber(digits, 16))
  end))
end

---@param text string
---@param fingerprint string
---@return Remembered[]? entries nil if it is damaged, or for other mods or files
function memory.parse(text, fingerprint)
  local heading, entries = HEADING:format(fingerprint), {}
  if #text > LARGEST or text:sub(1, #heading) ~= heading or text:sub(-#"\nend\n") ~= "\nend\n" then
    return nil
  end
  for line in text:sub(#heading + 1, -#"end\n" - 1):gmatch("([^\n]*)\n") do
    local kind, mod, place, cause = line:match("^(%l+)\t([^\t]*)\t([^\t]*)\t([^\t]*)$")
    if not KINDS[kind] then
      return nil
    end
    table.insert(entries, { kind = kind, mod = unescaped(mod), place = unescaped(place), cause = unescaped(cause) })
  end
  return entries
end

---@param path? string
---@param fingerprint string
---@return Remembered[]?
function memory.read(path, fingerprint)
  return memory.parse(path and core.read_file(path) or "", fingerprint)
end

---@param path? string
---@param fingerprint string
---@param entries Remembered[]
---@return boolean is_saved
function memory.write(path, fingerprint, entries)
  if not path then
    return false
  end
  local lines = { HEADING:format(fingerprint) }
  for _, entry in ipairs(entries) do
    table.insert(
      lines,
      ("%s\t%s\t%s\t%s\n"):format(entry.kind, escaped(entry.mod), escaped(entry.place), escaped(entry.cause))
    )
  end
  for slash in files.split(path):gsub("/*$", "/", 1):gmatch(".()/") do
    core.make_folder(path:sub(1, slash - 1))
  end
  return not diagnostic.problem_of(output.replace, path, table.concat(lines) .. "end\n")
end

return memory
