-- The IMPORT statement.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

local imports = {}

---@param root CoreNode the file
---@return CoreNode? object
---@return CoreNode? last_header the last import or pragma
function imports.root_object(root)
  local object, node = nil, root:last()
  while node and node:describe() == "object" do
    object, node = node, node:previous()
  end
  return object, node
end

---@param statement Statement
---@return string module as QML writes it
---@return string? version
---@return string? alias
function imports.read(statement)
  local module, rest = statement.words[1], {}
  if type(module) == "table" then
    module = module.quote == "'" and "'" .. module.raw .. "'" or '"' .. module.text:gsub('["\\]', "\\%0") .. '"'
  elseif module:find("^%.") or module:find("/") then
    module = '"' .. module .. '"'
  end
  for index = 2, #statement.words do
    rest[index - 1] = statement.words[index].text or statement.words[index]
  end
  local version = rest[1] and rest[1]:find("^%d[%d.]*$") and table.remove(rest, 1) or nil
  if rest[1] == "as" and rest[2] then
    table.remove(rest, 1)
  end
  if rest[2] or rest[1] == "as" or rest[1] and not rest[1]:find("^[%a_\128-\255][%w_\128-\255]*$") then
    diagnostic.raise(statement, "expected IMPORT module [version] [as] [Alias]")
  end
  return module, version, rest[1]
end

---@param target Target
---@param statement Statement
function imports.add(target, statement)
  local root, module, version, alias = target:root(), imports.read(statement)
  local node, unversioned = root:search(nil, module), nil
  while node do
    local rest = core.compact(node:value() or "")
    local its_version = rest:match("^[%d.]+")
    if node:describe() == "import" and rest:match("as(.+)") == alias then
      if its_version == version or not version then
        return
      end
      unversioned = unversioned or not its_version and node
    end
    node = root:search(node, module)
  end
  if unversioned then
    local text, at = unversioned:text(), unversioned:offsets()
    target:rewrite(unversioned, text:sub(1, at) .. " " .. version .. text:sub(at + 1))
    return
  end
  local object, last_header = imports.root_object(root)
  local text = "import " .. module .. (version and " " .. version or "") .. (alias and " as " .. alias or "")
  target:insert({ parent = root, anchor = last_header or object, before = not last_header }, { text = text })
end

return imports
