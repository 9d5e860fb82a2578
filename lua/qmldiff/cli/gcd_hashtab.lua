-- qmldiff gcd-hashtab
local output = require("qmldiff.base.output")
local tables = require("qmldiff.hashing.tables")

---@type Command
local command = { summary = "Write the entries that several hashtabs all have." }

function command.define(parser)
  parser:argument("out", "The table to write.")
  parser:argument("hashtab", "The tables to compare."):args("+")
end

function command.run(arguments)
  local shared
  for _, path in ipairs(arguments.hashtab) do
    local hashtab = tables.open(path, true)
    shared = shared and shared:common(hashtab) or hashtab
  end
  output.replace(arguments.out, shared:bytes())
  return true
end

return command
