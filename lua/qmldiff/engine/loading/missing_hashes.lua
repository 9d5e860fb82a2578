-- The errors for hashes that a table does not resolve.
local diagnostic = require("qmldiff.base.diagnostic")

local missing_hashes = {}

---@param place MissingHash
---@param advice string
---@return Diagnostic
local function hash_error(place, advice)
  local message = ("Cannot resolve hash %s required by %s%s"):format(place.hash, place.source.name, advice)
  return diagnostic.new("error", place, message)
end

---The hashes that the table does not even list.
---@param missing MissingHash[]
---@param hashtab Hashtab
---@return MissingHash[]
function missing_hashes.unlisted(missing, hashtab)
  local unlisted = {}
  for _, place in ipairs(missing) do
    if not hashtab:has_key(place.hash) then
      table.insert(unlisted, place)
    end
  end
  return unlisted
end

---One error for each hash and file, or one in all if the cause is the table.
---@param missing MissingHash[]
---@param hashtab? Hashtab
---@return Diagnostic[]
function missing_hashes.errors(missing, hashtab)
  if not missing[1] then
    return {}
  elseif not hashtab then
    local advice = ": there is no hashtab for this diff's %d hash(es); rebuild the hashtab, or give --hashtab"
    return { hash_error(missing[1], advice:format(#missing)) }
  end
  local errors, seen = {}, {}
  for _, place in ipairs(missing) do
    local is_bare = hashtab:has_key(place.hash)
    local key = is_bare and "bare" or place.hash .. " " .. place.source.name
    if not seen[key] then
      seen[key] = true
      table.insert(errors, hash_error(place, is_bare and ": the hashtab only lists hashes, without their texts" or ""))
    end
  end
  return errors
end

return missing_hashes
