-- Reads the file that hook.c and helper.lua write: which lines each spec has run.

---@class Reach
---@field file string
---@field title string
---@field seconds number
---@field lines table<string, table<integer, boolean>> by the path of the module

---@param module string
---@return string
local function path_of(module)
  local path = "lua/" .. module:gsub("%.", "/")
  local file <close> = io.open(path .. ".lua")
  return file and path .. ".lua" or path .. "/init.lua"
end

---@param path string
---@return Reach[]
return function(path)
  local specs, lines, paths = {}, {}, {}
  for row in io.lines(path) do
    local file, seconds, title = row:match("^=\t(.-)\t(.-)\t(.*)")
    local module = row:match("^qmldiff%S*")
    if file then
      table.insert(specs, { file = file, seconds = tonumber(seconds), title = title, lines = lines })
      lines = {}
    elseif module then
      paths[module] = paths[module] or path_of(module)
      local ran = lines[paths[module]] or {}
      lines[paths[module]] = ran
      for line in row:gmatch(" (%d+)") do
        ran[tonumber(line)] = true
      end
    end
  end
  return specs
end
