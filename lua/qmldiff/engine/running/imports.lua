-- The IMPORT statement.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

local imports = {}

---@param module string|Quoted
---@return string
local function as_in_qml(module)
  if type(module) == "string" then
    local is_path = module:find("^%.") or module:find("/")
    return is_path and '"' .. module .. '"' or module
  elseif module.quote == "'" then
    return "'" .. module.raw .. "'"
  end
  return '"' .. module.text:gsub('["\\]', "\\%0") .. '"'
end

---@class Import
---@field module string as QML writes it
---@field version? string
---@field alias? string

---@param statement Statement
---@return Import
function imports.read(statement)
  local import, rest = { module = as_in_qml(statement.words[1]) }, {}
  for index = 2, #statement.words do
    rest[index - 1] = statement.words[index].text or statement.words[index]
  end
  if rest[1] and rest[1]:find("^%d[%d.]*$") then
    import.version = table.remove(rest, 1)
  end
  if rest[1] == "as" and rest[2] then
    table.remove(rest, 1)
  end
  import.alias = rest[1]
  local is_name = not import.alias or import.alias:find("^[%a_\128-\255][%w_\128-\255]*$")
  if rest[2] or import.alias == "as" or not is_name then
    diagnostic.raise(statement, "expected IMPORT module [version] [as] [Alias]")
  end
  return import
end

---@param import Import
---@return string
local function write(import)
  local text = "import " .. import.module
  if import.version then
    text = text .. " " .. import.version
  end
  if import.alias then
    text = text .. " as " .. import.alias
  end
  return text
end

---@param node CoreNode an import
---@return string? version
---@return string? alias
function imports.version_and_alias(node)
  local rest = core.compact(node:value() or "")
  return rest:match("^[%d.]+"), rest:match("as(.+)")
end

---@param version string
---@return number? major
---@return number minor without one, Qt takes the latest
local function numbers_of(version)
  local major, minor = version:match("^(%d*)%.?(%d*)")
  return tonumber(major), tonumber(minor) or math.huge
end

---@param target Target
---@param node CoreNode an import
---@param version string
local function set_version(target, node, version)
  local text, at = node:text(), node:value_offset()
  local old = imports.version_and_alias(node)
  if old then
    local from = text:find("%d", at + 1)
    target:splice(node, from - 1, from - 1 + #old, version)
  else
    target:splice(node, at, at, " " .. version)
  end
end

---Qt calls a module that has a script ambiguous if it is imported twice, so two imports become one.
---@param target Target
---@param statement Statement
---@param import Import
---@return boolean done
local function merge(target, statement, import)
  local major, minor = numbers_of(import.version or "")
  local unversioned, lower, other_major
  for _, node in ipairs(target:root():members_named(import.module)) do
    local its_version, its_alias = imports.version_and_alias(node)
    local its_major, its_minor = numbers_of(its_version or "")
    if node:kind() == "import" and its_alias == import.alias then
      if not import.version or its_major == major and its_minor >= minor then
        return true
      elseif not its_version then
        unversioned = unversioned or node
      elseif its_major == major then
        lower = node
      else
        other_major = node
      end
    end
  end
  local outdated = lower or unversioned
  if outdated then
    set_version(target, outdated, import.version)
  elseif other_major then
    local message = "the file also imports another major version of %s, and Qt may call the two ambiguous"
    target:warn(statement, message:format(import.module), { target:note(other_major, "that import is here") })
  end
  return outdated ~= nil
end

---@param target Target
---@param statement Statement
function imports.add(target, statement)
  local root, import = target:root(), imports.read(statement)
  if merge(target, statement, import) then
    return
  end
  local object, last_header = target:root_object()
  target:insert({ parent = root, anchor = last_header or object, before = not last_header }, { text = write(import) })
end

return imports
