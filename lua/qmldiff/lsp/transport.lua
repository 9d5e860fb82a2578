-- Messages on standard input and output: a header with the length, and then JSON.
local desktop = require("qmldiff.desktop")
local json = require("qmldiff.base.json")
local limits = require("qmldiff.base.limits")

local transport = {}

local LARGEST_MESSAGE, SKIPPING_STEP = 2 * limits.file_size, 1 << 16

local is_unbuffered = false

---@return integer? length nil at the end of the input
local function read_header()
  local length
  for line in io.stdin:lines() do
    length = math.tointeger(tonumber(line:lower():match("content%-length:%s*(%d+)%s*$") or "")) or length
    if length and not line:find("%S") then
      return length
    end
  end
  return nil
end

---@param client? integer a process, whose end is the end of the input too
---@return boolean has_more
---@return any message nil if it is not JSON
function transport.read(client)
  -- With a buffer, a message could wait there unseen.
  if not is_unbuffered then
    io.stdin:setvbuf("no")
    is_unbuffered = true
  end
  while client and not desktop.await_input() do
    if not desktop.is_running(client) then
      return false
    end
  end
  local length = read_header()
  if not length then
    return false
  elseif length <= LARGEST_MESSAGE then
    return true, json.decode(io.stdin:read(length) or "")
  end
  while length > 0 and io.stdin:read(math.min(length, SKIPPING_STEP)) do
    length = length - SKIPPING_STEP
  end
  return true
end

---@param message table
function transport.write(message)
  message.jsonrpc = "2.0"
  local body = json.encode(message)
  io.stdout:write("Content-Length: ", #body, "\r\n\r\n", body)
  io.stdout:flush()
end

return transport
