-- Writes a .rcc file of version 1, with files at its top.
local function name_hash(name)
  local hash = 0
  for _, code in utf8.codes(name) do
    hash = (hash << 4) + code
    hash = (hash ~ (hash & 0xF0000000) >> 23) & 0x0FFFFFFF
  end
  return hash
end

---`flags` is 1 if the texts stand for zlib data.
return function(files, flags)
  local sorted = {}
  for name in pairs(files) do
    table.insert(sorted, name)
  end
  table.sort(sorted, function(a, b)
    return name_hash(a) < name_hash(b)
  end)
  local tree, names, data = { (">I4I2I4I4"):pack(0, 2, #sorted, 1) }, {}, {}
  local names_size, data_size = 0, 0
  for index, name in ipairs(sorted) do
    tree[index + 1] = (">I4I2I2I2I4"):pack(names_size, flags or 0, 0, 1, data_size)
    names[index] = (">I2I4"):pack(#name, name_hash(name)) .. name:gsub(".", "\0%0")
    data[index] = (">s4"):pack(files[name])
    names_size, data_size = names_size + #names[index], data_size + #data[index]
  end
  local names_at = 20 + 14 * #tree
  local header = "qres" .. (">I4I4I4I4"):pack(1, 20, names_at + names_size, names_at)
  return header .. table.concat(tree) .. table.concat(names) .. table.concat(data)
end
