-- Options, help and completion, through argparse.
local argparse = require("argparse")
local commands = require("qmldiff.cli.commands")
local console = require("qmldiff.cli.console")
local diagnostic = require("qmldiff.base.diagnostic")
local lists = require("qmldiff.base.lists")
local version = require("qmldiff.base.version")

local usage = {}

---argparse's own actions would exit with 0 even if nothing could be written.
---@param text string
local function print_and_exit(text)
  console.print(text)
  os.exit(console.finish() and commands.SUCCESS or commands.FAILURE)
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
---@param subparsers table<string, table>
local function add_built_in_commands(parser, subparsers)
  subparsers.help = with_help(parser:command("help", "Show help for commands."))
  subparsers.help:argument("command", "The command to show help for."):args("?"):action(function(_, _, name)
    if name and not subparsers[name] then
      subparsers.help:error(("unknown command '%s'"):format(name))
    end
    print_and_exit((subparsers[name] or parser):get_help())
  end)
  subparsers.completion = with_help(parser:command("completion", "Output a shell completion script."))
  subparsers.completion:argument("shell", "The shell."):choices({ "bash", "zsh", "fish" }):action(function(_, _, shell)
    print_and_exit((parser["get_" .. shell .. "_complete"](parser):gsub("\n$", "")))
  end)
end

---argparse would drop the earlier of two values without a word.
---@param parser table
local function warn_of_repeats(parser)
  for _, option in ipairs(parser._options) do
    if option._maxcount == 1 and option._maxargs == 1 then
      local earlier
      option:convert(function(value)
        if earlier and earlier ~= value then
          local message = "%s is given twice: `%s` counts, and `%s` does not"
          console.report(diagnostic.new("warning", nil, message:format(option._name, value, earlier)))
        end
        earlier = value
        return value
      end)
    end
  end
end

---@param wanted? string the command, if it is known; the others are then not loaded
---@return table parser
---@return table<string, table> subparsers
local function new_parser(wanted)
  local parser =
    argparse("qmldiff", "Patch QML files with .qmd diffs.", "Run `qmldiff <command> --help` for a command's options.")
  with_help(parser):command_target("command"):help_max_width(100):usage_max_width(100)
  parser:flag("-V --version", "Show the version and exit."):action(function()
    print_and_exit("qmldiff " .. version)
  end)
  local subparsers = {}
  local names = wanted and { wanted } or commands.NAMES
  for _, name in ipairs(names) do
    local module = commands.module(name)
    subparsers[name] = with_help(parser:command(name, module.summary):summary(module.summary))
    module.define(subparsers[name])
    warn_of_repeats(subparsers[name])
  end
  if not wanted then
    add_built_in_commands(parser, subparsers)
  end
  return parser, subparsers
end

---@param arguments string[]
---@return string[] before the first `--`
---@return string[] after
local function split_at_dashes(arguments)
  for index, argument in ipairs(arguments) do
    if argument == "--" then
      return lists.slice(arguments, 1, index - 1), lists.slice(arguments, index + 1)
    end
  end
  return arguments, {}
end

---@param arguments string[]
---@param wanted? string
---@param usage_error UsageError
---@return table parsed
function usage.parse(arguments, wanted, usage_error)
  local own, program = arguments, nil
  if wanted and commands.module(wanted).takes_program then
    own, program = split_at_dashes(arguments)
  end
  local understood, parsed = new_parser(wanted):pparse(own)
  if not understood then
    usage_error(parsed)
  end
  parsed.program = program or parsed.program
  return parsed
end

---Prints the message below the command's usage, and exits.
---@param arguments string[]
---@param wanted? string
---@param message string
function usage.fail(arguments, wanted, message)
  local parser, subparsers = new_parser(wanted)
  io.stderr:write((subparsers[arguments[1]] or parser):get_usage(), "\n\nqmldiff: error: ", message, "\n")
  os.exit(commands.WRONG_USAGE)
end

return usage
