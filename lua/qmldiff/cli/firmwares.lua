-- The firmwares that `check` and `bundle` are given: the nth root, version and table go together.
local firmwares = {}

---@class Firmware
---@field name? string for messages
---@field hashtab? string
---@field root? string
---@field version? string
---@field verdicts? Verdict[] what `check` has found

firmwares.PAIRING = "The nth --root, --version and --hashtab go together; a single one goes with all of the others."

---@param arguments table with lists as `root`, `hashtab` and `environment`
---@param usage_error UsageError
---@return Firmware[] at least one
function firmwares.of(arguments, usage_error)
  local roots, hashtabs, versions, list = arguments.root, arguments.hashtab, arguments.environment, {}
  local count = math.max(#roots, #hashtabs, #versions, 1)
  for _, given in ipairs({ roots, hashtabs, versions }) do
    if #given > 1 and #given ~= count then
      usage_error(("%d hashtabs, %d roots and %d versions cannot be paired"):format(#hashtabs, #roots, #versions))
    end
  end
  for index = 1, count do
    local firmware = {
      root = roots[index] or roots[1],
      hashtab = hashtabs[index] or hashtabs[1],
      version = versions[index] or versions[1],
    }
    if #roots == count then
      firmware.name = firmware.root
    elseif #hashtabs == count then
      firmware.name = firmware.hashtab
    elseif count > 1 then
      firmware.name = firmware.version
    end
    list[index] = firmware
  end
  return list
end

return firmwares
