-- Writes a .rcc file of version 1, which every Qt reads. Nothing in it is compressed, and it has no times.
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local sets = require("qmldiff.base.sets")

local rcc = {}

local HEADER_SIZE, NODE_SIZE, FOLDER, DEFAULT_LANGUAGE = 20, 14, 2, 1

---@param name string
---@return string entry its length, its hash and its text, in UTF-16
---@return integer hash
local function name_entry(name)
  local units, hash = {}, 0
  local function add(unit)
    table.insert(units, (">I2"):pack(unit))
    hash = (hash << 4) + unit
    hash = (hash ~ (hash & 0xF0000000) >> 23) & 0x0FFFFFFF
  end
  for _, code in utf8.codes(name) do
    if code < 0x10000 then
      add(code)
    else
      add(0xD800 + (code - 0x10000 >> 10))
      add(0xDC00 + (code & 0x3FF))
    end
  end
  return (">I2I4"):pack(#units, hash) .. table.concat(units), hash
end

---@class RccNode
---@field entry string
---@field hash integer
---@field text? string
---@field language integer
---@field territory integer
---@field children table<string, RccNode>

---@param contents table<string, string>
---@return RccNode root
local function tree_of(contents)
  local root = { entry = "", children = {} }
  for path, text in pairs(contents) do
    local node = root
    for name in path:gmatch("[^/]+") do
      -- A file for another locale is named as `extract` names it.
      local plain, language, territory = name:match("^(.+)@(%d%d?%d?)%-(%d%d?%d?)$")
      local entry, hash = name_entry(plain or name)
      node.children[name] = node.children[name] or { entry = entry, hash = hash, children = {} }
      node = node.children[name]
      node.language, node.territory = math.tointeger(language) or DEFAULT_LANGUAGE, math.tointeger(territory) or 0
    end
    node.text = text
  end
  return root
end

---@param contents table<string, string> by path, in UTF-8
---@return string
function rcc.write(contents)
  local queue, tree, names, data, names_size, data_size = { tree_of(contents) }, {}, {}, {}, 0, 0
  for index, node in ipairs(queue) do
    local children = {}
    for _, child in pairs(node.children) do
      table.insert(children, child)
    end
    -- Qt finds a name by halving, among a folder's hashes.
    table.sort(children, function(a, b)
      if a.entry == b.entry then
        return a.language < b.language or a.language == b.language and a.territory < b.territory
      end
      return a.hash < b.hash or a.hash == b.hash and a.entry < b.entry
    end)
    if node.text then
      tree[index] = (">I4I2I2I2I4"):pack(names_size, 0, node.territory, node.language, data_size)
      table.insert(data, (">s4"):pack(node.text))
      data_size = data_size + #data[#data]
    else
      tree[index] = (">I4I2I4I4"):pack(names_size, FOLDER, #children, #queue)
    end
    names[index], names_size = node.entry, names_size + #node.entry
    lists.append(queue, children)
  end
  local names_at = HEADER_SIZE + NODE_SIZE * #tree
  local header = "qres" .. (">I4I4I4I4"):pack(1, HEADER_SIZE, names_at + names_size, names_at)
  return header .. table.concat(tree) .. table.concat(names) .. table.concat(data)
end

---A mod's files as the tablet's host takes them: an .rcc of the new ones, and a .qrr of those that replace others.
---@param stem string the mod's path in the output, from a `/` and less `.qmd`
---@param added table<string, string> the bytes of each, by its path
---@param replaced table<string, string>
---@return OutputFile[]
function rcc.for_host(stem, added, replaced)
  local outputs, lines, name = {}, {}, files.name_of(stem)
  for _, path in ipairs(sets.sorted(replaced)) do
    if (name .. path):find("%s") then
      diagnostic.raise(files.place(name), ("a .qrr cannot name %s%s, which has a space"):format(name, path))
    end
    table.insert(lines, ("R %s %s.files%s\n"):format(path, name, path))
    table.insert(outputs, { path = stem .. ".files" .. path, text = replaced[path] })
  end
  if next(added) then
    table.insert(outputs, { path = stem .. ".rcc", text = rcc.write(added) })
  end
  if lines[1] then
    table.insert(outputs, { path = stem .. ".qrr", text = table.concat(lines) })
  end
  return outputs
end

return rcc
