-- Writes a .rcc file of version 1, which every Qt reads. Nothing in it is compressed, and it has no times.
local lists = require("qmldiff.base.lists")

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
---@field children table<string, RccNode>

---@param contents table<string, string>
---@return RccNode root
local function tree_of(contents)
  local root = { entry = "", children = {} }
  for path, text in pairs(contents) do
    local node = root
    for name in path:gmatch("[^/]+") do
      local entry, hash = name_entry(name)
      node.children[name] = node.children[name] or { entry = entry, hash = hash, children = {} }
      node = node.children[name]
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
      return a.hash < b.hash or a.hash == b.hash and a.entry < b.entry
    end)
    if node.text then
      tree[index] = (">I4I2I2I2I4"):pack(names_size, 0, 0, DEFAULT_LANGUAGE, data_size)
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

return rcc
