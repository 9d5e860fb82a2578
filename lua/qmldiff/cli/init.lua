-- The command line: it parses the arguments, runs one command, and gives the exit status.
local console = require("qmldiff.cli.console")
local diagnostic = require("qmldiff.base.diagnostic")

local cli = {}

---@alias UsageError fun(message: string)

---@class Command
---@field summary string
---@field define fun(command: table) declares its arguments to argparse
---@field run fun(arguments: table, usage_error: UsageError): boolean|integer whether it succeeded, or a status
---@field read_operands? fun(words: string[]): table? what argparse would make of a call that has no option
---@field plain_option? string such a call may start with this one, as in `--name value`
---@field takes_program? boolean what follows `--` is not parsed, and becomes the argument `program`
---@field failure_status? integer if that is not 1

local COMMANDS = {
  "apply-diffs",
  "check",
  "diff",
  "port",
  "bundle",
  "lsp",
  "extract",
  "run",
  "outline",
  "select",
  "create-hashtab",
  "hash-diffs",
  "dump-hashtab",
  "hash-string",
  "gcd-hashtab",
  "check-compatibility",
}

local SUCCESS, FAILURE, WRONG_USAGE = 0, 1, 2

---@param name string
---@return Command
local function command_module(name)
  return (require("qmldiff.cli." .. name:gsub("%-", "_")))
end

---argparse's own actions would exit with 0 even if nothing could be written.
---@param text string
local function print_and_exit(text)
  console.print(text)
  os.exit(console.finish() and SUCCESS or FAILURE)
end

---@param parser table
---@return table parser
local function with_help(parser)
  return parser:add_help({
    action = function()
      print_and_exit(parser:get_help())
    end,
  })
end

---@param parser table
---@param commands table<string, table>
local function add_built_in_commands(parser, commands)
  commands.help = with_help(parser:command("help", "Show help for commands."))
  commands.help:argument("command", "The command to show help for."):args("?"):action(function(_, _, name)
    if name and not commands[name] then
      commands.help:error(("unknown command '%s'"):format(name))
    end
    print_and_exit((commands[name] or parser):get_help())
  end)
  commands.completion = with_help(parser:command("completion", "Output a shell completion script."))
  commands.completion:argument("shell", "The shell."):choices({ "bash", "zsh", "fish" }):action(function(_, _, shell)
    print_and_exit((parser["get_" .. shell .. "_complete"](parser):gsub("\n$", "")))
  end)
end

---@param wanted? string the command, if it is known; the others are then not loaded
---@return table parser
---@return table<string, table> commands
local function new_parser(wanted)
  local argparse = require("argparse")
  local parser =
    argparse("qmldiff", "Patch QML files with .qmd diffs.", "Run `qmldiff <command> --help` for a command's options.")
  with_help(parser):command_target("command"):help_max_width(100):usage_max_width(100)
  parser:flag("-V --version", "Show the version and exit."):action(function()
    print_and_exit("qmldiff " .. require("qmldiff.base.version"))
  end)
  local commands = {}
  for _, name in ipairs(wanted and { wanted } or COMMANDS) do
    local module = command_module(name)
    commands[name] = with_help(parser:command(name, module.summary):summary(module.summary))
    module.define(commands[name])
  end
  if not wanted then
    add_built_in_commands(parser, commands)
  end
  return parser, commands
end

---@param arguments string[]
---@return string[] before the first `--`
---@return string[] after
local function split_at_dashes(arguments)
  for index, argument in ipairs(arguments) do
    if argument == "--" then
      return table.move(arguments, 1, index - 1, 1, {}), table.move(arguments, index + 1, #arguments, 1, {})
    end
  end
  return arguments, {}
end

---Loading argparse and building a parser are a quarter of a short run, which a plain call is spared.
---@param arguments string[]
---@param wanted? string
---@return table? parsed
local function read_plain_call(arguments, wanted)
  local command = wanted and command_module(wanted)
  if not (command and command.read_operands) then
    return nil
  end
  local has_option = command.plain_option and arguments[2] == "--" .. command.plain_option
  for index = has_option and 3 or 2, #arguments do
    if arguments[index]:sub(1, 1) == "-" then
      return nil
    end
  end
  local parsed = command.read_operands(table.move(arguments, has_option and 4 or 2, #arguments, 1, {}))
  if parsed and has_option then
    parsed[command.plain_option] = arguments[3]
  end
  return parsed
end

---@param arguments string[]
---@param wanted? string
---@param usage_error UsageError
---@return table parsed
local function parse(arguments, wanted, usage_error)
  local own, program = arguments, nil
  if wanted and command_module(wanted).takes_program then
    own, program = split_at_dashes(arguments)
  end
  local understood, parsed = new_parser(wanted):pparse(own)
  if not understood then
    usage_error(parsed)
  end
  parsed.program = program or parsed.program
  return parsed
end

---@param arguments string[]
---@param wanted? string
---@return integer? status nil for a failure
local function run(arguments, wanted)
  local function usage_error(message)
    local parser, commands = new_parser(wanted)
    io.stderr:write((commands[arguments[1]] or parser):get_usage(), "\n\nqmldiff: error: ", message, "\n")
    os.exit(WRONG_USAGE)
  end
  local parsed = read_plain_call(arguments, wanted) or parse(arguments, wanted, usage_error)
  local outcome, problem = diagnostic.catch(command_module(wanted or parsed.command).run, parsed, usage_error)
  console.report(problem)
  if not console.finish() or not outcome then
    return nil
  end
  return outcome == true and SUCCESS or outcome
end

---@param arguments string[]
---@return integer status
function cli.main(arguments)
  local wanted
  for _, name in ipairs(COMMANDS) do
    if name == arguments[1] then
      wanted = name
    end
  end
  local ok, result = pcall(run, arguments, wanted)
  if not ok then
    io.stderr:write("qmldiff: error: ", diagnostic.describe_crash(result), "\n")
  elseif result then
    return result
  end
  return wanted and command_module(wanted).failure_status or FAILURE
end

return cli
