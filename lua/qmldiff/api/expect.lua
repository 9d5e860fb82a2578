-- Checks the type of an argument of a public function.

---Raises the usual error, at the caller's caller.
---@generic T
---@param value T
---@param wanted string
---@param what string
---@return T
return function(value, wanted, what)
  if type(value) ~= wanted then
    error(("%s must be a %s, not %s"):format(what, wanted, value == nil and "nil" or "a " .. type(value)), 3)
  end
  return value
end
