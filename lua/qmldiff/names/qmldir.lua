-- Reads a qmldir file.
local diagnostic = require("qmldiff.base.diagnostic")
local set_of = require("qmldiff.base.sets").of_words
local versions = require("qmldiff.names.versions")

local qmldir = {}

local LARGEST = 1 << 20

---@class Qmldir
---@field module? string
---@field has_plugin? boolean
---@field typeinfos string[]
---@field prefer? string the folder that Qt reads in the place of this one
---@field imports (ImportHead|{ is_auto: boolean })[] modules whose types it passes on; `auto` ones in its own version
---@field depends ImportHead[]
---@field entries { name: string, file: string, version: integer?, is_singleton: boolean }[]

local IGNORED = set_of("designersupported static system linktarget classname")

---@param self Qmldir
---@param words string[]
---@return boolean is_understood
local function add_line(self, words)
  local prefix = (words[1] == "optional" or words[1] == "default") and table.remove(words, 1)
  local command, operand = words[1], words[2]
  if IGNORED[command] or prefix == "optional" and command == "import" then
    return true
  elseif not operand then
    return false
  elseif command == "module" then
    self.module = operand
  elseif command == "prefer" then
    self.prefer = operand
  elseif command == "plugin" then
    self.has_plugin = true
  elseif command == "typeinfo" then
    table.insert(self.typeinfos, operand)
  elseif command == "import" or command == "depends" then
    -- In Qt 5, QtQuick and QtQml pass on what they only say that they depend on.
    local is_passed_on = command == "import" or operand:find("^QtQml") and (self.module or ""):find("^QtQ[%l]+$")
    table.insert(
      is_passed_on and self.imports or self.depends,
      { module = operand, major = (words[3] or ""):match("^%d+"), is_auto = words[3] == "auto" }
    )
  else
    local name = (command == "singleton" or command == "internal") and operand or command
    local version = versions.number(words[#words - 1]:match("^(%d+)%.(%d+)$"))
    table.insert(
      self.entries,
      { name = name, file = words[#words], version = version, is_singleton = command == "singleton" }
    )
    return words[#words]:find("%.") ~= nil
  end
  return true
end

---@param source Source
---@return Qmldir
function qmldir.read(source)
  if #source.text > LARGEST then
    diagnostic.raise({ source = source }, "it is over the limit of 1 MiB for a qmldir")
  end
  local self = { typeinfos = {}, imports = {}, depends = {}, entries = {} }
  for at, line in source.text:gmatch("()([^\r\n]+)") do
    local words = {}
    for word in line:gsub("^\u{FEFF}", ""):gsub("#.*", ""):gmatch("%S+") do
      table.insert(words, word)
    end
    if words[1] and not add_line(self, words) then
      diagnostic.raise({
        source = source,
        at = at --[[@as integer]],
      }, "this is no line of a qmldir")
    end
  end
  return self
end

return qmldir
