-- The version of a module as one number, as Qt 6 writes a revision: 256 times the major, and the minor.
local versions = { LAST_MINOR = 255 }

---@param major? string
---@param minor? string without one, the last is meant
---@return integer? version nil if there is none, or none that Qt could have
function versions.number(major, minor)
  local high, low = math.tointeger(major), math.tointeger(minor) or versions.LAST_MINOR
  return high and high <= versions.LAST_MINOR and high << 8 | math.min(low, versions.LAST_MINOR) or nil
end

---@param version integer
---@return integer
function versions.major(version)
  return version >> 8
end

---Whether an import of one version has what came with another.
---@param imported integer
---@param since integer
---@return boolean
function versions.has(imported, since)
  return versions.major(imported) == versions.major(since) and since <= imported
end

return versions
