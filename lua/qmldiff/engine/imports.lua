-- The IMPORT statement.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

local imports = {}

---@param root CoreNode the file
---@return CoreNode? object
---@return CoreNode? last_header the last import or pragma
function imports.root_object(root)
  local object, node = nil, root:last()
  while node and node:kind() == "object" do
    object, node = node, node:previous()
  end
  return object, node
end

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

---@param target Target
---@param statement Statement
function imports.add(target, statement)
  local root, import = target:root(), imports.read(statement)
  local unversioned
  for _, node in ipairs(root:members_named(import.module)) do
    local rest = core.compact(node:value() or "")
    local its_version = rest:match("^[%d.]+")
    if node:kind() == "import" and rest:match("as(.+)") == import.alias then
      if its_version == import.version or not import.version then
        return
      elseif not its_version and not unversioned then
        unversioned = node
      end
    end
  end
  if unversioned then
    local text, at = unversioned:text(), unversioned:value_offset()
    target:rewrite(unversioned, text:sub(1, at) .. " " .. import.version .. text:sub(at + 1))
    return
  end
  local object, last_header = imports.root_object(root)
  target:insert({ parent = root, anchor = last_header or object, before = not last_header }, { text = write(import) })
end

return imports
