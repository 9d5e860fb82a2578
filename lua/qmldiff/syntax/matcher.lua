-- Makes an LPeg pattern safe to keep. LPeg compiles a pattern at its first match and, if memory runs
-- out then, keeps the half that it has made and later runs it. So a copy is compiled, and kept only
-- once that has succeeded.
local lpeg = require("lpeg")

local match = lpeg.match

---@param pattern Pattern|fun(): Pattern a function is called when the pattern is first needed
---@return fun(text: string, at: integer?, first: any, second: any): ... the last two are for lpeg.Carg
return function(pattern)
  local compiled
  return function(text, at, first, second)
    if not compiled then
      local copy = type(pattern) == "function" and pattern() or pattern * -lpeg.P(false)
      local ok, problem = pcall(match, copy, "")
      if not ok and type(problem) == "string" and problem:find("not enough memory", 1, true) then
        error(problem, 0)
      end
      compiled = copy
    end
    return match(compiled, text, at, first, second)
  end
end
