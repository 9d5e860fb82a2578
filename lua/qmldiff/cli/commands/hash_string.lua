-- qmldiff hash-string
local console = require("qmldiff.cli.console")
local core = require("qmldiff.core")

---@class HashStringCommand: Command
local command = { summary = "Print a text's hash." }

function command.define(parser)
  parser:argument("text", "The text; put -- before one that starts with a dash.")
end

function command.run(arguments)
  console.print(("hash(%s) = %s"):format(arguments.text, core.hash(arguments.text)))
  return true
end

return command
