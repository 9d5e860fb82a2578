-- qmldiff gcd-hashtab
local output = require("qmldiff.base.output")
local tables = require("qmldiff.hashing.tables")

---@class GcdHashtabCommand: Command
local command = { summary = "Write the entries that several hashtabs all have." }

function command.define(parser)
  parser:argument("out", "The table to write.")
  parser:argument("hashtab", "The tables to compare."):args("+")
end

function command.run(arguments)
  local shared = tables.open_argument(arguments.hashtab[1])
  for index = 2, #arguments.hashtab do
    shared = shared:common(tables.open_argument(arguments.hashtab[index]))
  end
  output.replace(arguments.out, shared:bytes())
  return true
end

return command
