-- The list of commands. Each is a module of its own, which is loaded when it is wanted.
local commands = {}

---@alias UsageError fun(message: string)

---@class Command
---@field summary string
---@field define fun(command: table) declares its arguments to argparse
---@field run fun(arguments: table, usage_error: UsageError): boolean|integer whether it succeeded, or a status
---@field read_operands? fun(words: string[], program?: string[]): table? what argparse makes of a call without options
---@field plain_option? string such a call may start with this one, as in `--name value`
---@field takes_program? boolean what follows `--` is not parsed, and becomes the argument `program`
---@field failure_status? integer if that is not 1

commands.NAMES = {
  "apply-diffs",
  "check",
  "diff",
  "port",
  "bundle",
  "lsp",
  "extract",
  "run",
  "script",
  "outline",
  "select",
  "create-hashtab",
  "hash-diffs",
  "dump-hashtab",
  "hash-string",
  "gcd-hashtab",
  "check-compatibility",
}

commands.SUCCESS, commands.FAILURE, commands.WRONG_USAGE = 0, 1, 2

---@param name string
---@return Command
function commands.module(name)
  return (require("qmldiff.cli.commands." .. name:gsub("%-", "_")))
end

return commands
