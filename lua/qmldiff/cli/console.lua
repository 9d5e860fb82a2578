-- What the commands print: results on standard output, and diagnostics on standard error.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

local console = {}

local colour = (os.getenv("NO_COLOR") or "") == "" and os.getenv("TERM") ~= "dumb" and core.is_terminal(2)
local write_failure

---@param done any
---@param reason? string
local function note_failure(done, reason)
  if not done and not write_failure then
    write_failure = reason
  end
end

---@param text string
function console.write(text)
  note_failure(io.stdout:write(text))
end

---@param line string
function console.print(line)
  note_failure(io.stdout:write(line, "\n"))
end

---A line for standard error, in its order among the results.
---@param line string
function console.remark(line)
  note_failure(io.stdout:flush())
  io.stderr:write(line .. "\n")
end

---@param found? Diagnostic
function console.report(found)
  if found then
    console.remark((found.file and "" or "qmldiff: ") .. diagnostic.render(found, colour))
  end
end

---@param list Diagnostic[]
function console.report_all(list)
  for _, found in ipairs(list) do
    console.report(found)
  end
end

---@return boolean done whether all of standard output was written
function console.finish()
  note_failure(io.stdout:flush())
  if write_failure then
    console.report(diagnostic.new("error", nil, "Cannot write to standard output: " .. write_failure))
  end
  return not write_failure
end

return console
